// Carries one load's messages between the planner, the parse workers and the engine.

import { transfer } from "comlink";
import { UnsnarlError } from "../errors";
import { unlessAborted } from "../host/deadline";
import type { Assignment, Failure, Input, Progress, ReadOptions } from "../types";
import type { Fetched } from "../workers/feed";
import type { Core } from "./core";

export interface LoadOptions {
  signal: AbortSignal;
  /** Read only the top of each table. */
  peek?: boolean;
  /** The rows wait for this, though not the work of telling how to read them. */
  held?: Promise<void>;
  onProgress?: (progress: Progress, unpacked?: number) => void;
}

export interface Loaded {
  key: number;
  failures: Failure[];
  hasTables: boolean;
}

/** How many chunks may wait for the engine: more while it is still being loaded. */
const WAITING_CHUNKS = { starting: 200, ready: 4 };

/** `folderPath` is where a file lies in the folder that was dropped. Those of a chosen one know that themselves. */
export function pathOf(file: File & { folderPath?: string }): string {
  return file.folderPath ?? (file.webkitRelativePath || file.name);
}

export function inputOf(file: File, options: ReadOptions): Input {
  // A form leaves `undefined` in the options that it clears, which Rust would not take for absent.
  return { name: file.name, path: pathOf(file), size: file.size, options: JSON.parse(JSON.stringify(options)) };
}

/** Removes the temporary files among `blobs`, of which the first `given` are the user's own. */
export function removeWritten(core: Core, blobs: Map<number, Blob>, given: number): void {
  for (const [number, blob] of blobs) {
    if (number >= given && blob instanceof File) core.base.folder.remove(blob.name);
  }
}

export async function load(
  core: Core,
  files: File[],
  options: ReadOptions,
  { signal, peek = false, held, onProgress }: LoadOptions,
): Promise<Loaded> {
  const { readers, engine } = core;
  const [key, plan, deaths] = [core.newKey(), readers.planner(), engine.deaths];
  const blobs = new Map<number, Blob>(files.entries());
  const running = new Set<Promise<void>>();
  const sending: Promise<unknown>[] = [];
  const results: string[] = [];
  let progress: Progress = { read: 0, total: 0, rows: 0 };

  const send = (message: Promise<unknown>): void => {
    message.catch(() => {});
    sending.push(message);
  };
  const fetchRange = async ({ reads, prefetch }: Assignment, blob: Blob): Promise<Fetched | undefined> => {
    if (!prefetch) return undefined;
    const spare = readers.spares.pop();
    return plan.call((reader) => reader.fetch(key, reads, blob, prefetch, spare && transfer(spare, [spare])));
  };
  const deliver = async (id: number, rows: Uint8Array, log: Uint8Array): Promise<void> => {
    // Many chunks may wait for an engine that is starting, and each came in a buffer as large as its range.
    const spare = await engine.sendChunk(key, id, engine.isReady ? rows : rows.slice(), log, signal);
    if (readers.spares.length < readers.slots) readers.spares.push(spare);
  };
  const run = async (task: Assignment): Promise<void> => {
    const blob = blobs.get(task.reads) ?? new Blob();
    const fetched = await fetchRange(task, blob);
    if (task.prefetch || task.isRare) await held;
    const ran = await readers.run(task, blob, {
      signal,
      fetched,
      onProgress: (share) => onProgress?.(progress, share),
    });
    if (task.writes !== null) blobs.set(task.writes, ran.written ?? new Blob());
    if (ran.rows && ran.log) send(deliver(task.id, ran.rows, ran.log));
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
      while (sending.length > WAITING_CHUNKS[engine.isReady ? "ready" : "starting"]) await sending.shift();
      const answer = await plan.call((reader) => reader.exchange(key, results.splice(0), readers.slots - running.size));
      signal.throwIfAborted();
      if (answer.dropped.length > 0) send(engine.ask("release", { load: key, ids: answer.dropped }, { signal }));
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
    if (engine.deaths !== deaths)
      throw new UnsnarlError("crashed", "The engine stopped while the file was read. Open it again.");
    const [failures, hasTables] = await engine.finishLoad(key, loaded, blobs, { signal });
    return { key, failures, hasTables };
  } catch (error) {
    plan.call((reader) => reader.end(key)).catch(() => {});
    Promise.allSettled(running)
      .then(() => Promise.allSettled(sending))
      .then(() => engine.release([key]));
    throw error;
  } finally {
    removeWritten(core, blobs, files.length);
  }
}
