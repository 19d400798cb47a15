// Edits the raw text of a row that was held out of its table, or repaired.

import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { Dialog } from "../controls/Dialog";
import { Check } from "../controls/inputs";
import { count, counted } from "../format";
import { tell } from "../state/activity";
import { countProblems, type Problem, textOf } from "../state/problems";
import { applyFix } from "../state/sources";
import { info, undo } from "../state/work";

/** `alike` counts the rows of the file that have this very text, this one among them. */
export function LineDialog({ problem, alike }: { problem: Problem; alike: number }): JSX.Element {
  const { line, raw, action } = problem;
  const [text, setText] = useState(raw);
  const [isForAll, setForAll] = useState(false);
  const { index = -1, report } = textOf(problem) ?? {};
  const isHeldOut = action === "held_out";
  const run = async (): Promise<boolean> => {
    const before = await countProblems({ action: "edited" });
    const edits = [isForAll ? { raw, text } : { raw, text, line }];
    const part = report?.part ?? "";
    const isAlone = info.value?.sources[index]?.files.length === 1;
    if (!(await applyFix(index, part, isAlone ? { edits } : { parts: { [part]: { edits } } }))) return false;
    const edited = (await countProblems({ action: "edited" })) - before;
    if (edited > 0) {
      tell(
        `${edited === 1 ? "The row is" : `${count(edited)} rows are`} ${isHeldOut ? "in the table now" : "changed"}.`,
      );
      return true;
    }
    await undo();
    const needs = `it needs ${counted(report?.columns.length ?? 0, "field")}, with every quote closed.`;
    tell(`The row is ${isHeldOut ? "still held out" : "not changed"}: ${needs}`, "error");
    return false;
  };
  return (
    <Dialog
      title={`Edit line ${line}${isHeldOut ? " and let it in" : ""}`}
      wide
      action={{ label: isHeldOut ? "Let it in" : "Apply", disabled: text === raw, run }}
    >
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
      {alike > 1 && (
        <Check
          label={`All ${count(alike)} like it`}
          hint="Other rows have the very same text"
          value={isForAll}
          onChange={setForAll}
        />
      )}
    </Dialog>
  );
}
