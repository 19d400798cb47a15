import type { HostBytes } from "../types";

declare class FileReaderSync {
  readAsArrayBuffer(blob: Blob): ArrayBuffer;
}

/** A part of a blob that has been read already. */
export interface Fetched {
  start: number;
  bytes: Uint8Array;
}

/** A blob as Rust reads it: at any offset, and without waiting. */
export function bytesOf(blob: Blob, fetched?: Fetched): HostBytes {
  return {
    size: blob.size,
    fill(offset, into) {
      const from = offset - (fetched?.start ?? 0);
      const isFetched = fetched && from >= 0 && from + into.length <= fetched.bytes.length;
      const bytes = isFetched
        ? fetched.bytes.subarray(from, from + into.length)
        : new Uint8Array(new FileReaderSync().readAsArrayBuffer(blob.slice(offset, offset + into.length)));
      if (bytes.length < into.length) throw new Error("it is shorter than it was");
      into.set(bytes);
    },
  };
}
