import { count } from "../format";
import { tell, tellError } from "../state/activity";
import { type Rows, type Span, WHOLE_CELL } from "./rows";

const MOST_CELLS = 200_000;

function escaped(text: string): string {
  return text
    .replaceAll("&", "&amp;")
    .replaceAll("<", "&lt;")
    .replaceAll("\n", '<br style="mso-data-placement:same-cell">');
}

function asText(table: string[][]): string {
  const field = (text: string): string => (/["\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);
  return table.map((row) => row.map(field).join("\t")).join("\n");
}

function asHtml(table: string[][], isText: (row: number, column: number) => boolean): string {
  const cell = (text: string, row: number, column: number): string =>
    `<td${isText(row, column) ? ` style="mso-number-format:'\\@'"` : ""}>${escaped(text)}</td>`;
  const rows = table.map((texts, row) => `<tr>${texts.map((text, column) => cell(text, row, column)).join("")}</tr>`);
  return `<table>${rows.join("")}</table>`;
}

/** Copies one cell as it is, and several as a table, in which spreadsheets take text for text. */
export async function copyCells(source: Rows, rows: Span, columns: Span, hasHeaders = false): Promise<void> {
  const copied = source.columns.slice(...columns);
  const head = hasHeaders ? [copied.map(({ name }) => name)] : [];
  const isText = (row: number, column: number): boolean =>
    row < head.length || copied[column]?.type === "text" || copied[column]?.relative !== undefined;
  const cells = (rows[1] - rows[0]) * (columns[1] - columns[0]);
  if (cells > MOST_CELLS)
    return void tell(
      `That is ${count(cells)} cells, and at most ${count(MOST_CELLS)} can be copied. Use Export instead.`,
      "warning",
    );
  if (!navigator.clipboard)
    return tellError(
      "This browser allows copying only on a secure page. Open the cell with Enter, and copy from there.",
    );
  const table = source
    .fetch(rows, columns, WHOLE_CELL)
    .then((page) => [...head, ...page.rows.map((_, row) => page.cells.map((column) => column[row] ?? ""))]);
  const writers: Record<string, (own: string[][]) => string> =
    cells === 1 && !hasHeaders
      ? { "text/plain": (own) => own[0]?.[0] ?? "" }
      : { "text/plain": asText, "text/html": (own) => asHtml(own, isText) };
  const blobs = Object.entries(writers).map(([type, write]) => [
    type,
    table.then((own) => new Blob([write(own)], { type })),
  ]);
  try {
    // Safari writes only during the user's gesture, which does not outlast a wait for a worker. So it gets promises.
    await Promise.all([table, navigator.clipboard.write([new ClipboardItem(Object.fromEntries(blobs))])]);
    tell(cells === 1 ? "Copied the cell." : `Copied ${count(cells)} cells.`);
  } catch (error) {
    tellError(error);
  }
}
