// Profiles of columns, whose values and ranges filter the grid.

import type { JSX, TargetedPointerEvent } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import { IconButton } from "../controls/Icon";
import { Note, named, Select, TextInput } from "../controls/inputs";
import { count, percent } from "../format";
import { drawer, facets, openFacet, setView, table, view } from "../state/ui";
import { useAnswer } from "../state/useAnswer";
import type { Bin, ColumnInfo, Condition, Profile, Sketch, TableInfo } from "../types";

function Bars({ counts }: { counts: number[] }): JSX.Element {
  const most = Math.max(1, ...counts);
  return (
    <>
      {counts.map((own, index) => (
        <i key={index} style={{ height: own === 0 ? 0 : `${Math.max(6, (100 * own) / most)}%` }} />
      ))}
    </>
  );
}

/** By the id of a column's values, so that scrolling back to a column asks nothing again. */
const sketches = new Map<number, Sketch>();

export function HeaderProfile({ own, column }: { own: TableInfo; column: ColumnInfo }): JSX.Element {
  const answer = useAnswer("sketch", sketches.has(column.id) ? undefined : { at: own.at, column: column.name }, {
    delay: 150,
  });
  if (answer.value && !answer.isPending) sketches.set(column.id, answer.value);
  const sketch = sketches.get(column.id);
  return (
    <button
      type="button"
      class="grid-profile"
      tabIndex={-1}
      title="Profile and filter"
      onClick={() => openFacet(column.name)}
    >
      <span class="unseen">Profile of {column.name}:</span>
      <span class="grid-type">
        {column.type}
        {sketch && sketch.gaps > 0 && <span class="warning">{percent(sketch.gaps, own.rows)} gaps</span>}
      </span>
      <span class={sketch?.is_ranked ? "bars ranked" : "bars"}>{sketch && <Bars counts={sketch.bars} />}</span>
    </button>
  );
}

function Histogram({
  bins,
  range,
  onRange,
}: {
  bins: Bin[];
  range?: Condition;
  onRange(from: string, to: string): void;
}): JSX.Element {
  const [drag, setDrag] = useState<[number, number]>();
  const bounds = range?.values?.map((value) => value ?? "") ?? [];
  const [from = "", to = ""] = range?.test === "at_most" ? ["", ...bounds] : bounds;
  const [typed, setTyped] = useState([from, to]);
  useEffect(() => setTyped((now) => now.with(0, from)), [from]);
  useEffect(() => setTyped((now) => now.with(1, to)), [to]);
  const filled = bins.filter((bin) => bin.least !== null);
  const [least, most] = [filled[0]?.least ?? "", filled.at(-1)?.most ?? ""];
  const binAt = ({ clientX, currentTarget }: TargetedPointerEvent<HTMLElement>): number => {
    const box = currentTarget.getBoundingClientRect();
    return Math.max(0, Math.min(bins.length - 1, Math.floor(((clientX - box.left) / box.width) * bins.length)));
  };
  const start = (event: TargetedPointerEvent<HTMLElement>): void => {
    event.currentTarget.setPointerCapture(event.pointerId);
    setDrag([binAt(event), binAt(event)]);
  };
  const finish = (): void => {
    const inside = drag ? bins.slice(Math.min(...drag), Math.max(...drag) + 1).filter((bin) => bin.least !== null) : [];
    setDrag(undefined);
    if (inside.length > 0) onRange(inside[0]?.least ?? "", inside.at(-1)?.most ?? "");
  };
  const peak = Math.max(1, ...bins.map((bin) => bin.count));
  const isPicked = (bin: Bin, index: number): boolean =>
    drag ? index >= Math.min(...drag) && index <= Math.max(...drag) : !range || bin.picked > 0;
  const commit = (): void => onRange(typed[0] ?? "", typed[1] ?? "");
  return (
    <>
      <div
        class="histogram"
        role="img"
        aria-label="Histogram. Drag over it to filter, or type a range below."
        onPointerDown={start}
        onPointerMove={(event) => drag && setDrag([drag[0], binAt(event)])}
        onPointerUp={finish}
      >
        {bins.map((bin, index) => (
          <span
            key={index}
            class={isPicked(bin, index) ? "picked" : undefined}
            title={`${bin.label}: ${count(bin.count)}`}
          >
            <i style={{ height: bin.count === 0 ? 0 : `${Math.max(3, (100 * bin.count) / peak)}%` }} />
          </span>
        ))}
      </div>
      <div class={least.length > 12 ? "range long" : "range"}>
        {["From", "To"].map((label, end) => (
          <input
            key={label}
            aria-label={label}
            placeholder={end ? most : least}
            value={typed[end]}
            onInput={(event) => setTyped(typed.with(end, event.currentTarget.value))}
            onChange={commit}
          />
        ))}
      </div>
    </>
  );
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
      {facts.map(([name, value]) => (
        <div key={name}>
          <dt>{name}</dt>
          <dd title={value}>{value}</dd>
        </div>
      ))}
    </dl>
  );
}

function Facet({ own, column }: { own: TableInfo; column: string }): JSX.Element {
  const [search, setSearch] = useState("");
  const [limit, setLimit] = useState(8);
  const { filters = [] } = view.value;
  const isOwn = (filter: Condition): boolean => filter.column === column && !filter.up && !filter.bucket;
  const mine = filters.find(isOwn);
  const { value, error, isPending } = useAnswer(
    "profile",
    { at: own.at, column, view: { ...view.value, sort: [] }, search, limit },
    { label: `Profiling ${column}`, delay: 40 },
  );
  // A bound that is refused must stay on screen, to be put right.
  const last = useRef(value);
  last.current = value ?? last.current;
  const profile = last.current;
  const set = (test: Condition["test"], values: Condition["values"]): void =>
    setView({
      filters: [...filters.filter((filter) => !isOwn(filter)), ...(values?.length ? [{ column, test, values }] : [])],
    });
  const picked = mine?.test === "is" ? (mine.values ?? []) : [];
  const remove = (): void => {
    const columns = facets.value?.columns.filter((other) => other !== column) ?? [];
    [facets.value, drawer.value] = [{ table: own.name, columns }, columns.length > 0 ? drawer.value : undefined];
  };
  const row = (
    key: string,
    text: JSX.Element | string,
    rows: number,
    isOn: boolean,
    toggle: () => void,
  ): JSX.Element => (
    <li key={key}>
      <button
        type="button"
        aria-pressed={isOn}
        style={{ "--share": `${(100 * rows) / Math.max(1, profile?.rows ?? 1)}%` }}
        onClick={toggle}
      >
        <span>{text}</span>
        <small>{count(rows)}</small>
      </button>
    </li>
  );
  return (
    <section class={isPending ? "facet stale" : "facet"} aria-label={`Profile of ${column}`}>
      <div class="panel-head">
        <h3 title={column}>{column}</h3>
        {mine && (
          <button type="button" class="link" onClick={() => set("is", [])}>
            Clear
          </button>
        )}
        <IconButton name="close" label={`Close the profile of ${column}`} onClick={remove} />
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
          <Facts profile={profile} />
          <h4>Top values</h4>
          {profile.distinct > 8 && (
            <TextInput
              label={`Find a value of ${column}`}
              placeholder="Find a value…"
              value={search}
              onChange={setSearch}
            />
          )}
          <ul class="values">
            {profile.top.map(([value, rows]) =>
              row(
                JSON.stringify(value),
                value ? value.slice(0, 200) : <i>{value === null ? "null" : "empty text"}</i>,
                rows,
                picked.includes(value),
                () =>
                  set("is", picked.includes(value) ? picked.filter((other) => other !== value) : [...picked, value]),
              ),
            )}
          </ul>
          {profile.top.length >= limit && profile.distinct > limit && (
            <button type="button" class="link" onClick={() => setLimit(limit * 4)}>
              More values
            </button>
          )}
          {profile.patterns.length > 0 && <h4>Patterns</h4>}
          <ul class="values">
            {profile.patterns.map(({ pattern, regex, rows, example, is_rare }) => {
              const isOn = mine?.test === "matches" && mine.values?.[0] === regex;
              return row(
                pattern,
                <span title={`For example: ${example}`}>
                  <code>{pattern}</code>
                  {is_rare && <span class="warning"> rare: {example}</span>}
                </span>,
                rows,
                isOn,
                () => set("matches", isOn ? [] : [regex]),
              );
            })}
          </ul>
        </>
      )}
    </section>
  );
}

export function Facets(): JSX.Element {
  const own = table.value as TableInfo;
  const names = own.columns.map(({ name }) => name);
  const columns = facets.value?.columns.filter((column) => names.includes(column)) ?? [];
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
          choices={named(names.filter((name) => !columns.includes(name)))}
          onChange={(name) => name && openFacet(name)}
        />
      </div>
      {columns.map((column) => (
        <Facet key={column} own={own} column={column} />
      ))}
    </>
  );
}
