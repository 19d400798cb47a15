// Temporary files in the browser's private file system. Each instance has a folder of its own, and
// holds a lock of the same name for as long as it lives.

import type { Written } from "../types";
import { inTime } from "./deadline";

const FOLDERS = "unsnarl-temporary";
const STORAGE = "the browser's storage";
/** A worker that was ended keeps its files open for a moment. */
const LINGER_MS = 3000;

export function uniqueName(): string {
  return `unsnarl-${crypto.getRandomValues(new BigUint64Array(1))[0]?.toString(36)}`;
}

async function folders(): Promise<FileSystemDirectoryHandle> {
  return (await navigator.storage.getDirectory()).getDirectoryHandle(FOLDERS, { create: true });
}

export class Folder {
  readonly name = uniqueName();
  /** Where private storage is forbidden, whatever needs it says so when it does. */
  readonly ready: Promise<void>;

  constructor(private readonly closed: AbortSignal) {
    this.ready = inTime(this.claim(), STORAGE).catch(() => {});
  }

  /** Marks the folder as in use, and removes those of instances that are gone. */
  private async claim(): Promise<void> {
    const released = new Promise((release) => this.closed.addEventListener("abort", release));
    await new Promise<void>((held, fail) => {
      const hold = (): Promise<unknown> => {
        held();
        return released;
      };
      navigator.locks.request(this.name, hold).catch(fail);
    });
    const all = await folders();
    const remove = (name: string): Promise<void> => all.removeEntry(name, { recursive: true }).catch(() => {});
    void released.then(() => remove(this.name)).then(() => setTimeout(remove, LINGER_MS, this.name));
    addEventListener("pagehide", (event) => event.persisted || remove(this.name), { signal: this.closed });
    for await (const name of all.keys())
      await navigator.locks.request(name, { ifAvailable: true }, (lock) => lock && remove(name));
  }

  remove(file: string): void {
    const remove = async (): Promise<void> => (await (await folders()).getDirectoryHandle(this.name)).removeEntry(file);
    remove().catch(() => {});
  }

  /** Removes a file of a worker that has just been ended. */
  removeLater(file: string): void {
    setTimeout(() => this.remove(file), LINGER_MS);
  }
}

/** A file that Rust reads and writes through `handle`. It has to be opened beforehand, since Rust cannot wait. */
export interface Temporary {
  handle: { close(): void };
  finish(): Promise<File>;
  remove(): Promise<void>;
}

/** Only a worker can call this. It gives nothing where the browser allows no such files. */
export function createTemporary(folder: string, name = `spool-${Math.random()}`): Promise<Temporary | undefined> {
  return inTime(create(folder, name), STORAGE).catch(() => undefined);
}

async function create(folderName: string, name: string): Promise<Temporary> {
  const folder = await (await folders()).getDirectoryHandle(folderName, { create: true });
  const file = await folder.getFileHandle(name, { create: true });
  const inWorker = file as unknown as { createSyncAccessHandle(): Promise<Temporary["handle"]> };
  const handle = await inWorker.createSyncAccessHandle();
  return {
    handle,
    finish() {
      handle.close();
      return inTime(file.getFile(), STORAGE);
    },
    remove() {
      handle.close();
      return inTime(folder.removeEntry(name), STORAGE).catch(() => {});
    },
  };
}

/** What Rust wrote, if anything. A `File` is on disk, and is the caller's to remove by its name. */
export async function collect(written: Written, file: Temporary | undefined): Promise<Blob | undefined> {
  if (written === "on disk") return file?.finish();
  await file?.remove();
  return written;
}
