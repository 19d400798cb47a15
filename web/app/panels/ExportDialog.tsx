import { signal } from "@preact/signals";
import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { Dialog } from "../controls/Dialog";
import { type Choice, Note } from "../controls/inputs";
import { counted } from "../format";
import { download } from "../state/download";
import { draft, point } from "../state/steps";
import { info } from "../state/work";
import type { Format, TableInfo, View } from "../types";

const FORMATS: Record<Format, [label: string, extension: string, hint: string]> = {
  parquet_zstd: ["Parquet (zstd)", "parquet", "Keeps every type, and is the smallest"],
  parquet_snappy: ["Parquet (snappy)", "parquet", "For older readers"],
  arrow: ["Arrow IPC", "arrow", "Keeps every type, and loads with no parsing"],
  sqlite_script: ["SQLite", "sqlite", "A database, with the keys that link its tables"],
  csv: ["CSV", "csv", "Exact text, for programs"],
  jsonl: ["JSON lines", "jsonl", "One object for each row"],
  xlsx: ["Excel workbook", "xlsx", "Text stays text, and leading zeros stay"],
  spreadsheet_csv: ["CSV for spreadsheets", "csv", "No cell can run as a formula"],
};

/** The formats that hold several tables by themselves. */
const BUNDLES: Record<string, string> = { xlsx: "workbook", sqlite: "database" };

const format = signal<Format>("parquet_zstd");

function Radios({
  label,
  value,
  choices,
  onChange,
}: {
  label: string;
  value: string;
  choices: (readonly [...Choice, string?])[];
  onChange(value: string): void;
}): JSX.Element {
  return (
    <fieldset class="field">
      <legend>{label}</legend>
      {choices.map(([own, text, hint]) => (
        <label key={own} class="check">
          <input type="radio" name={label} checked={own === value} onChange={() => onChange(own)} />
          <span>
            <b>{text}</b> <span class="muted">{hint}</span>
          </span>
        </label>
      ))}
    </fieldset>
  );
}

export function ExportDialog({
  table,
  view,
  hasOthers,
}: {
  table: TableInfo;
  view: View;
  hasOthers?: boolean;
}): JSX.Element {
  const hasView = Boolean(view.search || view.filters?.length || view.sort?.length);
  const tables = hasOthers ? (info.value?.tables ?? []) : [];
  const usual = format.value === "sqlite_script" && tables.length > 1 ? "all" : "table";
  const [scope = usual, setScope] = useState(hasView && !hasOthers ? "view" : (undefined as string | undefined));
  const extension = FORMATS[format.value][1];
  const bundle = extension in BUNDLES ? extension : "zip";
  const scopes = [
    ["table", table.name, counted(table.rows, "row")] as const,
    ...(hasView ? [["view", `${table.name} as it is shown`, "with its search, filters and sort"] as const] : []),
    ...(tables.length > 1
      ? [["all", "All tables", `${tables.length} tables in one ${BUNDLES[extension] ?? "zip"}`] as const]
      : []),
  ];
  const run = (): Promise<void> =>
    scope === "all"
      ? download("exportAll", { at: table.at, format: format.value }, tables[0]?.name ?? "tables", bundle)
      : download(
          "export",
          { at: table.at, view: scope === "view" ? view : {}, format: format.value },
          table.name,
          extension,
        );
  const failed = info.value?.steps.filter((step) => step.error).length ?? 0;
  const heldOut = hasOthers ? (info.value?.account.held_out ?? 0) : 0;
  return (
    <Dialog title="Export" action={{ label: "Download", run }}>
      <Radios label="What" value={scope} choices={scopes} onChange={setScope} />
      <Radios
        label="Format"
        value={format.value}
        choices={Object.entries(FORMATS).map(([own, [label, , hint]]) => [own, label, hint])}
        onChange={(own) => {
          format.value = own as Format;
        }}
      />
      {failed > 0 && (
        <Note tone="warning">
          {counted(failed, "step")} did not fit, so the export is without {failed === 1 ? "it" : "them"}.
        </Note>
      )}
      {heldOut > 0 && (
        <Note tone="warning">The export lacks {counted(heldOut, "row")} that could not be read. See Problems.</Note>
      )}
      {(point.value !== undefined || draft.value) && (
        <Note tone="warning">This exports what is on screen, which is not the end of the recipe.</Note>
      )}
    </Dialog>
  );
}
