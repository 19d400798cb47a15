// What the form of a step or rule asks for, and what it starts with.

import type { Form, Setting, Step, TableInfo } from "../types";
import { vocabulary } from "./work";

export type Values = Record<string, unknown>;

const WHERE: Setting = {
  key: "where",
  label: "Only rows where",
  control: "conditions",
  optional: true,
  hint: "",
  when: null,
};

/** In a setting's `when`, the engine's name for the type of the step's column. */
const COLUMN_TYPE = "column type";

/** The setting by which a step works on only some rows. Some steps have one of their own. */
export function keyOfConditions(step: string): string | undefined {
  const own = vocabulary.value.forms.find(([id]) => id === step)?.[1].settings.find(({ key }) => key === "filters");
  return own?.key ?? (vocabulary.value.where.includes(step) ? WHERE.key : undefined);
}

export function formOf(step: string): Form | undefined {
  const form = vocabulary.value.forms.find(([id]) => id === step)?.[1];
  return form && keyOfConditions(step) === WHERE.key ? { ...form, settings: [...form.settings, WHERE] } : form;
}

function isBlank(value: unknown): boolean {
  return value === undefined || value === "" || (Array.isArray(value) && value.length === 0);
}

/** Without `tables`, a setting that depends on a column's type counts as asked. */
export function isAsked({ when }: Setting, values: Values, tables: TableInfo[] = []): boolean {
  if (!when) return true;
  const column = tables.find(({ name }) => name === values.table)?.columns.find(({ name }) => name === values.column);
  if (when[0] === COLUMN_TYPE) return !column || when[1].includes(column.type);
  const pattern = new RegExp(`^(${when[1].join("|")})$`, "is");
  const given = values[when[0]];
  return (isBlank(given) || given === false ? [""] : [given].flat(2)).some((value) => pattern.test(String(value)));
}

/** The label of the first setting that still has to be filled in. */
export function missing(form: Form | undefined, values: Values, tables?: TableInfo[]): string | undefined {
  return form?.settings.find(
    (own) => !own.optional && own.control !== "flag" && isAsked(own, values, tables) && isBlank(values[own.key]),
  )?.label;
}

/** The values without those that are blank or not asked for. */
export function tidied<T extends Values>(form: Form | undefined, values: T, tables?: TableInfo[]): T {
  const isUnasked = (key: string): boolean =>
    form?.settings.some((setting) => setting.key === key && !isAsked(setting, values, tables)) ?? false;
  return Object.fromEntries(Object.entries(values).filter(([key, value]) => !isBlank(value) && !isUnasked(key))) as T;
}

/** What the columns that a form was opened from give its first setting. */
export function fromColumns(form: Form | undefined, columns: string[]): Values {
  const [first, [column]] = [form?.settings[0], columns];
  if (!first || column === undefined) return {};
  const fields = columns.map((own) => ({ column: own }));
  const conditions = fields.map((field) => ({ ...field, test: "not_null" }));
  const values: Values = { column, columns, conditions, sorts: fields, fields, cases: [{ conditions }] };
  const value = typeof first.control === "string" ? values[first.control] : undefined;
  return value === undefined ? {} : { [first.key]: value };
}

/** What a form starts with. */
export function defaults(form: Form | undefined, column?: string): Values {
  const start = ({ control }: Setting): unknown => {
    if (typeof control === "object") return ("choice" in control ? control.choice : control.examples)[0]?.[0];
    if (control === "seed") return Math.floor(Math.random() * 1e9);
    return control === "measures" ? [{ aggregate: "count" }] : undefined;
  };
  const entries = (form?.settings ?? []).map((setting) => [setting.key, start(setting)]);
  return { ...Object.fromEntries(entries), ...fromColumns(form, column === undefined ? [] : [column]) };
}

/** Whether the step changes one column in place, so that it can be made once for each of several. */
export function isRepeatable({ step }: Pick<Step, "step">): boolean {
  const { settings = [] } = formOf(step) ?? {};
  const makesColumn = settings.some(({ key, optional }) => key === "into" && !optional);
  return settings[0]?.control === "column" && vocabulary.value.where.includes(step) && !makesColumn;
}
