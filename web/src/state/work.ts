// The recipe and its files, with undo. Every change goes through `change`, which brings the engine
// in line with it first, so a change that fails or is cancelled leaves everything as it was.

import { batch, effect, signal, untracked } from "@preact/signals";
import { ask, engineDeaths, startEngine } from "../client/engine";
import { close, inputOf, type Loaded, load } from "../client/load";
import { preview as previewOf } from "../client/readers";
import { WorkerDied } from "../client/remote";
import { count } from "../format";
import type { Preview, ReadOptions, Recipe, Requests, WorkspaceInfo } from "../types";
import { tell, tellError, type Watching, watch } from "./activity";

/** The files of one source of the recipe. It has none while it waits for them. */
export interface Opened {
  files: File[];
  /** They stand in for the files that the recipe was made with. */
  isReplay: boolean;
}

export interface Work {
  recipe: Recipe;
  opened: Opened[];
}

export const NO_WORK: Work = {
  recipe: { format: "unsnarl-recipe", version: 1, sources: [], steps: [], rules: [], queries: [] },
  opened: [],
};

export const work = signal(NO_WORK);
/** The engine's key for each source. */
export const keys = signal<(number | null)[]>([]);
export const info = signal<WorkspaceInfo | undefined>(undefined);
/** The top of a file that is still being read. */
export const firstRows = signal<Preview | undefined>(undefined);
export const vocabulary = signal<Requests["vocabulary"]["gives"]>({ forms: [], rules: [], words: {}, functions: [] });
export const past = signal<Work[]>([]);
export const future = signal<Work[]>([]);

/** The sources that the engine holds, by their files and options. */
const held = new Map<string, number>();
const fileNumbers = new WeakMap<File, number>();
let fileCount = 0;
let queue: Promise<unknown> = Promise.resolve();

/** Starts the engine, if it is not running yet. */
export async function learnVocabulary(): Promise<void> {
  if (vocabulary.value.forms.length === 0) vocabulary.value = await ask("vocabulary", {});
}

function signature({ files, isReplay }: Opened, options: ReadOptions): string {
  for (const file of files) if (!fileNumbers.has(file)) fileNumbers.set(file, fileCount++);
  return JSON.stringify([files.map((file) => fileNumbers.get(file)), isReplay, options]);
}

let onFirstRows: (() => void) | undefined;

/** Called by a grid when it has drawn rows. A file with no preview, such as Parquet, gets there later. */
export function markFirstRows(): void {
  if (onFirstRows) performance.mark("unsnarl:first-rows");
  onFirstRows?.();
  onFirstRows = undefined;
}

/** Waits until the rows are drawn, so that they need not share the processor with the rest of the load. */
async function showFirstRows(file: File, options: ReadOptions): Promise<void> {
  const preview = await previewOf(inputOf(file, options), file).catch(() => null);
  await new Promise<void>((drawn) => {
    [onFirstRows, firstRows.value] = [drawn, preview ?? undefined];
    // A hidden tab draws nothing.
    setTimeout(drawn, preview ? 300 : 0);
  });
}

/** Reads the sources at `indexes`, a few at a time. */
async function readSources(
  next: Work,
  indexes: number[],
  { signal, onProgress }: Watching,
): Promise<Map<number, Loaded>> {
  // A first reading must not wait for the engine.
  const isKnown = indexes.some((index) => next.opened[index]?.isReplay || next.recipe.sources[index]?.tables?.length);
  const [replay, reread] = await Promise.all(
    (["replayOptions", "rereadOptions"] as const).map((name) =>
      isKnown ? ask(name, { recipe: next.recipe }, { signal }) : [],
    ),
  );
  const sourceAt = (index: number): [File[], ReadOptions] => {
    const { files = [], isReplay } = next.opened[index] ?? {};
    return [files, (isReplay ? replay : reread)?.[index] ?? next.recipe.sources[index]?.options ?? {}];
  };
  const [[first], firstOptions] = sourceAt(indexes[0] ?? -1);
  if (first && !work.value.opened.some(({ files }) => files.includes(first))) await showFirstRows(first, firstOptions);
  startEngine().catch(() => {});

  const loaded = new Map<number, Loaded>();
  const waiting = [...indexes];
  const failed = new AbortController();
  const stop = AbortSignal.any([signal, failed.signal]);
  const readNext = async (): Promise<void> => {
    for (let index = waiting.shift(); index !== undefined; index = waiting.shift()) {
      const [files, options] = sourceAt(index);
      const name = options.stack ?? files[0]?.name;
      const result = await load(files, options, {
        signal: stop,
        onProgress({ read, total, rows }, unpacked) {
          const doing =
            unpacked === undefined ? `Reading ${name}${rows > 0 ? `: ${count(rows)} rows` : ""}` : `Unpacking ${name}`;
          onProgress((loaded.size + (unpacked ?? read / Math.max(total, 1))) / indexes.length, doing);
        },
      });
      loaded.set(index, result);
    }
  };
  const lanes = Array.from({ length: 4 }, () => readNext().catch((error) => failed.abort(error)));
  await Promise.all(lanes);
  if (!stop.aborted) return loaded;
  close([...loaded.values()].map(({ key }) => key));
  throw stop.reason;
}

/** Makes `next` the current work. Returns whether there was anything left to change. */
async function settle(wanted: Work, watching: Watching): Promise<boolean> {
  const signatures = (of: Work): (string | undefined)[] =>
    of.opened.map((opened, index) =>
      opened.files.length > 0 ? signature(opened, of.recipe.sources[index]?.options ?? {}) : undefined,
    );
  const keysOf = (of: Work): (number | null)[] => signatures(of).map((own) => held.get(own ?? "") ?? null);
  const own = signatures(wanted);
  const unread = own.flatMap((each, index) => (each && !held.has(each) ? [index] : []));
  try {
    const loaded = unread.length > 0 ? await readSources(wanted, unread, watching) : new Map<number, Loaded>();
    const failures = [...loaded.values()].flatMap((each) => each.failures.map((failure) => failure.message));
    if (failures.length > 0)
      tell(
        failures.slice(0, 20).join("\n") +
          (failures.length > 20 ? `\n… and ${count(failures.length - 20)} more files.` : ""),
        "error",
      );
    for (const [index, { key }] of loaded) held.set(own[index] ?? "", key);
    const refused = unread.filter((index) => !loaded.get(index)?.hasTables);
    // A source that has tables keeps the ones it had. A new one that gave none is left out.
    if (
      refused.some((index) => wanted.recipe.sources[index]?.tables?.length) ||
      (refused.length > 0 && refused.length === unread.length)
    )
      return false;
    const kept = <T>(all: T[]): T[] => all.filter((_, index) => !refused.includes(index));
    const opened = kept(wanted.opened);
    let recipe = { ...wanted.recipe, sources: kept(wanted.recipe.sources) };
    const nextKeys = keysOf({ recipe, opened });
    const indexes = kept(own.map((_, index) => unread.includes(index) && !wanted.opened[index]?.isReplay)).flatMap(
      (isFresh, index) => (isFresh ? [index] : []),
    );
    if (indexes.length > 0) recipe = await ask("adopt", { recipe, keys: nextKeys, indexes }, watching);
    const nextInfo = await ask("run", { recipe, keys: nextKeys, pin: true }, watching);
    await learnVocabulary();
    batch(() => {
      [work.value, keys.value, info.value, firstRows.value] = [{ recipe, opened }, nextKeys, nextInfo, undefined];
    });
    if (unread.length > 0) performance.mark("unsnarl:ready");
    return true;
  } finally {
    firstRows.value = undefined;
    const used = new Set(signatures(work.value));
    const unused = [...held].filter(([each]) => !used.has(each));
    for (const [each] of unused) held.delete(each);
    close(unused.map(([, key]) => key));
  }
}

/** Gives the work as it should become, or `undefined` to change nothing. */
type Maker = (now: Work, watching: Watching) => Promise<Work | undefined> | Work | undefined;

function enqueue(label: string, make: Maker, after: (before: Work) => void): Promise<boolean> {
  const attempt = async (watching: Watching): Promise<boolean> => {
    const before = work.value;
    const next = await make(before, watching);
    // A read is safe to repeat, so a worker that died in one gets a second chance.
    const again = (error: unknown): Promise<boolean> =>
      next && error instanceof WorkerDied && next.opened !== before.opened
        ? settle(next, watching)
        : Promise.reject(error);
    const isChanged = next !== undefined && (await settle(next, watching).catch(again));
    if (isChanged) after(before);
    return isChanged;
  };
  const done = queue
    .then(() => watch(label, attempt))
    .catch((error) => {
      tellError(error);
      return false;
    });
  queue = done;
  return done;
}

/** Resolves once the changes that are under way, such as a restart of the engine, are done. */
export function settled(): Promise<unknown> {
  return queue;
}

/** Returns whether the change was made. */
export function change(label: string, make: Maker): Promise<boolean> {
  return enqueue(label, make, (before) => {
    [past.value, future.value] = [[...past.value.slice(-199), before], []];
  });
}

export function changeRecipe(make: (recipe: Recipe) => Partial<Recipe>): Promise<boolean> {
  return change("Running steps", ({ recipe, opened }) => ({ recipe: { ...recipe, ...make(recipe) }, opened }));
}

function travel(label: string, from: typeof past, to: typeof past): Promise<boolean> {
  return enqueue(
    label,
    () => from.value.at(-1),
    (before) => {
      [from.value, to.value] = [from.value.slice(0, -1), [...to.value, before]];
    },
  );
}

export const undo = (): Promise<boolean> => travel("Undoing", past, future);
export const redo = (): Promise<boolean> => travel("Redoing", future, past);

let lastDeath = Number.NEGATIVE_INFINITY;

effect(() => {
  if (engineDeaths.value === 0) return;
  untracked(() => {
    held.clear();
    if (work.value.opened.length === 0) return;
    const recover = async (): Promise<void> => {
      if (
        await enqueue(
          "Starting the engine again",
          (now) => now,
          () => {},
        )
      )
        tell("The engine stopped and was started again. Your tables and steps are back.", "warning");
    };
    // If the recipe itself is what stops the engine, running it at once would only stop it again.
    if (performance.now() - lastDeath > 20_000) void recover();
    else
      tell("The engine stopped again. Your recipe is safe: switch off a heavy step, or try once more.", "error", {
        label: "Start again",
        run: recover,
      });
    lastDeath = performance.now();
  });
});
