// The engine. Jobs run in short slices, in turns, so that a long one can be watched and cancelled
// and does not hold up the grid.

import { expose, transfer } from "comlink";
import type { HostFile } from "../types";
import init, { Engine, type Job } from "../wasm/engine";
import { holdLock } from "./alive";
import { bytesOf } from "./blobs";
import { download } from "./deadline";
import { createTemporary, Spool } from "./temporary";

export type Outcome =
  | { value: unknown; file?: Blob }
  | { refusal: { message: string; span?: [number, number] | null } }
  | { cancelled: true };
export interface JobOptions {
  id: number;
  /** It runs only while no other job does. */
  background?: boolean;
  /** It may write more than should be held in memory. */
  large?: boolean;
}

const SLICE_MS = 12;
const QUERY_BYTES = 1100 << 20;

let engine: Engine;
let memory: WebAssembly.Memory;
let ownTab = "";
let report: (id: number, share: number) => void;
let foreground = 0;
let isStarting = false;
const wanted = new Set<number>();

/** Lets waiting messages in. A timer would be held back for milliseconds. */
function breathe(): Promise<unknown> {
  const { port1, port2 } = new MessageChannel();
  return new Promise((resume) => {
    port1.onmessage = () => resume(port1.close());
    port2.postMessage(null);
  });
}

/** A trap leaves the module's memory in an unknown state, so it is thrown on, for the page to start again. */
function refused(error: unknown): Outcome {
  if (error instanceof WebAssembly.RuntimeError || error instanceof RangeError) throw error;
  return { refusal: error instanceof Error ? { message: error.message } : (error as { message: string }) };
}

async function drive({ id, background }: JobOptions, start: () => Promise<Job>): Promise<Outcome> {
  wanted.add(id);
  foreground += background ? 0 : 1;
  let job: Job | undefined;
  try {
    job = await start();
    for (let reported = performance.now(); wanted.has(id); await breathe()) {
      if (background && foreground > 0) {
        await new Promise((resume) => setTimeout(resume, 30));
        continue;
      }
      const value = job.advance(SLICE_MS);
      if (value !== undefined) return { value };
      if (!background && performance.now() - reported > 120) {
        reported = performance.now();
        report(id, job.progress);
      }
    }
    return { cancelled: true };
  } catch (error) {
    const trapped = job;
    job = undefined;
    const outcome = refused(error);
    job = trapped;
    return outcome;
  } finally {
    job?.free();
    wanted.delete(id);
    foreground -= background ? 0 : 1;
  }
}

async function compile(url: string): Promise<WebAssembly.Module> {
  const headers = { "content-type": "application/wasm" };
  return WebAssembly.compileStreaming(
    new Response((await download(url)).pipeThrough(new DecompressionStream("gzip")), { headers }),
  );
}

const api = {
  holdLock,
  isWorking: (): boolean => isStarting || wanted.size > 0,

  async start(
    url: string,
    tab: string,
    spillName: string,
    tableBytes: number,
    onProgress: typeof report,
  ): Promise<void> {
    [ownTab, report, isStarting] = [tab, onProgress, true];
    const forbidden = (): never => {
      throw new Error("this browser or window allows no temporary files");
    };
    const spill: Promise<HostFile> = createTemporary(tab, spillName).catch(() => ({
      write: forbidden,
      fill: forbidden,
    }));
    memory = (await init({ module_or_path: compile(url) })).memory;
    engine = new Engine(tableBytes, QUERY_BYTES, await spill);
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
    return drive(job, async () =>
      engine.finish(
        load,
        loaded,
        Uint32Array.from(blobs.keys()),
        [...blobs.values()].map((blob) => bytesOf(blob)),
      ),
    );
  },

  async ask(job: JobOptions, request: string): Promise<Outcome> {
    let spool: Spool | undefined;
    let hasWritten = false;
    const push = (bytes: Uint8Array): void => {
      hasWritten = true;
      spool?.push(bytes);
    };
    const outcome = await drive(job, async () => {
      spool = await Spool.open(ownTab, job.large ?? false);
      return engine.start(request, { push });
    });
    if (hasWritten && "value" in outcome) return { ...outcome, file: await spool?.finish() };
    await spool?.discard();
    return outcome;
  },

  cancel(id: number): void {
    wanted.delete(id);
  },
};

export type EngineWorker = typeof api;
expose(api);
