import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { Icon, IconButton } from "../controls/Icon";
import { chooseFiles, Empty, Note } from "../controls/inputs";
import { type Item, MenuButton, openMenu } from "../controls/Menu";
import { count, counted } from "../format";
import { Grid } from "../grid/Grid";
import { tableRows } from "../grid/rows";
import { ExportDialog } from "../panels/ExportDialog";
import { RuleDialog } from "../panels/RuleDialog";
import { tell, tellError, watch } from "../state/activity";
import { ask } from "../state/core";
import { download } from "../state/download";
import { addSteps } from "../state/steps";
import { dialog, table } from "../state/ui";
import { type Answer, useAnswer } from "../state/useAnswer";
import { changeRecipe, info, keys, work } from "../state/work";
import type { Rule, RuleReport, TableInfo } from "../types";
import { LogGrid } from "./LogGrid";

function useReports(label?: string): Answer<RuleReport[]> {
  const { rules = [] } = work.value.recipe;
  const at = info.value?.log.at;
  return useAnswer("check", at && rules.length > 0 ? { at, rules } : undefined, { label });
}

/** Runs the rules again after each change, whichever view is shown. */
export function useFailingRules(): number {
  return useReports().value?.filter((report) => report.failed > 0 || report.error).length ?? 0;
}

async function addRules(rules: Rule[], notes: string[] = []): Promise<void> {
  const known = work.value.recipe.rules?.map((rule) => JSON.stringify(rule)) ?? [];
  const fresh = rules.filter((rule) => !known.includes(JSON.stringify(rule)));
  if (fresh.length > 0) await changeRecipe(({ rules: own = [] }) => ({ rules: [...own, ...fresh] }));
  tell([`Added ${counted(fresh.length, "rule")}.`, ...notes].join("\n"), notes.length > 0 ? "warning" : "info");
}

function schemaItems(own: TableInfo): Item[] {
  const { recipe } = work.value;
  const read = async ([file]: File[]): Promise<void> =>
    addRules(...(await ask("importSchema", { at: own.at, text: (await file?.text()) ?? "" })));
  return [
    {
      label: "Import a Table Schema…",
      hint: `Its rules are for ${own.name}`,
      run: () => chooseFiles({ accept: ".json" }, (files) => read(files).catch(tellError)),
    },
    {
      label: "Export a Table Schema",
      run: () => download("exportSchema", { at: own.at, rules: recipe.rules ?? [] }, own.name, "schema.json"),
    },
    {
      label: "Export an HTML report",
      run: () => download("report", { recipe, keys: keys.value }, `${own.name}_report`, "html"),
    },
  ];
}

const PARTS = { rows: "Failing rows", values: "Their distinct values", lines: "Where they came from" } as const;

function Failures({ rule, report }: { rule: Rule; report: RuleReport }): JSX.Element {
  const [part, setPart] = useState<keyof typeof PARTS>("rows");
  const at = info.value?.log.at;
  const { value, error } = useAnswer("failures", at && { at, rule }, { label: "Finding the failures" });
  const step = (into?: string): unknown =>
    addSteps([{ step: "enforce", table: rule.table, rule, into }], work.value.recipe.steps.length);
  const shown = value?.[part];
  const showExport = (): void => {
    if (shown) dialog.value = <ExportDialog table={shown} view={{}} />;
  };
  const taken = info.value?.tables.map(({ name }) => name) ?? [];
  const free = ["", ...taken.map((_, index) => `_${index + 2}`)]
    .map((suffix) => `${rule.table}_failing${suffix}`)
    .find((name) => !taken.includes(name));
  return (
    <div class="result">
      <div class="toolbar">
        {Object.entries(PARTS).map(([own, label]) => (
          <button
            key={own}
            type="button"
            class="toggle"
            aria-pressed={own === part}
            onClick={() => setPart(own as typeof part)}
          >
            {label}
          </button>
        ))}
        <span class="grow" />
        <button type="button" onClick={() => step()}>
          Drop {counted(report.failed, "row")}
        </button>
        <button type="button" onClick={() => step(free)}>
          Move to their own table
        </button>
        <button type="button" onClick={showExport}>
          Export these
        </button>
      </div>
      {error && <Note tone="error">{error}</Note>}
      {shown &&
        (part === "lines" ? (
          <LogGrid label={PARTS.lines} log={shown} filters={[]} />
        ) : (
          <Grid key={part} label={PARTS[part]} source={tableRows(shown)} />
        ))}
    </div>
  );
}

export function ChecksView(): JSX.Element {
  const own = table.value as TableInfo;
  const { rules = [] } = work.value.recipe;
  const { value: reports = [], error, isPending } = useReports("Checking");
  const [wanted, setWanted] = useState(-1);
  const hasRows = (report: RuleReport | undefined): boolean => Boolean(report?.by_row && report.failed > 0);
  const chosen = isPending ? -1 : hasRows(reports[wanted]) ? wanted : reports.findIndex(hasRows);
  const write = (rule: Rule, index?: number) => (): void => {
    dialog.value = <RuleDialog rule={rule} index={index} />;
  };
  const suggest = (): unknown =>
    watch("Looking at the values", (watching) => ask("suggestRules", { at: own.at }, watching)).then(
      addRules,
      tellError,
    );
  const items = (rule: Rule, index: number): Item[] => [
    { label: "Edit", run: write(rule, index) },
    { label: "Delete", run: () => changeRecipe(() => ({ rules: rules.toSpliced(index, 1) })) },
  ];
  return (
    <>
      <div class="toolbar">
        <button type="button" class="primary" onClick={write({ rule: "required", table: own.name })}>
          <Icon name="add" />
          Add a rule
        </button>
        <button type="button" title={`Rules that ${own.name} meets now`} onClick={suggest}>
          Suggest rules
        </button>
        <MenuButton label="Schema and report" items={() => schemaItems(own)} />
      </div>
      {error && <Note tone="error">{error}</Note>}
      {rules.length === 0 && (
        <Empty title="No rules yet">
          Say what must hold, such as that an id is unique or a code is in another table. If {own.name} is a clean file,
          Suggest rules writes them for you. Rules are kept in the recipe and run again after each change.
        </Empty>
      )}
      <ul class={isPending ? "rules stale" : "rules"}>
        {rules.map((rule, index) => {
          const report = reports[index];
          const fails = report && (report.failed > 0 || report.error);
          const isDoubtful = fails || rule.rule === "unchecked";
          return (
            <li key={index}>
              <button
                type="button"
                aria-current={index === chosen}
                onClick={hasRows(report) ? () => setWanted(index) : write(rule, index)}
              >
                <span class={isDoubtful ? "error" : "good"}>
                  <Icon name={isDoubtful ? "warning" : "check"} />
                </span>
                <span class="grow">
                  {report?.text ?? "Checking…"} <small>({rule.table})</small>
                </span>
                {report && !report.by_row && (
                  <span class={fails ? "error" : "muted"}>{report.error ?? report.detail ?? "passes"}</span>
                )}
                {report?.by_row && <span class="muted">{count(report.passed)} pass</span>}
                {report?.by_row && <b class={fails ? "error" : "muted"}>{count(report.failed)} fail</b>}
              </button>
              <IconButton
                name="more"
                label={`Menu of rule ${index + 1}`}
                onClick={(event) => openMenu(`Rule ${index + 1}`, items(rule, index), event.currentTarget)}
              />
            </li>
          );
        })}
      </ul>
      {rules[chosen] && reports[chosen] && <Failures rule={rules[chosen]} report={reports[chosen]} />}
    </>
  );
}
