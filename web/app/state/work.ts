// The recipe and its files, with undo. Every change goes through `change`, which brings the engine
// in line with it first, so a change that fails or is cancelled leaves everything as it was.

import { batch, effect, signal, untracked } from "@preact/signals";
import { inputOf } from "../../lib/core/load";
import { hasCrashed } from "../../lib/errors";
import { NO_PLAN, type Plan } from "../../lib/recipe/plan";
import { type Settling, Sources } from "../../lib/recipe/sources";
import { count } from "../format";
import type { Failure, Preview, ReadOptions, Recipe, Requests, WorkspaceInfo } from "../types";
import { tell, tellError, type Watching, watch } from "./activity";
import { ask, core, engineDeaths } from "./core";

export const work = signal(NO_PLAN);
/** The engine's key for each source. */
export const keys = signal<(number | null)[]>([]);
export const info = signal<WorkspaceInfo | undefined>(undefined);
/** The top of a file that is still being read. */
export const firstRows = signal<Preview | undefined>(undefined);
export const vocabulary = signal<Requests["vocabulary"]["gives"]>({ forms: [], where: [], rules: [], words: {} });
export const past = signal<Plan[]>([]);
export const future = signal<Plan[]>([]);

const sources = new Sources(core);
let queue: Promise<unknown> = Promise.resolve();

/** Starts the engine, if it is not running yet. */
export async function learnVocabulary(): Promise<void> {
  if (vocabulary.value.forms.length === 0) vocabulary.value = await ask("vocabulary", {});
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
  const preview = await core.readers.preview(inputOf(file, options), file).catch(() => null);
  await new Promise<void>((drawn) => {
    [onFirstRows, firstRows.value] = [drawn, preview ?? undefined];
    // A hidden tab draws nothing.
    setTimeout(drawn, preview ? 300 : 0);
  });
}

function tellFailures(failures: Failure[]): void {
  const more = failures.length > 20 ? [`… and ${count(failures.length - 20)} more files.`] : [];
  tell([...failures.slice(0, 20).map(({ message }) => message), ...more].join("\n"), "error");
}

/** Makes `wanted` the current work. Returns whether there was anything left to change. */
async function settle(wanted: Plan, watching: Watching): Promise<boolean> {
  const settling: Settling = {
    ...watching,
    onFailures: tellFailures,
    onReading({ name, rows, share, isUnpacking }) {
      const reading = `Reading ${name}${rows > 0 ? `: ${count(rows)} rows` : ""}`;
      watching.onProgress(share, isUnpacking ? `Unpacking ${name}` : reading);
    },
    async beforeReading(file, options) {
      if (!work.value.opened.some(({ files }) => files.includes(file))) await showFirstRows(file, options);
    },
  };
  try {
    const next = await sources.settle(wanted, settling);
    if (!next) return false;
    await learnVocabulary();
    batch(() => {
      [work.value, keys.value, info.value, firstRows.value] = [next.plan, next.keys, next.info, undefined];
    });
    if (next.hasRead) performance.mark("unsnarl:ready");
    return true;
  } finally {
    firstRows.value = undefined;
    sources.keepOnly(work.value);
  }
}

/** Gives the work as it should become, or `undefined` to change nothing. */
type Maker = (now: Plan, watching: Watching) => Promise<Plan | undefined> | Plan | undefined;

function enqueue(label: string, make: Maker, after: (before: Plan) => void): Promise<boolean> {
  const attempt = async (watching: Watching): Promise<boolean> => {
    const before = work.value;
    const next = await make(before, watching);
    // A read is safe to repeat, so a worker that died in one gets a second chance.
    const again = (error: unknown): Promise<boolean> =>
      next && hasCrashed(error) && next.opened !== before.opened ? settle(next, watching) : Promise.reject(error);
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
