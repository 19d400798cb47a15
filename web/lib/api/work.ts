import type { Core } from "../core/core";
import { databaseOf } from "../core/sqlite";
import { UnsnarlError } from "../errors";
import { NO_PLAN, type Plan, withSources } from "../recipe/plan";
import { type Settled, Sources } from "../recipe/sources";
import type { Format as EngineFormat, Review, TableInfo } from "../types";
import { checkKeys, copyOf, invalid, jsonOf, spanOf } from "./checks";
import type * as api from "./types";

const FORMATS: Record<api.Format, [EngineFormat, mediaType: string]> = {
  parquet: ["parquet_zstd", "application/vnd.apache.parquet"],
  arrow: ["arrow", "application/vnd.apache.arrow.file"],
  csv: ["csv", "text/csv"],
  "spreadsheet-csv": ["spreadsheet_csv", "text/csv"],
  jsonl: ["jsonl", "application/jsonl"],
  xlsx: ["xlsx", "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"],
  sqlite: ["sqlite_script", "application/vnd.sqlite3"],
};

const BATCH_ROWS = 10_000;
const BATCH_CELLS = 200_000;

/** The spans in which the rows from `start` to `end` are fetched. */
function batchesOf(table: TableInfo, [start, end]: [number, number]): [number, number][] {
  const size = Math.min(BATCH_ROWS, Math.ceil(BATCH_CELLS / table.columns.length));
  const firsts = Array.from({ length: Math.ceil((end - start) / size) }, (_, place) => start + place * size);
  return firsts.map((first) => [first, Math.min(first + size, end)]);
}

async function settle(
  core: Core,
  sources: Sources,
  plan: Plan,
  pin: boolean,
  onShare?: (share: number) => void,
): Promise<Settled> {
  const settled = await sources.settle(
    plan,
    {
      signal: core.base.closed,
      onReading: ({ share }) => onShare?.(share),
      onFailures(failures) {
        const isUsage = failures.every(({ error }) => error.kind === "bad_option");
        throw new UnsnarlError(isUsage ? "invalid" : "unreadable", failures.map(({ message }) => message).join("\n"));
      },
    },
    pin,
  );
  if (!settled) throw new UnsnarlError("unreadable", "The files hold no table.");
  return settled;
}

async function review(core: Core, recipe: api.Recipe, { keys }: Settled, options: api.ReadOptions): Promise<Review> {
  const found = await core.engine.ask("review", { recipe, keys, options });
  if (found.objection) throw new UnsnarlError(found.objection.code, found.objection.message);
  return found;
}

export class OpenWork implements api.Work {
  tables!: api.Table[];
  account!: api.Account;
  notices!: api.Notice[];
  recipe!: api.Recipe;
  readonly #core: Core;
  readonly #sources: Sources;
  readonly #options: api.ReadOptions;
  /** What exports have had to say. */
  readonly #notes = new Set<string>();
  #now: Settled;
  #deaths: number;
  /** Whether a recipe or a step of the caller's depends on how the files were read. */
  #hasSteps: boolean;
  #queue: Promise<unknown> = Promise.resolve();

  private constructor(core: Core, sources: Sources, now: Settled, options: api.ReadOptions) {
    [this.#core, this.#sources, this.#now, this.#options, this.#deaths] = [
      core,
      sources,
      now,
      options,
      core.engine.deaths,
    ];
    this.#hasSteps = now.plan.opened.some(({ isReplay }) => isReplay);
  }

  static async start(
    core: Core,
    plan: Plan,
    options: api.ReadOptions,
    onShare: (share: number) => void,
  ): Promise<api.Work> {
    const sources = new Sources(core);
    const now = await settle(core, sources, plan, true, onShare);
    const work = new OpenWork(core, sources, now, options);
    work.#show(await review(core, now.plan.recipe, now, options));
    return faceOf(work);
  }

  #show({ outcome, notices, recipe }: Review): void {
    [this.tables, this.account, this.recipe] = [outcome.tables, outcome.account, recipe];
    this.notices = [...notices, ...[...this.#notes].map(noticeOf)];
  }

  /** Runs `work` after the calls before it. If the engine has died since, the files are first read again. */
  #inTurn<T>(work: () => Promise<T>): Promise<T> {
    const done = this.#queue.then(async () => {
      const { base, engine } = this.#core;
      base.closed.throwIfAborted();
      if (this.#deaths !== engine.deaths) {
        const { deaths } = engine;
        // As they were read the first time, so that no step is made anew.
        const opened = this.#now.plan.opened.map((own) => ({ ...own, isReplay: true }));
        this.#now = await settle(this.#core, this.#sources, { ...this.#now.plan, opened }, true);
        this.#deaths = deaths;
      }
      return work();
    });
    this.#queue = done.catch(() => {});
    return done;
  }

  #table(name: string): TableInfo {
    const { tables } = this.#now.info;
    const found = tables.find((table) => table.name.toLowerCase() === String(name).toLowerCase());
    return (
      found ??
      invalid(`There is no table ${String(name)}. The tables are: ${tables.map((own) => own.name).join(", ")}.`)
    );
  }

  async #objects({ at }: TableInfo, rows: [number, number], line?: string): Promise<api.Row[]> {
    return JSON.parse(await this.#core.engine.ask("objects", { at, rows, line: line ?? null }));
  }

  async #all(table: TableInfo, options: api.RowOptions): Promise<api.Row[]> {
    const batches: api.Row[][] = [];
    for (const rows of batchesOf(table, spanOf(options, table.rows)))
      batches.push(await this.#objects(table, rows, options.lineAs));
    return batches.flat();
  }

  async rows(table: string, options: api.RowOptions = {}): Promise<api.Row[]> {
    checkKeys(options, ["start", "end", "lineAs"]);
    const own = { ...options };
    return this.#inTurn(() => this.#all(this.#table(table), own));
  }

  async *batches(name: string, options: api.RowOptions = {}): AsyncIterableIterator<api.Row[]> {
    checkKeys(options, ["start", "end", "lineAs"]);
    const [table, recipe] = await this.#inTurn(async () => [this.#table(name), this.#now.plan.recipe] as const);
    // Rows from before a step and from after it are never mixed.
    const current = (): TableInfo =>
      this.#now.plan.recipe.steps.length === recipe.steps.length
        ? this.#table(name)
        : invalid(`A step was applied while the batches of ${table.name} were being read. Read them again.`);
    for (const rows of batchesOf(table, spanOf(options, table.rows)))
      yield await this.#inTurn(() => this.#objects(current(), rows, options.lineAs));
  }

  async problems(range: api.Range = {}): Promise<api.Problem[]> {
    checkKeys(range, ["start", "end"]);
    const own = { ...range };
    return this.#inTurn(() => {
      const { log } = this.#now.info;
      return this.#core.engine.ask("problems", { log: log.at, rows: spanOf(own, log.rows) });
    });
  }

  async apply(step: api.Step): Promise<void> {
    const own = copyOf(step, "step");
    return this.#inTurn(async () => {
      const { recipe, opened } = this.#now.plan;
      const next = { ...recipe, steps: [...recipe.steps, own] };
      const found = await review(this.#core, next, this.#now, {});
      this.#now = await settle(this.#core, this.#sources, { recipe: next, opened }, true);
      this.#hasSteps = true;
      this.#show(found);
    });
  }

  async sql(query: string): Promise<api.Row[]> {
    if (typeof query !== "string") invalid("The query must be text.");
    return this.#inTurn(async () =>
      this.#all(await this.#core.engine.ask("query", { at: this.#now.info.log.at, sql: query }), {}),
    );
  }

  async validate(schema?: object | string): Promise<api.Validation> {
    const text = schema === undefined ? null : jsonOf(schema, "schema");
    return this.#inTurn(async () => {
      try {
        const { plan, keys } = text === null || this.#hasSteps ? this.#now : await this.#readFor(text);
        return await this.#core.engine.ask("validate", { recipe: plan.recipe, keys, schema: text });
      } finally {
        this.#sources.keepOnly(this.#now.plan);
      }
    });
  }

  /** The files as the schema would have them read, so that it judges their text and not our guesses. */
  async #readFor(schema: string): Promise<Settled> {
    const { engine } = this.#core;
    const base = await engine.ask("schemaOptions", { schema });
    const options = await engine.ask("overlay", { base, top: this.#options });
    const files = this.#now.plan.opened.flatMap((own) => own.files);
    return settle(this.#core, this.#sources, withSources(NO_PLAN, files, options), false);
  }

  async export(table: string, format: api.Format): Promise<Blob> {
    if (!Object.hasOwn(FORMATS, format))
      invalid(`There is no format ${String(format)}. The formats are: ${Object.keys(FORMATS).join(", ")}.`);
    const [own, mediaType] = FORMATS[format];
    return this.#inTurn(async () => {
      const [{ engine, base }, takes] = [this.#core, { at: this.#table(table).at, format: own }];
      const { value, file: written } = await (format === "sqlite"
        ? engine.askForFile("exportAll", takes)
        : engine.askForFile("export", { ...takes, view: {} }));
      const file = format === "sqlite" ? await databaseOf(base, written) : written;
      const notes = value.filter((note) => !this.#notes.has(note));
      for (const note of notes) this.#notes.add(note);
      this.notices = [...this.notices, ...notes.map(noticeOf)];
      return file.slice(0, file.size, mediaType);
    });
  }

  close(): void {
    this.#core.close();
  }
}

/** A plain object, which still works when it is taken apart, or wrapped in a framework's proxy. */
function faceOf(work: api.Work): api.Work {
  return {
    get tables() {
      return work.tables;
    },
    get account() {
      return work.account;
    },
    get notices() {
      return work.notices;
    },
    get recipe() {
      return work.recipe;
    },
    rows: work.rows.bind(work),
    batches: work.batches.bind(work),
    problems: work.problems.bind(work),
    apply: work.apply.bind(work),
    sql: work.sql.bind(work),
    validate: work.validate.bind(work),
    export: work.export.bind(work),
    close: work.close.bind(work),
  };
}

function noticeOf(message: string): api.Notice {
  return { message, file: null, column: null, fixes: [] };
}
