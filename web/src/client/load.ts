// Carries one load's messages between the planner, the parse workers and the engine.

import type { Assignment, Failure, Input, Progress, ReadOptions } from "../types";
import { removeTemporary } from "../workers/temporary";
import { ask, engineDeaths, finishLoad, isEngineReady, sendChunk, unlessAborted } from "./engine";
import { planner, runTask, SLOTS, spares } from "./readers";
import { tab, WorkerDied } from "./remote";

export interface LoadOptions {
  signal: AbortSignal;
  /** Read only the top of each table. */
  peek?: boolean;
  onProgress?: (progress: Progress, unpacked?: number) => void;
}

export interface Loaded {
  key: number;
  failures: Failure[];
  hasTables: boolean;
}

/** How many chunks may wait for the engine: more while it is still being loaded. */
const WAITING_CHUNKS = { starting: 200, ready: 12 };

let nextKey = 0;

/** Where the files of a dropped folder lie in it. Those of a chosen one know that themselves. */
export const droppedPaths = new WeakMap<File, string>();

export const pathOf = (file: File): string => droppedPaths.get(file) ?? (file.webkitRelativePath || file.name);

export function inputOf(file: File, options: ReadOptions): Input {
  // A form leaves `undefined` in the options that it clears, which Rust would not take for absent.
  return { name: file.name, path: pathOf(file), size: file.size, options: JSON.parse(JSON.stringify(options)) };
}

export async function load(
  files: File[],
  options: ReadOptions,
  { signal, peek = false, onProgress }: LoadOptions,
): Promise<Loaded> {
  const key = nextKey++;
  const [plan, deaths] = [planner(), engineDeaths.value];
  const blobs = new Map<number, Blob>(files.entries());
  const running = new Set<Promise<void>>();
  const sending: Promise<unknown>[] = [];
  const results: string[] = [];
  let progress: Progress = { read: 0, total: 0, rows: 0 };

  const send = (message: Promise<unknown>): void => {
    message.catch(() => {});
    sending.push(message);
  };
  const run = async (task: Assignment): Promise<void> => {
    const ran = await runTask(task, blobs.get(task.reads) ?? new Blob(), signal, (share) =>
      onProgress?.(progress, share),
    );
    if (task.writes !== null && ran.written) blobs.set(task.writes, ran.written);
    if (ran.rows && ran.log)
      send(
        sendChunk(key, task.id, ran.rows, ran.log, signal).then((spare) => spares.length < SLOTS && spares.push(spare)),
      );
    results.push(ran.done);
  };

  try {
    await plan.call((reader) =>
      reader.begin(
        key,
        files.map((file) => inputOf(file, options)),
        peek,
      ),
    );
    do {
      if (results.length === 0 && running.size > 0) await unlessAborted(Promise.race(running), signal);
      while (sending.length > WAITING_CHUNKS[isEngineReady.value ? "ready" : "starting"]) await sending.shift();
      const answer = await plan.call((reader) => reader.exchange(key, results.splice(0), SLOTS - running.size));
      signal.throwIfAborted();
      if (answer.dropped.length > 0) send(ask("release", { load: key, ids: answer.dropped }, { signal }));
      for (const task of answer.tasks) {
        const started: Promise<void> = run(task).then(() => void running.delete(started));
        started.catch(() => {});
        running.add(started);
      }
      progress = answer.progress;
      onProgress?.(progress);
    } while (running.size > 0 || results.length > 0);
    const loaded = await plan.call((reader) => reader.end(key));
    await Promise.all(sending);
    if (engineDeaths.value !== deaths)
      throw new WorkerDied("The engine stopped while the file was read. Open it again.");
    const [failures, hasTables] = await finishLoad(key, loaded, blobs, { signal });
    return { key, failures, hasTables };
  } catch (error) {
    plan.call((reader) => reader.end(key)).catch(() => {});
    Promise.allSettled(running)
      .then(() => Promise.allSettled(sending))
      .then(() => close([key]));
    throw error;
  } finally {
    for (const [number, blob] of blobs) {
      if (number >= files.length && blob instanceof File) removeTemporary(tab, blob.name).catch(() => {});
    }
  }
}

export function close(keys: number[]): void {
  if (keys.length > 0 && isEngineReady.value) ask("close", { keys }).catch(() => {});
}
