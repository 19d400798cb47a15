import { signal } from "@preact/signals";
import type { JSX } from "preact";
import { useEffect } from "preact/hooks";
import { messageOf, UnsnarlError } from "../../lib/errors";
import { Prompt } from "../controls/Dialog";
import { Empty, Note } from "../controls/inputs";
import { LazyEditor } from "../controls/lazy";
import { type Item, MenuButton } from "../controls/Menu";
import { counted, quoted } from "../format";
import { watch } from "../state/activity";
import { ask } from "../state/core";
import { shown } from "../state/steps";
import { dialog, table } from "../state/ui";
import { changeRecipe, settled, work } from "../state/work";
import type { TableInfo } from "../types";
import { Result } from "./Result";

const HISTORY = "unsnarl:sql-history";

interface Outcome {
  sql?: string;
  result?: TableInfo;
  plan?: string;
  milliseconds?: number;
  error?: { message: string; span?: [number, number] | null };
}

const text = signal<string | undefined>(undefined);
const outcome = signal<Outcome>({});
const isRunning = signal(false);

/** Newest first. Without storage there is simply none. */
function history(latest?: string): string[] {
  try {
    const all = [
      ...new Set<string>([...(latest ? [latest] : []), ...JSON.parse(localStorage.getItem(HISTORY) ?? "[]")]),
    ].slice(0, 30);
    if (latest) localStorage.setItem(HISTORY, JSON.stringify(all));
    return all;
  } catch {
    return [];
  }
}

async function run(sql: string, request: "query" | "explain"): Promise<void> {
  await settled();
  const at = table.value?.at;
  if (!at || isRunning.value) return;
  const started = performance.now();
  isRunning.value = true;
  history(sql);
  try {
    const answer = await watch("Running the query", (watching) => ask(request, { at, sql }, watching));
    outcome.value =
      typeof answer === "string"
        ? { sql, plan: answer }
        : { sql, result: answer, milliseconds: performance.now() - started };
  } catch (error) {
    outcome.value = {
      sql,
      error: { message: messageOf(error), span: error instanceof UnsnarlError ? error.span : null },
    };
  }
  isRunning.value = false;
}

function queryItems(sql: string): Item[] {
  const { queries = [] } = work.value.recipe;
  const use = (own: string) => (): unknown => {
    text.value = own;
    return run(own, "query");
  };
  const others = (name: string): typeof queries => queries.filter((query) => query.name !== name);
  const current = queries.find((query) => query.sql === sql);
  const save = (): void => {
    dialog.value = (
      <Prompt
        title="Save the query in the recipe"
        label="Name of the query"
        initial=""
        action="Save"
        run={(name) => changeRecipe(() => ({ queries: [...others(name), { name, sql }] }))}
      />
    );
  };
  return [
    current
      ? { label: `Delete “${current.name}”`, run: () => changeRecipe(() => ({ queries: others(current.name) })) }
      : { label: "Save this query…", run: save },
    ...queries.map((query) => ({
      section: "Saved in the recipe",
      label: query.name,
      hint: query.sql,
      run: use(query.sql),
    })),
    ...history()
      .slice(0, 12)
      .map((own) => ({ section: "History", label: own.replace(/\s+/g, " "), hint: own, run: use(own) })),
  ];
}

/** A browser compiles each part of SQL when it is first used. This gets that done while the user types. */
const WARM_UP = `SELECT k, count(*) AS n, avg(v) FROM (SELECT value % 9 AS k, value AS v FROM range(200000))
  JOIN range(9) r ON k = r.value WHERE v > 1 GROUP BY k ORDER BY n DESC, k`;
let isWarm = false;

export function SqlView(): JSX.Element {
  const own = table.value as TableInfo;
  useEffect(() => {
    if (!isWarm) ask("query", { at: own.at, sql: WARM_UP }, { background: true }).catch(() => {});
    isWarm = true;
  }, []);
  const sql = text.value ?? `SELECT * FROM ${quoted(own.name)} LIMIT 100`;
  const { sql: asked = "", result, plan, milliseconds = 0, error } = outcome.value;
  const saved = work.value.recipe.queries ?? [];
  const set = (next: string): void => {
    text.value = next;
  };
  return (
    <>
      <div class="sql">
        <LazyEditor
          label="SQL query"
          value={sql}
          tables={shown.value.info?.tables ?? []}
          error={asked === sql ? error : undefined}
          onChange={set}
          onRun={() => run(text.value ?? sql, "query")}
        />
        <div class="row">
          <button type="button" class="primary" disabled={isRunning.value} onClick={() => run(sql, "query")}>
            Run <kbd>Ctrl+Enter</kbd>
          </button>
          <button type="button" disabled={isRunning.value} onClick={() => run(sql, "explain")}>
            Show the plan
          </button>
          <MenuButton label="Saved and history" items={() => queryItems(sql)} />
        </div>
      </div>
      {error && <Note tone="error">{error.message}</Note>}
      {plan && <textarea class="plan" aria-label="The query's plan" readOnly value={plan} />}
      {result && (
        <Result
          result={result}
          isStale={isRunning.value}
          startsCharted={false}
          step={(into) => ({ step: "sql", table: own.name, query: asked, into })}
        >
          <span class="muted">
            {counted(result.rows, "row")} in {(milliseconds / 1000).toFixed(2)} s
            {result.at.stage !== own.at.stage && ", before the tables last changed"}
          </span>
        </Result>
      )}
      {!asked && (
        <Empty title="Ask the tables anything">
          <p>Write a query and run it. Names match in any letter case, and Ctrl+Space completes them.</p>
          <div class="row">
            {queryItems(sql)
              .filter((item) => saved.some(({ name }) => name === item.label))
              .map((item) => (
                <button key={item.label} type="button" onClick={item.run}>
                  {item.label}
                </button>
              ))}
          </div>
        </Empty>
      )}
    </>
  );
}
