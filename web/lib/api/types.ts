import type * as core from "../built/engine.js";

export type Account = core.AccountFacts;
export type Notice = core.NoticeFacts;
export type Problem = core.Problem;
export type ReadOptions = core.ReadOptions;
export type Recipe = core.Recipe;
export type Step = core.Step;
export type Table = core.TableFacts;
export type Validation = core.Validation;

/** A number that JavaScript would round comes as a string of its digits. */
export type Value = null | boolean | number | string | Value[] | { [key: string]: Value };
export type Row = Record<string, Value>;

export type Format = "parquet" | "arrow" | "csv" | "spreadsheet-csv" | "jsonl" | "xlsx" | "sqlite";

export interface Progress {
  /** Reading the files, or fetching the engine or SQL. */
  stage: "read" | "engine" | "sql";
  /** Of that stage, from 0 to 1. */
  share: number;
}

export interface OpenOptions {
  /** Whatever is not given is detected. */
  options?: ReadOptions;
  /** A recipe to run on the files, or its JSON text. */
  recipe?: Recipe | string;
  /** Stops the opening, which then rejects with the signal's reason. */
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
  /** The address of a copy of the package's folder `web/dist/lib`. */
  assets?: string | URL;
}

/** Counts from 0, and leaves out `end`. Without them it is everything. */
export interface Range {
  start?: number;
  end?: number;
}

export interface RowOptions extends Range {
  /** Adds to each row, under this key, the line of its file: the `line` of its problems. */
  lineAs?: string;
}

/** Open files, as tables. Calls are carried out in the order in which they are made. */
export interface Work {
  readonly tables: Table[];
  /** Every record of the files is in a table, held out or set aside. */
  readonly account: Account;
  /** What was decided or changed, and is no problem of one line. */
  readonly notices: Notice[];
  /** It gives these tables again, or the same of other files. */
  readonly recipe: Recipe;
  rows(table: string, options?: RowOptions): Promise<Row[]>;
  /** The same rows, some thousands at a time. */
  batches(table: string, options?: RowOptions): AsyncIterableIterator<Row[]>;
  problems(range?: Range): Promise<Problem[]>;
  /** Adds a step to the recipe. One that does not fit is refused, and changes nothing. */
  apply(step: Step): Promise<void>;
  sql(query: string): Promise<Row[]>;
  /** Checks the files against a Table Schema, or its JSON text, and against the recipe's rules. It changes nothing. */
  validate(schema?: object | string): Promise<Validation>;
  /** A `sqlite` database has every table, whichever is named. */
  export(table: string, format: Format): Promise<Blob>;
  /** Ends the workers and removes the temporary files. Calls that are under way reject. */
  close(): void;
}
