import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import { messageOf } from "../../lib/errors";
import { Dialog } from "../controls/Dialog";
import { Note } from "../controls/inputs";
import { count } from "../format";
import { copyCells } from "./copy";
import type { Rows } from "./rows";

const LETTERS = 100_000;

/** The whole of one cell. A huge one is shown a part at a time, so that the page stays quick. */
export function CellDialog({ source, row, column }: { source: Rows; row: number; column: number }): JSX.Element {
  const [letters, setLetters] = useState(LETTERS);
  const [{ text, error }, setCell] = useState<{ text?: string | null; error?: string }>({});
  useEffect(() => {
    source.fetch([row, row + 1], [column, column + 1], letters).then(
      (page) => setCell({ text: page.cells[0]?.[0] ?? null }),
      (failure) => setCell({ error: messageOf(failure) }),
    );
  }, [letters]);
  const isCut = typeof text === "string" && text.length > letters && text.endsWith("…");
  const extra = (
    <>
      <span class="muted grow">
        {typeof text === "string" &&
          (isCut ? `The first ${count(letters)} characters` : `${count([...text].length)} characters`)}
      </span>
      {isCut && (
        <button type="button" onClick={() => setLetters(letters * 5)}>
          Show more
        </button>
      )}
      <button type="button" onClick={() => copyCells(source, [row, row + 1], [column, column + 1])}>
        Copy
      </button>
    </>
  );
  return (
    <Dialog title={`${source.columns[column]?.name}, row ${count(row + 1)}`} wide extra={extra}>
      {error ? (
        <Note tone="error">{error}</Note>
      ) : (
        <textarea
          class="whole-cell"
          aria-label="The cell's value"
          readOnly
          value={text ?? ""}
          placeholder={text === null ? "null" : text === "" ? "empty text" : ""}
        />
      )}
    </Dialog>
  );
}
