// Unpacks and compiles one module, away from the page's thread. Then it is ended, which gives its memory back.

import { expose } from "comlink";
import init, { unpack } from "../built/unpack";
import { holdLock } from "./alive";

const api = {
  holdLock,
  isWorking: (): boolean => true,

  /** `own` is this worker's module, gzipped. */
  async start(own: Uint8Array<ArrayBuffer>): Promise<void> {
    const stream = new Response(own).body?.pipeThrough(new DecompressionStream("gzip"));
    await init({ module_or_path: await new Response(stream).arrayBuffer() });
  },

  compile: (packed: Uint8Array): Promise<WebAssembly.Module> =>
    WebAssembly.compile(unpack(packed) as Uint8Array<ArrayBuffer>),
};

export type UnpackWorker = typeof api;
expose(api);
