import type { JSX } from "preact";
import { useEffect, useMemo, useState } from "preact/hooks";
import { describeCondition } from "../controls/columns";
import { Dialog } from "../controls/Dialog";
import { Icon, IconButton } from "../controls/Icon";
import { Check, Empty } from "../controls/inputs";
import { MenuButton, openMenu } from "../controls/Menu";
import { counted } from "../format";
import { WHOLE_CELL } from "../grid/copy";
import { type Cursor, Grid } from "../grid/Grid";
import { previewRows, tableRows } from "../grid/rows";
import { HeaderProfile } from "../panels/Facets";
import { columnItems, stepItems } from "../shell/commands";
import { fileInput } from "../shell/intake";
import { tell, tellError } from "../state/activity";
import { ask } from "../state/core";
import { addStep, draft, shown } from "../state/steps";
import { cursorColumn, dialog, jump, setView, shownView, showRows, table, tableBefore, view } from "../state/ui";
import { markFirstRows, work } from "../state/work";
import type { Preview, TableInfo } from "../types";
import { Banners, ReadingLine } from "./Banners";

export function FirstRows({ preview }: { preview: Preview }): JSX.Element {
  const source = useMemo(() => previewRows(preview), [preview]);
  return (
    <main class="first-rows">
      <p class="reading-line">
        <b>{preview.name}</b> The first rows, as they are written. The rest is being read…
      </p>
      <Grid label={`First rows of ${preview.name}`} source={source} onRows={markFirstRows} />
    </main>
  );
}

export function Waiting(): JSX.Element {
  const files = work.value.recipe.sources.flatMap((source) => source.files);
  return (
    <Empty title="This recipe is waiting for its files">
      <p>
        Pick {files.slice(0, 5).join(", ")}
        {files.length > 5 && " and the others"}, or newer files like them.
      </p>
      <button type="button" class="primary" onClick={() => fileInput.click()}>
        Choose files
      </button>
    </Empty>
  );
}

async function valueAt(own: TableInfo, row: number, name: string | null | undefined): Promise<string | null> {
  const column = own.columns.findIndex((each) => each.name === name);
  const page = await ask("page", {
    at: own.at,
    view: {},
    rows: [row, row + 1],
    columns: [column, column + 1],
    letters: WHOLE_CELL,
    before: null,
  });
  return page.cells[0]?.[0] ?? null;
}

function Relatives({ own, row }: { own: TableInfo; row: number }): JSX.Element {
  const tables = shown.value.info?.tables ?? [];
  const parent = tables.find(({ name }) => name === own.parent?.table);
  const toParent = async ({ at, key, name }: TableInfo): Promise<void> => {
    const found = await ask("find", {
      at,
      condition: { column: key ?? "", test: "is", values: [await valueAt(own, row, own.parent?.column)] },
    });
    if (found === null) tell(`This row's parent is no longer in ${name}.`);
    else showRows(name, [], found);
  };
  const toChildren = async (child: TableInfo): Promise<void> =>
    showRows(child.name, [
      { column: child.parent?.column ?? "", test: "is", values: [await valueAt(own, row, own.key)] },
    ]);
  return (
    <span class="relatives">
      {parent && (
        <button
          type="button"
          title={`Go to this row's parent in ${parent.name}`}
          onClick={() => toParent(parent).catch(tellError)}
        >
          <Icon name="up" />
          Parent row
        </button>
      )}
      {tables
        .filter((child) => child.parent?.table === own.name)
        .map((child) => (
          <button
            key={child.name}
            type="button"
            title={`Show this row's children in ${child.name}`}
            onClick={() => toChildren(child).catch(tellError)}
          >
            <Icon name="child" />
            {child.name.replace(`${own.name}_`, "")}
          </button>
        ))}
    </span>
  );
}

function EditCell({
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

function Toolbar({ own }: { own: TableInfo }): JSX.Element {
  const { search = "", sort = [] } = view.value;
  const filters = draft.value ? [] : (view.value.filters ?? []);
  const [typed, setTyped] = useState(search);
  useEffect(() => setTyped(search), [search, own.name]);
  useEffect(() => {
    const timer = setTimeout(() => typed !== search && setView({ search: typed }), 200);
    return () => clearTimeout(timer);
  }, [typed]);
  const keep = async (): Promise<void> => {
    if (filters.length > 0) await addStep({ step: "filter", table: own.name, conditions: filters });
    if (sort.length > 0) await addStep({ step: "sort", table: own.name, by: sort });
    setView({ filters: [], sort: [] });
  };
  return (
    <div class="toolbar">
      <h2>{own.name}</h2>
      <span class="muted">{counted(own.columns.length, "column")}</span>
      <MenuButton label="Add a step" items={() => stepItems(own)} />
      {filters.map((filter, index) => (
        <span class="chip" key={index}>
          <span title={describeCondition(filter)}>{describeCondition(filter)}</span>
          <IconButton
            name="close"
            label={`Remove the filter on ${filter.column}`}
            onClick={() => setView({ filters: filters.toSpliced(index, 1) })}
          />
        </span>
      ))}
      {sort.length > 0 && (
        <span class="chip">
          <span>sorted by {sort.map(({ column }) => column).join(", ")}</span>
          <IconButton name="close" label="Remove the sort" onClick={() => setView({ sort: [] })} />
        </span>
      )}
      {filters.length + sort.length > 0 && !draft.value && (
        <button type="button" class="quiet" title="Until then, this only changes what you see" onClick={keep}>
          Make this a step
        </button>
      )}
      <input
        type="search"
        aria-label="Search the table"
        placeholder="Search"
        disabled={draft.value !== undefined}
        value={typed}
        onInput={(event) => setTyped(event.currentTarget.value)}
      />
    </div>
  );
}

export function TableView(): JSX.Element | null {
  const own = table.value;
  if (!own) return null;
  const base = tableBefore.value;
  const { search, filters = [], sort, changed } = shownView.value;
  const touched = base && own.columns.find(({ id }) => base.columns.every((old) => old.id !== id));
  const edit = ({ column, cell: { row } }: Cursor): void => {
    valueAt(own, row, column.name).then((was) => {
      dialog.value = <EditCell own={own} column={column.name} row={row} was={was} />;
    }, tellError);
  };
  const changes = draft.value
    ? {}
    : {
        onMenu: (column: TableInfo["columns"][number], anchor: Element) =>
          openMenu(`Menu of ${column.name}`, columnItems(own, column), anchor),
        onRename: (column: string, to: string) => addStep({ step: "rename", table: own.name, column, to }),
        onMove: (column: string, next: string | undefined) =>
          addStep({ step: "move", table: own.name, column, before: next }),
        onEdit: edit,
        actions: (cursor: Cursor) => (
          <>
            <IconButton name="edit" label="Edit the cell" onClick={() => edit(cursor)} />
            <Relatives own={own} row={cursor.cell.row} />
          </>
        ),
      };
  const empty =
    draft.value && own.rows > 0 ? (
      <Empty title={changed ? "The step changes no row" : "No row meets the conditions"} />
    ) : search || filters.length > 0 ? (
      <Empty title="No row matches">
        <button type="button" onClick={() => setView({ search: "", filters: [] })}>
          Clear the search and filters
        </button>
      </Empty>
    ) : (
      <Empty title="This table has no rows">If it should have some, look at the steps and at Problems.</Empty>
    );
  return (
    <>
      <ReadingLine own={own} />
      <Banners />
      <Toolbar own={own} />
      <Grid
        label={own.name}
        source={tableRows(own, shownView.value, base?.at)}
        jumpTo={jump.value?.table === own.name ? jump.value : undefined}
        reveal={shown.value.report?.keeps_rows ? touched?.name : undefined}
        showsOld={changed}
        empty={empty}
        sort={sort}
        onSort={(next) => setView({ sort: next })}
        details={(column) => <HeaderProfile own={own} column={column} />}
        onCursor={({ name }) => {
          cursorColumn.value = name;
        }}
        onRows={markFirstRows}
        {...changes}
      />
    </>
  );
}
