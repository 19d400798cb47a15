// Brings the engine in line with a plan: reads the sources that it does not hold yet, and runs the recipe.

import type { Core } from "../core/core";
import { type Loaded, load } from "../core/load";
import type { Failure, ReadOptions, WorkspaceInfo } from "../types";
import type { Opened, Plan } from "./plan";

export interface Reading {
  name: string;
  rows: number;
  isUnpacking: boolean;
  /** Over all the sources that are being read. */
  share: number;
}

export interface Settling {
  signal: AbortSignal;
  /** The progress of steps. */
  onProgress?(share: number): void;
  onReading?(reading: Reading): void;
  /** Is given the first file. No rows are read until this is done. */
  beforeReading?(file: File, options: ReadOptions): Promise<void>;
  /** Is told of the files that were refused. If it returns, the others are opened without them. */
  onFailures(failures: Failure[]): void;
}

export interface Settled {
  plan: Plan;
  /** The engine's key for each source. */
  keys: (number | null)[];
  info: WorkspaceInfo;
  hasRead: boolean;
}

/** How many sources are read at a time. */
const LANES = 4;

export class Sources {
  /** The sources that the engine holds, by their files and options. */
  private readonly held = new Map<string, number>();
  private readonly fileNumbers = new WeakMap<File, number>();
  private fileCount = 0;
  private deaths = 0;

  constructor(private readonly core: Core) {}

  private signature({ files, isReplay }: Opened, options: ReadOptions): string {
    for (const file of files) if (!this.fileNumbers.has(file)) this.fileNumbers.set(file, this.fileCount++);
    return JSON.stringify([files.map((file) => this.fileNumbers.get(file)), isReplay, options]);
  }

  private signatures({ opened, recipe }: Plan): (string | undefined)[] {
    return opened.map((own, index) =>
      own.files.length > 0 ? this.signature(own, recipe.sources[index]?.options ?? {}) : undefined,
    );
  }

  private async read(
    plan: Plan,
    indexes: number[],
    { signal, onReading, beforeReading }: Settling,
  ): Promise<Map<number, Loaded>> {
    const { engine } = this.core;
    // A first reading must not wait for the engine.
    const isKnown = indexes.some((index) => plan.opened[index]?.isReplay || plan.recipe.sources[index]?.tables?.length);
    const [replay, reread] = await Promise.all(
      (["replayOptions", "rereadOptions"] as const).map((name) =>
        isKnown ? engine.ask(name, { recipe: plan.recipe }, { signal }) : [],
      ),
    );
    const sourceAt = (index: number): [File[], ReadOptions] => {
      const { files = [], isReplay } = plan.opened[index] ?? {};
      return [files, (isReplay ? replay : reread)?.[index] ?? plan.recipe.sources[index]?.options ?? {}];
    };
    const [[first], firstOptions] = sourceAt(indexes[0] ?? -1);
    const held = Promise.resolve(first && beforeReading?.(first, firstOptions));
    held.then(() => engine.started()).catch(() => {});

    const loaded = new Map<number, Loaded>();
    const waiting = [...indexes];
    const failed = new AbortController();
    const stop = AbortSignal.any([signal, failed.signal]);
    const readNext = async (): Promise<void> => {
      for (let index = waiting.shift(); index !== undefined; index = waiting.shift()) {
        const [files, options] = sourceAt(index);
        const name = options.stack ?? files[0]?.name ?? "";
        const result = await load(this.core, files, options, {
          signal: stop,
          held,
          onProgress({ read, total, rows }, unpacked) {
            const share = (loaded.size + (unpacked ?? read / Math.max(total, 1))) / indexes.length;
            onReading?.({ name, rows, share, isUnpacking: unpacked !== undefined });
          },
        });
        loaded.set(index, result);
      }
    };
    await Promise.all(Array.from({ length: LANES }, () => readNext().catch((error) => failed.abort(error))));
    await held;
    if (!stop.aborted) return loaded;
    engine.release([...loaded.values()].map(({ key }) => key));
    throw stop.reason;
  }

  /**
   * Gives nothing if no file was left to open. With `pin`, the engine holds the tables until the next such call.
   * Either way, follow it with `keepOnly`.
   */
  async settle(wanted: Plan, settling: Settling, pin = true): Promise<Settled | undefined> {
    const { engine } = this.core;
    if (this.deaths !== engine.deaths) this.held.clear();
    this.deaths = engine.deaths;
    const own = this.signatures(wanted);
    const unread = own.flatMap((each, index) => (each && !this.held.has(each) ? [index] : []));
    const loaded = unread.length > 0 ? await this.read(wanted, unread, settling) : new Map<number, Loaded>();
    for (const [index, { key }] of loaded) this.held.set(own[index] ?? "", key);
    const failures = [...loaded.values()].flatMap((each) => each.failures);
    if (failures.length > 0) settling.onFailures(failures);
    const refused = unread.filter((index) => !loaded.get(index)?.hasTables);
    // A source that has tables keeps the ones it had. A new one that gave none is left out.
    const hadTables = refused.some((index) => wanted.recipe.sources[index]?.tables?.length);
    if (hadTables || (refused.length > 0 && refused.length === unread.length)) return undefined;

    const kept = <T>(all: T[]): T[] => all.filter((_, index) => !refused.includes(index));
    const opened = kept(wanted.opened);
    let recipe = { ...wanted.recipe, sources: kept(wanted.recipe.sources) };
    const keys = kept(own).map((each) => this.held.get(each ?? "") ?? null);
    const areFresh = kept(own.map((_, index) => unread.includes(index) && !wanted.opened[index]?.isReplay));
    const indexes = areFresh.flatMap((isFresh, index) => (isFresh ? [index] : []));
    if (indexes.length > 0) recipe = await engine.ask("adopt", { recipe, keys, indexes }, settling);
    const info = await engine.ask("run", { recipe, keys, pin }, settling);
    return { plan: { recipe, opened }, keys, info, hasRead: unread.length > 0 };
  }

  /** Lets go of the sources that `plan` does not use. */
  keepOnly(plan: Plan): void {
    const used = new Set(this.signatures(plan));
    const unused = [...this.held].filter(([each]) => !used.has(each));
    for (const [each] of unused) this.held.delete(each);
    this.core.engine.release(unused.map(([, key]) => key));
  }
}
