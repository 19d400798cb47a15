import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { Dialog } from "../controls/Dialog";
import { Check } from "../controls/inputs";
import { tellError } from "../state/activity";
import { ask } from "../state/core";
import { addStep } from "../state/steps";
import type { TableInfo } from "../types";

export function EditCell({
  own,
  column,
  row,
  was,
}: {
  own: TableInfo;
  column: string;
  row: number;
  was: string | null;
}): JSX.Element {
  const [value, setValue] = useState(was);
  const apply = (): unknown =>
    ask("line", { at: own.at, row })
      .then(
        (line) =>
          addStep({ step: "edit_cell", table: own.name, column, row: row + 1, ...(line ? { line } : {}), was, value }),
        tellError,
      )
      .then(Boolean);
  return (
    <Dialog title={`Edit ${column}, row ${row + 1}`} action={{ label: "Apply", disabled: value === was, run: apply }}>
      {was?.includes("\n") ? (
        <textarea
          aria-label="New value"
          rows={8}
          value={value ?? ""}
          onInput={(event) => setValue(event.currentTarget.value)}
        />
      ) : (
        <input aria-label="New value" value={value ?? ""} onInput={(event) => setValue(event.currentTarget.value)} />
      )}
      <Check label="Null" value={value === null} onChange={(isNull) => setValue(isNull ? null : "")} />
    </Dialog>
  );
}
