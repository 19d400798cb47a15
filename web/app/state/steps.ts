// Adding and editing steps, and looking at the tables as they are at one of them.

import { computed, effect, signal, untracked } from "@preact/signals";
import { messageOf } from "../../lib/errors";
import type { Condition, Step, StepReport, TableInfo, WorkspaceInfo } from "../types";
import { watch } from "./activity";
import { ask } from "./core";
import { defaults, formOf, fromColumns, isRepeatable, keyOfConditions, missing, tidied, type Values } from "./forms";
import { change, changeRecipe, info, keys, work } from "./work";

export interface Draft {
  step: Step;
  /** Its place in the recipe. */
  index: number;
  /** Only a new step has this: what the user has given, and what stands where the engine has no guess. */
  start?: { given: Step; defaults: Values };
  /** If the step is made once for each of several columns. */
  columns?: string[];
}

export const draft = signal<Draft | undefined>(undefined);
/** How many steps are applied to what is on screen, when not all are. */
export const point = signal<number | undefined>(undefined);

interface Trial {
  /** The draft that it was run with. */
  of?: Draft;
  before?: WorkspaceInfo;
  after?: WorkspaceInfo;
  error?: string;
  /** Both have only the first rows of the step's table. */
  isGlimpse?: boolean;
}

/** How long a draft must stay the same before its first rows are worked out, and then all of them. */
const REST_MS = { glimpse: 30, whole: 170 };

const trial = signal<Trial>({});

/** What a draft adds to the recipe. */
export function stepsOf({ step, columns }: Draft, tables: TableInfo[]): Step[] {
  // Once a column has changed, a condition on it picks other rows.
  const isTested = (column: string): boolean =>
    step.where?.some((own) => own.column === column && !own.up && !own.linked && !own.child) ?? false;
  const tested = columns?.filter(isTested) ?? [];
  if (tested.length > 1)
    throw new Error(`The conditions are on ${tested.join(" and ")}. Change only one of those at a time.`);
  const ordered = columns?.toSorted((a, b) => Number(isTested(a)) - Number(isTested(b)));
  const steps = ordered?.map((column) => ({ ...step, column, into: undefined })) ?? [step];
  return steps.map((own) => tidied(formOf(own.step), own, tables));
}

/** A new step, with the engine's guesses for whatever the user has not given. */
async function guessed({ step, start }: Draft, tables: TableInfo[], signal: AbortSignal): Promise<Step> {
  const at = tables.find(({ name }) => name === step.table)?.at;
  if (!start || !at) return step;
  return { ...start.defaults, ...(await ask("propose", { at, step: start.given }, { signal })), ...start.given };
}

export interface Shown {
  info?: WorkspaceInfo;
  /** While a step is previewed: the workspace that it starts from, what it did, and the table that shows it. */
  before?: WorkspaceInfo;
  /** As it was last run, which the draft may be ahead of. */
  step?: Step;
  report?: StepReport;
  focus?: string;
  error?: string;
  isPending?: boolean;
  isGlimpse?: boolean;
}

export const shown = computed<Shown>(() => {
  const { of, before, after, error, isGlimpse } = trial.value;
  if (!draft.value) return { info: point.value === undefined || of ? info.value : (before ?? info.value) };
  const reports = after?.steps.slice(draft.value.index);
  const report = reports?.find((own) => own.error) ?? reports?.at(-1);
  const together = report &&
    reports && {
      ...report,
      problems: reports.reduce((sum, own) => sum + own.problems, 0),
      notes: [...new Set(reports.flatMap((own) => own.notes))],
    };
  const isSound = report && !report.error;
  const focus = isSound ? report.table : draft.value.step.table;
  return {
    info: (isSound ? after : before) ?? info.value,
    before: before ?? info.value,
    step: of?.step,
    report: together,
    focus,
    error: error ?? report?.error ?? undefined,
    isPending: of !== draft.value || isGlimpse,
    isGlimpse,
  };
});

effect(() => {
  const [of, upTo, { recipe }, ownKeys] = [draft.value, draft.value?.index ?? point.value, work.value, keys.value];
  if (upTo === undefined) {
    trial.value = {};
    return undefined;
  }
  const outdated = new AbortController();
  const run = (steps: Step[]): Promise<WorkspaceInfo> =>
    watch(
      "Previewing",
      (watching) => ask("run", { recipe: { ...recipe, steps }, keys: ownKeys, pin: false }, watching),
      outdated.signal,
    );
  const isFirst = !untracked(() => trial.value.of);
  const preview = async (own: Draft, steps: Step[], { tables }: WorkspaceInfo): Promise<WorkspaceInfo> => {
    const added = stepsOf(own, tables).map((step) => ({ ...step, off: undefined }));
    const at = tables.find(({ name }) => name === own.step.table)?.at;
    const glimpse = at && (await ask("glimpse", { at, steps: added }, { signal: outdated.signal }));
    if (glimpse && !outdated.signal.aborted)
      trial.value = { of, before: glimpse[0], after: glimpse[1], isGlimpse: true };
    if (glimpse || !isFirst) await new Promise((resume) => setTimeout(resume, REST_MS.whole));
    outdated.signal.throwIfAborted();
    return run([...steps, ...added]);
  };
  const attempt = async (): Promise<void> => {
    const result: Trial = { of };
    try {
      const steps = recipe.steps.slice(0, upTo);
      result.before = await run(steps);
      const { tables } = result.before;
      const step = of && (await guessed(of, tables, outdated.signal));
      outdated.signal.throwIfAborted();
      if (of && step && JSON.stringify(step) !== JSON.stringify(of.step)) draft.value = { ...of, step };
      else if (of && !missing(formOf(of.step.step), of.step, tables))
        result.after = await preview(of, steps, result.before);
    } catch (error) {
      result.error = messageOf(error);
    }
    if (!outdated.signal.aborted) trial.value = result;
  };
  const timer = setTimeout(attempt, isFirst ? 0 : REST_MS.glimpse);
  return () => {
    clearTimeout(timer);
    outdated.abort();
  };
});

function nextIndex(): number {
  return Math.min(point.value ?? Number.POSITIVE_INFINITY, work.value.recipe.steps.length);
}

/** A step that can work on only some rows starts with `filters` as its conditions. */
export function beginStep(step: Step, columns: string[] = [], filters: Condition[] = []): void {
  const [form, key] = [formOf(step.step), keyOfConditions(step.step)];
  const given = { ...fromColumns(form, columns), ...(key ? { [key]: filters } : {}), ...step };
  const start = { given, defaults: defaults(form) };
  trial.value = {};
  draft.value = {
    step: { ...start.defaults, ...given },
    index: nextIndex(),
    start,
    columns: columns.length > 1 && isRepeatable(step) ? columns : undefined,
  };
}

export function editStep(index: number): void {
  const step = work.value.recipe.steps[index];
  trial.value = {};
  // Other settings give other problems, which nobody has accepted.
  const renewed = { automatic: undefined, accepted: undefined };
  if (step) draft.value = { step: { ...defaults(formOf(step.step)), ...step, ...renewed }, index };
}

export function setDraft(step: Step): void {
  const now = draft.value;
  if (!now) return;
  const changed = Object.fromEntries(Object.entries(step).filter(([key, value]) => value !== now.step[key]));
  draft.value = { ...now, step, start: now.start && { ...now.start, given: { ...now.start.given, ...changed } } };
}

/** Adds steps where the user is in the recipe, unless one does not fit there. Gives what the last did. */
export async function addSteps(added: Step[], index?: number, replaces = false): Promise<StepReport | undefined> {
  let end = 0;
  const isAdded = await change("Running steps", async ({ recipe, opened }, watching) => {
    const place = index ?? nextIndex();
    const steps = recipe.steps.toSpliced(place, replaces ? 1 : 0, ...added.map((own) => tidied(formOf(own.step), own)));
    end = place + added.length;
    const tried = await ask(
      "run",
      { recipe: { ...recipe, steps: steps.slice(0, end) }, keys: keys.value, pin: false },
      watching,
    );
    const error = tried.steps.slice(place).find((own) => own.error)?.error;
    if (error) throw new Error(error);
    return { recipe: { ...recipe, steps }, opened };
  });
  if (isAdded && point.value !== undefined) point.value = end;
  return isAdded ? info.value?.steps[end - 1] : undefined;
}

export function addStep(step: Step): Promise<StepReport | undefined> {
  return addSteps([step]);
}

export function changeSteps(make: (steps: Step[]) => Step[]): Promise<boolean> {
  point.value = undefined;
  return changeRecipe(({ steps }) => ({ steps: make(steps) }));
}
