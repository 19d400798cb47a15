// Temporary files in the browser's private file system. Each tab has a folder of its own, and
// holds a lock of the same name for as long as it lives.

import type { HostFile } from "../types";
import { inTime } from "./deadline";

const FOLDER = "unsnarl-temporary";
const STORAGE = "the browser's storage";

interface SyncHandle {
  read(into: Uint8Array, at: { at: number }): number;
  write(bytes: Uint8Array, at: { at: number }): number;
  close(): void;
}

async function folders(): Promise<FileSystemDirectoryHandle> {
  return (await navigator.storage.getDirectory()).getDirectoryHandle(FOLDER, { create: true });
}

/** Marks this tab's folder as in use, and removes those of tabs that are gone. */
export function claimFolder(tab: string): Promise<void> {
  return inTime(claim(tab), STORAGE);
}

async function claim(tab: string): Promise<void> {
  await new Promise<void>((held, fail) => navigator.locks.request(tab, () => new Promise(() => held())).catch(fail));
  const all = await folders();
  addEventListener("pagehide", (event) => {
    if (!event.persisted) all.removeEntry(tab, { recursive: true }).catch(() => {});
  });
  for await (const name of all.keys()) {
    await navigator.locks.request(
      name,
      { ifAvailable: true },
      (lock) => lock && all.removeEntry(name, { recursive: true }).catch(() => {}),
    );
  }
}

export function removeTemporary(tab: string, name: string): Promise<void> {
  const remove = async (): Promise<void> => (await (await folders()).getDirectoryHandle(tab)).removeEntry(name);
  return inTime(remove(), STORAGE);
}

export interface TemporaryFile extends HostFile {
  finish(): Promise<File>;
  remove(): Promise<void>;
}

/** Only a worker can call this. */
export function createTemporary(tab: string, name: string): Promise<TemporaryFile> {
  return inTime(create(tab, name), STORAGE);
}

async function create(tab: string, name: string): Promise<TemporaryFile> {
  const folder = await (await folders()).getDirectoryHandle(tab, { create: true });
  const file = await folder.getFileHandle(name, { create: true });
  const handle = await (file as unknown as { createSyncAccessHandle(): Promise<SyncHandle> }).createSyncAccessHandle();
  return {
    write(at, bytes) {
      if (handle.write(bytes, { at }) !== bytes.length) throw new Error("the browser's storage is full");
    },
    fill(at, into) {
      if (handle.read(into, { at }) !== into.length) throw new Error("a temporary file was cleared");
    },
    finish() {
      handle.close();
      return inTime(file.getFile(), STORAGE);
    },
    remove() {
      handle.close();
      return inTime(folder.removeEntry(name), STORAGE);
    },
  };
}

/** Gathers a file that Rust writes: in memory while it is small, and on disk past that if it may. */
export class Spool {
  static readonly SMALL = 64 << 20;
  private parts: Uint8Array<ArrayBuffer>[] = [];
  private blobs: Blob[] = [];
  private size = 0;

  private constructor(private readonly file: TemporaryFile | undefined) {}

  /** The file has to be opened beforehand, since Rust cannot wait for it while it writes. */
  static async open(tab: string, mayBeLarge: boolean): Promise<Spool> {
    return new Spool(
      mayBeLarge ? await createTemporary(tab, `spool-${Math.random()}`).catch(() => undefined) : undefined,
    );
  }

  push(bytes: Uint8Array): void {
    if (this.file && this.size + bytes.length > Spool.SMALL) {
      let at = 0;
      for (const part of this.parts.splice(0)) {
        this.file.write(at, part);
        at += part.length;
      }
      this.file.write(this.size, bytes);
    } else {
      this.parts.push(bytes.slice());
      // The browser can move blobs to disk by itself.
      if (!this.file && (bytes.length > 1 << 20 || this.parts.length > 256))
        this.blobs.push(new Blob(this.parts.splice(0)));
    }
    this.size += bytes.length;
  }

  /** A `File` is on disk, and is the caller's to remove by its name. */
  async finish(): Promise<Blob> {
    if (this.file && this.size > Spool.SMALL) return this.file.finish();
    await this.discard();
    return new Blob([...this.blobs, ...this.parts]);
  }

  async discard(): Promise<void> {
    await this.file?.remove().catch(() => {});
  }
}
