import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { Dialog } from "../controls/Dialog";
import { Check, Empty, Field, Note, Select } from "../controls/inputs";
import { count, counted } from "../format";
import { addStep } from "../state/steps";
import { useAnswer } from "../state/useAnswer";
import type { Method, TableInfo } from "../types";

const METHODS: Record<Method, [string, string]> = {
  fingerprint: [
    "Fingerprint",
    "The same words, whatever their case, accents, punctuation and order. It is rarely wrong.",
  ],
  ngram: ["N-gram", "The same pairs of letters, so spaces may differ too."],
  edit_distance: ["Edit distance", "One typing slip apart, or two in long values. Check each one."],
};
const PAGE = 100;

export function ClustersDialog({ table, column }: { table: TableInfo; column: string }): JSX.Element {
  const [method, setMethod] = useState<Method>("fingerprint");
  const [shown, setShown] = useState(PAGE);
  /** What each ticked cluster is merged into, by its place. */
  const [chosen, setChosen] = useState(new Map<number, string>());
  const { value, error, isPending } = useAnswer(
    "clusters",
    { at: table.at, column, method },
    { label: "Finding clusters" },
  );
  const clusters = isPending ? [] : (value?.clusters ?? []);
  const choose = (index: number, into: string | undefined): void => {
    const next = new Map(chosen).set(index, into ?? "");
    if (into === undefined) next.delete(index);
    setChosen(next);
  };
  const values = [...chosen].flatMap(([index, into]) =>
    (clusters[index] ?? []).filter(([text]) => text !== into).map(([text]) => [text, into]),
  );
  const changeMethod = (next: string | undefined): void => {
    setMethod(next as Method);
    setChosen(new Map());
    setShown(PAGE);
  };
  const extra = (
    <>
      <span class="muted grow" role="status">
        {isPending
          ? "Comparing the values…"
          : value &&
            `${counted(value.total, "cluster")}${value.total > clusters.length ? `; the largest ${count(clusters.length)} are listed` : ""}`}
      </span>
      <button
        type="button"
        disabled={clusters.length === 0}
        onClick={() =>
          setChosen(
            new Map(
              chosen.size > 0 ? [] : clusters.slice(0, shown).map((cluster, index) => [index, cluster[0]?.[0] ?? ""]),
            ),
          )
        }
      >
        {chosen.size > 0 ? "Clear" : "Tick all shown"}
      </button>
    </>
  );
  return (
    <Dialog
      title={`Clusters in ${column}`}
      wide
      extra={extra}
      action={{
        label: `Merge ${counted(chosen.size, "cluster")}`,
        disabled: chosen.size === 0,
        run: () => addStep({ step: "replace_values", table: table.name, column, values }),
      }}
    >
      <Field label="Method" hint={METHODS[method][1]}>
        <Select
          label="Method"
          value={method}
          choices={Object.entries(METHODS).map(([own, [label]]) => [own, label])}
          onChange={changeMethod}
        />
      </Field>
      {error && <Note tone="error">{error}</Note>}
      {!isPending && value?.total === 0 && <Empty title="No clusters">Try another method.</Empty>}
      <ul class="clusters">
        {clusters.slice(0, shown).map((cluster, index) => {
          const usual = cluster[0]?.[0] ?? "";
          return (
            <li key={usual}>
              <div class="row">
                {cluster.map(([text, rows]) => (
                  <button key={text} type="button" title="Merge into this spelling" onClick={() => choose(index, text)}>
                    <span class="exact">{text}</span> <small>{count(rows)}</small>
                  </button>
                ))}
              </div>
              <Check
                label="Merge into"
                value={chosen.has(index)}
                onChange={(isOn) => choose(index, isOn ? usual : undefined)}
              />
              <input
                aria-label={`New value for ${usual}`}
                value={chosen.get(index) ?? usual}
                onInput={(event) => choose(index, event.currentTarget.value)}
              />
            </li>
          );
        })}
      </ul>
      {clusters.length > shown && (
        <button type="button" onClick={() => setShown(shown + PAGE)}>
          Show more
        </button>
      )}
    </Dialog>
  );
}
