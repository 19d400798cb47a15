// The engine, which holds the tables.

import { expose, transfer } from "comlink";
import init, { Engine } from "../built/engine";
import { collect, createTemporary, type Temporary } from "../host/temporary";
import type { SqlCall, SqlEnding, Written } from "../types";
import { holdLock } from "./alive";
import { type JobOptions, Jobs, type Outcome, QUERY_BYTES, refused } from "./jobs";

/** What the worker asks of the instance that started it. */
export interface Owner {
  report(job: number, share: number): void;
  serveSql(call: number, port: MessagePort): Promise<SqlEnding>;
  cancelSql(call: number): void;
}

const jobs = new Jobs();
let engine: Engine;
let memory: WebAssembly.Memory;
let folder: string;
let owner: Owner;
let isStarting = false;
let nextCall = 0;

function serve(port: MessagePort): SqlCall {
  const call = nextCall++;
  return { ended: owner.serveSql(call, transfer(port, [port])), cancel: () => owner.cancelSql(call) };
}

const api = {
  holdLock,
  isWorking: (): boolean => isStarting || jobs.isWorking,

  async start(
    module: WebAssembly.Module,
    ownFolder: string,
    spillName: string,
    tableBytes: number,
    own: Owner,
  ): Promise<void> {
    [folder, owner, isStarting] = [ownFolder, own, true];
    const spill = createTemporary(folder, spillName);
    memory = (await init({ module_or_path: module })).memory;
    engine = new Engine(tableBytes, QUERY_BYTES, { serve }, (await spill)?.handle);
    isStarting = false;
  },

  /** How much memory the module has taken from the browser. */
  memory: (): number => memory.buffer.byteLength,

  receive(load: number, id: number, rows: Uint8Array, log: Uint8Array): Outcome {
    try {
      engine.receive(load, id, rows, log);
      return transfer({ value: rows.buffer }, [rows.buffer]);
    } catch (error) {
      return refused(error);
    }
  },

  finish(job: JobOptions, load: number, loaded: string, blobs: Map<number, Blob>): Promise<Outcome> {
    return jobs.drive(job, () => engine.finish(load, loaded, Uint32Array.from(blobs.keys()), [...blobs.values()]));
  },

  async ask(job: JobOptions, request: string): Promise<Outcome> {
    let file: Temporary | undefined;
    const outcome = await jobs.drive<{ value: unknown; written: Written }>(
      job,
      async () => {
        file = job.large ? await createTemporary(folder) : undefined;
        return engine.start(request, file?.handle);
      },
      (share) => owner.report(job.id, share),
    );
    if ("value" in outcome) return { value: outcome.value.value, file: await collect(outcome.value.written, file) };
    await file?.remove();
    return outcome;
  },

  cancel: (id: number): void => jobs.cancel(id),
};

export type EngineWorker = typeof api;
expose(api);
