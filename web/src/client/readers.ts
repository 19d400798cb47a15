// The pool of parse workers, and the one worker that plans their tasks.

import { proxy, type Remote, transfer } from "comlink";
import { messageOf } from "../format";
import type { Assignment, Input, Preview } from "../types";
import formatsUrl from "../wasm/formats_bg.wasm?url";
import moduleUrl from "../wasm/read_bg.wasm?url";
import { download } from "../workers/deadline";
import type { Reader } from "../workers/read.worker";
import { hasFolder, tab, Watched } from "./remote";

const WORKERS = Math.min(navigator.hardwareConcurrency || 2, 8);
/** Each worker reads its next range from the file while it parses this one. */
export const SLOTS = WORKERS * 2;

const compiled = new Map<string, Promise<WebAssembly.Module>>();

function compile(url: string, name: string): Promise<WebAssembly.Module> {
  const fetchAndCompile = async (): Promise<WebAssembly.Module> => {
    try {
      // Some hosts send the wrong type, which compileStreaming would refuse.
      return await WebAssembly.compile(await new Response(await download(url)).arrayBuffer());
    } catch (error) {
      compiled.delete(url);
      throw new Error(`${name} could not be loaded (${messageOf(error)}). Check your connection, then try again.`);
    }
  };
  const module = compiled.get(url) ?? fetchAndCompile();
  compiled.set(url, module);
  return module;
}

const rareFormats = (): Promise<WebAssembly.Module> => compile(formatsUrl, "The reader of this format");

/** How many seconds a worker may spend on so many bytes without a word. A workbook can take that long to open. */
function patienceFor(bytes: number): number {
  return 30 + bytes / 2 ** 19;
}

class ReadWorker {
  tasks = 0;
  readonly worker = new Watched<Reader>(
    new Worker(new URL("../workers/read.worker.ts", import.meta.url), { type: "module", name: "read" }),
  );
  private readonly started: Promise<void>;

  constructor() {
    this.started = compile(moduleUrl, "The reader").then((module) =>
      this.worker.call((reader) => reader.start(module)),
    );
    this.started.catch(() => this.worker.stop());
  }

  async call<T>(work: (reader: Remote<Reader>) => Promise<T>, patience?: number): Promise<T> {
    await this.started;
    return this.worker.call(work, patience);
  }
}

let ownPlanner: ReadWorker | undefined;
/** Buffers that have carried rows to the engine, and can carry more. */
export const spares: ArrayBuffer[] = [];

let pool: ReadWorker[] = [];
let hasRun = false;
let retirement: ReturnType<typeof setTimeout> | undefined;

export function planner(): ReadWorker {
  if (!ownPlanner?.worker.isAlive) ownPlanner = new ReadWorker();
  return ownPlanner;
}

/** The top of a file as it is written, if it has one that can be shown before it is read. */
export async function preview(input: Input, file: Blob): Promise<Preview | null> {
  const [worker, patience] = [planner(), patienceFor(file.size)];
  const usual = await worker.call((reader) => reader.preview(input, file), patience);
  if (usual || !(await worker.call((reader) => reader.isRare(input, file)))) return usual;
  const formats = await rareFormats();
  await worker.call((reader) => reader.learnRareFormats(formats));
  return worker.call((reader) => reader.previewRare(input, file), patience);
}

export function fillPool(): void {
  pool = pool.filter(({ worker }) => worker.isAlive);
  while (pool.length < WORKERS) pool.push(new ReadWorker());
}

/** Does nothing once a file has been opened. */
export function warmUp(): void {
  if (!hasRun) pool[0]?.call((reader) => reader.warmUp()).catch(() => {});
}

/** Runs a task. If its worker dies or gives no answer, another gets one try before the task counts as failed. */
export async function runTask(
  task: Assignment,
  blob: Blob,
  signal: AbortSignal,
  onProgress: (share: number) => void,
  tries = 2,
): Promise<Awaited<ReturnType<Reader["run"]>>> {
  hasRun = true;
  const formats = task.isRare ? await rareFormats() : undefined;
  clearTimeout(retirement);
  fillPool();
  const chosen = pool.reduce((least, next) => (next.tasks < least.tasks ? next : least));
  // Unpacking is one long task, which only the end of its worker can stop.
  const stop = (): void => (task.writes === null ? undefined : chosen.worker.stop());
  signal.addEventListener("abort", stop);
  chosen.tasks += task.writes === null ? 1 : 2;
  try {
    if (task.writes !== null) await hasFolder;
    if (formats) await chosen.call((reader) => reader.learnRareFormats(formats));
    const onward = (share: number): void => {
      chosen.worker.heard();
      onProgress(share);
    };
    const report = task.writes !== null ? proxy(onward) : undefined;
    const spare = task.prefetch ? spares.pop() : undefined;
    // The second try gets longer, in case the first was only slow.
    const bytes = task.writes === null ? Math.min(blob.size, 8 << 20) : blob.size;
    const patience = patienceFor(bytes) * (tries > 1 ? 1 : 4);
    return await chosen.call(
      (reader) => reader.run(task, blob, tab, spare && transfer(spare, [spare]), report),
      patience,
    );
  } catch {
    chosen.worker.stop();
    signal.throwIfAborted();
    if (tries > 1) return await runTask(task, blob, signal, onProgress, tries - 1);
    return { done: await planner().call((reader) => reader.crashed(task.task)) };
  } finally {
    signal.removeEventListener("abort", stop);
    chosen.tasks -= task.writes === null ? 1 : 2;
    // A module's memory never shrinks, so idle workers are ended to give it back.
    if (pool.every(({ tasks }) => tasks === 0)) {
      clearTimeout(retirement);
      retirement = setTimeout(() => {
        for (const { worker } of pool) worker.stop();
        spares.length = 0;
      }, 10_000);
    }
  }
}
