// Problems, or the failures of rules. Each shows its lines, and leads to its row or to a form for editing it.

import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import { messageOf } from "../../lib/errors";
import { Grid } from "../grid/Grid";
import { tableRows } from "../grid/rows";
import { LineDialog } from "../panels/LineDialog";
import { tell, tellError } from "../state/activity";
import { ask } from "../state/core";
import { countProblems, isEditable, linesAround, type Problem, problemAt, textOf } from "../state/problems";
import { dialog, showRows } from "../state/ui";
import { vocabulary } from "../state/work";
import type { ColumnInfo, Condition, MarkedLine, TableInfo } from "../types";

/** To find a line takes a pass over the file, so that of a larger one is fetched only when asked for. */
const UNASKED_BYTES = 40 << 20;

async function edit(problem: Problem): Promise<void> {
  const { file, kind, action, raw } = problem;
  dialog.value = <LineDialog problem={problem} alike={await countProblems({ file, kind, action, raw })} />;
}

async function goToRow(log: TableInfo, row: number): Promise<void> {
  const found = await ask("locate", { log: log.at, row });
  if (found) showRows(found[0], [], found[1]);
  else tell("That line is not a row of any table.");
}

function Lines({ log, problem }: { log: TableInfo; problem: Problem }): JSX.Element {
  const [isAsked, setAsked] = useState((textOf(problem)?.file?.size ?? 0) <= UNASKED_BYTES);
  const [{ lines, error }, setFound] = useState<{ lines?: MarkedLine[]; error?: string }>({});
  useEffect(() => {
    const outdated = new AbortController();
    const fetch = (): unknown =>
      linesAround(log, problem, outdated.signal).then(
        (found) => setFound({ lines: found }),
        (failure) => setFound({ error: messageOf(failure) }),
      );
    const timer = isAsked ? setTimeout(fetch, 150) : undefined;
    return () => {
      clearTimeout(timer);
      outdated.abort();
    };
  }, [isAsked]);
  return (
    <section class="lines" aria-label="The lines around it" tabIndex={0}>
      {!isAsked && (
        <button type="button" onClick={() => setAsked(true)}>
          Show the lines around it
        </button>
      )}
      {isAsked && !lines && <p class={error ? "error" : "muted"}>{error ?? "Finding the lines…"}</p>}
      {lines?.map(({ number, is_own, before, mark, after }) => (
        <div key={number} class={is_own ? "own" : undefined}>
          <small>{number}</small>
          <code>
            {before}
            {mark !== null && <mark>{mark}</mark>}
            {after}
          </code>
        </div>
      ))}
    </section>
  );
}

export function LogGrid({ log, filters, label }: { log: TableInfo; filters: Condition[]; label: string }): JSX.Element {
  const source = tableRows(log, { filters });
  const [row, setRow] = useState<number>();
  const place = JSON.stringify([log.at, row]);
  const [found, setFound] = useState<{ place: string; problem: Problem }>();
  useEffect(() => {
    if (row !== undefined && row < log.rows)
      problemAt(log, row).then((own) => setFound({ place, problem: own }), tellError);
  }, [place]);
  const problem = found?.place === place ? found.problem : undefined;
  const shown = ({ name }: ColumnInfo, text: string): string =>
    name === "kind" || name === "action" ? (vocabulary.value.words[text] ?? text) : text;
  const open = async (at: number): Promise<void> => {
    const own = await problemAt(log, at);
    await (own.action === "held_out" && isEditable(own) ? edit(own) : goToRow(log, at));
  };
  return (
    <>
      <Grid
        label={label}
        source={source}
        shown={shown}
        onCursor={(cursor) => setRow(cursor?.cell.row)}
        onOpen={({ cell }) => open(cell.row).catch(tellError)}
        actions={({ cell }) =>
          problem &&
          cell.row === row && (
            <>
              {isEditable(problem) && (
                <button type="button" onClick={() => edit(problem).catch(tellError)}>
                  {problem.action === "held_out" ? "Edit and let in" : "Edit its line"}
                </button>
              )}
              {problem.action !== "set_aside" && problem.action !== "held_out" && (
                <button type="button" onClick={() => goToRow(log, cell.row).catch(tellError)}>
                  Go to its row
                </button>
              )}
            </>
          )
        }
      />
      {row !== undefined && found && textOf(found.problem) && (
        <Lines key={found.place} log={log} problem={found.problem} />
      )}
    </>
  );
}
