import type { JSX } from "preact";
import { useEffect, useRef } from "preact/hooks";
import { IconButton } from "../controls/Icon";
import { Field, Note, named, Select } from "../controls/inputs";
import { Settings } from "../controls/Settings";
import { counted } from "../format";
import { formOf, missing } from "../state/forms";
import { addSteps, type Draft, draft, setDraft, shown, stepsOf } from "../state/steps";
import { drawer, showTable } from "../state/ui";
import { useAnswer } from "../state/useAnswer";
import type { Step } from "../types";
import { rowChange } from "./Steps";

function close(): void {
  [draft.value, drawer.value] = [undefined, undefined];
  requestAnimationFrame(() => document.querySelector<HTMLElement>("[role=grid]")?.focus());
}

export function StepEditor({ draft: own }: { draft: Draft }): JSX.Element | null {
  const { step, index, start, columns } = own;
  const form = formOf(step.step);
  const ref = useRef<HTMLFormElement>(null);
  const { info, before, report, error, isPending, isGlimpse } = shown.value;
  const tables = before?.tables ?? [];
  const [from, to] = [tables, info?.tables ?? []].map((all) => all.find(({ name }) => name === report?.table)?.at);
  const changed = useAnswer(
    "changedCells",
    from && to && !error && !isGlimpse ? { before: from, after: to } : undefined,
  );
  useEffect(() => {
    const inputs = [
      ...(ref.current?.querySelectorAll<HTMLInputElement>("input:not([type=checkbox]), [contenteditable], select") ??
        []),
    ];
    (
      inputs.find((input) => !input.value || input.value === "-1") ??
      inputs[0] ??
      ref.current?.querySelector("button")
    )?.focus();
  }, [step.step, index]);
  if (!form) return null;

  const lacking = missing(form, step, tables);
  const set = (values: Record<string, unknown>): void => setDraft(values as Step);
  const settings = form.settings.filter(({ key }) => !columns || (key !== "column" && key !== "into"));
  const apply = async (event: Event): Promise<void> => {
    event.preventDefault();
    if (lacking || (error && !isPending)) return;
    const made = await addSteps(stepsOf(own, tables), index, !start);
    if (made) showTable(made.table);
    if (made) close();
  };
  return (
    <form
      class="step-editor"
      ref={ref}
      aria-label={form.title}
      onSubmit={apply}
      onKeyDown={(event) => event.key === "Enter" && (event.ctrlKey || event.metaKey) && apply(event)}
    >
      <div class="panel-head">
        <h2>{form.title}</h2>
        <IconButton name="close" label="Cancel the step" onClick={close} />
      </div>
      <div class="form">
        <p class="muted">{form.help}</p>
        {columns && <p>One step for each of {columns.join(", ")}.</p>}
        {!start && (
          <Field label="Table">
            <Select
              label="Table"
              value={step.table}
              choices={named(tables.map(({ name }) => name))}
              onChange={(table) => set({ ...step, table })}
            />
          </Field>
        )}
        <Settings form={{ ...form, settings }} values={step} tables={tables} onChange={set} />
      </div>
      <div class={isPending ? "outcome stale" : "outcome"} role="status">
        {lacking && <p class="muted">Fill in “{lacking}” to see a preview.</p>}
        {!lacking && error && <Note tone="error">{error}</Note>}
        {!lacking && isGlimpse && <p>These are the first rows. The rest are being worked out…</p>}
        {!lacking && !error && !isGlimpse && report && (
          <>
            <p>
              <b>{rowChange(report)}</b>
              {Boolean(changed.value) && !changed.isPending && `, ${counted(changed.value ?? 0, "cell")} changed`}
            </p>
            {report.problems > 0 && (
              <p class="warning">{counted(report.problems, "value")} will be listed under Problems.</p>
            )}
            {report.notes.map((note) => (
              <p key={note}>{note}</p>
            ))}
          </>
        )}
      </div>
      <div class="actions">
        <button type="button" onClick={close}>
          Cancel
        </button>
        <button type="submit" class="primary" disabled={Boolean(lacking || (error && !isPending))}>
          Apply
        </button>
      </div>
    </form>
  );
}
