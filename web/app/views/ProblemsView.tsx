import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { Empty } from "../controls/inputs";
import { count, counted } from "../format";
import { WHOLE_CELL } from "../grid/copy";
import { Grid } from "../grid/Grid";
import { tableRows } from "../grid/rows";
import { ExportDialog } from "../panels/ExportDialog";
import { LetInDialog } from "../panels/LetInDialog";
import { tell, tellError } from "../state/activity";
import { ask } from "../state/core";
import { applyFix } from "../state/sources";
import { dialog, showRows } from "../state/ui";
import { info, vocabulary } from "../state/work";
import type { ColumnInfo, Condition, Notice, TableInfo, WorkspaceInfo } from "../types";

export function problemCount(of: WorkspaceInfo | undefined): number {
  return of?.kinds.reduce((sum, kind) => sum + (kind.is_problem ? kind.count : 0), 0) ?? 0;
}

/** Only a line of delimited text can be edited. */
function isText(file: string | null | undefined): boolean {
  return (
    info.value?.sources.some(({ files }) => files.some((own) => own.file === file && own.format === "csv")) ?? false
  );
}

async function open(log: TableInfo, row: number): Promise<void> {
  const page = await ask("page", {
    at: log.at,
    view: {},
    rows: [row, row + 1],
    columns: [0, log.columns.length],
    letters: WHOLE_CELL,
    before: null,
  });
  const {
    file = "",
    line = "",
    action,
    raw = "",
  } = Object.fromEntries(log.columns.map(({ name }, index) => [name, page.cells[index]?.[0] ?? undefined]));
  if (action === "held_out" && isText(file)) {
    const filters = Object.entries({ file, action, raw }).map(
      ([column, value]): Condition => ({ column, test: "is", values: [value] }),
    );
    const alike = await ask("page", {
      at: log.at,
      view: { filters },
      rows: [0, 0],
      columns: [0, 0],
      letters: 0,
      before: null,
    });
    dialog.value = <LetInDialog file={file} line={Number(line)} raw={raw} alike={alike.total} />;
    return;
  }
  const found = await ask("locate", { log: log.at, row });
  if (found) showRows(found[0], [], found[1]);
  else tell("That line is not a row of any table.");
}

/** Problems, or the failures of rules. Each leads to its row, or to a form for letting it in. */
export function LogGrid({ log, filters, label }: { log: TableInfo; filters: Condition[]; label: string }): JSX.Element {
  const shown = ({ name }: ColumnInfo, text: string): string =>
    name === "kind" || name === "action" ? (vocabulary.value.words[text] ?? text) : text;
  const openRow = (row: number): void => void open(log, row).catch(tellError);
  return (
    <Grid
      label={label}
      source={tableRows(log, { filters })}
      shown={shown}
      onOpen={({ cell }) => openRow(cell.row)}
      actions={({ cell, textIn }) => {
        const action = textIn("action");
        return (
          action !== "set_aside" &&
          (action !== "held_out" || isText(textIn("file"))) && (
            <button type="button" onClick={() => openRow(cell.row)}>
              {action === "held_out" ? "Edit and let in" : "Go to its row"}
            </button>
          )
        );
      }}
    />
  );
}

function NoticeItem({ notice, source, hasFile }: { notice: Notice; source: number; hasFile: boolean }): JSX.Element {
  return (
    <li>
      <p>
        {hasFile && <b>{notice.file}: </b>}
        {notice.message}
      </p>
      {notice.fixes.map((fix) => (
        <button key={fix.label} type="button" onClick={() => applyFix(source, notice.part, fix.options)}>
          {fix.label}
        </button>
      ))}
    </li>
  );
}

export function ProblemsView(): JSX.Element {
  const { account, kinds, log, sources } = info.value as WorkspaceInfo;
  const [wanted, setWanted] = useState<string>();
  const chosen = kinds.find(({ kind }) => kind === wanted)?.kind;
  const problems = problemCount(info.value);
  const values = chosen ? [chosen] : kinds.filter((kind) => kind.is_problem || problems === 0).map(({ kind }) => kind);
  const notices = sources.flatMap((source, index) => source.digest.map((notice) => ({ notice, source: index })));
  const hasFile = new Set(sources.flatMap(({ files }) => files.map(({ file }) => file))).size > 1;
  const showExport = (): void => {
    dialog.value = <ExportDialog table={log} view={{}} />;
  };
  const chip = (kind: string | undefined, words: string, number: number): JSX.Element => (
    <button key={kind} type="button" class="toggle" aria-pressed={chosen === kind} onClick={() => setWanted(kind)}>
      {words} <b>{count(number)}</b>
    </button>
  );
  return (
    <>
      <p class="reading-line account">
        <span>
          <b>{counted(account.records, "record")}</b> read = <b>{count(account.in_tables)}</b> in tables +{" "}
          <b>{count(account.held_out)}</b> held out + <b>{count(account.set_aside)}</b> set aside
        </span>
        <span class="muted">Set aside are headers, titles, comments, footers and blank rows.</span>
      </p>
      {notices.length > 0 && (
        <ul class={log.rows > 0 ? "notices" : "notices alone"} aria-label="Notices" tabIndex={0}>
          {notices.slice(0, 200).map((each, index) => (
            <NoticeItem key={index} {...each} hasFile={hasFile} />
          ))}
          {notices.length > 200 && <li>… and {count(notices.length - 200)} more, which the HTML report lists.</li>}
        </ul>
      )}
      {log.rows === 0 ? (
        <Empty title="No problems">
          Every row was read as it stands. To test the values themselves, add rules under Checks.
        </Empty>
      ) : (
        <>
          <div class="toolbar">
            {problems > 0 ? (
              chip(undefined, "All problems", problems)
            ) : (
              <span class="muted">No problems. These lines were set aside:</span>
            )}
            {kinds.map(({ kind, words, count: number, is_problem }) =>
              chip(kind, is_problem ? words : `Set aside: ${words.toLowerCase()}`, number),
            )}
            <span class="grow" />
            <button type="button" onClick={showExport}>
              Export problems
            </button>
          </div>
          <LogGrid label="Problems" log={log} filters={[{ column: "kind", test: "is", values }]} />
        </>
      )}
    </>
  );
}
