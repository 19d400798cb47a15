// Jobs run in short slices, in turns, so that a long one can be watched and cancelled and does not hold up the grid.

import type { ErrorCode } from "../errors";
import { breathe } from "../host/deadline";

export interface Refusal {
  code: ErrorCode;
  message: string;
  span?: [number, number] | null;
}

export type Outcome<T = unknown> = { value: T; file?: Blob } | { refusal: Refusal } | { cancelled: true };

export interface JobOptions {
  id: number;
  /** It runs only while no other job does. */
  background?: boolean;
  /** It may write more than should be held in memory. */
  large?: boolean;
}

interface Job {
  progress: number;
  advance(milliseconds: number): unknown;
  whenReady(resume: () => void): void;
  free(): void;
}

const SLICE_MS = 12;
/** How long the other jobs must have rested before one in the background gets a turn. */
const REST_MS = 30;
const REPORT_MS = 120;

/** How much memory one query, sort or grouping may take. */
export const QUERY_BYTES = 1100 << 20;

/** A trap leaves the module's memory in an unknown state, so it is thrown on, for the worker to be replaced. */
export function refused(error: unknown): { refusal: Refusal } {
  if (error instanceof WebAssembly.RuntimeError || error instanceof RangeError) throw error;
  return { refusal: error instanceof Error ? { code: "invalid", message: error.message } : (error as Refusal) };
}

export class Jobs {
  /** For each job that is still wanted, what wakes it. */
  private readonly wanted = new Map<number, () => void>();
  private busyAt = Number.NEGATIVE_INFINITY;

  get isWorking(): boolean {
    return this.wanted.size > 0;
  }

  async drive<T>(
    options: JobOptions,
    start: () => Job | Promise<Job>,
    report?: (share: number) => void,
  ): Promise<Outcome<T>> {
    this.wanted.set(options.id, () => {});
    let job: Job | undefined;
    let outcome: Outcome<T>;
    try {
      job = await start();
      outcome = await this.finish(options, job, report);
    } catch (error) {
      outcome = refused(error);
    } finally {
      this.wanted.delete(options.id);
    }
    job?.free();
    return outcome;
  }

  private async finish<T>(
    { id, background }: JobOptions,
    job: Job,
    report?: (share: number) => void,
  ): Promise<Outcome<T>> {
    for (let reportedAt = performance.now(); this.wanted.has(id); await breathe()) {
      if (background && performance.now() - this.busyAt < REST_MS) {
        await new Promise((resume) => setTimeout(resume, REST_MS));
        continue;
      }
      const value = job.advance(SLICE_MS);
      if (value !== undefined) return { value: value as T };
      if (!background) this.busyAt = performance.now();
      if (!background && this.busyAt - reportedAt > REPORT_MS) {
        reportedAt = this.busyAt;
        report?.(job.progress);
      }
      await new Promise<void>((resume) => {
        this.wanted.set(id, resume);
        job.whenReady(resume);
      });
    }
    return { cancelled: true };
  }

  cancel(id: number): void {
    this.wanted.get(id)?.();
    this.wanted.delete(id);
  }
}
