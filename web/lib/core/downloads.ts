// Finds and fetches the library's files.

import { FILES } from "../built/shipped/files";
import { messageOf, UnsnarlError } from "../errors";
import { inTime } from "../host/deadline";

const TITLES = {
  unpack: "The reader",
  read: "The reader",
  formats: "The reader of this format",
  engine: "The engine",
  sql: "SQL",
  sqlite: "SQLite",
};

export type ModuleName = keyof typeof TITLES;
type Bytes = Uint8Array<ArrayBuffer>;

/** How long a download may go without a byte. */
const SILENCE_MS = 45_000;
/** `npm start` answers with this header while it is still compiling a module. */
const COMPILING = "unsnarl-compiling";

export interface DownloadOptions {
  /** The folder that holds the library's files, if they are not where it was built or bundled to find them. */
  assets?: string | URL;
  onDownload?(name: ModuleName, share: number | "compiling"): void;
  onFetched?(address: string, bytes: Bytes): void;
}

export function notLoaded(name: ModuleName, cause: unknown): UnsnarlError {
  if (cause instanceof UnsnarlError && cause.code !== "crashed") return cause;
  const advice = "Check your connection, then try again.";
  return new UnsnarlError("not_loaded", `${TITLES[name]} could not be loaded (${messageOf(cause)}). ${advice}`);
}

export class Downloads {
  private readonly fetches = new Map<ModuleName, Promise<Bytes>>();

  constructor(
    private readonly options: DownloadOptions,
    private readonly closed: AbortSignal,
  ) {}

  address(file: keyof typeof FILES): string {
    const [{ assets }, { name, url }] = [this.options, FILES[file]];
    if (assets !== undefined) return new URL(`${assets}`.replace(/\/?$/, "/") + name, location.href).href;
    // Before version 8, Vite's development server moves the library and leaves its files behind.
    return url().href.replace("/node_modules/.vite/deps/", "/node_modules/unsnarl/web/dist/lib/");
  }

  /** The module's packed bytes. They are fetched once, unless that fails. */
  fetched(name: ModuleName): Promise<Bytes> {
    const bytes = this.fetches.get(name) ?? this.download(name).catch((error) => this.fail(name, error));
    this.fetches.set(name, bytes);
    return bytes;
  }

  /** Gives up on the bytes, so that the next try fetches them again. */
  fail(name: ModuleName, cause: unknown): never {
    this.fetches.delete(name);
    throw notLoaded(name, cause);
  }

  private async respond(name: ModuleName, address: string): Promise<Response> {
    for (;;) {
      const response = await inTime(fetch(address, { signal: this.closed }), "the server", SILENCE_MS);
      if (!response.headers.has(COMPILING)) return response;
      this.options.onDownload?.(name, "compiling");
      await new Promise((resume) => setTimeout(resume, 2000));
    }
  }

  /** It may come slowly, but fails if it stops coming. */
  private async download(name: ModuleName): Promise<Bytes> {
    const address = this.address(name);
    const response = await this.respond(name, address);
    if (!response.ok || !response.body) throw new Error(`the server answered ${response.status} for ${address}`);
    const reader = response.body.getReader();
    const bytes = new Uint8Array(FILES[name].size || Number(response.headers.get("content-length")));
    for (let filled = 0; filled < bytes.length; ) {
      this.options.onDownload?.(name, filled / bytes.length);
      const { value } = await inTime(reader.read(), "the server", SILENCE_MS);
      if (!value || filled + value.length > bytes.length)
        throw new Error(`${address} is not the file that it should be. The setting "assets" says where the files are`);
      bytes.set(value, filled);
      filled += value.length;
    }
    await inTime(reader.read(), "the server", SILENCE_MS);
    this.options.onDownload?.(name, 1);
    this.options.onFetched?.(address, bytes);
    return bytes;
  }
}
