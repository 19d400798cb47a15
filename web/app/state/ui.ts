// What is on screen. None of it is part of the recipe.

import { batch, computed, signal } from "@preact/signals";
import type { ComponentChild } from "preact";
import type { Condition, TableInfo, View } from "../types";
import { mark } from "./layout";
import { draft, shown } from "./steps";

export const TABS = {
  data: "Data",
  summarise: "Summarise",
  sql: "SQL",
  checks: "Checks",
  problems: "Problems",
} as const;
export type Tab = keyof typeof TABS;

export const tab = signal<Tab>("data");
export const dialog = signal<ComponentChild>(undefined);
export type Side = "tables" | "steps";
/** The side panel that was asked for. On a narrow screen, it is slid in. */
export const drawer = signal<Side | undefined>(undefined);
export const folded = signal<Side[]>([]);
export const wrapsText = signal(false);

/** A column of the table on screen, or of a table below it. */
export interface Faceted {
  column: string;
  child?: string;
}

/** The columns whose profiles and facets stand in the right panel, in place of the steps. */
export const facets = signal<{ table: string; columns: Faceted[] } | undefined>(undefined);
/** The column that the grid's cursor is in. */
export const cursorColumn = signal<string | undefined>(undefined);
/** Whether a preview shows only the rows that change, with their old values. */
export const showsChanges = signal(false);
/** A row, or the key of a column, for the grid to go to. */
export const jump = signal<{ table: string; row?: number; column?: string } | undefined>(undefined);

const chosenTable = signal("");
const views = signal(new Map<string, View>());

export const table = computed<TableInfo | undefined>(() => {
  const { info, focus } = shown.value;
  const named = (wanted: string | undefined): TableInfo | undefined => info?.tables.find(({ name }) => name === wanted);
  return named(focus ?? chosenTable.value) ?? named(info?.main_tables[0]) ?? info?.tables[0];
});

/** The table on screen, or the one below it that has the column. */
export function tableOf({ child }: Faceted): TableInfo | undefined {
  return child ? shown.value.info?.tables.find(({ name }) => name === child) : table.value;
}

export function isThere(part: Faceted & { up?: number; linked?: string | null }): boolean {
  return Boolean(part.up || part.linked) || (tableOf(part)?.columns.some(({ name }) => name === part.column) ?? false);
}

export function isSame(a: Faceted, b: Faceted): boolean {
  return a.column === b.column && a.child === b.child;
}

/** The table's view, without the parts that name a column which is gone. */
export const view = computed<View>(() => {
  const { search = "", filters = [], sort = [] } = views.value.get(table.value?.name ?? "") ?? {};
  return { search, filters: filters.filter(isThere), sort: sort.filter(isThere) };
});

/** The table on screen as it was before the step that is previewed. */
export const tableBefore = computed<TableInfo | undefined>(() => {
  const { before, report } = shown.value;
  return report && !report.error ? before?.tables.find(({ name }) => name === table.value?.name) : undefined;
});

/** Whether the step that is previewed gives a column other values, and leaves the rows in their places. */
export const replacesValues = computed<boolean>(() => {
  const old = new Map(tableBefore.value?.columns.map(({ name, id }) => [name, id]));
  const hasNewValues = table.value?.columns.some(({ name, id }) => old.has(name) && old.get(name) !== id) ?? false;
  return hasNewValues && (shown.value.report?.keeps_rows ?? false);
});

/** A preview shows the rows that the step works on, whatever the view's own filters are. */
export const shownView = computed<View>(() => {
  const { step } = shown.value;
  if (!draft.value) return view.value;
  const filters = tableBefore.value && step?.table === table.value?.name ? step?.where : undefined;
  return { sort: view.value.sort, filters, changed: showsChanges.value && replacesValues.value };
});

export function setView(change: View): void {
  views.value = new Map(views.value).set(table.value?.name ?? "", { ...view.value, ...change });
}

export function showTable(name: string): void {
  [chosenTable.value, drawer.value] = [name, undefined];
}

/** Shows the rows of a table that meet `filters`, or all of them with the cursor on `row`. */
export function showRows(name: string, filters: Condition[], row?: number): void {
  batch(() => {
    showTable(name);
    views.value = new Map(views.value).set(name, { filters });
    tab.value = "data";
    jump.value = row === undefined ? undefined : { table: name, row };
  });
}

export function showColumn(own: TableInfo, key: string): void {
  batch(() => {
    mark(own, "hidden", [key], false);
    [tab.value, drawer.value, jump.value] = ["data", undefined, { table: own.name, column: key }];
  });
}

export function openFacet(wanted: Faceted): void {
  const name = table.value?.name ?? "";
  const others = facets.value?.table === name ? facets.value.columns.filter((other) => !isSame(other, wanted)) : [];
  [facets.value, drawer.value] = [{ table: name, columns: [wanted, ...others] }, "steps"];
}
