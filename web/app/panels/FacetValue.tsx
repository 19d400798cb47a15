// One line of a facet: a value or pattern that filters the grid, and may be edited in place.

import type { ComponentChildren, JSX, TargetedKeyboardEvent } from "preact";
import { useState } from "preact/hooks";
import { IconButton } from "../controls/Icon";
import { count } from "../format";

interface ValueProps {
  rows: number;
  total: number;
  isOn: boolean;
  onToggle(): void;
  /** `run` gives whether the new text was taken. */
  edit?: { value: string; run(text: string): Promise<boolean> };
  children: ComponentChildren;
}

export function FacetValue({ rows, total, isOn, onToggle, edit, children }: ValueProps): JSX.Element {
  const [isEditing, setEditing] = useState(false);
  const onKeyDown = async (event: TargetedKeyboardEvent<HTMLInputElement>): Promise<void> => {
    if (event.key === "Escape") event.preventDefault();
    if (event.key === "Escape") setEditing(false);
    if (event.key === "Enter") await finish(event.currentTarget.value);
  };
  const finish = async (text = ""): Promise<void> => setEditing(text !== edit?.value && !(await edit?.run(text)));
  if (isEditing && edit)
    return (
      <li>
        <input
          aria-label={`New value for ${edit.value}`}
          defaultValue={edit.value}
          placeholder="null"
          ref={(input) => void (input !== document.activeElement && input?.select())}
          onKeyDown={onKeyDown}
        />
        <IconButton
          name="check"
          label="Change the value"
          onClick={(event) => finish(event.currentTarget.parentElement?.querySelector("input")?.value)}
        />
      </li>
    );
  return (
    <li>
      <button
        type="button"
        aria-pressed={isOn}
        style={{ "--share": `${(100 * rows) / Math.max(1, total)}%` }}
        onClick={onToggle}
      >
        <span>{children}</span>
        <small>{count(rows)}</small>
      </button>
      {edit && (
        <IconButton
          name="edit"
          label={`Edit the value ${edit.value.slice(0, 60) || "null"}`}
          onClick={() => setEditing(true)}
        />
      )}
    </li>
  );
}
