import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { Note, named, Select } from "../controls/inputs";
import { LazyPlot } from "../controls/lazy";
import { isNumeric } from "../format";
import { useAnswer } from "../state/useAnswer";
import type { ChartKind, ChartSpec, TableInfo } from "../types";

const KINDS: Record<ChartKind, string> = {
  bar: "Bar",
  line: "Line",
  scatter: "Scatter",
  histogram: "Histogram",
  heat_map: "Heat map",
};

/** The engine chooses whatever the user leaves open, and boils a large table down to what can be drawn. */
export function Chart({ table, onRow }: { table: TableInfo; onRow?(row: number): void }): JSX.Element {
  const names = table.columns.map(({ name }) => name);
  const shape = names.join("\n");
  const [chosen, setChosen] = useState<{ shape: string; spec: ChartSpec }>({ shape, spec: {} });
  const spec = chosen.shape === shape ? chosen.spec : {};
  const { value: data, error } = useAnswer("chart", { at: table.at, spec }, { label: "Drawing the chart" });
  const set = (change: ChartSpec): void =>
    setChosen({ shape, spec: { kind: data?.kind ?? spec.kind, ...("kind" in change ? {} : spec), ...change } });
  const numbers = table.columns.filter(({ type }) => isNumeric(type)).map(({ name }) => name);
  const kind = spec.kind ?? data?.kind;
  const pick = (label: string, key: "x" | "y" | "series", all: string[]): JSX.Element => (
    <span class="pair">
      <span class="muted">{label}</span>
      <Select
        label={`Chart ${label}`}
        value={spec[key]}
        blank={spec[key] ? "automatic" : (data?.[key] ?? "none")}
        choices={named(all)}
        onChange={(name) => set({ [key]: name })}
      />
    </span>
  );
  return (
    <figure class="chart">
      <div class="toolbar">
        <Select
          label="Kind of chart"
          value={kind}
          choices={Object.entries(KINDS)}
          onChange={(next) => set({ kind: next as ChartKind })}
        />
        {pick(kind === "scatter" || kind === "line" ? "x" : "of", "x", names)}
        {kind !== "histogram" && pick(kind === "scatter" || kind === "line" ? "y" : "value", "y", numbers)}
        {kind !== "histogram" && pick(kind === "heat_map" ? "across" : "colour", "series", names)}
      </div>
      {error && <Note>{error}</Note>}
      {data && <LazyPlot data={data} name={table.name} onRow={onRow} />}
    </figure>
  );
}
