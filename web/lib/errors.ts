/**
 * - `invalid`: an argument, option, recipe or schema cannot be used.
 * - `unreadable`: a file is not one that can be read.
 * - `step`: a step does not fit the tables.
 * - `strict`: the reading is strict, and found a problem or a difference from the recipe.
 * - `sql`: a query is wrong, or was refused.
 * - `too_large`: memory, storage or a limit ran out.
 * - `not_loaded`: a module could not be fetched or started.
 * - `crashed`: a worker died. The next call starts another.
 * - `unsupported`: this is no browser, or it lacks something.
 * - `closed`: `close` has been called.
 */
export type ErrorCode =
  | "invalid"
  | "unreadable"
  | "step"
  | "strict"
  | "sql"
  | "too_large"
  | "not_loaded"
  | "crashed"
  | "unsupported"
  | "closed";

export class UnsnarlError extends Error {
  override readonly name = "UnsnarlError";

  constructor(
    readonly code: ErrorCode,
    message: string,
    /** Where in a query the fault is: its start and end, in characters. */
    readonly span?: [number, number],
  ) {
    super(message);
  }
}

/** The reason of an abort that the user asked for, which may cost a worker that does not heed it. */
export class Cancelled extends Error {}

export function hasCrashed(error: unknown): boolean {
  return error instanceof UnsnarlError && error.code === "crashed";
}

export function messageOf(error: unknown): string {
  return typeof error === "object" && error !== null && "message" in error ? String(error.message) : String(error);
}
