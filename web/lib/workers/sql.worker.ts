// SQL. It holds no tables, so ending it cancels its queries and harms nothing.

import { expose } from "comlink";
import init, { Sql } from "../built/sql";
import { holdLock } from "./alive";
import { Jobs, QUERY_BYTES } from "./jobs";

const jobs = new Jobs();
let sql: Sql;
let memory: WebAssembly.Memory;

const api = {
  holdLock,
  isWorking: (): boolean => jobs.isWorking,

  async start(module: WebAssembly.Module): Promise<void> {
    memory = (await init({ module_or_path: module })).memory;
    sql = new Sql(QUERY_BYTES);
  },

  /** Answers one call of the engine. Gives how much memory the module has then taken from the browser. */
  async serve(id: number, port: MessagePort): Promise<number> {
    const outcome = await jobs.drive({ id }, () => sql.serve(port));
    if ("refusal" in outcome) throw new Error(outcome.refusal.message);
    return memory.buffer.byteLength;
  },

  cancel: (id: number): void => jobs.cancel(id),
};

export type SqlWorker = typeof api;
expose(api);
