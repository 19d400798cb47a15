// Adding and editing steps, and looking at the tables as they are at one of them.

import { computed, effect, signal, untracked } from "@preact/signals";
import { messageOf } from "../../lib/errors";
import type { Condition, Form, Setting, Step, StepReport, WorkspaceInfo } from "../types";
import { watch } from "./activity";
import { ask } from "./core";
import { change, changeRecipe, info, keys, vocabulary, work } from "./work";

export interface Draft {
  step: Step;
  /** Its place in the recipe. */
  index: number;
  isNew: boolean;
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
}

const trial = signal<Trial>({});

const WHERE: Setting = {
  key: "where",
  label: "Only rows where",
  control: "conditions",
  optional: true,
  hint: "",
  when: null,
};

/** The setting by which a step works on only some rows. Some steps have one of their own. */
export function keyOfConditions(step: string): string | undefined {
  const own = vocabulary.value.forms.find(([id]) => id === step)?.[1].settings.find(({ key }) => key === "filters");
  return own?.key ?? (vocabulary.value.where.includes(step) ? WHERE.key : undefined);
}

export function formOf(step: string): Form | undefined {
  const form = vocabulary.value.forms.find(([id]) => id === step)?.[1];
  return form && keyOfConditions(step) === WHERE.key ? { ...form, settings: [...form.settings, WHERE] } : form;
}

export function isAsked(setting: Setting, values: Record<string, unknown>): boolean {
  return !setting.when || setting.when[1].includes(String(values[setting.when[0]]));
}

function isBlank(value: unknown): boolean {
  return value === undefined || value === "" || (Array.isArray(value) && value.length === 0);
}

/** The label of the first setting that still has to be filled in. */
export function missing(form: Form | undefined, values: Record<string, unknown>): string | undefined {
  return form?.settings.find(
    (setting) =>
      !setting.optional && setting.control !== "flag" && isAsked(setting, values) && isBlank(values[setting.key]),
  )?.label;
}

/** The values without those that are blank or not asked for. */
export function tidied<T extends Record<string, unknown>>(form: Form | undefined, values: T): T {
  const isUnasked = (key: string): boolean =>
    form?.settings.some((setting) => setting.key === key && !isAsked(setting, values)) ?? false;
  return Object.fromEntries(Object.entries(values).filter(([key, value]) => !isBlank(value) && !isUnasked(key))) as T;
}

/** What a form starts with, given the column that it was opened from. */
export function defaults(form: Form | undefined, column?: string): Record<string, unknown> {
  const entries = (form?.settings ?? []).map(({ key, control }, place): [string, unknown] => {
    const own = place === 0 ? column : undefined;
    if (typeof control === "object") return [key, control.choice[0]?.[0]];
    if (control === "seed") return [key, Math.floor(Math.random() * 1e9)];
    if (control === "columns") return [key, own === undefined ? [] : [own]];
    if (control === "conditions") return [key, own === undefined ? [] : [{ column: own, test: "not_null" }]];
    if (control === "sorts" || control === "fields") return [key, own === undefined ? [] : [{ column: own }]];
    if (control === "measures") return [key, [{ aggregate: "count" }]];
    return [key, control === "column" ? own : undefined];
  });
  return Object.fromEntries(entries);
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
}

export const shown = computed<Shown>(() => {
  const { of, before, after, error } = trial.value;
  if (!draft.value) return { info: point.value === undefined || of ? info.value : (before ?? info.value) };
  const report = after?.steps.at(-1);
  const isSound = report && !report.error;
  const focus = isSound ? report.table : draft.value.step.table;
  return {
    info: (isSound ? after : before) ?? info.value,
    before: before ?? info.value,
    step: of?.step,
    report,
    focus,
    error: error ?? report?.error ?? undefined,
    isPending: of !== draft.value,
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
  const attempt = async (): Promise<void> => {
    const result: Trial = { of };
    try {
      const steps = recipe.steps.slice(0, upTo);
      const form = of && formOf(of.step.step);
      result.before = await run(steps);
      if (of && !missing(form, of.step))
        result.after = await run([...steps, tidied(form, { ...of.step, off: undefined })]);
    } catch (error) {
      result.error = messageOf(error);
    }
    if (!outdated.signal.aborted) trial.value = result;
  };
  const timer = setTimeout(attempt, untracked(() => trial.value.of) ? 200 : 0);
  return () => {
    clearTimeout(timer);
    outdated.abort();
  };
});

function nextIndex(): number {
  return Math.min(point.value ?? Number.POSITIVE_INFINITY, work.value.recipe.steps.length);
}

/** A step that can work on only some rows starts with `filters` as its conditions. */
export function beginStep(step: Step, column?: string, filters: Condition[] = []): void {
  const key = keyOfConditions(step.step);
  trial.value = {};
  draft.value = {
    step: { ...defaults(formOf(step.step), column), ...(key ? { [key]: filters } : {}), ...step },
    index: nextIndex(),
    isNew: true,
  };
}

export function editStep(index: number): void {
  const step = work.value.recipe.steps[index];
  trial.value = {};
  if (step)
    draft.value = { step: { ...defaults(formOf(step.step)), ...step, automatic: undefined }, index, isNew: false };
}

/** Adds a step where the user is in the recipe, unless it does not fit there. Gives what it did. */
export async function addStep(step: Step, index?: number, replaces = false): Promise<StepReport | undefined> {
  let place = 0;
  const isAdded = await change("Running steps", async ({ recipe, opened }, watching) => {
    place = index ?? nextIndex();
    const steps = recipe.steps.toSpliced(place, replaces ? 1 : 0, tidied(formOf(step.step), step));
    const tried = await ask(
      "run",
      { recipe: { ...recipe, steps: steps.slice(0, place + 1) }, keys: keys.value, pin: false },
      watching,
    );
    const error = tried.steps.at(-1)?.error;
    if (error) throw new Error(error);
    return { recipe: { ...recipe, steps }, opened };
  });
  if (isAdded && point.value !== undefined) point.value = place + 1;
  return isAdded ? info.value?.steps[place] : undefined;
}

export function changeSteps(make: (steps: Step[]) => Step[]): Promise<boolean> {
  point.value = undefined;
  return changeRecipe(({ steps }) => ({ steps: make(steps) }));
}
