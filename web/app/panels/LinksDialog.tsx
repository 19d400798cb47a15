// A diagram of the tables: each stands to the right of those that it came from.

import type { JSX } from "preact";
import { closeDialog, Dialog } from "../controls/Dialog";
import { counted, pixels } from "../format";
import { showTable } from "../state/ui";
import type { TableInfo } from "../types";

const BOX = { width: 190, height: 46, across: 290, down: 58 };

interface Placed {
  table: TableInfo;
  left: number;
  top: number;
}

function cameFrom(table: TableInfo, other: TableInfo): boolean {
  return table.parent?.table === other.name || other.references.some((own) => own.table === table.name);
}

function placed(tables: TableInfo[]): Placed[] {
  const all: Placed[] = [];
  let line = 0;
  const place = (table: TableInfo, depth: number): void => {
    if (all.some((own) => own.table === table)) return;
    const start = line;
    all.push({ table, left: depth * BOX.across, top: line * BOX.down });
    for (const next of tables.filter((own) => cameFrom(own, table))) place(next, depth + 1);
    line = Math.max(line, start + 1);
  };
  for (const root of tables.filter((table) => !tables.some((other) => cameFrom(table, other)))) place(root, 0);
  return all;
}

/** The arrow points from the column to the table that has the key. */
function arrow(from: Placed, to: Placed, column: string): JSX.Element {
  const [near, far] = from.left < to.left ? [from, to] : [to, from];
  const [x, y, endX, endY] = [near.left + BOX.width, near.top + BOX.height / 2, far.left, far.top + BOX.height / 2];
  const head = to === far ? `M${endX - 6} ${endY - 4}l6 4l-6 4` : `M${x + 6} ${y - 4}l-6 4l6 4`;
  return (
    <g key={`${from.table.name}\n${column}`}>
      <path d={`M${x} ${y}h14V${endY}H${endX}${head}`} />
      <text x={endX - 8} y={endY - 6}>
        {column.length > 12 ? `${column.slice(0, 11)}…` : column}
      </text>
    </g>
  );
}

export function linksOf({ parent, references }: TableInfo): { table: string; column: string }[] {
  return parent ? [parent, ...references] : references;
}

export function LinksDialog({ tables }: { tables: TableInfo[] }): JSX.Element {
  const all = placed(tables);
  const width = Math.max(...all.map(({ left }) => left)) + BOX.width;
  const height = Math.max(...all.map(({ top }) => top)) + BOX.height;
  const links = all.flatMap((from) =>
    linksOf(from.table).flatMap(({ table, column }) =>
      all.filter((to) => to.table.name === table).map((to) => ({ from, to, column })),
    ),
  );
  const words = links.map(({ from, to, column }) => `${column} of ${from.table.name} points to ${to.table.name}`);
  return (
    <Dialog title="Tables and their links" wide>
      <div class="diagram">
        <svg width={width} height={height} role="img" aria-label={words.join(". ")}>
          {links.map(({ from, to, column }) => arrow(from, to, column))}
        </svg>
        {all.map(({ table, left, top }) => (
          <button
            key={table.name}
            type="button"
            title={table.name}
            style={pixels({ left, top, width: BOX.width, height: BOX.height })}
            onClick={() => [showTable(table.name), closeDialog()]}
          >
            <b>{table.name.replace(table.parent ? `${table.parent.table}_` : "", "")}</b>
            <small>
              {counted(table.rows, "row")}, {counted(table.columns.length, "column")}
            </small>
          </button>
        ))}
      </div>
    </Dialog>
  );
}
