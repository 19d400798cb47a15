// One instance: its workers, its modules and its temporary files. Two of them share nothing.

import { UnsnarlError } from "../errors";
import { Base } from "./base";
import type { DownloadOptions } from "./downloads";
import { Engine, type EngineOptions } from "./engine";
import { Readers } from "./readers";
import { Sql } from "./sql";

export interface CoreOptions extends DownloadOptions, EngineOptions {
  /** Is told while something waits for SQL's module. */
  onSqlWait?(isWaiting: boolean): void;
}

export class Core {
  readonly base: Base;
  readonly readers: Readers;
  readonly engine: Engine;
  private readonly closing = new AbortController();
  private loads = 0;

  constructor(options: CoreOptions) {
    this.base = new Base(options, this.closing.signal);
    this.readers = new Readers(this.base);
    this.engine = new Engine(this.base, new Sql(this.base, options.onSqlWait), options);
  }

  /** The name of a new load, and then of the source that it gives. */
  newKey(): number {
    return this.loads++;
  }

  close(): void {
    this.closing.abort(new UnsnarlError("closed", "This work has been closed."));
  }
}
