import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { Dialog } from "../controls/Dialog";
import { Check, Empty, Field, Note, Select } from "../controls/inputs";
import { count, counted } from "../format";
import { CellText } from "../grid/CellText";
import { addStep } from "../state/steps";
import { useAnswer } from "../state/useAnswer";
import type { Cluster, Method, TableInfo } from "../types";

const METHODS: Record<Method, [string, string]> = {
  fingerprint: [
    "Fingerprint",
    "The same words, whatever their case, accents, punctuation and order. It is rarely wrong.",
  ],
  ngram: ["N-gram", "The same pairs of letters, so spaces may differ too."],
  edit_distance: ["Edit distance", "One typing slip apart, or two in long values. Check each one."],
  phonetic: ["Phonetic", "Words that sound alike in English, such as Smith and Smyth. Check each one."],
};
const PAGE = 100;

export function ClustersDialog({ table, column }: { table: TableInfo; column: string }): JSX.Element {
  const [method, setMethod] = useState<Method>("fingerprint");
  const [shown, setShown] = useState(PAGE);
  /** Both go by the spelling that is proposed for a cluster. */
  const [ticked, setTicked] = useState(new Set<string>());
  const [names, setNames] = useState(new Map<string, string>());
  const { value, error, isPending } = useAnswer(
    "clusters",
    { at: table.at, column, method },
    { label: "Finding clusters" },
  );
  const clusters = isPending ? [] : (value?.clusters ?? []);
  const usualOf = (cluster: Cluster): string => cluster.tidiest;
  const tick = (usual: string, isOn: boolean): void =>
    setTicked(new Set(isOn ? [...ticked, usual] : [...ticked].filter((other) => other !== usual)));
  const choose = (usual: string, into: string): void => {
    setNames(new Map(names).set(usual, into));
    tick(usual, true);
  };
  const values = clusters
    .filter((cluster) => ticked.has(usualOf(cluster)))
    .flatMap((cluster) => cluster.spellings.map(([text]) => [text, names.get(usualOf(cluster)) ?? usualOf(cluster)]))
    .filter(([text, into]) => text !== into);
  const changeMethod = (next: string | undefined): void => {
    setMethod(next as Method);
    setTicked(new Set());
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
        onClick={() => setTicked(new Set(ticked.size > 0 ? [] : clusters.slice(0, shown).map(usualOf)))}
      >
        {ticked.size > 0 ? "Clear" : "Tick all shown"}
      </button>
    </>
  );
  return (
    <Dialog
      title={`Clusters in ${column}`}
      wide
      extra={extra}
      action={{
        label: `Merge ${counted(ticked.size, "cluster")}`,
        disabled: ticked.size === 0,
        run: () => addStep({ step: "replace_values", table: table.name, column, values }).then(Boolean),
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
        {clusters.slice(0, shown).map((cluster) => {
          const usual = usualOf(cluster);
          return (
            <li key={usual}>
              <div class="row">
                {cluster.spellings.map(([text, rows]) => (
                  <button key={text} type="button" title="Merge into this spelling" onClick={() => choose(usual, text)}>
                    <span class="exact">
                      <CellText text={text} />
                    </span>{" "}
                    <small>{count(rows)}</small>
                  </button>
                ))}
              </div>
              <Check label="Merge into" value={ticked.has(usual)} onChange={(isOn) => tick(usual, isOn)} />
              <input
                aria-label={`New value for ${usual}`}
                value={names.get(usual) ?? usual}
                onInput={(event) => choose(usual, event.currentTarget.value)}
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
