// Collects each round's figures, checks that the programs' answers agree, and prints medians and ratios.

import assert from "node:assert/strict";

/** For each row of the results, each program's figures. */
const figures = new Map();
const answers = new Map();

export function note(row, program, figure, answer) {
  if (!figures.has(row)) figures.set(row, {});
  figures.get(row)[program] = [...(figures.get(row)[program] ?? []), figure];
  if (answer === undefined) return;
  const text = [answer].flat(2).slice(0, 8).map(String);
  assert.deepEqual(text, answers.get(row) ?? text, `${program} disagrees on ${row}`);
  answers.set(row, text);
}

const median = (all) => all?.toSorted((a, b) => a - b)[all.length >> 1];
const shown = (figure) => (figure === undefined ? "" : figure >= 100 ? figure.toFixed(0) : figure.toPrecision(2));
const ratiosOf = (row) => row["DuckDB-Wasm"]?.map((theirs, round) => theirs / row.Unsnarl[round]);

function withSpread(ratios) {
  const [middle, least, most] = [median(ratios), Math.min(...ratios), Math.max(...ratios)].map((own) => own.toFixed(1));
  return `${middle} (${least}–${most})`;
}

export function print() {
  console.log(
    "| Work (seconds unless MB) | Unsnarl | DuckDB-Wasm | DuckDB ÷ Unsnarl | Others |\n|---|--:|--:|--:|---|",
  );
  for (const [title, row] of figures) {
    const { Unsnarl: own, "DuckDB-Wasm": theirs, ...others } = row;
    const rest = Object.entries(others).map(([program, all]) => `${program} ${shown(median(all))}`);
    const ratio = theirs ? withSpread(ratiosOf(row)) : "";
    console.log(`| ${title} | ${shown(median(own))} | ${shown(median(theirs))} | ${ratio} | ${rest.join(", ")} |`);
  }
}
