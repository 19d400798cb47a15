// What stands above the grid: how the table was read, and whatever needs attention.

import { signal } from "@preact/signals";
import type { JSX } from "preact";
import { familyOf } from "../controls/columns";
import { Prompt } from "../controls/Dialog";
import { IconButton } from "../controls/Icon";
import { Check, Note, named, Select } from "../controls/inputs";
import { count, counted, separatorName } from "../format";
import { ReadingDialog } from "../panels/ReadingDialog";
import { pickFiles } from "../shell/intake";
import { keyOfConditions } from "../state/forms";
import { mapColumn, stack } from "../state/sources";
import { draft, point, shown } from "../state/steps";
import { dialog, replacesValues, showsChanges, tab, view } from "../state/ui";
import { useAnswer } from "../state/useAnswer";
import { info, work } from "../state/work";
import type { FileReport, Mismatch, Step, TableInfo } from "../types";
import { problemCount } from "./ProblemsView";

function describe({ format, encoding, delimiter, widths, header, columns }: FileReport): string {
  if (format !== "csv") return { json: "JSON", html: "HTML", parquet: "Parquet" }[format] ?? format;
  const layout = widths.length > 0 ? "fixed width" : `${separatorName(delimiter)}-separated`;
  return [encoding, columns.length > 1 && layout, header === 0 && "no header"].filter(Boolean).join(", ");
}

export function ReadingLine({ own }: { own: TableInfo }): JSX.Element {
  const { sources = [], tables = [] } = shown.value.info ?? {};
  const root = familyOf(tables, own).at(-1)?.name;
  const index = sources.findIndex(({ files }) => files.some((file) => file.table === root));
  const files = sources[index]?.files.filter((file) => file.table === root) ?? [];
  const [first] = files;
  const [problems, notices] = [
    problemCount(info.value),
    sources.reduce((sum, source) => sum + source.digest.length, 0),
  ];
  const showOptions = (): void => {
    dialog.value = <ReadingDialog index={index} part={first?.part} />;
  };
  const showProblems = (): void => {
    [tab.value, draft.value] = ["problems", undefined];
  };
  return (
    <p class="reading-line">
      {first ? (
        <span>
          Read{" "}
          {counted(
            files.reduce((sum, file) => sum + file.account.in_tables, 0),
            "row",
          )}{" "}
          from <b>{files.length > 1 ? `${files.length} files` : first.file}</b> as {describe(first)}.
        </span>
      ) : (
        <span>This table was made by a step.</span>
      )}
      <button type="button" class={problems > 0 ? "link warning" : "link"} onClick={showProblems}>
        {problems > 0
          ? counted(problems, "problem")
          : info.value?.kinds.some((kind) => kind.is_problem)
            ? "No open problems"
            : "No problems"}
        {notices > 0 && `, ${counted(notices, "notice")}`}
      </button>
      {first && first.format !== "parquet" && (
        <button type="button" class="link" onClick={showOptions}>
          Reading options
        </button>
      )}
    </p>
  );
}

const dismissed = signal<string[]>([]);

function Dismissable({
  id,
  tone,
  children,
}: {
  id: string;
  tone?: "warning";
  children: preact.ComponentChildren;
}): JSX.Element | null {
  const dismiss = (): void => {
    dismissed.value = [...dismissed.value, id];
  };
  return dismissed.value.includes(id) ? null : (
    <Note tone={tone}>
      {children}
      <IconButton name="close" label="Dismiss" onClick={dismiss} />
    </Note>
  );
}

function StackOffer(): JSX.Element | null {
  const { recipe } = work.value;
  const hasMany = (info.value?.sources.flatMap(({ files }) => files).length ?? 0) > 1;
  const offer = useAnswer("stackOffer", hasMany ? { recipe } : undefined).value;
  if (!offer) return null;
  const ask = (): void => {
    dialog.value = (
      <Prompt
        title="Stack into one table"
        label="Name of the table"
        initial={offer.name}
        action="Stack"
        run={(name) => stack(offer.sources, name)}
      />
    );
  };
  return (
    <Dismissable id={JSON.stringify(offer)}>
      <p>{count(offer.tables)} tables have the same columns.</p>
      <button type="button" onClick={ask}>
        Stack into one table
      </button>
    </Dismissable>
  );
}

function Differences({ mismatch }: { mismatch: Mismatch }): JSX.Element {
  const { source, table, missing, extra, messages } = mismatch;
  return (
    <Dismissable id={JSON.stringify(mismatch)} tone="warning">
      <div class="grow">
        <p>
          <b>{table}</b> differs from the file that the recipe was made with. {messages.join(" ")}
        </p>
        {extra.length > 0 &&
          missing.slice(0, 12).map((ours) => (
            <div class="row" key={ours}>
              <span>
                <b>{ours}</b> is now called
              </span>
              <Select
                label={`The file's name for ${ours}`}
                value={undefined}
                choices={named(extra)}
                onChange={(theirs) => theirs && mapColumn(source, table, ours, theirs)}
              />
            </div>
          ))}
      </div>
    </Dismissable>
  );
}

function PreviewNote({ step }: { step: Step }): JSX.Element {
  const { search, filters = [] } = view.value;
  const key = keyOfConditions(step.step);
  const isLimited = key !== undefined && Boolean((step[key] as unknown[] | undefined)?.length);
  const passedOver = [!isLimited && filters.length > 0 && "filter", search && "search"].filter(Boolean).join(" and ");
  const rows = shown.value.before?.tables.find(({ name }) => name === step.table)?.rows ?? 0;
  const show = (isOn: boolean): void => {
    showsChanges.value = isOn;
  };
  return (
    <Note tone={passedOver ? "warning" : undefined}>
      <p class="grow">
        <b>Preview.</b> Nothing is applied yet. The step works on{" "}
        {isLimited
          ? "only the rows that meet its conditions"
          : shown.value.isGlimpse
            ? "all rows"
            : `all ${counted(rows, "row")}`}
        {passedOver && `, whatever your ${passedOver} showed`}.
      </p>
      {replacesValues.value && <Check label="Only changed rows" value={showsChanges.value} onChange={show} />}
    </Note>
  );
}

export function Banners(): JSX.Element {
  const { recipe, opened } = work.value;
  const waiting = recipe.sources.flatMap((source, index) => (opened[index]?.files.length ? [] : source.files));
  const failed = info.value?.steps.filter((step) => step.error).length ?? 0;
  const showLatest = (): void => {
    point.value = undefined;
  };
  if (draft.value) return <PreviewNote step={draft.value.step} />;
  return (
    <div class="banners">
      {point.value !== undefined && (
        <Note>
          <p>
            This is how things stand after step {point.value} of {recipe.steps.length}. A new step goes in here.
          </p>
          <button type="button" onClick={showLatest}>
            Back to the end
          </button>
        </Note>
      )}
      {waiting.length > 0 && (
        <Note tone="warning">
          <p>The recipe also needs {waiting.slice(0, 4).join(", ")}.</p>
          <button type="button" onClick={pickFiles}>
            Choose files
          </button>
        </Note>
      )}
      {failed > 0 && waiting.length === 0 && (
        <Note tone="warning">
          <p>
            {counted(failed, "step")} did not fit and {failed === 1 ? "was" : "were"} left out. The list of steps says
            why.
          </p>
        </Note>
      )}
      {info.value?.mismatches.map((mismatch) => (
        <Differences key={mismatch.table} mismatch={mismatch} />
      ))}
      <StackOffer />
    </div>
  );
}
