import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { ask } from "../client/engine";
import { Dialog } from "../controls/Dialog";
import { Empty } from "../controls/inputs";
import { count, counted } from "../format";
import { WHOLE_CELL } from "../grid/copy";
import { Grid } from "../grid/Grid";
import { tableRows } from "../grid/rows";
import { ExportDialog } from "../panels/ExportDialog";
import { tell, tellError } from "../state/activity";
import { applyFix } from "../state/sources";
import { dialog, showRows } from "../state/ui";
import { info, vocabulary } from "../state/work";
import type { ColumnInfo, Condition, Notice, TableInfo, WorkspaceInfo } from "../types";

export function problemCount(of: WorkspaceInfo | undefined): number {
  return of?.kinds.reduce((sum, kind) => sum + (kind.is_problem ? kind.count : 0), 0) ?? 0;
}

function LetIn({ file, line, raw }: { file: string; line: string; raw: string }): JSX.Element {
  const [text, setText] = useState(raw);
  const index = info.value?.sources.findIndex(({ files }) => files.some((own) => own.file === file)) ?? -1;
  const report = info.value?.sources[index]?.files.find((own) => own.file === file);
  const run = async (): Promise<void> => {
    const before = info.value?.account.held_out;
    await applyFix(index, report?.part ?? "", { parts: {}, edits: [{ raw, text }] });
    if (info.value?.account.held_out === before)
      tell(
        `The row is still held out: it needs ${counted(report?.columns.length ?? 0, "field")}, with every quote closed.`,
        "warning",
      );
    else tell("The row is in the table now.");
  };
  return (
    <Dialog title={`Edit line ${line} and let it in`} wide action={{ label: "Let it in", disabled: text === raw, run }}>
      <p class="muted">
        It needs these {report?.columns.length} fields:{" "}
        {report?.columns
          .slice(0, 30)
          .map(({ name }) => name)
          .join(", ")}
        . The file itself is not changed.
      </p>
      <textarea
        aria-label="The row's text"
        rows={6}
        spellcheck={false}
        value={text}
        onInput={(event) => setText(event.currentTarget.value)}
      />
    </Dialog>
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
    kind,
    action,
    raw = "",
  } = Object.fromEntries(log.columns.map(({ name }, index) => [name, page.cells[index]?.[0] ?? undefined]));
  if (action === "held_out" && kind !== "bad_record") {
    dialog.value = <LetIn {...{ file, line, raw }} />;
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
          textIn("kind") !== "bad_record" && (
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
  const notices = sources.flatMap((source, index) => source.notices.map((notice) => ({ notice, source: index })));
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
