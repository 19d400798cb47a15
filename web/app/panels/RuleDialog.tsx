import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { Dialog } from "../controls/Dialog";
import { Field, Note, named, Select } from "../controls/inputs";
import { Settings } from "../controls/Settings";
import { count } from "../format";
import { defaults, missing, tidied } from "../state/forms";
import { tab } from "../state/ui";
import { useAnswer } from "../state/useAnswer";
import { changeRecipe, info, vocabulary } from "../state/work";
import type { Form, Rule } from "../types";

/** Writes a new rule, or with `index` edits one. */
export function RuleDialog({
  rule: first,
  index,
  column,
}: {
  rule: Rule;
  index?: number;
  column?: string;
}): JSX.Element {
  const forms = vocabulary.value.rules;
  const formOf = (kind: string): Form | undefined => forms.find(([id]) => id === kind)?.[1];
  const [rule, setRule] = useState<Rule>({ ...defaults(formOf(first.rule), column), ...first });
  const form = formOf(rule.rule);
  const tables = info.value?.tables ?? [];
  const at = info.value?.log.at;
  const [lacking, tidy] = [missing(form, rule), tidied(form, rule)];
  const answer = useAnswer("check", at && !lacking ? { at, rules: [tidy] } : undefined, { delay: 200 });
  const report = answer.isPending ? undefined : answer.value?.[0];
  const error = answer.error ?? report?.error;
  const restart = (kind: string, table: string): void => {
    const own =
      table === rule.table
        ? ((rule.column ?? (rule.columns as string[] | undefined)?.[0]) as string | undefined)
        : undefined;
    setRule({ ...defaults(formOf(kind), own), rule: kind, table });
  };
  const save = async (): Promise<boolean> => {
    const isSaved = await changeRecipe(({ rules = [] }) => ({
      rules: index === undefined ? [...rules, tidy] : rules.with(index, tidy),
    }));
    if (isSaved) tab.value = "checks";
    return isSaved;
  };
  const status = (
    <span class="muted grow" role="status">
      {lacking
        ? `Fill in “${lacking}”.`
        : report?.by_row
          ? `${count(report.passed)} pass, ${count(report.failed)} fail`
          : report?.detail}
    </span>
  );
  return (
    <Dialog
      title={index === undefined ? "Add a rule" : "Edit the rule"}
      extra={status}
      action={{ label: "Save the rule", disabled: Boolean(lacking || error), run: save }}
    >
      <Field label="Rule" hint={form?.help}>
        <Select
          label="Rule"
          value={rule.rule}
          choices={forms.map(([id, { title }]) => [id, title])}
          onChange={(kind) => restart(kind ?? rule.rule, rule.table)}
        />
      </Field>
      <Field label="Table">
        <Select
          label="Table"
          value={rule.table}
          choices={named(tables.map(({ name }) => name))}
          onChange={(table) => restart(rule.rule, table ?? rule.table)}
        />
      </Field>
      {form && <Settings form={form} values={rule} tables={tables} onChange={(values) => setRule(values as Rule)} />}
      {error && <Note tone="error">{error}</Note>}
    </Dialog>
  );
}
