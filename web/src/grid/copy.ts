import { count } from "../format";
import { tell, tellError } from "../state/activity";
import type { Rows, Span } from "./rows";

export const WHOLE_CELL = 2 ** 31;
const MOST_CELLS = 200_000;

function escaped(text: string): string {
  return text
    .replaceAll("&", "&amp;")
    .replaceAll("<", "&lt;")
    .replaceAll("\n", '<br style="mso-data-placement:same-cell">');
}

/** Copies one cell as it is, and several as a table, in which spreadsheets take text for text. */
export async function copyCells(source: Rows, rows: Span, columns: Span): Promise<void> {
  const cells = (rows[1] - rows[0]) * (columns[1] - columns[0]);
  if (cells > MOST_CELLS)
    return tell(
      `That is ${count(cells)} cells, and at most ${count(MOST_CELLS)} can be copied. Use Export instead.`,
      "warning",
    );
  try {
    const page = await source.fetch(rows, columns, WHOLE_CELL);
    const table = page.rows.map((_, row) => page.cells.map((column) => column[row] ?? ""));
    if (cells === 1) {
      await navigator.clipboard.writeText(table[0]?.[0] ?? "");
    } else {
      const field = (text: string): string => (/["\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);
      const style = (column: number): string =>
        source.columns[columns[0] + column]?.type === "text" ? ` style="mso-number-format:'\\@'"` : "";
      const plain = table.map((row) => row.map(field).join("\t")).join("\n");
      const html = `<table>${table.map((row) => `<tr>${row.map((text, column) => `<td${style(column)}>${escaped(text)}</td>`).join("")}</tr>`).join("")}</table>`;
      await navigator.clipboard.write([
        new ClipboardItem({
          "text/plain": new Blob([plain], { type: "text/plain" }),
          "text/html": new Blob([html], { type: "text/html" }),
        }),
      ]);
    }
    tell(cells === 1 ? "Copied the cell." : `Copied ${count(cells)} cells.`);
  } catch (error) {
    tellError(
      navigator.clipboard
        ? error
        : "This browser allows copying only on a secure page. Open the cell with Enter, and copy from there.",
    );
  }
}
