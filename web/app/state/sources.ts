// Opening, replacing, stacking and closing files.

import { effect } from "@preact/signals";
import { pathOf } from "../../lib/core/load";
import { messageOf } from "../../lib/errors";
import { inTime } from "../../lib/host/deadline";
import { NO_PLAN, type Opened, type Plan, place, waitingFor, withSources } from "../../lib/recipe/plan";
import { counted } from "../format";
import type { ReadOptions, Recipe, RecipeSource } from "../types";
import { dismiss, tell } from "./activity";
import { type Saved, savedFor, startNewEntry, supersede } from "./autosave";
import { ask, core } from "./core";
import { reopen } from "./kept";
import { showTable, tab } from "./ui";
import { change, info, work } from "./work";

async function isRecipe(file: File): Promise<boolean> {
  const head = /\.json$/i.test(file.name) ? await inTime(file.slice(0, 400).text(), file.name).catch(() => "") : "";
  return file.name.endsWith(".recipe.json") || head.includes('"unsnarl-recipe"');
}

async function restore(entry: Saved | undefined, files: File[]): Promise<Plan | undefined> {
  if (!entry || entry.changes === 0) return undefined;
  try {
    return await place(core.engine, waitingFor(await ask("parseRecipe", { text: entry.recipe })), files, {
      byNameOnly: true,
    });
  } catch (error) {
    tell(`The work that was saved for this file was not restored. ${messageOf(error)}`, "warning");
    return undefined;
  }
}

export async function openFiles(chosen: File[], isRestoring = true): Promise<void> {
  const recipes = await Promise.all(chosen.map(isRecipe));
  const files = chosen.filter((_, index) => !recipes[index]);
  const recipe = chosen.find((_, index) => recipes[index]);
  if (recipe) return loadRecipe(recipe, files);
  let before: string[] = [];
  let entry: Saved | undefined;
  let restored: Plan | undefined;
  const isOpen = await change("Opening", async (now) => {
    before = info.value?.tables.map((table) => table.name) ?? [];
    const isSame = (a: File, b: File): boolean =>
      pathOf(a) === pathOf(b) && a.size === b.size && a.lastModified === b.lastModified;
    const open = now.opened.flatMap((own) => own.files);
    const fresh = files.filter((file) => !open.some((other) => isSame(file, other)));
    if (fresh.length === 0) return void (files.length > 0 && tell("That is open already."));
    entry = isRestoring && now.opened.length === 0 ? savedFor(files.map((file) => file.name)) : undefined;
    restored = await restore(entry, files);
    return restored ?? place(core.engine, now, fresh);
  });
  if (!isOpen) return;
  const added = info.value?.main_tables.find((name) => !before.includes(name));
  if (added) showTable(added);
  tab.value = "data";
  if (!restored || !entry) return;
  supersede(entry);
  offerFreshStart(files);
}

/** The offer is about the work as it is now, so it goes with the next change. The saved work stays as it is. */
function offerFreshStart(files: File[]): void {
  const restored = work.value;
  const afresh = (now: Plan): Plan | undefined => {
    if (now !== restored) return undefined;
    startNewEntry();
    return withSources(NO_PLAN, files);
  };
  const run = (): void => void change("Opening", afresh);
  const offer = tell("Your work on this file was restored.", "info", { label: "Start afresh", run });
  const stop = effect(() => {
    if (work.value === restored) return;
    dismiss(offer);
    stop();
  });
}

/** Files from a folder, without the system's own files and without documents. */
export async function openFolder(files: File[]): Promise<void> {
  const kinds = await core.readers.planner().call((reader) => reader.passedOverAs(files.map(pathOf)));
  const documents = files.filter((_, index) => kinds[index] === "document").map((file) => file.name);
  const tables = files
    .filter((_, index) => !kinds[index])
    .sort((a, b) => pathOf(a).localeCompare(pathOf(b), "en", { numeric: true }));
  if (documents.length > 0)
    tell(
      `Passed over ${counted(documents.length, "document")}: ${documents.slice(0, 5).join(", ")}${documents.length > 5 ? ", …" : ""}`,
      "warning",
    );
  if (tables.length === 0) tell("That folder holds no data files.", "error");
  await openFiles(tables);
}

/** Applies a recipe to the files that are open, or to `files`. Sources that get none wait for theirs. */
export async function loadRecipe(file: Blob, files: File[] = [], byNameOnly = false): Promise<void> {
  const isLoaded = await change("Running the recipe", async (now) => {
    const recipe = await ask("parseRecipe", { text: await inTime(file.text(), "The recipe's file") });
    startNewEntry();
    const given = files.length > 0 ? files : now.opened.flatMap((own) => own.files);
    return place(core.engine, waitingFor(recipe), given, { byNameOnly });
  });
  if (isLoaded) tab.value = "data";
}

function withSource(now: Plan, index: number, source: Partial<RecipeSource>, opened: Partial<Opened>): Plan {
  return {
    recipe: {
      ...now.recipe,
      sources: now.recipe.sources.map((own, at) => (at === index ? { ...own, ...source } : own)),
    },
    opened: now.opened.map((own, at) => (at === index ? { ...own, ...opened } : own)),
  };
}

export function setOptions(index: number, options: ReadOptions): Promise<boolean> {
  return change("Reading again", (now) => withSource(now, index, { options }, { isReplay: false }));
}

/** Takes a recipe that differs from the current one in how it deals with problems. */
export function adopt(recipe: Recipe): Promise<boolean> {
  return change("Reading again", (now) => {
    const optionsOf = (own: Recipe, index: number): string => JSON.stringify(own.sources[index]?.options ?? {});
    const isKept = (index: number): boolean => optionsOf(recipe, index) === optionsOf(now.recipe, index);
    return { recipe, opened: now.opened.map((own, index) => (isKept(index) ? own : { ...own, isReplay: false })) };
  });
}

/** Whether a source's tables each have options of their own, as the sheets of a workbook do. */
export function hasParts(index: number): boolean {
  return new Set(info.value?.sources[index]?.files.map((file) => file.table)).size > 1;
}

/** Lays `fix` over the options of one part of a source. */
export async function applyFix(index: number, part: string, fix: ReadOptions): Promise<boolean> {
  const base = work.value.recipe.sources[index]?.options ?? {};
  const isWhole = !hasParts(index) || fix.parts !== undefined;
  const top = isWhole ? fix : { parts: { [part]: await ask("overlay", { base: base.parts?.[part] ?? {}, top: fix }) } };
  return setOptions(index, await ask("overlay", { base, top }));
}

/** Runs the same steps on other files. */
export function replaceFiles(index: number, files: File[]): Promise<boolean> {
  return change("Reading", (now) =>
    withSource(now, index, { files: files.map((file) => file.name) }, { files, isReplay: true }),
  );
}

export function mapColumn(index: number, table: string, ours: string, theirs: string): Promise<boolean> {
  return change("Running steps", (now) => {
    const tables = now.recipe.sources[index]?.tables?.map((own) =>
      own.name === table ? { ...own, map: { ...own.map, [ours]: theirs } } : own,
    );
    return withSource(now, index, { tables }, {});
  });
}

/** The work without some sources, and without the steps and rules on their tables. */
function without(now: Plan, indexes: number[]): Plan {
  const gone = new Set(
    now.recipe.sources.flatMap((source, index) =>
      indexes.includes(index) ? (source.tables ?? []).map((table) => table.name) : [],
    ),
  );
  const steps = now.recipe.steps.filter((step, index) => {
    if (gone.has(step.table)) gone.add(info.value?.steps[index]?.table ?? step.table);
    return !gone.has(step.table);
  });
  const kept = <T>(all: T[]): T[] => all.filter((_, index) => !indexes.includes(index));
  return {
    recipe: {
      ...now.recipe,
      sources: kept(now.recipe.sources),
      steps,
      rules: now.recipe.rules?.filter((rule) => !gone.has(rule.table)),
    },
    opened: kept(now.opened),
  };
}

export function closeSource(index: number): Promise<boolean> {
  return change("Closing", (now) => {
    // Its steps leave the recipe, and stay in the saved work.
    startNewEntry();
    return without(now, [index]);
  });
}

export function closeAll(): Promise<boolean> {
  return change("Closing", () => NO_PLAN);
}

export async function stack(indexes: number[], name: string): Promise<boolean> {
  const isStacked = await change("Stacking", (now) => {
    const files = indexes.flatMap((index) => now.opened[index]?.files ?? []);
    const { recipe, opened } = without(now, indexes);
    const source = {
      files: files.map((file) => file.name),
      options: { ...now.recipe.sources[indexes[0] ?? 0]?.options, stack: name },
      tables: [],
    };
    return {
      recipe: { ...recipe, sources: [...recipe.sources, source] },
      opened: [...opened, { files, isReplay: false }],
    };
  });
  if (isStacked) showTable(name);
  return isStacked;
}

/** The recipe waits for whichever of its files cannot be opened again. */
export async function resume(entry: Saved): Promise<void> {
  const files: File[] = [];
  for (const id of entry.ids ?? [])
    files.push(...[await reopen(id).catch(() => undefined)].filter((file) => file !== undefined));
  await loadRecipe(new Blob([entry.recipe]), files, true);
}
