// What can be done with a table, with some of its columns, or with a cell.

import type { Item } from "../controls/Menu";
import { ClustersDialog } from "../panels/ClustersDialog";
import { ExamplesDialog } from "../panels/ExamplesDialog";
import { RuleDialog } from "../panels/RuleDialog";
import { isRepeatable } from "../state/forms";
import { type GridColumn, gridColumns, layoutOf, mark } from "../state/layout";
import { beginStep } from "../state/steps";
import { dialog, drawer, openFacet, setView, showTable, tab, view } from "../state/ui";
import { vocabulary } from "../state/work";
import type { ColumnInfo, Form, TableInfo } from "../types";

export const show = (content: typeof dialog.value) => (): void => {
  dialog.value = content;
};

export function begin(step: string, own: TableInfo, columns: string[] = []): void {
  [tab.value, drawer.value] = ["data", "steps"];
  beginStep({ step, table: own.name }, columns, view.value.filters);
}

function isOffered([step, { offered, settings }]: [string, Form], own: TableInfo, columns: ColumnInfo[]): boolean {
  const takesSeveral = ["columns", "sorts", "fields"].some((control) => control === settings[0]?.control);
  if (columns.length > 1 && !takesSeveral && !isRepeatable({ step })) return false;
  if (typeof offered === "object")
    return columns.length > 0 && columns.every(({ type }) => offered.column_of.includes(type));
  // From the table's menu, a step on any column starts with its column still to be chosen.
  if (offered === "any_column" || (offered === "table" && columns.length > 1)) return true;
  return columns.length === 0 && (offered === "table" || (offered === "child_table" && own.parent !== null));
}

export function stepItems(own: TableInfo, columns: ColumnInfo[] = []): Item[] {
  const names = columns.map(({ name }) => name);
  const items: Item[] = vocabulary.value.forms
    .filter((form) => isOffered(form, own, columns))
    .map(([step, { title, section, help }]) => ({
      label: title,
      section,
      hint: help,
      run: () => begin(step, own, names),
    }));
  const fromExamples = {
    label: "Column from examples",
    section: "Column",
    hint: "Type what you want in a cell or two, and the rest is filled in",
    run: show(<ExamplesDialog table={own} columns={names} />),
  };
  return items.toSpliced(items.findLastIndex((item) => item.section === fromExamples.section) + 1, 0, fromExamples);
}

const section = "Look";

export function selectionItems(own: TableInfo, keys: string[]): Item[] {
  const others = gridColumns(own).flatMap(({ key }) => (keys.includes(key) ? [] : [key]));
  return [
    { section, label: "Hide them", run: () => mark(own, "hidden", keys, true) },
    { section, label: "Hide the others", run: () => mark(own, "hidden", others, true) },
    { section, label: "Pin them", run: () => mark(own, "pinned", keys, true) },
    ...stepItems(
      own,
      keys.flatMap((key) => own.columns.filter(({ name }) => name === key)),
    ),
  ];
}

export function columnItems(own: TableInfo, column: GridColumn): Item[] {
  const { key, name, relative } = column;
  const isPinned = layoutOf(own).pinned.includes(key);
  const placing = [
    { section, label: isPinned ? "Unpin" : "Pin", run: () => mark(own, "pinned", [key], !isPinned) },
    { section, label: "Hide", hint: "Steps and exports still have it", run: () => mark(own, "hidden", [key], true) },
  ];
  if (relative) {
    const facet = { column: relative.column ?? "", child: relative.table };
    const profile = { section, label: "Profile and filter", run: () => openFacet(facet) };
    const open = { section, label: `Show ${relative.table}`, run: () => showTable(relative.table) };
    return [...(relative.link || !relative.column ? [] : [profile]), open, ...placing];
  }
  const sort = (descending: boolean) => (): void => setView({ sort: [{ column: name, descending }] });
  const clusters = {
    section,
    label: "Find clusters",
    hint: "Different spellings of one thing",
    run: show(<ClustersDialog table={own} column={name} />),
  };
  return [
    { section, label: "Profile and filter", run: () => openFacet({ column: name }) },
    { section, label: "View ascending", run: sort(false) },
    { section, label: "View descending", run: sort(true) },
    ...placing,
    ...(column.type === "text" ? [clusters] : []),
    {
      section,
      label: "Add a rule",
      run: show(<RuleDialog rule={{ rule: "required", table: own.name }} column={name} />),
    },
    ...stepItems(own, [column]),
  ];
}
