// The ways in which files come in: chosen, dropped and pasted.

import { signal } from "@preact/signals";
import { inTime } from "../../lib/host/deadline";
import { tellError } from "../state/activity";
import { keepHandle } from "../state/kept";
import { openFiles, openFolder } from "../state/sources";

export const isDragging = signal(false);
const fileInput = document.getElementById("files") as HTMLInputElement;

/** What only some browsers have. */
interface Handles {
  showOpenFilePicker?(options: { multiple: boolean }): Promise<FileSystemFileHandle[]>;
  getAsFileSystemHandle?(): Promise<FileSystemFileHandle | null>;
}

/** No person closes a picker as fast as a browser refuses one. */
const REFUSAL_MS = 300;

/** With the picker that gives handles, where there is one: those open the same files after a reload. */
export async function pickFiles(): Promise<void> {
  const asked = performance.now();
  const handles = await (window as Handles).showOpenFilePicker?.({ multiple: true }).catch((error: Error) => {
    const isCancelled = error.name === "AbortError" && performance.now() - asked > REFUSAL_MS;
    return isCancelled ? [] : undefined;
  });
  if (!handles) return fileInput.click();
  if (handles.length > 0) await Promise.all(handles.map(keepHandle)).then(openFiles, tellError);
}

async function filesOf(entry: FileSystemEntry): Promise<File[]> {
  const asked = <T>(ask: (give: (value: T) => void, fail: (error: Error) => void) => void): Promise<T> =>
    inTime(new Promise(ask), `The folder ${entry.fullPath}`, 60_000);
  if (entry.isFile) {
    const file = await asked<File>((give, fail) => (entry as FileSystemFileEntry).file(give, fail));
    return [Object.assign(file, { folderPath: entry.fullPath })];
  }
  if (entry.name.startsWith(".")) return [];
  const reader = (entry as FileSystemDirectoryEntry).createReader();
  const files: File[] = [];
  for (;;) {
    const entries = await asked<FileSystemEntry[]>((give, fail) => reader.readEntries(give, fail));
    if (entries.length === 0) return files;
    files.push(...(await Promise.all(entries.map(filesOf))).flat());
  }
}

export function isTyping(event: Event): boolean {
  return (
    event.target instanceof HTMLElement &&
    event.target.closest("input:not([type=checkbox]), textarea, [contenteditable], dialog") !== null
  );
}

export function openText(text: string): Promise<void> {
  return openFiles([new File([text], "pasted.txt")], false);
}

export function listenForFiles(): void {
  const takeChosen = (): void => {
    const files = [...(fileInput.files ?? [])];
    fileInput.value = "";
    if (files.length > 0) void openFiles(files);
  };
  fileInput.addEventListener("change", takeChosen);
  takeChosen();

  const hasFiles = (event: DragEvent): boolean => event.dataTransfer?.types.includes("Files") ?? false;
  addEventListener("dragover", (event) => {
    isDragging.value = hasFiles(event);
    if (hasFiles(event)) event.preventDefault();
  });
  addEventListener("dragleave", (event) => {
    if (!event.relatedTarget) isDragging.value = false;
  });
  addEventListener("drop", (event) => {
    if (!event.dataTransfer || !hasFiles(event)) return;
    event.preventDefault();
    isDragging.value = false;
    const entries = [...event.dataTransfer.items].flatMap((item) => item.webkitGetAsEntry() ?? []);
    for (const item of event.dataTransfer.items)
      (item as Handles)
        .getAsFileSystemHandle?.()
        .then((handle) => (handle?.kind === "file" ? keepHandle(handle) : undefined))
        .catch(() => {});
    if (!entries.some((entry) => entry.isDirectory)) void openFiles([...event.dataTransfer.files]);
    else
      Promise.all(entries.map(filesOf))
        .then((files) => openFolder(files.flat()))
        .catch(tellError);
  });
  addEventListener("paste", (event) => {
    if (!event.clipboardData || isTyping(event)) return;
    // A spreadsheet also puts a picture of the cells on the clipboard, so text comes first.
    const [text, files] = [event.clipboardData.getData("text/plain"), [...event.clipboardData.files]];
    void (/[\t\n,;]/.test(text) || files.length === 0 ? text.trim() && openText(text) : openFiles(files));
  });
}
