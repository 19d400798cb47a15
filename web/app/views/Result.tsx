// The result of a summary or query: a grid, a chart, and ways to keep it.

import type { ComponentChildren, JSX } from "preact";
import { useState } from "preact/hooks";
import { Chart } from "../chart/Chart";
import { Prompt } from "../controls/Dialog";
import { Check, Empty } from "../controls/inputs";
import { forTheEye, isNumeric } from "../format";
import { type Cursor, Grid } from "../grid/Grid";
import { tableRows } from "../grid/rows";
import { ExportDialog } from "../panels/ExportDialog";
import type { GridColumn } from "../state/layout";
import { addStep } from "../state/steps";
import { dialog, showRows } from "../state/ui";
import { info } from "../state/work";
import type { Sort, Step, TableInfo } from "../types";

interface ResultProps {
  result: TableInfo;
  isStale: boolean;
  startsCharted: boolean;
  /** The place from which columns hold measures, which are rounded for the eye. */
  firstMeasure?: number;
  /** The step that makes this result a table of that name. */
  step(name: string): Step;
  /** If the maker of the result does the sorting. */
  sorting?: [Sort[], (sort: Sort[]) => void];
  /** Shows the rows behind a row of the result. */
  onRow?(row: number): void;
  children?: ComponentChildren;
}

export function Result({
  result,
  isStale,
  startsCharted,
  firstMeasure,
  step,
  sorting,
  onRow,
  children,
}: ResultProps): JSX.Element {
  const [isCharted, setCharted] = useState(startsCharted);
  const [isExact, setExact] = useState(false);
  const shown = ({ place, type }: GridColumn, text: string): string =>
    !isExact && firstMeasure !== undefined && place >= firstMeasure && isNumeric(type) ? forTheEye(text) : text;
  const [ownSort, setOwnSort] = useState<Sort[]>([]);
  const view = {
    sort: sorting ? [] : ownSort.filter(({ column }) => result.columns.some(({ name }) => name === column)),
  };
  const keep = (): void => {
    const taken = info.value?.tables.map(({ name }) => name) ?? [];
    const initial =
      [result.name, ...taken.map((_, index) => `${result.name}_${index + 2}`)].find((name) => !taken.includes(name)) ??
      "";
    dialog.value = (
      <Prompt
        title="Keep as a table"
        label="Name of the table"
        initial={initial}
        action="Keep"
        run={async (name) => Boolean(await addStep(step(name))) && showRows(name, [])}
      />
    );
  };
  const showExport = (): void => {
    dialog.value = <ExportDialog table={result} view={view} />;
  };
  const onOpen = onRow && (({ cell }: Cursor): void => onRow(cell.row));
  return (
    <div class={isStale ? "result stale" : "result"}>
      <div class="toolbar">
        {children}
        <span class="grow" />
        {firstMeasure !== undefined && <Check label="Exact numbers" value={isExact} onChange={setExact} />}
        <Check label="Chart" value={isCharted} onChange={setCharted} />
        <button type="button" disabled={isStale} onClick={keep}>
          Keep as a table
        </button>
        <button type="button" disabled={isStale} onClick={showExport}>
          Export this result
        </button>
      </div>
      <div class="result-body">
        <Grid
          label="Result"
          shown={shown}
          source={tableRows(result, view)}
          sort={sorting?.[0] ?? view.sort}
          onSort={sorting?.[1] ?? setOwnSort}
          onOpen={onOpen}
          actions={
            onOpen &&
            ((cursor) => (
              <button type="button" onClick={() => onOpen(cursor)}>
                Show its rows
              </button>
            ))
          }
          empty={<Empty title="The result has no rows">Loosen its conditions to get some.</Empty>}
        />
        {isCharted && result.rows > 0 && <Chart table={result} onRow={onRow} />}
      </div>
    </div>
  );
}
