// The reader. One of these plans the loads and fetches their ranges; the others run the tasks and make previews.

import { expose, transfer } from "comlink";
import initFormats, { previewRare, runRareTask } from "../built/formats";
import init, { crashedTask, Excerpting, isRare, Load, passedOverAs, preview, runTask } from "../built/read";
import { collect, createTemporary } from "../host/temporary";
import type { Assignment, Excerpt, Input, Preview, Progress, Ran } from "../types";
import { holdLock } from "./alive";
import { Feed, type Fetched } from "./feed";
import { warmUp } from "./warm";

interface Loading {
  load: Load;
  /** By the numbers of their blobs. */
  feeds: Map<number, Feed>;
}

const loads = new Map<number, Loading>();
const excerpts = new Map<number, Excerpting>();

function loadOf(key: number): Loading {
  const load = loads.get(key);
  if (!load) throw new Error("The reading was stopped.");
  return load;
}

const reader = {
  holdLock,
  isWorking: (): boolean => false,

  async start(module: WebAssembly.Module): Promise<void> {
    await init({ module_or_path: module });
  },

  async learnRareFormats(module: WebAssembly.Module): Promise<void> {
    await initFormats({ module_or_path: module });
  },

  preview: (input: Input, file: Blob): Preview | null => preview(input, file),

  isRare: (input: Input, file: Blob): boolean => isRare(input, file),

  previewRare: (input: Input, file: Blob): Preview | null => previewRare(input, file),

  passedOverAs: (paths: string[]): (string | undefined)[] => paths.map(passedOverAs),

  begin(key: number, inputs: Input[], peek: boolean): void {
    loads.set(key, { load: new Load(inputs, peek), feeds: new Map() });
  },

  /** Takes results, and gives up to `wanted` more tasks. */
  exchange(
    key: number,
    results: string[],
    wanted: number,
  ): { dropped: number[]; tasks: Assignment[]; progress: Progress } {
    const { load } = loadOf(key);
    const dropped = results.flatMap((done) => [...load.accept(done)]);
    const tasks: Assignment[] = [];
    while (tasks.length < wanted) {
      const task = load.assign();
      if (!task) break;
      tasks.push(task);
    }
    return { dropped, tasks, progress: load.progress() };
  },

  /** Reads a range of the load's blob with this number, into `spare` if it fits. */
  async fetch(
    key: number,
    number: number,
    blob: Blob,
    range: [number, number],
    spare?: ArrayBuffer,
  ): Promise<Fetched | undefined> {
    const { feeds } = loadOf(key);
    const feed = feeds.get(number) ?? new Feed(blob);
    feeds.set(number, feed);
    const fetched = await feed.fetch(range, spare);
    return fetched && transfer(fetched, [fetched.bytes.buffer]);
  },

  beginExcerpt(key: number, input: Input, wanted: Excerpt): void {
    excerpts.set(key, new Excerpting(input, wanted));
  },

  /** Takes the result of the last task, and gives the next. */
  advanceExcerpt: (key: number, done?: string): Assignment | null => excerpts.get(key)?.advance(done) ?? null,

  endExcerpt(key: number): string[] {
    const lines = excerpts.get(key)?.finish() ?? [];
    excerpts.delete(key);
    return lines;
  },

  warmUp,

  crashed: (task: string): string => crashedTask(task),

  end(key: number): string {
    const { load, feeds } = loadOf(key);
    loads.delete(key);
    for (const feed of feeds.values()) feed.close();
    return load.finish();
  },

  async run(
    task: Assignment,
    blob: Blob,
    folder: string,
    fetched: Fetched | undefined,
    onProgress?: (share: number) => void,
  ): Promise<Omit<Ran, "written"> & { written?: Blob }> {
    const mayBeLarge = task.writes !== null && blob.size > 4 << 20;
    const file = mayBeLarge ? await createTemporary(folder) : undefined;
    // Rust calls it by way of `call`, which a proxy would send on as a method's name.
    const report = onProgress && ((share: number): void => onProgress(share));
    const files = { blob, fetched: fetched?.bytes, fetchedAt: fetched?.start, file: file?.handle, onProgress: report };
    const ran: Ran = task.isRare ? runRareTask(task.task, files) : runTask(task.task, files, fetched?.bytes.buffer);
    const written = await collect(ran.written, file);
    return transfer(
      { ...ran, written },
      [ran.rows, ran.log].flatMap((bytes) => (bytes ? [bytes.buffer] : [])),
    );
  },
};

export type Reader = typeof reader;
expose(reader);
