// Where a grid's cells come from, and the blocks of them that it keeps.

import { useEffect, useMemo, useState } from "preact/hooks";
import { messageOf } from "../../lib/errors";
import { watch } from "../state/activity";
import { ask } from "../state/core";
import { type Arrangement, type GridColumn, gridColumns } from "../state/layout";
import type { Page, Preview, TableInfo, TableRef, Total, View } from "../types";

export type Span = [start: number, end: number];

export function numbers([start, end]: Span): number[] {
  return Array.from({ length: Math.max(0, end - start) }, (_, index) => start + index);
}

export interface Rows {
  /** Changes when the cells do. */
  id: string;
  /** Stays while it is the same table to the user, who expects to stay at the same place in it. */
  name: string;
  columns: GridColumn[];
  /** How many of the first columns stay in place. */
  pinned: number;
  /** How many rows there are before any filter. */
  count: number;
  fetch(rows: Span, columns: Span, letters: number, signal?: AbortSignal): Promise<Page>;
  total?(rows: Span, columns: Span, signal: AbortSignal): Promise<Total | null>;
}

export function tableRows(
  table: TableInfo,
  view: View = {},
  before: TableRef | null = null,
  { columns, pinned }: Arrangement = { columns: gridColumns({ ...table, relatives: [] }), pinned: 0 },
): Rows {
  const label = view.search ? "Searching" : view.sort?.length ? "Sorting" : "Fetching rows";
  const places = columns.map(({ place }) => place);
  const part = (rows: Span, across: Span): { at: TableRef; view: View; rows: Span; columns: number[] } => ({
    at: table.at,
    view,
    rows,
    columns: places.slice(...across),
  });
  return {
    id: JSON.stringify([table.at, view, before, places]),
    name: JSON.stringify([table.name, view]),
    columns,
    pinned,
    count: table.rows,
    fetch: (rows, across, letters, signal) =>
      watch(label, (watching) => ask("page", { ...part(rows, across), letters, before }, watching), signal),
    total: before
      ? undefined
      : (rows, across, signal) => ask("total", part(rows, across), { signal, background: true }),
  };
}

export const WHOLE_CELL = 2 ** 31;

/** The whole cells of one row, by their columns' names. */
export async function recordAt(table: TableInfo, row: number, names?: string[]): Promise<Map<string, string | null>> {
  const wanted = gridColumns({ ...table, relatives: [] }).filter(({ name }) => names?.includes(name) ?? true);
  const source = tableRows(table, {}, null, { columns: wanted, pinned: 0 });
  const { cells } = await source.fetch([row, row + 1], [0, wanted.length], WHOLE_CELL);
  return new Map(wanted.map(({ name }, place) => [name, cells[place]?.[0] ?? null]));
}

export async function valueAt(table: TableInfo, row: number, name: string): Promise<string | null> {
  return (await recordAt(table, row, [name])).get(name) ?? null;
}

export function previewRows({ name, columns, rows }: Preview): Rows {
  const cells = (from: Span, across: Span): Page["cells"] =>
    columns.slice(...across).map((_, column) => rows.slice(...from).map((row) => row[across[0] + column] ?? null));
  return {
    id: `first rows of ${name}`,
    name,
    columns: columns.map((own, id) => ({ id, place: id, key: String(id), name: own, type: "", fields: [] })),
    pinned: 0,
    count: rows.length,
    async fetch(from, across) {
      // In a task of their own: with the grid's first layout, the cells would block the page noticeably.
      await new Promise((resolve) => setTimeout(resolve));
      return {
        total: rows.length,
        rows: [...rows.keys()].slice(...from),
        cells: cells(from, across),
        changed: [],
        was: [],
      };
    },
  };
}

const BLOCK = { rows: 64, columns: 24, letters: 200, kept: 60 };

export interface Cell {
  text: string | null;
  /** Its row in the table. */
  row: number;
  isChanged: boolean;
  /** In a preview, what it held before, if the step replaced its column. */
  was?: string | null;
}

export interface Blocks {
  /** `undefined` until the first block is there. */
  total?: number;
  error?: string;
  cell(row: number, column: number): Cell | undefined;
}

/** Keeps the blocks under the visible cells fetched, one at a time so that a fast scroll queues nothing up. */
export function useBlocks(source: Rows, rows: Span, columns: number[]): Blocks {
  const state = useMemo(
    () => ({
      pages: new Map<string, Page>(),
      isBusy: false,
      total: undefined as number | undefined,
      error: undefined as string | undefined,
      gone: new AbortController(),
    }),
    [source.id],
  );
  const [, redraw] = useState({});
  useEffect(() => () => state.gone.abort(), [state]);
  useEffect(() => {
    const blocks = ([start, end]: Span, size: number): number[] =>
      Array.from(
        { length: Math.max(1, Math.ceil(end / size) - Math.floor(start / size)) },
        (_, index) => Math.floor(start / size) + index,
      );
    const around: Span[] = [rows, [Math.max(0, rows[0] - 20), Math.min(rows[1] + 20, state.total ?? 0)]];
    const sideways = columns.length > 0 ? [...new Set(columns.map((own) => Math.floor(own / BLOCK.columns)))] : [0];
    const wanted = around
      .flatMap((span) => blocks(span, BLOCK.rows))
      .flatMap((down) => sideways.map((across) => [down, across] as const));
    const next = wanted.find((block) => !state.pages.has(String(block)));
    if (!next || state.isBusy || state.error) return;
    state.isBusy = true;
    const span = (block: number, size: number): Span => [block * size, (block + 1) * size];
    source
      .fetch(span(next[0], BLOCK.rows), span(next[1], BLOCK.columns), BLOCK.letters, state.gone.signal)
      .then((page) => {
        state.total = page.total;
        state.pages.set(String(next), page);
        if (state.pages.size > BLOCK.kept) state.pages.delete(state.pages.keys().next().value ?? "");
      })
      .catch((error) => {
        state.error = messageOf(error);
      })
      .finally(() => {
        state.isBusy = false;
        if (!state.gone.signal.aborted) redraw({});
      });
  });
  return {
    total: state.total,
    error: state.error,
    cell(row, column) {
      const page = state.pages.get(String([Math.floor(row / BLOCK.rows), Math.floor(column / BLOCK.columns)]));
      const [down, across] = [row % BLOCK.rows, column % BLOCK.columns];
      const [text, own] = [page?.cells[across]?.[down], page?.rows[down]];
      return text === undefined || own === undefined
        ? undefined
        : { text, row: own, isChanged: page?.changed[across]?.includes(down) ?? false, was: page?.was[across]?.[down] };
    },
  };
}
