// Starts the SQL worker when the engine first needs it, and hands it the engine's calls.

import { transfer } from "comlink";
import { hasCrashed, messageOf } from "../errors";
import { unlessAborted } from "../host/deadline";
import type { SqlEnding } from "../types";
import type { SqlWorker } from "../workers/sql.worker";
import type { Base } from "./base";
import { notLoaded } from "./downloads";
import type { Watched } from "./watched";

/** Parts of a query cannot yield, and the user can cancel it at any time. */
const PATIENCE_SECONDS = 300;
/** A query that does not heed being cancelled within this time is ended with its worker. */
const CANCEL_MS = 1000;
/** A module's memory never shrinks, so a worker that has taken more than this is ended once it is idle. */
const KEPT_BYTES = 256 << 20;
const IDLE_MS = 10_000;

export class Sql {
  private current?: Promise<Watched<SqlWorker>>;
  private readonly calls = new Map<number, AbortController>();
  private retirement?: ReturnType<typeof setTimeout>;

  /** `onWait` is told while a call waits for the module. */
  constructor(
    private readonly base: Base,
    private readonly onWait: (isWaiting: boolean) => void = () => {},
  ) {}

  private async start(): Promise<Watched<SqlWorker>> {
    let worker: Watched<SqlWorker> | undefined;
    this.onWait(true);
    try {
      const module = await this.base.module("sql");
      worker = this.base.spawn<SqlWorker>("sql", () => {
        this.current = undefined;
      });
      await worker.call((sql) => sql.start(module));
      return worker;
    } catch (error) {
      worker?.stop();
      this.current = undefined;
      throw notLoaded("sql", error);
    } finally {
      this.onWait(false);
    }
  }

  async serve(id: number, port: MessagePort): Promise<SqlEnding> {
    const call = new AbortController();
    this.calls.set(id, call);
    clearTimeout(this.retirement);
    try {
      this.current ??= this.start();
      return await this.serveOn(await unlessAborted(this.current, call.signal), id, port, call.signal);
    } catch (error) {
      return { notLoaded: messageOf(error) };
    } finally {
      if (this.calls.get(id) === call) this.calls.delete(id);
    }
  }

  private async serveOn(
    worker: Watched<SqlWorker>,
    id: number,
    port: MessagePort,
    cancelled: AbortSignal,
  ): Promise<SqlEnding> {
    let stuck: ReturnType<typeof setTimeout> | undefined;
    cancelled.addEventListener("abort", () => {
      worker.call((sql) => sql.cancel(id)).catch(() => {});
      stuck = setTimeout(() => worker.stop(), CANCEL_MS);
    });
    try {
      const bytes = await worker.call((sql) => sql.serve(id, transfer(port, [port])), PATIENCE_SECONDS);
      if (bytes > KEPT_BYTES && this.calls.size === 1) this.retirement = setTimeout(() => worker.stop(), IDLE_MS);
      return "done";
    } catch (error) {
      worker.stop();
      return hasCrashed(error) ? "died" : "trapped";
    } finally {
      clearTimeout(stuck);
    }
  }

  cancel(id: number): void {
    this.calls.get(id)?.abort();
  }

  /** For when the engine that made the calls is gone. */
  stop(): void {
    for (const call of this.calls.values()) call.abort();
    this.current?.then((worker) => worker.stop()).catch(() => {});
  }
}
