// The pool of parse workers, and the one worker that plans their tasks.

import { proxy, type Remote, transfer } from "comlink";
import type { Assignment, Input, Preview } from "../types";
import type { Fetched } from "../workers/feed";
import type { Reader } from "../workers/read.worker";
import type { Base } from "./base";
import { notLoaded } from "./downloads";
import type { Watched } from "./watched";

/** How many seconds a worker may spend on so many bytes without a word. A workbook can take that long to open. */
function patienceFor(bytes: number): number {
  return 30 + bytes / 2 ** 19;
}

class ReadWorker {
  tasks = 0;
  readonly worker: Watched<Reader>;
  private readonly started: Promise<void>;

  constructor(base: Base) {
    this.worker = base.spawn<Reader>("read");
    this.started = base
      .module("read")
      .then((module) => this.worker.call((reader) => reader.start(module)))
      .catch((error) => Promise.reject(notLoaded("read", error)));
    this.started.catch(() => this.worker.stop());
  }

  async call<T>(work: (reader: Remote<Reader>) => Promise<T>, patience?: number): Promise<T> {
    await this.started;
    return this.worker.call(work, patience);
  }
}

interface Running {
  signal: AbortSignal;
  /** The task's range, if that has been read. */
  fetched?: Fetched;
  onProgress?(share: number): void;
}

interface Attempt extends Running {
  formats?: WebAssembly.Module;
  patience: number;
}

type Result = Awaited<ReturnType<Reader["run"]>>;

export class Readers {
  private readonly size = Math.min(navigator.hardwareConcurrency || 2, 8);
  /** Each worker's next range is read from the file while it parses this one. */
  readonly slots = this.size * 2;
  /** Buffers that have carried rows to the engine, and can carry another range. */
  readonly spares: ArrayBuffer[] = [];
  private ownPlanner?: ReadWorker;
  private pool: ReadWorker[] = [];
  private hasRun = false;
  private retirement?: ReturnType<typeof setTimeout>;

  constructor(private readonly base: Base) {}

  planner(): ReadWorker {
    if (!this.ownPlanner?.worker.isAlive) this.ownPlanner = new ReadWorker(this.base);
    return this.ownPlanner;
  }

  /** The top of a file as it is written, if it has one that can be shown before it is read. */
  preview(input: Input, file: Blob): Promise<Preview | null> {
    const patience = patienceFor(file.size);
    return this.withWorker(1, async (worker) => {
      const usual = await worker.call((reader) => reader.preview(input, file), patience);
      if (usual || !(await worker.call((reader) => reader.isRare(input, file)))) return usual;
      const formats = await this.base.module("formats");
      await worker.call((reader) => reader.learnRareFormats(formats));
      return worker.call((reader) => reader.previewRare(input, file), patience);
    });
  }

  /** Starts the workers before they are needed. */
  fill(): void {
    this.planner();
    this.pool = this.pool.filter(({ worker }) => worker.isAlive);
    while (this.pool.length < this.size) this.pool.push(new ReadWorker(this.base));
  }

  /** Stops once a file is opened. */
  async warmUp(): Promise<void> {
    for (let shape = 0; !this.hasRun; shape++) {
      const worker = this.pool[shape % this.pool.length];
      if (!(await worker?.call((reader) => reader.warmUp(shape)).catch(() => false))) return;
    }
  }

  /** Runs a task. If its worker dies or gives no answer, another gets one try before the task counts as failed. */
  async run(task: Assignment, blob: Blob, running: Running): Promise<Result> {
    const formats = task.isRare ? await this.base.module("formats") : undefined;
    const bytes = task.writes === null ? Math.min(blob.size, 8 << 20) : blob.size;
    // The second try gets longer, in case the first was only slow. The fetched bytes went with the first.
    for (const attempt of [
      { ...running, formats, patience: patienceFor(bytes) },
      { ...running, formats, patience: patienceFor(bytes) * 4, fetched: undefined },
    ]) {
      try {
        return await this.withWorker(task.writes === null ? 1 : 2, (worker) => this.runOn(worker, task, blob, attempt));
      } catch {
        running.signal.throwIfAborted();
      }
    }
    return { done: await this.planner().call((reader) => reader.crashed(task.task)) };
  }

  private async runOn(chosen: ReadWorker, task: Assignment, blob: Blob, attempt: Attempt): Promise<Result> {
    const [{ folder }, { signal, fetched, onProgress, formats, patience }] = [this.base, attempt];
    // Unpacking is one long task, which only the end of its worker can stop.
    const stop = (): void => (task.writes === null ? undefined : chosen.worker.stop());
    signal.addEventListener("abort", stop);
    try {
      if (task.writes !== null) await folder.ready;
      if (formats) await chosen.call((reader) => reader.learnRareFormats(formats));
      const onward = (share: number): void => {
        chosen.worker.heard();
        onProgress?.(share);
      };
      const report = task.writes !== null ? proxy(onward) : undefined;
      return await chosen.call(
        (reader) => reader.run(task, blob, folder.name, fetched && transfer(fetched, [fetched.bytes.buffer]), report),
        patience,
      );
    } catch (error) {
      chosen.worker.stop();
      throw error;
    } finally {
      signal.removeEventListener("abort", stop);
    }
  }

  /** Lends the worker that has least to do, for work that counts as so many tasks. */
  private async withWorker<T>(weight: number, work: (worker: ReadWorker) => Promise<T>): Promise<T> {
    this.hasRun = true;
    clearTimeout(this.retirement);
    this.fill();
    const chosen = this.pool.reduce((least, next) => (next.tasks < least.tasks ? next : least));
    chosen.tasks += weight;
    try {
      return await work(chosen);
    } finally {
      chosen.tasks -= weight;
      if (this.pool.every(({ tasks }) => tasks === 0)) this.retireSoon();
    }
  }

  /** A module's memory never shrinks, so idle workers are replaced to give it back. */
  private retireSoon(): void {
    clearTimeout(this.retirement);
    this.retirement = setTimeout(() => {
      for (const { worker } of this.pool) worker.stop();
      this.spares.length = 0;
      this.fill();
    }, 10_000);
  }
}
