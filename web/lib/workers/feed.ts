// Reads the ranges of one blob for the parse workers. In Chromium, opening a stream costs as much as reading several
// megabytes from it, so one stream serves for as long as each range starts about where the last one ended.

import { inTime, TimedOut } from "../host/deadline";

/** A part of a blob that has been read already. */
export interface Fetched {
  start: number;
  bytes: Uint8Array<ArrayBuffer>;
}

/** Ranges overlap by less than this. */
const KEPT_BYTES = 128 << 10;

/** Streams are only the quicker way, so one that stalls is the last that is tried. */
let hasStalled = false;

class Stream {
  /** Chromium collects a stream in mid-read, with its blob, if nothing points to them. */
  private readonly source: { part: Blob; stream: ReadableStream };
  private readonly reader: ReadableStreamBYOBReader;
  /** The last bytes before `at`. */
  private kept = new Uint8Array();

  constructor(
    blob: Blob,
    private at: number,
  ) {
    const part = blob.slice(at);
    this.source = { part, stream: part.stream() };
    this.reader = this.source.stream.getReader({ mode: "byob" });
  }

  leadsTo(start: number, end: number): boolean {
    return start <= this.at && start >= this.at - this.kept.length && end >= this.at;
  }

  async read(start: number, end: number, spare: ArrayBuffer): Promise<Uint8Array<ArrayBuffer>> {
    let [buffer, filled] = [spare, this.at - start];
    new Uint8Array(buffer).set(this.kept.subarray(this.kept.length - filled));
    while (start + filled < end) {
      const { value } = await this.reader.read(new Uint8Array(buffer, filled, end - start - filled));
      if (!value?.length) throw new Error("it is shorter than it was");
      [buffer, filled] = [value.buffer, filled + value.length];
    }
    const bytes = new Uint8Array(buffer, 0, filled);
    [this.at, this.kept] = [end, bytes.slice(-KEPT_BYTES)];
    return bytes;
  }

  close(): void {
    this.reader.cancel().catch(() => {});
  }
}

export class Feed {
  private stream?: Stream;
  private furthest = 0;
  private last: Promise<unknown> = Promise.resolve();

  constructor(private readonly blob: Blob) {}

  /** If this gives nothing, as it does where blobs have no byte streams, the task fetches the bytes itself. */
  async fetch([start, end]: [number, number], spare?: ArrayBuffer): Promise<Fetched | undefined> {
    const until = Math.min(end, this.blob.size);
    const mayBeLast = until === this.blob.size || until <= this.furthest;
    const bytes = this.last.then(() => this.read(start, until, spare));
    [this.last, this.furthest] = [bytes.catch(() => this.closeStream()), Math.max(until, this.furthest)];
    try {
      const fetched = { start, bytes: await bytes };
      // A browser tells that a file has changed only when it opens it.
      if (mayBeLast && start > 0) await inTime(this.blob.slice(0, 1).arrayBuffer(), "the file");
      return fetched;
    } catch (error) {
      hasStalled ||= error instanceof TimedOut;
      return undefined;
    }
  }

  private async read(start: number, end: number, spare?: ArrayBuffer): Promise<Uint8Array<ArrayBuffer>> {
    if (hasStalled) throw new Error("a stream has stalled");
    if (!this.stream?.leadsTo(start, end)) this.closeStream();
    this.stream ??= new Stream(this.blob, start);
    // Memory that is in use already is quicker to write to.
    const buffer = spare && spare.byteLength >= end - start ? spare : new ArrayBuffer(end - start + KEPT_BYTES);
    const bytes = await inTime(this.stream.read(start, end, buffer), "the file");
    if (end === this.blob.size) this.closeStream();
    return bytes;
  }

  private closeStream(): void {
    this.stream?.close();
    this.stream = undefined;
  }

  close(): void {
    void this.last.then(() => this.closeStream());
  }
}
