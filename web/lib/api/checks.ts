// Callers may have no type checker, so what they give is checked before it reaches the core.

import { messageOf, UnsnarlError } from "../errors";
import type { OpenOptions, Range } from "./types";

export function invalid(message: string): never {
  throw new UnsnarlError("invalid", message);
}

/** A misspelt key would otherwise be passed over in silence. */
export function checkKeys(given: object, known: string[]): void {
  if (typeof given !== "object" || given === null) invalid(`Give an object with any of: ${known.join(", ")}.`);
  const unknown = Object.keys(given).find((key) => !known.includes(key));
  if (unknown !== undefined) invalid(`There is no setting ${unknown}. The settings are: ${known.join(", ")}.`);
}

/** The part of `count` rows that a range covers. */
export function spanOf({ start = 0, end = Number.POSITIVE_INFINITY }: Range, count: number): [number, number] {
  for (const [name, own] of Object.entries({ start, end })) {
    const isCount = own === Number.POSITIVE_INFINITY || (Number.isInteger(own) && own >= 0);
    if (!isCount) invalid(`${name} must be a whole number from 0 up, not ${String(own)}.`);
  }
  return [Math.min(start, count), Math.min(Math.max(start, end), count)];
}

/** JSON would turn these into null or into nothing. */
function refuseLosses(key: string, value: unknown): unknown {
  const isLost =
    (typeof value === "number" && !Number.isFinite(value)) ||
    typeof value === "function" ||
    typeof value === "symbol" ||
    value instanceof Map ||
    value instanceof Set ||
    value instanceof RegExp;
  if (isLost) throw new Error(`${key || "it"} is ${String(value)}`);
  return value;
}

export function checkSettings(settings: OpenOptions): void {
  checkKeys(settings, ["options", "recipe", "signal", "onProgress", "assets"]);
  const { signal, onProgress, assets } = settings;
  if (signal && typeof signal.throwIfAborted !== "function") invalid("signal must be an AbortSignal.");
  if (onProgress && typeof onProgress !== "function") invalid("onProgress must be a function.");
  if (assets !== undefined && !URL.canParse(assets, location.href)) invalid(`assets is not an address: ${assets}.`);
}

export function jsonOf(value: unknown, what: string): string {
  try {
    return typeof value === "string" ? value : (JSON.stringify(value, refuseLosses) ?? "null");
  } catch (error) {
    return invalid(`The ${what} is not plain JSON: ${messageOf(error)}.`);
  }
}

export function copyOf<T>(value: T, what: string): T {
  if (typeof value !== "object" || value === null) invalid(`The ${what} must be an object.`);
  return JSON.parse(jsonOf(value, what));
}

export function filesOf(given: Blob | Iterable<Blob>): File[] {
  const isList = typeof given === "object" && given !== null && Symbol.iterator in given;
  const blobs = isList ? [...given] : [given];
  // A file from another frame is no instance of this frame's classes.
  const kindOf = (blob: unknown): string => Object.prototype.toString.call(blob).slice(8, -1);
  if (blobs.length === 0 || !blobs.every((blob) => ["File", "Blob"].includes(kindOf(blob))))
    invalid("Give a File or Blob, or a list of them. For text, use new Blob([text]).");
  return blobs.map((blob) => (kindOf(blob) === "File" ? (blob as File) : new File([blob], "data")));
}
