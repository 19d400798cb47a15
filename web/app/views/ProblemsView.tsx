import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { Empty } from "../controls/inputs";
import { count, counted } from "../format";
import { ExportDialog } from "../panels/ExportDialog";
import { adopt, applyFix } from "../state/sources";
import { dialog } from "../state/ui";
import { useAnswer } from "../state/useAnswer";
import { info, keys, work } from "../state/work";
import type { Notice, WorkspaceInfo } from "../types";
import { LogGrid } from "./LogGrid";

/** Those that were neither fixed nor accepted. */
export function problemCount(of: WorkspaceInfo | undefined): number {
  return of?.kinds.reduce((sum, kind) => sum + kind.open, 0) ?? 0;
}

/** What can be done about a whole kind, or without one about all. */
function Ways({ kind, title }: { kind: string | undefined; title: string }): JSX.Element {
  const question = { recipe: work.value.recipe, keys: keys.value, kind: kind ?? null };
  const { value = [], isPending } = useAnswer("waysToClose", question);
  return (
    <div class="toolbar ways">
      <span class="muted">{title}</span>
      {value.map(({ label, hint, recipe }) => (
        <button key={label} type="button" title={hint} disabled={isPending} onClick={() => adopt(recipe)}>
          {label}
        </button>
      ))}
    </div>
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
  const faults = kinds.filter((kind) => kind.is_problem);
  const problems = faults.reduce((sum, kind) => sum + kind.count, 0);
  const listed = kinds.filter((own) => (chosen ? own.kind === chosen : own.is_problem || problems === 0));
  const values = listed.map(({ kind }) => kind);
  const open = listed.reduce((sum, kind) => sum + kind.open, 0);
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
          {listed.some((kind) => kind.is_problem) && (
            <Ways
              kind={values.length === 1 ? values[0] : undefined}
              title={
                open > 0
                  ? `${count(open)} open${values.length > 1 ? ". Pick a kind to fix it, or:" : ":"}`
                  : "All of these are fixed or accepted."
              }
            />
          )}
          <LogGrid label="Problems" log={log} filters={[{ column: "kind", test: "is", values }]} />
        </>
      )}
    </>
  );
}
