// One row of a table of problems, and where it leads.

import { excerpt } from "../../lib/core/excerpt";
import { recordAt } from "../grid/rows";
import type { Condition, Fault, FileReport, MarkedLine, TableInfo } from "../types";
import { ask, core } from "./core";
import { info, work } from "./work";

export interface Problem extends Fault {
  action: string;
  /** The step that found it, if the reader did not. */
  step: string | null;
}

export async function problemAt(log: TableInfo, row: number): Promise<Problem> {
  const record = await recordAt(log, row);
  const text = (name: string): string => record.get(name) ?? "";
  const [column = null, step = null] = [record.get("column"), record.get("step")];
  return {
    file: text("file"),
    line: Number(text("line")),
    kind: text("kind"),
    action: text("action"),
    raw: text("raw"),
    column,
    step,
  };
}

/** The source, and the report on the table, that a line of delimited text belongs to. */
export function textOf({ file, line }: Fault): { index: number; report: FileReport; file?: File } | undefined {
  const index = info.value?.sources.findIndex(({ files }) => files.some((own) => own.file === file)) ?? -1;
  const own = info.value?.sources[index]?.files.filter((report) => report.file === file) ?? [];
  // A file's tables follow one another, each with its count of lines.
  const report =
    own.find((_, place) => own.slice(0, place + 1).reduce((lines, each) => lines + each.lines, 0) >= line) ?? own[0];
  return report?.format === "csv" && line > 0
    ? { index, report, file: work.value.opened[index]?.files[report.input] }
    : undefined;
}

/** Whether the reader held out or repaired a whole record of delimited text. */
export function isEditable(problem: Problem): boolean {
  const isOfRecord = problem.column === null && problem.step === null;
  return isOfRecord && !["set_aside", "edited"].includes(problem.action) && textOf(problem) !== undefined;
}

/** How many of the current problems have these values. */
export async function countProblems(values: Record<string, string>): Promise<number> {
  const at = info.value?.log.at;
  const filters = Object.entries(values).map(([column, value]): Condition => ({ column, test: "is", values: [value] }));
  if (!at) return 0;
  return (await ask("page", { at, view: { filters }, rows: [0, 0], columns: [], letters: 0, before: null })).total;
}

const AROUND = 2;
const MOST_OWN_LINES = 12;

/** The problem's lines and their neighbours, with the fault marked. */
export async function linesAround(log: TableInfo, problem: Problem, signal: AbortSignal): Promise<MarkedLine[]> {
  const { index = 0, report, file } = textOf(problem) ?? {};
  if (!report || !file) return [];
  const start = Math.max(1, problem.line - AROUND);
  const end = problem.line + Math.min(problem.raw.split("\n").length, MOST_OWN_LINES) + AROUND;
  const options = { ...work.value.recipe.sources[index]?.options, encoding: report.encoding };
  const lines = await excerpt(core, file, options, { file: problem.file, lines: { start, end } }, signal);
  const { file: name, line, column, kind, raw } = problem;
  return ask(
    "markFault",
    { at: log.at, fault: { file: name, line, column, kind, raw }, first: start, lines },
    { signal },
  );
}
