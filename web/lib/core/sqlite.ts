// Has SQLite build a database, on a worker of its own.

import { messageOf, UnsnarlError } from "../errors";
import { unlessAborted } from "../host/deadline";
import type { SqliteWorker } from "../workers/sqlite.worker";
import type { Base } from "./base";

const PATIENCE_SECONDS = 600;

/** `script` is what the engine wrote as `sqlite_script`. */
export async function databaseOf(base: Base, script: Blob, signal?: AbortSignal): Promise<Blob> {
  const module = await unlessAborted(base.module("sqlite"), signal);
  const worker = base.spawn<SqliteWorker>("sqlite");
  const failed = (error: unknown): never => {
    base.closed.throwIfAborted();
    const advice = "In a browser it has to fit in memory. The command line has no such limit.";
    throw new UnsnarlError("crashed", `The database could not be built (${messageOf(error)}). ${advice}`);
  };
  try {
    const built = worker.call((sqlite) => sqlite.build(module, script), PATIENCE_SECONDS);
    return await unlessAborted(built.catch(failed), signal);
  } finally {
    worker.stop();
    if (script instanceof File) base.folder.remove(script.name);
  }
}
