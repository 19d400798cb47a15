// Edits a row that was held out of its table.

import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { Dialog } from "../controls/Dialog";
import { Check } from "../controls/inputs";
import { count, counted } from "../format";
import { tell } from "../state/activity";
import { applyFix } from "../state/sources";
import { info, undo } from "../state/work";

interface HeldOut {
  file: string;
  line: number;
  raw: string;
  /** How many held-out rows of the file have this very text, this one among them. */
  alike: number;
}

export function LetInDialog({ file, line, raw, alike }: HeldOut): JSX.Element {
  const [text, setText] = useState(raw);
  const [isForAll, setForAll] = useState(false);
  const index = info.value?.sources.findIndex(({ files }) => files.some((own) => own.file === file)) ?? -1;
  const reports = info.value?.sources[index]?.files ?? [];
  const own = reports.filter((report) => report.file === file);
  // A file's tables follow one another, each with its count of lines.
  const report =
    own.find((_, place) => own.slice(0, place + 1).reduce((lines, each) => lines + each.lines, 0) >= line) ?? own[0];
  const run = async (): Promise<boolean> => {
    const before = info.value?.account.held_out ?? 0;
    const edits = [isForAll ? { raw, text } : { raw, text, line }];
    const part = report?.part ?? "";
    if (!(await applyFix(index, part, reports.length > 1 ? { parts: { [part]: { edits } } } : { edits }))) return false;
    const added = before - (info.value?.account.held_out ?? 0);
    if (added > 0) {
      tell(added === 1 ? "The row is in the table now." : `${count(added)} rows are in the table now.`);
      return true;
    }
    await undo();
    const fields = counted(report?.columns.length ?? 0, "field");
    tell(`The row is still held out: it needs ${fields}, with every quote closed.`, "error");
    return false;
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
      {alike > 1 && (
        <Check
          label={`All ${count(alike)} like it`}
          hint="Other held-out rows have the very same text"
          value={isForAll}
          onChange={setForAll}
        />
      )}
    </Dialog>
  );
}
