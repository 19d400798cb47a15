// Builds one database from the engine's script. Then it is ended, which gives its memory back.

import { expose } from "comlink";
import init, { build } from "../built/sqlite";
import { holdLock } from "./alive";

declare const FileReaderSync: new () => { readAsArrayBuffer(blob: Blob): ArrayBuffer };

const api = {
  holdLock,
  isWorking: (): boolean => true,

  async build(module: WebAssembly.Module, script: Blob): Promise<Blob> {
    await init({ module_or_path: module });
    const parts: Uint8Array<ArrayBuffer>[] = [];
    let start = 0;
    const read = (most: number): Uint8Array => {
      start += most;
      return new Uint8Array(new FileReaderSync().readAsArrayBuffer(script.slice(start - most, start)));
    };
    build({ read, write: (bytes) => parts.push(bytes) });
    return new Blob(parts);
  },
};

export type SqliteWorker = typeof api;
expose(api);
