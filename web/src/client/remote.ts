import { type Remote, wrap } from "comlink";
import { claimFolder } from "../workers/temporary";

export function uniqueName(): string {
  return `unsnarl-${crypto.getRandomValues(new BigUint64Array(1))[0]?.toString(36)}`;
}

/** The name of this tab's folder of temporary files. */
export const tab = uniqueName();

/** Where private storage is forbidden, whatever needs it says so when it does. */
export const hasFolder: Promise<void> = claimFolder(tab).catch(() => {});

export class WorkerDied extends Error {}

/** A worker whose calls fail, rather than wait for ever, once it has died. */
export class Watched<Api extends { holdLock(name: string): Promise<void> }> {
  isAlive = true;
  private readonly api: Remote<Api>;
  private readonly waiting = new Set<(error: Error) => void>();

  constructor(
    private readonly worker: Worker,
    private readonly onDeath: () => void = () => {},
  ) {
    this.api = wrap<Api>(worker);
    const lock = uniqueName();
    worker.addEventListener("error", () => this.stop());
    addEventListener("pagehide", (event) => event.persisted || worker.terminate(), { capture: true });
    (this.api.holdLock as (name: string) => Promise<void>)(lock).then(() =>
      navigator.locks?.request(lock, () => this.stop()).catch(() => {}),
    );
  }

  call<T>(work: (api: Remote<Api>) => Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      if (!this.isAlive) return reject(new WorkerDied("A worker stopped. Try again."));
      this.waiting.add(reject);
      work(this.api)
        .then(resolve, reject)
        .finally(() => this.waiting.delete(reject));
    });
  }

  stop(): void {
    if (!this.isAlive) return;
    this.isAlive = false;
    this.worker.terminate();
    for (const reject of this.waiting) reject(new WorkerDied("A worker stopped. Try again."));
    this.onDeath();
  }
}
