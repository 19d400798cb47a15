import type { Name, Takes } from "../../lib/core/engine";
import { databaseOf } from "../../lib/core/sqlite";
import { tell, tellError, watch } from "./activity";
import { ask, core } from "./core";
import { info } from "./work";

/** The browser gives no word of when it has finished saving. */
const KEEP_MS = 10 * 60_000;

export async function save(file: Blob, name: string, extension: string): Promise<void> {
  const link = document.createElement("a");
  link.download = `${await ask("fileName", { at: info.value?.log.at ?? null, name })}.${extension}`;
  // A file with no type would get its extension from a guess at its contents.
  link.href = URL.createObjectURL(file.type ? file : file.slice(0, file.size, "application/octet-stream"));
  link.click();
  setTimeout(() => {
    URL.revokeObjectURL(link.href);
    if (file instanceof File) core.base.folder.remove(file.name);
  }, KEEP_MS);
}

/** Saves what a request writes, and passes on the notes that it gives. */
export async function download<N extends Name>(
  request: N,
  takes: Takes<N>,
  name: string,
  extension: string,
): Promise<void> {
  try {
    const { value, file } = await watch(`Writing ${name}.${extension}`, async (watching) => {
      const made = await core.engine.askForFile(request, takes, { ...watching, large: true });
      return extension === "sqlite" ? { ...made, file: await databaseOf(core.base, made.file, watching.signal) } : made;
    });
    await save(file, name, extension);
    if (Array.isArray(value) && value.length > 0) tell(value.join("\n"), "warning");
  } catch (error) {
    tellError(error);
  }
}
