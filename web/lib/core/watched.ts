import { type Remote, wrap } from "comlink";
import { UnsnarlError } from "../errors";
import { uniqueName } from "../host/temporary";
import type { Alive } from "../workers/alive";

/** How many seconds a call may wait on a worker that has nothing to do, before it counts as lost. */
const IDLE_SECONDS = 25;
/** How many seconds of unbroken work a call gets, unless it asks for more. */
const PATIENCE_SECONDS = 30;

interface Waiting {
  fail(error: Error): void;
  patience: number;
  idleSeconds: number;
}

/** A worker whose calls fail, rather than wait for ever, once it has died, hung or lost one of them. */
export class Watched<Api extends Alive> {
  private readonly started: Promise<{ api: Remote<Api> }>;
  private readonly stopped = new AbortController();
  private readonly waiting = new Set<Waiting>();
  /** Seconds are counted as ticks, so that a computer's sleep is not held against a worker. */
  private readonly clock = setInterval(() => this.tick(), 1000);
  private silentSeconds = 0;
  private isAsked = false;

  constructor(
    worker: Promise<Worker>,
    private readonly closed: AbortSignal,
    private readonly onDeath: () => void = () => {},
  ) {
    this.started = worker.then((own) => ({ api: this.watch(own) }));
    this.started.catch(() => this.stop());
    closed.addEventListener("abort", () => this.stop(), { signal: this.stopped.signal });
    if (closed.aborted) this.stop();
  }

  private watch(worker: Worker): Remote<Api> {
    const [api, lock, { signal }] = [wrap<Api>(worker), uniqueName(), this.stopped];
    if (signal.aborted) worker.terminate();
    signal.addEventListener("abort", () => worker.terminate());
    worker.addEventListener("error", () => this.stop());
    worker.addEventListener("message", () => this.heard());
    addEventListener("pagehide", (event) => event.persisted || worker.terminate(), { capture: true, signal });
    (api as Remote<Alive>).holdLock(lock).then((isHeld) => {
      if (isHeld) navigator.locks.request(lock, () => this.stop()).catch(() => {});
    });
    return api;
  }

  get isAlive(): boolean {
    return !this.stopped.signal.aborted;
  }

  private get death(): Error {
    return this.closed.aborted ? this.closed.reason : new UnsnarlError("crashed", "A worker stopped. Try again.");
  }

  /** `patience` is how many seconds the work may go without a sign of life. */
  call<T>(work: (api: Remote<Api>) => Promise<T>, patience = PATIENCE_SECONDS): Promise<T> {
    return new Promise((resolve, fail) => {
      if (!this.isAlive) return fail(this.death);
      const call = { fail, patience, idleSeconds: 0 };
      this.waiting.add(call);
      this.started
        .then(({ api }) => work(api))
        .then(resolve, fail)
        .finally(() => this.waiting.delete(call));
    });
  }

  /** Takes note of a sign of life, such as a report of progress. */
  heard(): void {
    this.silentSeconds = 0;
  }

  private tick(): void {
    const calls = [...this.waiting];
    this.silentSeconds = calls.length > 0 ? this.silentSeconds + 1 : 0;
    if (calls.length === 0) return;
    const hasHung = calls.every(({ patience }) => this.silentSeconds > patience);
    if (hasHung || calls.some(({ idleSeconds }) => idleSeconds > IDLE_SECONDS)) this.stop();
    else if (!this.isAsked) void this.askIfWorking(calls);
  }

  private async askIfWorking(calls: Waiting[]): Promise<void> {
    this.isAsked = true;
    const isWorking = await ((await this.started).api as Remote<Alive>).isWorking();
    for (const call of calls) call.idleSeconds = isWorking ? 0 : call.idleSeconds + 1;
    this.isAsked = false;
  }

  stop(): void {
    if (!this.isAlive) return;
    this.stopped.abort();
    clearInterval(this.clock);
    for (const { fail } of this.waiting) fail(this.death);
    this.onDeath();
  }
}
