// The reader. One of these plans the loads and makes previews; the others run the tasks.

import { expose, transfer } from "comlink";
import type { Assignment, HostSink, Input, Preview, Progress, Ran } from "../types";
import initFormats, { previewRare, runRareTask } from "../wasm/formats";
import init, { crashedTask, isRare, Load, passedOverAs, preview, runTask } from "../wasm/read";
import { holdLock } from "./alive";
import { bytesOf, prefetch, recycle } from "./blobs";
import { Spool } from "./temporary";
import { warmUp } from "./warm";

const loads = new Map<number, Load>();

function loadOf(key: number): Load {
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

  preview: (input: Input, file: Blob): Preview | null => preview(input, bytesOf(file)),

  isRare: (input: Input, file: Blob): boolean => isRare(input, bytesOf(file)),

  previewRare: (input: Input, file: Blob): Preview | null => previewRare(input, bytesOf(file)),

  passedOverAs: (paths: string[]): (string | undefined)[] => paths.map(passedOverAs),

  begin(key: number, inputs: Input[], peek: boolean): void {
    loads.set(key, new Load(inputs, peek));
  },

  /** Takes results, and gives up to `wanted` more tasks. */
  exchange(
    key: number,
    results: string[],
    wanted: number,
  ): { dropped: number[]; tasks: Assignment[]; progress: Progress } {
    const load = loadOf(key);
    const dropped = results.flatMap((done) => [...load.accept(done)]);
    const tasks: Assignment[] = [];
    while (tasks.length < wanted) {
      const task = load.assign();
      if (!task) break;
      tasks.push(task);
    }
    return { dropped, tasks, progress: load.progress() };
  },

  warmUp,

  crashed: (task: string): string => crashedTask(task),

  end(key: number): string {
    const load = loadOf(key);
    loads.delete(key);
    return load.finish();
  },

  async run(
    task: Assignment,
    blob: Blob,
    tab: string,
    spare: ArrayBuffer | undefined,
    onProgress?: (share: number) => void,
  ): Promise<Ran & { written?: Blob }> {
    const [fetched, spool] = await Promise.all([
      prefetch(blob, task.prefetch),
      Spool.open(tab, task.writes !== null && blob.size > 4 << 20),
    ]);
    const sink: HostSink = {
      push(bytes, consumed) {
        spool.push(bytes);
        if (consumed < 1) onProgress?.(consumed);
      },
    };
    const bytes = bytesOf(blob, fetched);
    const ran: Ran = task.isRare
      ? { done: runRareTask(task.task, bytes, sink) }
      : runTask(task.task, bytes, sink, spare);
    recycle(fetched);
    const written = task.writes === null ? undefined : await spool.finish();
    return transfer(
      { ...ran, written },
      [ran.rows, ran.log].flatMap((bytes) => (bytes ? [bytes.buffer] : [])),
    );
  },
};

export type Reader = typeof reader;
expose(reader);
