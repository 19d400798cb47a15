import type { JSX } from "preact";
import { Icon, IconButton } from "../controls/Icon";
import { type Item, openMenu } from "../controls/Menu";
import { count, counted } from "../format";
import { addStep, beginStep, changeSteps, editStep, point } from "../state/steps";
import { showTable, tab, table } from "../state/ui";
import { useAnswer } from "../state/useAnswer";
import { info, work } from "../state/work";
import type { Step, StepReport } from "../types";

function itemsOf(step: Step, index: number, total: number): Item[] {
  const moveTo = (place: number) => (): unknown =>
    changeSteps((steps) => steps.toSpliced(index, 1).toSpliced(place, 0, step));
  const edit = (): void => {
    tab.value = "data";
    editStep(index);
  };
  return [
    { label: "Edit", run: edit },
    {
      label: step.off ? "Switch on" : step.automatic ? "Keep nested" : "Switch off",
      run: () => changeSteps((steps) => steps.with(index, { ...step, off: !step.off })),
    },
    ...(index > 0 ? [{ label: "Move up", run: moveTo(index - 1) }] : []),
    ...(index + 1 < total ? [{ label: "Move down", run: moveTo(index + 1) }] : []),
    { label: "Delete", run: () => changeSteps((steps) => steps.toSpliced(index, 1)) },
  ];
}

export function rowChange({ rows_in, rows_out }: StepReport): string {
  return rows_in === rows_out ? counted(rows_out, "row") : `${count(rows_in)} → ${counted(rows_out, "row")}`;
}

function Suggestions(): JSX.Element | null {
  const own = table.value;
  const { value = [], isPending } = useAnswer("suggestSteps", own && { at: own.at }, { delay: 400 });
  if (isPending || value.length === 0) return null;
  return (
    <>
      <div class="panel-head">
        <h2>Suggestions</h2>
      </div>
      <ul class="suggestions">
        {value.map(({ label, step, opens_form }) => (
          <li key={label}>
            <button
              type="button"
              class="quiet"
              onClick={() =>
                opens_form ? beginStep(step) : addStep(step).then((made) => made && showTable(made.table))
              }
            >
              <Icon name="add" />
              <span>{label}</span>
            </button>
          </li>
        ))}
      </ul>
    </>
  );
}

export function Steps(): JSX.Element {
  const { steps } = work.value.recipe;
  const view = (index: number, report: StepReport): void => {
    [point.value, tab.value] = [
      index + 1 === steps.length || point.value === index + 1 ? undefined : index + 1,
      "data",
    ];
    showTable(report.table);
  };
  return (
    <>
      <div class="panel-head">
        <h2>Steps</h2>
      </div>
      {steps.length === 0 && (
        <p class="muted padded">
          No steps yet. Add one from a column's menu: each is previewed first, and can be undone.
        </p>
      )}
      <ol class="steps">
        {steps.map((step, index) => {
          const report = info.value?.steps[index];
          if (!report) return null;
          const looks = [
            step.off && "off",
            report.error && "failed",
            index >= (point.value ?? steps.length) && "later",
          ];
          return (
            <li key={index} class={looks.filter(Boolean).join(" ")}>
              <button
                type="button"
                title="See the tables as they are after this step"
                aria-current={point.value === index + 1}
                onClick={() => view(index, report)}
                onDblClick={() => editStep(index)}
              >
                <span>{report.text}</span>
                <small>
                  {step.off ? "Switched off" : report.error ? step.table : `${report.table}, ${rowChange(report)}`}
                </small>
                {report.error && <small class="error">{report.error}</small>}
                {report.problems > 0 && <small class="warning">{counted(report.problems, "problem")}</small>}
                {report.notes.map((note) => (
                  <small key={note}>{note}</small>
                ))}
              </button>
              <IconButton
                name="more"
                label={`Menu of step ${index + 1}`}
                onClick={(event) =>
                  openMenu(`Step ${index + 1}`, itemsOf(step, index, steps.length), event.currentTarget)
                }
              />
            </li>
          );
        })}
      </ol>
      <Suggestions />
    </>
  );
}
