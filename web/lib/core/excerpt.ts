// Fetches a few lines of a file as they are written, through whatever packs and encodes it.

import type { Excerpt, ReadOptions } from "../types";
import type { Core } from "./core";
import { inputOf, removeWritten } from "./load";

export async function excerpt(
  core: Core,
  file: File,
  options: ReadOptions,
  wanted: Excerpt,
  signal: AbortSignal,
): Promise<string[]> {
  const [key, plan] = [core.newKey(), core.readers.planner()];
  const blobs = new Map<number, Blob>([[0, file]]);
  const end = (): Promise<string[]> => plan.call((reader) => reader.endExcerpt(key));
  try {
    await plan.call((reader) => reader.beginExcerpt(key, inputOf(file, options), wanted));
    for (let done: string | undefined; ; ) {
      signal.throwIfAborted();
      const task = await plan.call((reader) => reader.advanceExcerpt(key, done));
      if (!task) return await end();
      const ran = await core.readers.run(task, blobs.get(task.reads) ?? new Blob(), { signal });
      if (task.writes !== null) blobs.set(task.writes, ran.written ?? new Blob());
      done = ran.done;
    }
  } finally {
    end().catch(() => {});
    removeWritten(core, blobs, 1);
  }
}
