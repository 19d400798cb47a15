// Reads a task's range of the file while the worker still parses the one before.

import { inTime, TimedOut } from "../host/deadline";

/** A part of a blob that has been read already. */
export interface Fetched {
  start: number;
  bytes: Uint8Array<ArrayBuffer>;
}

/** Reading into memory that is in use already is a third quicker than into new memory. */
const spares: ArrayBuffer[] = [];

/** Nothing else points to a stream while it waits for bytes, and Chromium then collects it, with its blob, in mid-read. */
const reading = new Set<{ blob: Blob; stream: ReadableStream; reader: ReadableStreamBYOBReader }>();

async function fill(
  reader: ReadableStreamBYOBReader,
  spare: ArrayBuffer,
  size: number,
): Promise<Uint8Array<ArrayBuffer>> {
  let [buffer, filled] = [spare, 0];
  while (filled < size) {
    const { value } = await reader.read(new Uint8Array(buffer, filled, size - filled));
    if (!value?.length) throw new Error("it is shorter than it was");
    [buffer, filled] = [value.buffer, filled + value.length];
  }
  return new Uint8Array(buffer, 0, filled);
}

async function readInto(spare: ArrayBuffer, blob: Blob): Promise<Uint8Array<ArrayBuffer>> {
  const stream = blob.stream();
  const held = { blob, stream, reader: stream.getReader({ mode: "byob" }) };
  reading.add(held);
  try {
    return await inTime(fill(held.reader, spare, blob.size), "the file");
  } finally {
    reading.delete(held);
    held.reader.cancel().catch(() => {});
  }
}

/** Streams are only the quicker way, so one that stalls is the last that this worker tries. */
let hasStalled = false;

/** If this fails, as it does where blobs have no byte streams, the reader fetches the bytes itself. */
export async function prefetch(blob: Blob, range: [number, number] | null): Promise<Fetched | undefined> {
  if (!range || hasStalled) return undefined;
  const [part, spare] = [blob.slice(...range), spares.pop()];
  const buffer = spare && spare.byteLength >= part.size ? spare : new ArrayBuffer(part.size + 4096);
  return readInto(buffer, part).then(
    (bytes) => ({ start: range[0], bytes }),
    (error) => {
      hasStalled ||= error instanceof TimedOut;
      return undefined;
    },
  );
}

export function recycle(fetched: Fetched | undefined): void {
  if (fetched) spares.push(fetched.bytes.buffer);
}
