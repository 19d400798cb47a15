// Keeps recipes in the browser. Each tab writes an entry of its own, so two never overwrite each other.

import { effect, signal } from "@preact/signals";
import { uniqueName } from "../../lib/host/temporary";
import type { Recipe } from "../types";
import { tell, WITH_ACTION_MS } from "./activity";
import { idOf, keepOnly, kept } from "./kept";
import { work } from "./work";

const PREFIX = "unsnarl:work:";
const KEPT = 30;

export interface Saved {
  key: string;
  savedAt: number;
  files: string[];
  /** Those under which its files may be kept. */
  ids?: string[];
  /** How many steps, rules, queries and options the user made. */
  changes: number;
  /** The recipe's text, which only the engine reads. */
  recipe: string;
}

function readAll(): Saved[] {
  try {
    const entries = Object.keys(localStorage).filter((key) => key.startsWith(PREFIX));
    return entries.flatMap(readOne).sort((a, b) => b.savedAt - a.savedAt);
  } catch {
    return [];
  }
}

function readOne(key: string): Saved[] {
  try {
    const entry: Saved = { ...JSON.parse(localStorage.getItem(key) ?? ""), key };
    return Array.isArray(entry.files) && typeof entry.recipe === "string" ? [entry] : [];
  } catch {
    return [];
  }
}

export const saved = signal(readAll());

function dropUnusedFiles(): void {
  keepOnly(() => readAll().flatMap(({ ids = [] }) => ids)).catch(() => {});
}

dropUnusedFiles();

/** The latest work that used any of these files. */
export function savedFor(names: string[]): Saved | undefined {
  return readAll().find(({ files }) => names.some((name) => files.includes(name)));
}

export function forget(entry: Saved): void {
  const text = localStorage.getItem(entry.key) ?? "";
  localStorage.removeItem(entry.key);
  saved.value = readAll();
  const run = (): void => {
    if (!store(entry.key, text)) tell("There is no longer room for it in the browser's storage.", "error");
    saved.value = readAll();
  };
  tell(`The work on ${entry.files[0]} was forgotten.`, "info", { label: "Undo", run });
  setTimeout(dropUnusedFiles, WITH_ACTION_MS);
}

/** Where there is no room, entries that hold nothing of the user's own give way, the oldest first. */
function store(key: string, text: string): boolean {
  try {
    localStorage.setItem(key, text);
    return true;
  } catch {
    const spare = readAll().findLast((other) => other.changes === 0 && other.key !== key);
    if (spare) localStorage.removeItem(spare.key);
    return spare !== undefined && store(key, text);
  }
}

function countChanges({ steps, rules = [], queries = [], sources }: Recipe): number {
  const options = sources.filter((source) => Object.keys(source.options ?? {}).length > 0 || source.accepted?.length);
  // An automatic step that was removed or switched off leaves a nested column behind.
  const nested = sources
    .flatMap((source) => source.tables ?? [])
    .flatMap((table) => table.columns ?? [])
    .filter(({ type }) => type === "list" || type === "struct");
  const undone = Math.max(0, nested.length - steps.filter((step) => step.automatic && !step.off).length);
  return (
    steps.filter((step) => !step.automatic || step.accepted?.length).length +
    rules.length +
    queries.length +
    options.length +
    undone
  );
}

let ownKey = PREFIX + uniqueName();
let hasWarned = false;

/** Leaves what was saved so far as it is. */
export function startNewEntry(): void {
  ownKey = PREFIX + uniqueName();
}

/** Whether it is the way to a copy that this tab's own entry does not lead to. */
function guardsCopy({ ids = [] }: Saved): boolean {
  const own = readOne(ownKey)[0]?.ids ?? [];
  return ids.some((id) => kept.peek().copies.includes(id) && !own.includes(id));
}

/** Removes an entry whose work this tab has taken over, once that is saved under the tab's own key. */
export function supersede(entry: Saved): void {
  if (entry.key !== ownKey && readOne(ownKey).length > 0 && !guardsCopy(entry)) localStorage.removeItem(entry.key);
  saved.value = readAll();
}

function save(recipe: Recipe, files: File[]): void {
  const entry = {
    savedAt: Date.now(),
    files: recipe.sources.flatMap((source) => source.files),
    ids: files.map(idOf),
    changes: countChanges(recipe),
    recipe: JSON.stringify(recipe),
  };
  if (store(ownKey, JSON.stringify(entry))) {
    const others = readAll().filter((other) => other.key !== ownKey && !guardsCopy(other));
    const surplus = others.toSorted((a, b) => Number(b.changes > 0) - Number(a.changes > 0)).slice(KEPT);
    for (const { key } of [...surplus, ...others.filter((other) => other.recipe === entry.recipe)])
      localStorage.removeItem(key);
    hasWarned = false;
  } else {
    if (!hasWarned && entry.changes > 0)
      tell(
        "Your work cannot be autosaved, because the browser's storage is full or switched off. Use Recipe, then Save, to keep it.",
        "warning",
      );
    hasWarned ||= entry.changes > 0;
  }
  saved.value = readAll();
}

effect(() => {
  const { recipe, opened } = work.value;
  const files = opened.flatMap((own) => own.files);
  if (files.length > 0) save(recipe, files);
  else startNewEntry();
});
