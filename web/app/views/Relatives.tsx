// From a row to its parent and its children.

import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import { dataColumns } from "../controls/columns";
import { Icon, IconButton } from "../controls/Icon";
import { Empty } from "../controls/inputs";
import { type Cursor, Grid } from "../grid/Grid";
import { tableRows, valueAt } from "../grid/rows";
import { tell, tellError } from "../state/activity";
import { ask } from "../state/core";
import { gridColumns } from "../state/layout";
import { shown } from "../state/steps";
import { showRows } from "../state/ui";
import type { Condition, TableInfo } from "../types";

function named(wanted: string | undefined): TableInfo | undefined {
  return shown.value.info?.tables.find(({ name }) => name === wanted);
}

/** Goes to the row of the table `to` that a row's `link` points to. */
export async function follow(own: TableInfo, row: number, link = "", to?: string): Promise<void> {
  const other = named(to);
  if (!other) return;
  const values = [await valueAt(own, row, link)];
  const found = await ask("find", { at: other.at, condition: { column: other.key ?? "", test: "is", values } });
  if (found === null) tell(`This row points to no row of ${other.name}.`);
  else showRows(other.name, [], found);
}

export function ParentButton({ own, row }: { own: TableInfo; row: number }): JSX.Element {
  return (
    <button
      type="button"
      title={`Go to this row's parent in ${own.parent?.table}`}
      onClick={() => follow(own, row, own.parent?.column, own.parent?.table).catch(tellError)}
    >
      <Icon name="up" />
      Parent row
    </button>
  );
}

/** The children of one row, in a grid of their own. */
export function Children({
  own,
  cursor,
  close,
}: {
  own: TableInfo;
  cursor: Cursor;
  close(): void;
}): JSX.Element | null {
  const [found, setFound] = useState<{ cursor: Cursor; key: string | null }>();
  useEffect(() => {
    valueAt(own, cursor.cell.row, own.key ?? "").then((key) => setFound({ cursor, key }), tellError);
  }, [cursor]);
  const child = named(cursor.column.relative?.table);
  if (!child || found?.cursor !== cursor) return null;
  const filters: Condition[] = [{ column: child.parent?.column ?? "", test: "is", values: [found.key] }];
  const data = dataColumns(child).map(({ name }) => name);
  const columns = gridColumns(child).filter(({ name, relative }) => (relative ? !relative.link : data.includes(name)));
  return (
    <>
      <div class="panel-head">
        <h3>{child.name}</h3>
        <button type="button" class="link" onClick={() => showRows(child.name, filters)}>
          Open in its table
        </button>
        <IconButton name="close" label="Close the child rows" onClick={close} />
      </div>
      <Grid
        label={`Rows of ${child.name}`}
        source={tableRows(child, { filters }, null, { columns, pinned: 0 })}
        empty={<Empty title="This row has none" />}
      />
    </>
  );
}
