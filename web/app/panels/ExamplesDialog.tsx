import type { JSX } from "preact";
import { useRef, useState } from "preact/hooks";
import { Dialog } from "../controls/Dialog";
import { Check, Field, Note, TextInput } from "../controls/inputs";
import { count, counted } from "../format";
import { CellText } from "../grid/CellText";
import { addStep } from "../state/steps";
import { showColumn } from "../state/ui";
import { useAnswer } from "../state/useAnswer";
import type { Learned, TableInfo, Tried } from "../types";

function verdict({ lacking, disputed }: Learned, rows: number): string {
  const doubts = [
    ...(lacking > 0 ? [`It gives nothing, only a part or a mere guess in ${counted(lacking, "row")}.`] : []),
    ...(disputed > 0 ? [`Another reading of your examples gives something else in ${counted(disputed, "row")}.`] : []),
  ];
  return [`Checked all ${counted(rows, "row")}.`, ...(doubts.length > 0 ? doubts : ["None is in doubt."])].join(" ");
}

export function ExamplesDialog({ table, columns }: { table: TableInfo; columns: string[] }): JSX.Element {
  const [name, setName] = useState("new_column");
  const [usesAll, setUsesAll] = useState(columns.length === 0);
  const [typed, setTyped] = useState(new Map<number, string>());
  const lesson = { columns: usesAll ? [] : columns, examples: [...typed].filter(([, text]) => text !== "") };
  const { value, error, isPending } = useAnswer("learn", { at: table.at, lesson }, { delay: typed.size ? 250 : 0 });
  // A row that is being typed in stays where it is, whatever the next answer lists.
  const seen = useRef(new Map<number, Tried>());
  const listed = [...(value?.rows ?? []), ...(value?.doubts ?? [])];
  const kept = [...seen.current].filter(([row]) => typed.has(row) || listed.some((own) => own.row === row));
  seen.current = new Map([...kept, ...listed.map((own): [number, Tried] => [own.row, own])]);

  const line = ({ row, cells, result, rival }: Tried): JSX.Element => {
    const isDoubtful = !typed.get(row) && (rival !== null || value?.doubts.some((own) => own.row === row));
    return (
      <tr key={row} class={isDoubtful ? "doubtful" : undefined}>
        <td>
          <input
            aria-label={`Example for row ${row + 1}`}
            value={typed.get(row) ?? ""}
            placeholder={value?.expression ? (result ?? "null") : row === 0 ? "Type what you want here" : ""}
            onInput={(event) => setTyped(new Map(typed).set(row, event.currentTarget.value))}
            onKeyDown={(event) => event.key === "Enter" && event.preventDefault()}
          />
          {isDoubtful && <small>{rival === null ? "Is this right?" : `Or: ${rival}`}</small>}
        </td>
        <th scope="row">{count(row + 1)}</th>
        {cells.map((cell, place) => (
          <td key={place} title={cell ?? undefined}>
            {cell === null ? <span class="muted">null</span> : <CellText text={cell} />}
          </td>
        ))}
      </tr>
    );
  };
  const into = name.trim();
  const isTaken = table.columns.some((own) => own.name.toLowerCase() === into.toLowerCase());
  const run = async (): Promise<boolean> => {
    const made = await addStep({ step: "compute", table: table.name, into, expression: value?.expression });
    if (made) showColumn(table, into);
    return Boolean(made);
  };
  const disabled = isPending || !value?.expression || !into || isTaken;
  return (
    <Dialog title="Column from examples" wide action={{ label: "Add the column", disabled, run }}>
      <Field label="Name" hint={isTaken ? "The table has a column of that name" : undefined}>
        <TextInput label="Name" value={name} onChange={setName} />
      </Field>
      {columns.length > 0 && <Check label="Use the other columns too" value={usesAll} onChange={setUsesAll} />}
      <div class="examples">
        <table>
          <thead>
            <tr>
              {[into || "Example", "Row", ...(value?.columns ?? [])].map((own, place) => (
                <th key={place}>{own}</th>
              ))}
            </tr>
          </thead>
          <tbody>{[...seen.current.values()].map(line)}</tbody>
        </table>
      </div>
      <div class={isPending ? "learned stale" : "learned"} role="status">
        {error && <Note tone="error">{error}</Note>}
        {value?.expression && <code>{value.expression}</code>}
        {value?.expression && <p>{verdict(value, table.rows)}</p>}
        {!isPending && value?.expression === null && lesson.examples.length > 0 && (
          <Note tone="warning">Nothing fits these examples. Check them for slips, or use New column.</Note>
        )}
      </div>
    </Dialog>
  );
}
