// What opens a file again after a reload: its handle where the browser gives one, or a copy that the user asked for.

import { signal } from "@preact/signals";
import { messageOf } from "../../lib/errors";
import { inTime } from "../../lib/host/deadline";
import { tell, watch } from "./activity";

interface Handle extends FileSystemFileHandle {
  requestPermission?(): Promise<PermissionState>;
}

interface Copy {
  name: string;
  lastModified: number;
  bytes: Blob;
}

type Shelf = "handles" | "copies";
const SHELVES: Shelf[] = ["handles", "copies"];

/** The ids of the files on each shelf. */
export const kept = signal<Record<Shelf, string[]>>({ handles: [], copies: [] });

export function idOf({ name, size, lastModified }: File): string {
  return JSON.stringify([name, size, lastModified]);
}

async function onShelf<T>(
  shelf: Shelf,
  mode: IDBTransactionMode,
  act: (store: IDBObjectStore) => IDBRequest<T>,
): Promise<T> {
  const opening = new Promise<IDBDatabase>((give, fail) => {
    const request = indexedDB.open("unsnarl-files");
    request.onupgradeneeded = () => SHELVES.map((name) => request.result.createObjectStore(name));
    request.onsuccess = () => give(request.result);
    request.onerror = () => fail(request.error);
  });
  const database = await inTime(opening, "the browser's storage");
  return new Promise<T>((give, fail) => {
    const transaction = database.transaction(shelf, mode);
    const request = act(transaction.objectStore(shelf));
    transaction.oncomplete = () => give(request.result);
    transaction.onabort = () => fail(transaction.error);
  }).finally(() => database.close());
}

async function takeStock(): Promise<void> {
  const [handles = [], copies = []] = await Promise.all(
    SHELVES.map(async (shelf) => (await onShelf(shelf, "readonly", (store) => store.getAllKeys())).map(String)),
  );
  kept.value = { handles, copies };
}

async function remove(shelf: Shelf, ids: string[]): Promise<void> {
  for (const id of ids) await onShelf(shelf, "readwrite", (store) => store.delete(id));
  await takeStock();
}

/** Gives the handle's file, whether or not the handle can be kept. */
export async function keepHandle(handle: FileSystemFileHandle): Promise<File> {
  const file = await handle.getFile();
  onShelf("handles", "readwrite", (store) => store.put(handle, idOf(file)))
    .then(takeStock)
    .catch(() => {});
  return file;
}

export function hasCopies(files: File[]): boolean {
  return files.every((file) => kept.value.copies.includes(idOf(file)));
}

export async function keepCopies(files: File[]): Promise<void> {
  const copy = async (): Promise<void> => {
    for (const file of files) {
      const own: Copy = { name: file.name, lastModified: file.lastModified, bytes: new Blob([file]) };
      await onShelf("copies", "readwrite", (store) => store.put(own, idOf(file)));
    }
    await takeStock();
  };
  await watch("Copying the files", copy).then(
    () => tell("A copy is kept in this browser, until you remove it or forget this work."),
    (error) => tell(`The browser has no room for a copy, or allows none. ${messageOf(error)}`, "error"),
  );
}

export async function forgetCopies(files: File[]): Promise<void> {
  await remove("copies", files.map(idOf));
  tell("The copy was removed.");
}

/** Removes whatever belongs to no saved work. */
export async function keepOnly(wanted: () => string[]): Promise<void> {
  await takeStock();
  for (const shelf of SHELVES) {
    const ids = new Set(wanted());
    await remove(
      shelf,
      kept.value[shelf].filter((id) => !ids.has(id)),
    );
  }
}

/** The copy, or else the file as it is now. For that, the browser may ask the user first. */
export async function reopen(id: string): Promise<File | undefined> {
  const handle = await onShelf<Handle | undefined>("handles", "readonly", (store) => store.get(id));
  const copy = await onShelf<Copy | undefined>("copies", "readonly", (store) => store.get(id));
  if (copy) return new File([copy.bytes], copy.name, { lastModified: copy.lastModified });
  await handle?.requestPermission?.();
  return handle && keepHandle(handle);
}
