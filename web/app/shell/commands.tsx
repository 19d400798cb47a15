// What can be done, as menus, palette and keys all offer it.

import { chooseFiles } from "../controls/inputs";
import type { Item } from "../controls/Menu";
import { ExportDialog } from "../panels/ExportDialog";
import { ReadingDialog } from "../panels/ReadingDialog";
import { ask } from "../state/core";
import { download, save } from "../state/download";
import { forgetCopies, hasCopies, keepCopies } from "../state/kept";
import { gridColumns } from "../state/layout";
import { closeAll, closeSource, loadRecipe, openFolder, replaceFiles } from "../state/sources";
import { draft } from "../state/steps";
import { cursorColumn, dialog, drawer, showColumn, showTable, TABS, type Tab, tab, table, view } from "../state/ui";
import { info, keys, redo, undo, work } from "../state/work";
import { PaletteDialog, PasteDialog, ShortcutsDialog } from "./dialogs";
import { EXAMPLES, openExample } from "./examples";
import { isTyping, pickFiles } from "./intake";
import { columnItems, show, stepItems } from "./steps";

export function openItems(): Item[] {
  return [
    { label: "Open files…", keys: "Ctrl+O", run: pickFiles },
    { label: "Open a folder…", run: () => chooseFiles({ webkitdirectory: true }, openFolder) },
    { label: "Paste text…", run: show(<PasteDialog />) },
    { section: "Examples", label: "Open the sample", run: () => openExample("sample") },
    ...Object.entries(EXAMPLES).map(([folder, [title, hint]]) => ({
      section: "Examples",
      label: `Example: ${title}`,
      hint,
      run: () => openExample(folder),
    })),
    ...(work.value.opened.length > 0 ? [{ section: "Workspace", label: "Close everything", run: closeAll }] : []),
  ];
}

export function recipeItems(): Item[] {
  const { recipe } = work.value;
  const name = info.value?.tables[0]?.name ?? "unsnarl";
  const load = {
    label: "Load a recipe…",
    run: () => chooseFiles({ accept: ".json" }, ([file]) => file && loadRecipe(file)),
  };
  const files = work.value.opened.flatMap((opened) => opened.files);
  const copies = hasCopies(files)
    ? { label: "Remove the copy of the files", run: () => forgetCopies(files) }
    : {
        label: "Keep a copy of the files",
        hint: "In this browser, so that the work comes back with one click",
        run: () => keepCopies(files),
      };
  const own = [
    {
      label: "Save the recipe",
      keys: "Ctrl+S",
      run: async () => save(new Blob([await ask("printRecipe", { recipe, keys: keys.value })]), name, "recipe.json"),
    },
    {
      label: "Export as PySpark",
      hint: "A script that does the same on Apache Spark",
      run: () => download("pyspark", { recipe, keys: keys.value }, `${name}_job`, "py"),
    },
    {
      label: "Export an HTML report",
      hint: "How the files were read, the steps, profiles and checks",
      run: () => download("report", { recipe, keys: keys.value }, `${name}_report`, "html"),
    },
  ];
  return recipe.sources.length > 0 ? [...own, ...(files.length > 0 ? [copies] : []), load] : [load];
}

export function sourceItems(index: number): Item[] {
  const isOpen = info.value?.sources[index]?.is_open;
  const multiple = work.value.recipe.sources[index]?.options?.stack !== undefined;
  return [
    ...(isOpen ? [{ label: "Reading options…", run: show(<ReadingDialog index={index} />) }] : []),
    {
      label: isOpen ? "Replace with another file…" : "Choose its file…",
      hint: "Runs the same steps on it",
      run: () => chooseFiles({ multiple }, (files) => replaceFiles(index, files)),
    },
    { label: "Close", hint: "Also removes the steps on its tables", run: () => closeSource(index) },
  ];
}

export function showExport(): void {
  if (table.value) dialog.value = <ExportDialog table={table.value} view={view.value} hasOthers />;
}

function keyedItems(): Item[] {
  const go = (own: string) => (): void => {
    tab.value = own as Tab;
  };
  const search = (): void => {
    tab.value = "data";
    requestAnimationFrame(() => document.querySelector<HTMLElement>("input[type=search]")?.focus());
  };
  const withData = [
    ...Object.entries(TABS).map(([own, title], index) => ({
      section: "View",
      label: `Go to ${title}`,
      keys: `Alt+${index + 1}`,
      run: go(own),
    })),
    { label: "Search the table", keys: "/", run: search },
    { label: "Export…", keys: "Ctrl+E", run: showExport },
  ];
  return [
    ...(table.value ? withData : []),
    { label: "Undo", keys: "Ctrl+Z", run: undo },
    { label: "Redo", keys: "Ctrl+Shift+Z", run: redo },
    ...openItems(),
    ...recipeItems(),
    { label: "Keyboard shortcuts", keys: "?", run: show(<ShortcutsDialog />) },
    { label: "Command palette", keys: "Ctrl+K", run: show(<PaletteDialog />) },
  ];
}

export function allItems(): Item[] {
  const own = table.value;
  const columns = own ? gridColumns(own) : [];
  const column = columns.find(({ key }) => key === cursorColumn.value);
  const under = (section: string, items: Item[]): Item[] => items.map((item) => ({ ...item, section }));
  return [
    ...keyedItems(),
    ...(info.value?.tables ?? []).map(({ name }) => ({
      section: "Table",
      label: `Show ${name}`,
      run: () => showTable(name),
    })),
    ...(own && column ? under(`Column ${column.name}`, columnItems(own, column)) : []),
    ...(own ? under(`Table ${own.name}`, stepItems(own)) : []),
    ...work.value.recipe.sources.flatMap(({ files }, index) => under(files[0] ?? "", sourceItems(index))),
    ...columns.map(({ key, name, type }) => ({
      section: `Go to column, ${type}`,
      label: name,
      run: () => own && showColumn(own, key),
    })),
  ];
}

export function listenForKeys(): void {
  addEventListener("keydown", (event) => {
    if (event.defaultPrevented || document.querySelector("dialog[open]")) return;
    if (event.key === "Escape") [draft.value, drawer.value] = [undefined, undefined];
    const isChord = event.ctrlKey || event.metaKey;
    const chord = `Ctrl+${event.shiftKey ? "Shift+" : ""}${event.key?.toUpperCase()}`.replace("Ctrl+Y", "Ctrl+Shift+Z");
    const keys = isChord ? chord : event.altKey ? event.code.replace("Digit", "Alt+") : event.key;
    // In a text field, plain keys and undo are the field's own.
    if (isTyping(event) && !/^(Alt\+\d|Ctrl\+[KOSE])$/.test(keys)) return;
    const item = keyedItems().find((each) => each.keys === keys);
    if (item) event.preventDefault();
    item?.run();
  });
}
