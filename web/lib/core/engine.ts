// An instance's side of the engine worker.

import { proxy, type Remote, transfer } from "comlink";
import { Cancelled, UnsnarlError } from "../errors";
import { unlessAborted } from "../host/deadline";
import { uniqueName } from "../host/temporary";
import type { Finished, Requests } from "../types";
import type { EngineWorker, Owner } from "../workers/engine.worker";
import type { JobOptions, Outcome } from "../workers/jobs";
import type { Base } from "./base";
import { notLoaded } from "./downloads";
import type { Sql } from "./sql";
import type { Watched } from "./watched";

export type Name = keyof Requests;
export type Takes<N extends Name> = Requests[N]["takes"];
export type Gives<N extends Name> = Requests[N]["gives"];

export interface AskOptions extends Omit<JobOptions, "id"> {
  signal?: AbortSignal;
  onProgress?: (share: number) => void;
}

export interface EngineOptions {
  /** Tables past this size go to a temporary file. */
  tableMegabytes?: number;
  onReady?(): void;
  /** Whatever the engine held is gone with it. */
  onDeath?(): void;
}

/** Parts of a step cannot yield, and the user can cancel it at any time. */
const JOB_PATIENCE_SECONDS = 300;

export class Engine {
  isReady = false;
  deaths = 0;
  private current?: Promise<Watched<EngineWorker>>;
  private readonly watchers = new Map<number, (share: number) => void>();
  private nextJob = 0;

  constructor(
    private readonly base: Base,
    private readonly sql: Sql,
    private readonly options: EngineOptions,
  ) {}

  /** Starts the worker, if it is not running yet. */
  started(): Promise<Watched<EngineWorker>> {
    this.current ??= this.start();
    return this.current;
  }

  private async start(): Promise<Watched<EngineWorker>> {
    const [{ downloads, folder }, spill] = [this.base, uniqueName()];
    const owner: Owner = {
      report: (job, share) => this.watchers.get(job)?.(share),
      serveSql: (call, port) => this.sql.serve(call, port),
      cancelSql: (call) => this.sql.cancel(call),
    };
    const tableBytes = Math.round((this.options.tableMegabytes ?? 1000) * 2 ** 20);
    // On a slow line, the first rows come sooner if the reader has it to itself.
    await downloads.fetched("read").catch(() => {});
    const worker = this.base.spawn<EngineWorker>("engine", () => this.mourn(spill));
    try {
      const [module] = await Promise.all([this.base.module("engine"), folder.ready]);
      await worker.call((engine) => engine.start(module, folder.name, spill, tableBytes, proxy(owner)));
    } catch (error) {
      worker.stop();
      this.current = undefined;
      throw notLoaded("engine", error);
    }
    this.isReady = true;
    this.options.onReady?.();
    return worker;
  }

  private mourn(spill: string): void {
    this.base.folder.removeLater(spill);
    if (!this.isReady) return;
    [this.current, this.isReady] = [undefined, false];
    this.deaths += 1;
    this.sql.stop();
    this.options.onDeath?.();
  }

  private async job(
    work: (engine: Remote<EngineWorker>, job: JobOptions) => Promise<Outcome>,
    { signal, onProgress, background, large }: AskOptions,
  ): Promise<{ value: unknown; file?: Blob }> {
    const worker = await unlessAborted(this.started(), signal);
    const id = this.nextJob++;
    let stuck: ReturnType<typeof setTimeout> | undefined;
    const cancel = (): void => {
      worker.call((engine) => engine.cancel(id)).catch(() => {});
      // Work that never yields can only be stopped with its worker.
      if (signal?.reason instanceof Cancelled) stuck = setTimeout(() => worker.stop(), 5000);
    };
    signal?.addEventListener("abort", cancel);
    if (onProgress) this.watchers.set(id, onProgress);
    const ended = worker
      .call((engine) => work(engine, { id, background, large }), JOB_PATIENCE_SECONDS)
      .finally(() => {
        clearTimeout(stuck);
        this.watchers.delete(id);
        signal?.removeEventListener("abort", cancel);
      });
    const trapped = (): never => {
      worker.stop();
      this.base.closed.throwIfAborted();
      throw new UnsnarlError("crashed", "The engine stopped, perhaps for lack of memory, so this was not done.");
    };
    const outcome = await unlessAborted(ended.catch(trapped), signal);
    if ("cancelled" in outcome) throw signal?.reason;
    if ("value" in outcome) return outcome;
    throw new UnsnarlError(outcome.refusal.code, outcome.refusal.message, outcome.refusal.span ?? undefined);
  }

  async askForFile<N extends Name>(
    name: N,
    takes: Takes<N>,
    options: AskOptions = {},
  ): Promise<{ value: Gives<N>; file: Blob }> {
    const request = JSON.stringify({ [name]: takes });
    const { value, file } = await this.job((engine, job) => engine.ask(job, request), options);
    return { value: value as Gives<N>, file: file ?? new Blob() };
  }

  async ask<N extends Name>(name: N, takes: Takes<N>, options: AskOptions = {}): Promise<Gives<N>> {
    return (await this.askForFile(name, takes, options)).value;
  }

  /** Gives back the buffer of `rows`. */
  async sendChunk(
    load: number,
    id: number,
    rows: Uint8Array,
    log: Uint8Array,
    signal: AbortSignal,
  ): Promise<ArrayBuffer> {
    const { value } = await this.job(
      (engine) => engine.receive(load, id, transfer(rows, [rows.buffer]), transfer(log, [log.buffer])),
      { signal },
    );
    return value as ArrayBuffer;
  }

  async finishLoad(load: number, loaded: string, blobs: Map<number, Blob>, options: AskOptions): Promise<Finished> {
    return (await this.job((engine, job) => engine.finish(job, load, loaded, blobs), options)).value as Finished;
  }

  /** Lets go of sources. */
  release(keys: number[]): void {
    if (keys.length > 0 && this.isReady) this.ask("close", { keys }).catch(() => {});
  }
}
