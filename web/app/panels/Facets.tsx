// Profiles of columns, whose values and ranges filter the grid.

import type { JSX } from "preact";
import { useRef, useState } from "preact/hooks";
import { dataColumns, familyOf } from "../controls/columns";
import { IconButton } from "../controls/Icon";
import { type Choice, Note, Select, TextInput } from "../controls/inputs";
import { count, forTheEye, percent } from "../format";
import { CellText } from "../grid/CellText";
import { addStep, beginStep, shown } from "../state/steps";
import { drawer, type Faceted, facets, isSame, isThere, openFacet, setView, table, tableOf, view } from "../state/ui";
import { useAnswer } from "../state/useAnswer";
import type { Condition, Profile, Step, TableInfo } from "../types";
import { FacetValue } from "./FacetValue";
import { Histogram } from "./Histogram";

function titleOf({ column, child }: Faceted): string {
  return child ? `${child.replace(`${table.value?.name}_`, "")}: ${column}` : column;
}

function Facts({ profile }: { profile: Profile }): JSX.Element {
  const facts = [
    ["Rows", count(profile.rows)],
    ["Gaps", `${count(profile.gaps)} (${percent(profile.gaps, profile.rows)})`],
    ["Distinct", count(profile.distinct)],
    ...profile.figures,
  ];
  return (
    <dl class="facts">
      {facts.map(([name, value = ""]) => (
        <div key={name}>
          <dt>{name}</dt>
          <dd title={value}>{name === "Average" ? forTheEye(value) : value}</dd>
        </div>
      ))}
    </dl>
  );
}

/** Changes a value in the rows that the facet counts. Where no step can say which those are, its form shows what it would do. */
async function replace(of: Faceted, others: Condition[], old: string | null, text: string): Promise<boolean> {
  const depth = familyOf(shown.value.info?.tables ?? [], tableOf(of)).indexOf(table.value as TableInfo);
  const told = others.filter(({ child }) => !of.child || !child);
  const where = told.map((own) => (of.child ? { ...own, up: (own.up ?? 0) + depth } : own));
  const own = { table: tableOf(of)?.name ?? "", where };
  const step: Step =
    old === null
      ? { ...own, step: "fill_nulls", column: of.column, value: text }
      : { ...own, step: "replace_values", column: of.column, values: [[old, text]] };
  if (!view.value.search && told.length === others.length) return Boolean(await addStep(step));
  beginStep(step);
  return false;
}

function Facet({ own, of }: { own: TableInfo; of: Faceted }): JSX.Element {
  const [search, setSearch] = useState("");
  const [limit, setLimit] = useState(10);
  const [isByName, setByName] = useState(false);
  const title = titleOf(of);
  const { filters = [] } = view.value;
  const isOwn = (filter: Condition): boolean => isSame(filter, of) && !filter.up && !filter.bucket;
  const [mine, others] = [filters.find(isOwn), filters.filter((filter) => !isOwn(filter))];
  const { value, error, isPending } = useAnswer(
    "profile",
    { at: own.at, facet: { ...of, search, limit, by_name: isByName }, view: { ...view.value, sort: [] } },
    { label: `Profiling ${title}`, delay: 40 },
  );
  // A bound that is refused must stay on screen, to be put right.
  const last = useRef(value);
  last.current = value ?? last.current;
  const profile = last.current;
  const set = (test: Condition["test"], values: Condition["values"]): void =>
    setView({ filters: [...others, ...(values?.length ? [{ ...of, test, values }] : [])] });
  const test = mine?.test === "is_not" ? "is_not" : "is";
  const picked = mine?.test === test ? (mine.values ?? []) : [];
  const isText = tableOf(of)?.columns.find(({ name }) => name === of.column)?.type === "text";
  const remove = (): void => {
    const columns = facets.value?.columns.filter((other) => other !== of) ?? [];
    [facets.value, drawer.value] = [{ table: own.name, columns }, columns.length > 0 ? drawer.value : undefined];
  };
  const edit = async (old: string | null, text: string): Promise<boolean> => {
    const isDone = await replace(of, others, old, text);
    if (isDone && picked.includes(old))
      set(test, [...new Set(picked.map((each) => (each === old ? text || null : each)))]);
    return isDone;
  };
  const drawValue = ([text, rows]: Profile["top"][number]): JSX.Element => (
    <FacetValue
      key={JSON.stringify(text)}
      rows={rows}
      total={profile?.rows ?? 0}
      isOn={picked.includes(text)}
      onToggle={() => set(test, picked.includes(text) ? picked.filter((other) => other !== text) : [...picked, text])}
      edit={isText && !text?.includes("\n") ? { value: text ?? "", run: (next) => edit(text, next) } : undefined}
    >
      {text ? <CellText text={text.slice(0, 200)} /> : <i>{text === null ? "null" : "empty text"}</i>}
    </FacetValue>
  );
  const drawPattern = ({ pattern, regex, rows, example, is_rare }: Profile["patterns"][number]): JSX.Element => {
    const isOn = mine?.test === "matches" && mine.values?.[0] === regex;
    return (
      <FacetValue
        key={pattern}
        rows={rows}
        total={profile?.rows ?? 0}
        isOn={isOn}
        onToggle={() => set("matches", isOn ? [] : [regex])}
      >
        <span title={`For example: ${example}`}>
          <code>{pattern}</code>
          {is_rare && <span class="warning"> rare: {example}</span>}
        </span>
      </FacetValue>
    );
  };
  return (
    <section class={isPending ? "facet stale" : "facet"} aria-label={`Profile of ${title}`}>
      <div class="panel-head">
        <h3 title={title}>{title}</h3>
        {picked.length > 0 && (
          <button
            type="button"
            class="toggle"
            title="Show every row but these"
            aria-pressed={test === "is_not"}
            onClick={() => set(test === "is" ? "is_not" : "is", picked)}
          >
            Invert
          </button>
        )}
        {mine && (
          <button type="button" class="link" onClick={() => set("is", [])}>
            Clear
          </button>
        )}
        <IconButton name="close" label={`Close the profile of ${title}`} onClick={remove} />
      </div>
      {error && <Note tone="error">{error}</Note>}
      {!profile && !error && <p class="muted">Counting every row…</p>}
      {profile && (
        <>
          {profile.bins.length > 0 && (
            <Histogram
              bins={profile.bins}
              range={mine && ["between", "at_least", "at_most"].includes(mine.test) ? mine : undefined}
              onRange={(from, to) =>
                set(from && to ? "between" : from ? "at_least" : "at_most", [from, to].filter(Boolean))
              }
            />
          )}
          <div class="facet-tools">
            {profile.distinct > 10 && (
              <TextInput
                label={`Find a value of ${title}`}
                placeholder="Find a value…"
                value={search}
                onChange={setSearch}
              />
            )}
            <button type="button" class="toggle" aria-pressed={isByName} onClick={() => setByName(!isByName)}>
              Sort by name
            </button>
          </div>
          <ul class={test === "is" ? "values" : "values inverted"}>{profile.top.map(drawValue)}</ul>
          {profile.top.length >= limit && profile.distinct > limit && (
            <button type="button" class="link" onClick={() => setLimit(limit * 4)}>
              More values
            </button>
          )}
          <h4>Facts</h4>
          <Facts profile={profile} />
          {profile.patterns.length > 0 && <h4>Patterns</h4>}
          <ul class="values">{profile.patterns.map(drawPattern)}</ul>
        </>
      )}
    </section>
  );
}

export function Facets(): JSX.Element {
  const own = table.value as TableInfo;
  const tables = shown.value.info?.tables ?? [];
  const open = facets.value?.columns.filter(isThere) ?? [];
  const below = tables.filter((other) => familyOf(tables, other).slice(1).includes(own));
  const offered: Faceted[] = [
    ...own.columns.map(({ name }) => ({ column: name })),
    ...below.flatMap((child) => dataColumns(child).map(({ name }) => ({ column: name, child: child.name }))),
  ].filter((of) => !open.some((other) => isSame(of, other)));
  const close = (): void => {
    [facets.value, drawer.value] = [undefined, undefined];
  };
  return (
    <>
      <div class="panel-head">
        <h2>Profiles</h2>
        <button type="button" class="link" onClick={close}>
          Back to steps
        </button>
      </div>
      <div class="padded">
        <Select
          label="Add a profile"
          value={undefined}
          blank="Add a column…"
          choices={offered.map((of, place): Choice => [String(place), titleOf(of)])}
          onChange={(place) => offered.slice(Number(place), Number(place) + 1).map(openFacet)}
        />
      </div>
      {open.map((of) => (
        <Facet key={JSON.stringify(of)} own={own} of={of} />
      ))}
    </>
  );
}
