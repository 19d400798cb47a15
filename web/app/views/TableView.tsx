import type { JSX } from "preact";
import { useEffect, useMemo, useState } from "preact/hooks";
import { describeCondition } from "../controls/conditions";
import { Icon, IconButton } from "../controls/Icon";
import { Empty } from "../controls/inputs";
import { type Item, MenuButton, openMenu } from "../controls/Menu";
import { count, counted } from "../format";
import { type Cursor, Grid } from "../grid/Grid";
import { previewRows, tableRows, valueAt } from "../grid/rows";
import { EditCell } from "../panels/EditCell";
import { HeaderProfile } from "../panels/HeaderProfile";
import { pickFiles } from "../shell/intake";
import { begin, columnItems, stepItems } from "../shell/steps";
import { tellError } from "../state/activity";
import { arranged, type GridColumn, layoutOf, mark } from "../state/layout";
import { addStep, draft, shown } from "../state/steps";
import { cursorColumn, dialog, jump, setView, shownView, table, tableBefore, view, wrapsText } from "../state/ui";
import { markFirstRows, work } from "../state/work";
import type { ColumnInfo, Preview, TableInfo } from "../types";
import { Banners, ReadingLine } from "./Banners";
import { Children, follow, ParentButton } from "./Relatives";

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
      <button type="button" class="primary" onClick={pickFiles}>
        Choose files
      </button>
    </Empty>
  );
}

function Toolbar({ own }: { own: TableInfo }): JSX.Element {
  const { search = "", sort = [] } = view.value;
  const filters = draft.value ? [] : (view.value.filters ?? []);
  const { hidden } = layoutOf(own);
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
      {own.parent && !draft.value && (
        <button
          type="button"
          title={`Makes a column of ${own.parent.table} from these rows`}
          onClick={() => begin("roll_up", own)}
        >
          <Icon name="up" />
          Roll up
        </button>
      )}
      {hidden.length > 0 && (
        <span class="chip">
          <span title="Steps and exports still have them">{count(hidden.length)} hidden</span>
          <IconButton name="close" label="Show the hidden columns" onClick={() => mark(own, "hidden", hidden, false)} />
        </span>
      )}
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
      <span class="search">
        <input
          type="search"
          aria-label="Search the table"
          placeholder="Search"
          disabled={draft.value !== undefined}
          value={typed}
          onInput={(event) => setTyped(event.currentTarget.value)}
        />
        <IconButton
          name="wrap"
          label="Wrap text"
          aria-pressed={wrapsText.value}
          onClick={() => {
            wrapsText.value = !wrapsText.value;
          }}
        />
      </span>
    </div>
  );
}

async function edit(own: TableInfo, { column, cell: { row } }: Cursor): Promise<void> {
  if (column.relative)
    return column.relative.link ? follow(own, row, column.relative.link, column.relative.table) : undefined;
  dialog.value = <EditCell own={own} column={column.name} row={row} was={await valueAt(own, row, column.name)} />;
}

function cellItems(own: TableInfo, cursor: Cursor): Item[] {
  const { column, cell } = cursor;
  const filter = async (test: "is" | "is_not"): Promise<void> => {
    const values = [await valueAt(own, cell.row, column.name)];
    setView({ filters: [...(view.value.filters ?? []), { column: column.name, test, values }] });
  };
  const items = [
    { label: "Edit the cell", keys: "F2", run: () => edit(own, cursor).catch(tellError) },
    { label: "Only rows with this value", run: () => filter("is").catch(tellError) },
    { label: "Hide rows with this value", run: () => filter("is_not").catch(tellError) },
  ];
  return column.relative ? [] : items;
}

export function TableView(): JSX.Element | null {
  const own = table.value;
  if (!own) return null;
  const base = tableBefore.value;
  const { search, filters = [], sort, changed } = shownView.value;
  const isTouched = ({ id }: ColumnInfo): boolean => id >= 0 && (base?.columns.every((old) => old.id !== id) ?? false);
  const keepsRows = shown.value.report?.keeps_rows ?? false;
  const changes = draft.value
    ? {}
    : {
        onMenu: (column: GridColumn, anchor: Element) =>
          openMenu(`Menu of ${column.name}`, columnItems(own, column), anchor),
        onRename: (column: string, to: string) =>
          addStep({ step: "rename", table: own.name, column, to }).then(Boolean),
        onMove: (column: string, next: string | undefined) =>
          addStep({ step: "move", table: own.name, column, before: next }),
        onOpen: (cursor: Cursor) => edit(own, cursor).catch(tellError),
        cellItems: (cursor: Cursor) => cellItems(own, cursor),
        actions: (cursor: Cursor) => (
          <>
            {!cursor.column.relative && (
              <IconButton name="edit" label="Edit the cell" onClick={() => edit(own, cursor).catch(tellError)} />
            )}
            {own.parent && <ParentButton own={own} row={cursor.cell.row} />}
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
        source={tableRows(
          own,
          shownView.value,
          base?.at,
          arranged(own, (column) => keepsRows && isTouched(column)),
        )}
        jumpTo={jump.value?.table === own.name ? jump.value : undefined}
        reveal={keepsRows ? own.columns.find(isTouched)?.name : undefined}
        wraps={wrapsText.value}
        beneath={(cursor, close) => <Children {...{ own, cursor, close }} />}
        showsOld={changed}
        empty={empty}
        sort={sort}
        onSort={(next) => setView({ sort: next })}
        details={(column) => <HeaderProfile own={own} column={column} />}
        onCursor={(cursor) => {
          cursorColumn.value = cursor?.column.key;
        }}
        onRows={markFirstRows}
        {...changes}
      />
    </>
  );
}
