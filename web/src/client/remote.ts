import { type Remote, wrap } from "comlink";
import type { Alive } from "../workers/alive";
import { claimFolder } from "../workers/temporary";

export function uniqueName(): string {
  return `unsnarl-${crypto.getRandomValues(new BigUint64Array(1))[0]?.toString(36)}`;
}

/** The name of this tab's folder of temporary files. */
export const tab = uniqueName();

/** Where private storage is forbidden, whatever needs it says so when it does. */
export const hasFolder: Promise<void> = claimFolder(tab).catch(() => {});

export class WorkerDied extends Error {}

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
  isAlive = true;
  private readonly api: Remote<Api>;
  private readonly waiting = new Set<Waiting>();
  /** Seconds are counted as ticks, so that a computer's sleep is not held against a worker. */
  private readonly clock = setInterval(() => this.tick(), 1000);
  private silentSeconds = 0;
  private isAsked = false;

  constructor(
    private readonly worker: Worker,
    private readonly onDeath: () => void = () => {},
  ) {
    this.api = wrap<Api>(worker);
    const lock = uniqueName();
    worker.addEventListener("error", () => this.stop());
    worker.addEventListener("message", () => this.heard());
    addEventListener("pagehide", (event) => event.persisted || worker.terminate(), { capture: true });
    (this.api as Remote<Alive>).holdLock(lock).then((isHeld) => {
      if (isHeld) navigator.locks.request(lock, () => this.stop()).catch(() => {});
    });
  }

  /** `patience` is how many seconds the work may go without a sign of life. */
  call<T>(work: (api: Remote<Api>) => Promise<T>, patience = PATIENCE_SECONDS): Promise<T> {
    return new Promise((resolve, fail) => {
      if (!this.isAlive) return fail(new WorkerDied("A worker stopped. Try again."));
      const call = { fail, patience, idleSeconds: 0 };
      this.waiting.add(call);
      work(this.api)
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
    const isWorking = await (this.api as Remote<Alive>).isWorking();
    for (const call of calls) call.idleSeconds = isWorking ? 0 : call.idleSeconds + 1;
    this.isAsked = false;
  }

  stop(): void {
    if (!this.isAlive) return;
    this.isAlive = false;
    clearInterval(this.clock);
    this.worker.terminate();
    for (const { fail } of this.waiting) fail(new WorkerDied("A worker stopped. Try again."));
    this.onDeath();
  }
}
