// Which of a table's columns the grid shows, and which stay in place. It changes no data and no export.

import { signal } from "@preact/signals";
import type { ColumnInfo, Relative, TableInfo } from "../types";

export interface GridColumn extends ColumnInfo {
  /** Tells it from a relative of the same name. */
  key: string;
  /** Its number for the engine. */
  place: number;
  relative?: Relative;
}

export interface Arrangement {
  columns: GridColumn[];
  /** How many of the first stay in place. */
  pinned: number;
}

/** Each holds the keys of columns. */
export type Layout = Record<"hidden" | "pinned" | "selected", string[]>;

const layouts = signal(new Map<string, Layout>());

/** A table's own columns, with its parent's name and its children where they belong. */
export function gridColumns({ columns, relatives, parent }: TableInfo): GridColumn[] {
  const all: GridColumn[] = columns.map((column, place) => ({ ...column, key: column.name, place }));
  const linked = relatives.map((relative, index) => ({
    id: -1,
    name: relative.name,
    type: relative.link ? (relative.table === parent?.table ? "parent" : "linked row") : "child rows",
    fields: [],
    key: `\n${relative.table}`,
    place: columns.length + index,
    relative,
  }));
  const rank = ({ place, relative }: GridColumn): number => (relative ? relative.place - 0.5 : place);
  return [...all, ...linked].sort((a, b) => rank(a) - rank(b));
}

export function layoutOf(table: TableInfo): Layout {
  const { hidden = [], pinned = [], selected = [] } = layouts.value.get(table.name) ?? {};
  const keys = new Set(gridColumns(table).map(({ key }) => key));
  const present = (some: string[]): string[] => some.filter((key) => keys.has(key));
  return { hidden: present(hidden), pinned: present(pinned), selected: present(selected) };
}

export function mark(table: TableInfo, as: keyof Layout, keys: string[], isOn: boolean): void {
  const now = layoutOf(table);
  const others = now[as].filter((key) => !keys.includes(key));
  layouts.value = new Map(layouts.value).set(table.name, { ...now, [as]: isOn ? [...others, ...keys] : others });
}

/** `needed` is shown even if it is hidden. */
export function arranged(table: TableInfo, needed: (column: GridColumn) => boolean): Arrangement {
  const { hidden, pinned } = layoutOf(table);
  const shown = gridColumns(table).filter((column) => !hidden.includes(column.key) || needed(column));
  const first = pinned.flatMap((key) => shown.filter((column) => column.key === key));
  return { columns: [...first, ...shown.filter((column) => !first.includes(column))], pinned: first.length };
}
