// The page's side of the engine worker.

import { signal } from "@preact/signals";
import { proxy, type Remote, transfer } from "comlink";
import { messageOf } from "../format";
import type { Finished, Requests } from "../types";
import moduleUrl from "../wasm/engine_bg.wasm?packed";
import type { EngineWorker, JobOptions, Outcome } from "../workers/engine.worker";
import { removeTemporary } from "../workers/temporary";
import { hasFolder, tab, uniqueName, Watched, WorkerDied } from "./remote";

export type Name = keyof Requests;
export type Takes<N extends Name> = Requests[N]["takes"];
export type Gives<N extends Name> = Requests[N]["gives"];

export interface AskOptions extends Omit<JobOptions, "id"> {
  signal?: AbortSignal;
  onProgress?: (share: number) => void;
}

export class Refusal extends Error {
  constructor(
    message: string,
    readonly span?: [number, number] | null,
  ) {
    super(message);
  }
}

export const isEngineReady = signal(false);
/** Counts the engines that died. Whatever one held is gone with it. */
export const engineDeaths = signal(0);

/** Parts of a query cannot yield, and the user can cancel it at any time. */
const JOB_PATIENCE_SECONDS = 300;

const watchers = new Map<number, (share: number) => void>();
let current: Promise<Watched<EngineWorker>> | undefined;
let nextJob = 0;

/** Tables past this size go to a temporary file. `?memory=MB` in the address sets it. */
function tableBytes(): number {
  const megabytes = Number(new URLSearchParams(location.search).get("memory") ?? Number.NaN);
  return Math.round(Math.min(megabytes >= 0 ? megabytes : 1000, 2500) * 2 ** 20);
}

async function start(): Promise<Watched<EngineWorker>> {
  const spill = uniqueName();
  const worker = new Watched<EngineWorker>(
    new Worker(new URL("../workers/engine.worker.ts", import.meta.url), { type: "module", name: "engine" }),
    () => {
      current = undefined;
      setTimeout(() => removeTemporary(tab, spill).catch(() => {}), 3000);
      if (!isEngineReady.value) return;
      isEngineReady.value = false;
      engineDeaths.value += 1;
    },
  );
  try {
    await hasFolder;
    const report = proxy((id: number, share: number) => watchers.get(id)?.(share));
    await worker.call(
      (engine) => engine.start(new URL(moduleUrl, location.href).href, tab, spill, tableBytes(), report),
      JOB_PATIENCE_SECONDS,
    );
  } catch (error) {
    worker.stop();
    throw new Error(`The engine could not be loaded (${messageOf(error)}). Check your connection, then try again.`);
  }
  isEngineReady.value = true;
  return worker;
}

export function startEngine(): Promise<Watched<EngineWorker>> {
  current ??= start();
  return current;
}

/** Rejects as soon as `signal` says so, whatever `promise` does. */
export function unlessAborted<T>(promise: Promise<T>, signal?: AbortSignal): Promise<T> {
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal?.reason);
    if (signal?.aborted) abort();
    signal?.addEventListener("abort", abort);
    promise.then(resolve, reject).finally(() => signal?.removeEventListener("abort", abort));
  });
}

async function job(
  work: (engine: Remote<EngineWorker>, job: JobOptions) => Promise<Outcome>,
  { signal, onProgress, ...options }: AskOptions,
): Promise<{ value: unknown; file?: Blob }> {
  const worker = await unlessAborted(startEngine(), signal);
  const id = nextJob++;
  let stuck: ReturnType<typeof setTimeout> | undefined;
  const cancel = (): void => {
    worker.call((engine) => engine.cancel(id)).catch(() => {});
    // Work that never yields can only be stopped with its worker.
    if (signal?.reason instanceof Cancelled) stuck = setTimeout(() => worker.stop(), 5000);
  };
  signal?.addEventListener("abort", cancel);
  if (onProgress) watchers.set(id, onProgress);
  const ended = worker
    .call((engine) => work(engine, { id, ...options }), JOB_PATIENCE_SECONDS)
    .finally(() => {
      clearTimeout(stuck);
      watchers.delete(id);
      signal?.removeEventListener("abort", cancel);
    });
  const trapped = (): never => {
    worker.stop();
    throw new WorkerDied("The engine stopped, perhaps for lack of memory, so this was not done.");
  };
  const outcome = await unlessAborted(ended.catch(trapped), signal);
  if ("refusal" in outcome) throw new Refusal(outcome.refusal.message, outcome.refusal.span);
  if ("cancelled" in outcome) throw signal?.reason;
  return outcome;
}

/** The reason of an abort that the user asked for. */
export class Cancelled extends Error {}

export async function askForFile<N extends Name>(
  name: N,
  takes: Takes<N>,
  options: AskOptions = {},
): Promise<{ value: Gives<N>; file: Blob }> {
  const { value, file } = await job((engine, job) => engine.ask(job, JSON.stringify({ [name]: takes })), options);
  return { value: value as Gives<N>, file: file ?? new Blob() };
}

export async function ask<N extends Name>(name: N, takes: Takes<N>, options: AskOptions = {}): Promise<Gives<N>> {
  return (await askForFile(name, takes, options)).value;
}

/** Gives back the buffer of `rows`. */
export async function sendChunk(
  load: number,
  id: number,
  rows: Uint8Array,
  log: Uint8Array,
  signal: AbortSignal,
): Promise<ArrayBuffer> {
  const { value } = await job(
    (engine) => engine.receive(load, id, transfer(rows, [rows.buffer]), transfer(log, [log.buffer])),
    { signal },
  );
  return value as ArrayBuffer;
}

export async function finishLoad(
  load: number,
  loaded: string,
  blobs: Map<number, Blob>,
  options: AskOptions,
): Promise<Finished> {
  return (await job((engine, job) => engine.finish(job, load, loaded, blobs), options)).value as Finished;
}
