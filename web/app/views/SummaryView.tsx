import { signal } from "@preact/signals";
import type { JSX } from "preact";
import { dataColumns, FieldInput, FieldsInput, MeasuresInput, reachOf } from "../controls/columns";
import { ConditionsInput, isComplete } from "../controls/conditions";
import { Empty, Field, Note, NumberInput, named, Select } from "../controls/inputs";
import { recordAt } from "../grid/rows";
import { tellError } from "../state/activity";
import { shown } from "../state/steps";
import { showRows, showTable, table, view } from "../state/ui";
import { useAnswer } from "../state/useAnswer";
import type { Condition, Summary, TableInfo } from "../types";
import { Result } from "./Result";

const summaries = signal(new Map<string, Summary>());

export function SummaryView(): JSX.Element {
  const own = table.value as TableInfo;
  const tables = shown.value.info?.tables ?? [];
  const family = reachOf(tables, own);
  const written = summaries.value.get(own.name) ?? {};
  const { groups = [], measures = [{ aggregate: "count" }], sort = [], pivot, limit } = written;
  // It follows the table's filter until it is given conditions of its own.
  const filters = written.filters ?? view.value.filters ?? [];
  const set = (change: Summary): void => {
    // A sort names a column of the result, which other groups or measures would not have.
    const isReshaped = "groups" in change || "measures" in change || "pivot" in change;
    summaries.value = new Map(summaries.value).set(own.name, {
      ...written,
      ...(isReshaped ? { sort: [] } : {}),
      ...change,
    });
  };
  const summary: Summary = { groups, measures, pivot, filters: filters.filter(isComplete), sort, limit, ranked: true };
  const isAsked = groups.length > 0 || pivot !== undefined || measures.some((measure) => measure.of);
  const {
    value: result,
    error,
    isPending,
  } = useAnswer("summarise", isAsked ? { at: own.at, summary } : undefined, { label: "Summarising", delay: 60 });

  const showGroup = async (of: TableInfo, row: number): Promise<void> => {
    const values = [...(await recordAt(of, row)).values()];
    // The filter that shows the group must not narrow the summary itself.
    set({ filters });
    showRows(own.name, [
      ...(summary.filters ?? []),
      ...groups.map((field, index): Condition => ({ ...field, test: "is", values: values.slice(index, index + 1) })),
    ]);
  };
  return (
    <div class="summary">
      <div class="summary-form">
        <Field label="Table">
          <Select
            label="Table"
            value={own.name}
            choices={named(tables.map(({ name }) => name))}
            onChange={(name) => showTable(name ?? "")}
          />
        </Field>
        <Field label="Group by">
          <FieldsInput label="Group by" value={groups} family={family} onChange={(next) => set({ groups: next })} />
        </Field>
        <Field label="Measures">
          <MeasuresInput
            label="Measures"
            value={measures}
            family={family}
            onChange={(next) => set({ measures: next })}
          />
        </Field>
        <Field label="Only rows where" hint={view.value.search ? "The table's search does not count here." : undefined}>
          <ConditionsInput label="Filter" value={filters} family={family} onChange={(next) => set({ filters: next })} />
        </Field>
        <Field label="Pivot into columns">
          <FieldInput
            label="Pivot into columns"
            value={pivot}
            family={family}
            blank="No pivot"
            hasBuckets
            onChange={(next) => set({ pivot: next })}
          />
        </Field>
        <Field label="Top" hint="Click a header of the result to sort by it.">
          <NumberInput
            label="Top"
            value={limit}
            min={1}
            placeholder="All groups"
            onChange={(next) => set({ limit: next })}
          />
        </Field>
      </div>
      {error && (
        <div class="grow">
          <Note tone="error">{error}</Note>
        </div>
      )}
      {result && (
        <Result
          result={result}
          isStale={isPending}
          startsCharted
          firstMeasure={groups.length}
          step={(into) => ({ step: "group", table: own.name, ...summary, into })}
          sorting={[sort, (next) => set({ sort: next })]}
          onRow={groups.length > 0 ? (row) => showGroup(result, row).catch(tellError) : undefined}
        />
      )}
      {!isAsked && (
        <Empty title={`What should ${own.name} be grouped by?`}>
          <div class="row">
            {dataColumns(own)
              .slice(0, 24)
              .map(({ name }) => (
                <button key={name} type="button" onClick={() => set({ groups: [{ column: name }] })}>
                  {name}
                </button>
              ))}
          </div>
          {family.length > 1 && <p>The columns of {family[1]?.name} can be used too, as groups and as measures.</p>}
        </Empty>
      )}
    </div>
  );
}
