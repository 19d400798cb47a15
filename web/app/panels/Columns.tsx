// The list of a table's columns: to find one, hide, pin or move it, and to choose several for one step.

import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { IconButton } from "../controls/Icon";
import { MenuButton } from "../controls/Menu";
import { count } from "../format";
import { DRAGGED } from "../grid/Header";
import { selectionItems } from "../shell/steps";
import { type GridColumn, gridColumns, layoutOf, mark } from "../state/layout";
import { addStep, draft } from "../state/steps";
import { showColumn } from "../state/ui";
import type { TableInfo } from "../types";

const LISTED = 60;

export function Columns({ own }: { own: TableInfo }): JSX.Element {
  const [search, setSearch] = useState("");
  const [limit, setLimit] = useState(LISTED);
  const { hidden, pinned, selected } = layoutOf(own);
  const wanted = search.toLowerCase();
  const found = gridColumns(own).filter(({ name }) => name.toLowerCase().includes(wanted));
  const best = found.find(({ name }) => name.toLowerCase() === wanted) ?? found[0];
  const selectable = found.filter(({ relative }) => !relative).map(({ key }) => key);
  const row = ({ key, name, type, relative }: GridColumn): JSX.Element => {
    const toggle = (as: "hidden" | "pinned", isOn: boolean) => (): void => mark(own, as, [key], !isOn);
    const isMovable = !relative && !draft.value;
    const onDrop = (event: DragEvent): void => {
      const column = event.dataTransfer?.getData(DRAGGED);
      if (column && column !== name) void addStep({ step: "move", table: own.name, column, before: name });
    };
    return (
      <li
        key={key}
        class={hidden.includes(key) ? "hidden" : undefined}
        draggable={isMovable}
        onDragStart={(event) => event.dataTransfer?.setData(DRAGGED, name)}
        onDragOver={(event) => isMovable && event.dataTransfer?.types.includes(DRAGGED) && event.preventDefault()}
        onDrop={onDrop}
      >
        <input
          type="checkbox"
          aria-label={`Select column ${name}`}
          disabled={relative !== undefined}
          checked={selected.includes(key)}
          onChange={(event) => mark(own, "selected", [key], event.currentTarget.checked)}
        />
        <button
          type="button"
          aria-label={`Go to column ${name}`}
          title={`${name}: ${type}`}
          onClick={() => showColumn(own, key)}
        >
          <span>{name}</span>
        </button>
        <IconButton
          name="pin"
          label={`Pin ${name}`}
          aria-pressed={pinned.includes(key)}
          onClick={toggle("pinned", pinned.includes(key))}
        />
        <IconButton
          name="hide"
          label={`Hide ${name}`}
          aria-pressed={hidden.includes(key)}
          onClick={toggle("hidden", hidden.includes(key))}
        />
      </li>
    );
  };
  return (
    <section class="columns" aria-label="List of columns">
      <div class="panel-head">
        <h2>Columns</h2>
        <button
          type="button"
          class="link"
          onClick={() => mark(own, "selected", selected.length > 0 ? selected : selectable, selected.length === 0)}
        >
          {selected.length > 0 ? "Select none" : search ? "Select these" : "Select all"}
        </button>
      </div>
      <div class="columns-tools">
        <input
          aria-label="Find a column"
          placeholder="Find a column…"
          value={search}
          onInput={(event) => setSearch(event.currentTarget.value)}
          onKeyDown={(event) => event.key === "Enter" && best && showColumn(own, best.key)}
        />
        {selected.length > 0 && !draft.value && (
          <MenuButton label={`With ${count(selected.length)} selected`} items={() => selectionItems(own, selected)} />
        )}
      </div>
      <ul>{found.slice(0, limit).map(row)}</ul>
      {found.length === 0 && <p class="muted padded">No column has that in its name.</p>}
      {found.length > limit && (
        <p class="padded">
          <button type="button" class="link" onClick={() => setLimit(limit * 5)}>
            {count(found.length - limit)} more
          </button>
        </p>
      )}
    </section>
  );
}
