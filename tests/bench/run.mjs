// Measures each program in turns, checks that their answers agree, and prints medians and ratios.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { createReadStream, existsSync, renameSync, statSync } from "node:fs";
import { join } from "node:path";
import { finished } from "node:stream/promises";
import { parseArgs } from "node:util";
import { serve } from "../../scripts/server.mjs";
import { dist } from "../../scripts/site.mjs";
import { inBrowser } from "./browser.mjs";
import * as unsnarl from "./unsnarl.mjs";
import { firstVisit } from "./visit.mjs";
import { DUCKDB, GROUPS, QUERIES } from "./work.mjs";

const { rounds, large } = parseArgs({
  options: { rounds: { type: "string", default: "3" }, large: { type: "boolean" } },
}).values;
const folder = process.env.BENCH_FOLDER;

function workload(name, scale = 1) {
  const file = join(folder, `scale-${scale}`, `${name}.csv`);
  if (existsSync(file)) return file;
  const unfinished = join(folder, `scale-${scale}`, "unfinished");
  execFileSync(process.env.PYTHON, ["tests/bench/workloads.py", unfinished, "--only", name, "--scale", `${scale}`], {
    stdio: "inherit",
  });
  renameSync(join(unfinished, `${name}.csv`), file);
  return file;
}

const files = { visas: workload("visas"), credits: workload("credits"), talks: workload("talks") };
const largeFile = large && workload("visas", 10);
const [site, peers] = [await serve(dist, 0), await serve(join(folder, "peers"), 0)];

/** For each row of the results, each program's figures. */
const figures = new Map();
const answers = new Map();

function note(row, program, figure, answer) {
  if (!figures.has(row)) figures.set(row, {});
  figures.get(row)[program] = [...(figures.get(row)[program] ?? []), figure];
  if (answer === undefined) return;
  const text = [answer].flat(2).slice(0, 8).map(String);
  assert.deepEqual(text, answers.get(row) ?? text, `${program} disagrees on ${row}`);
  answers.set(row, text);
}

/** Reads a file into the system's cache, or else whichever program came first would pay for the disk. */
const warm = (file) => finished(createReadStream(file, { highWaterMark: 8 << 20 }).resume());

async function ours(name, file, more) {
  await warm(file);
  return inBrowser(async (page, watchMemory) => {
    const opened = await unsnarl.open(page, watchMemory, site.url, file);
    note(`Load ${name}`, "Unsnarl", opened.seconds, opened.answer);
    note(`First rows of ${name}`, "Unsnarl", opened.firstRows);
    note(`Header profiles of ${name}`, "Unsnarl", opened.profiles);
    note(`MB held for ${name}`, "Unsnarl", opened.held);
    note(`MB of peak growth, loading ${name}`, "Unsnarl", opened.growth);
    for (const [row, { seconds, answer }] of Object.entries((await more?.(page, opened)) ?? {}))
      note(row, "Unsnarl", seconds, answer);
  });
}

async function withPeer(file, work) {
  await warm(file);
  return inBrowser(async (page, watchMemory) => {
    await page.goto(peers.url);
    await page.locator("input").setInputFiles(file);
    await work((...given) => page.evaluate(([name, argument]) => timed(name, argument), given), watchMemory);
  });
}

function duckDb(name) {
  return withPeer(files[name], async (timed, watchMemory) => {
    const ask = async (rows, sql) => {
      const { seconds, answer } = await timed("duckDb", sql);
      for (const row of rows) note(row, "DuckDB-Wasm", seconds, row.startsWith("First") ? undefined : answer);
    };
    await timed("startDuckDb");
    const memory = await watchMemory();
    if (name === "visas") await ask(["First rows of visas"], DUCKDB.firstRows);
    await ask([`Load ${name}`], DUCKDB[name]);
    note(`MB of peak growth, loading ${name}`, "DuckDB-Wasm", memory().growth);
    note(`MB held for ${name}`, "DuckDB-Wasm", (await timed("duckDb", DUCKDB.memory)).answer[0][0] / 1e6);
    for (const [title, sql] of name === "visas" ? Object.entries(QUERIES) : []) {
      const group = Object.keys(GROUPS).find((own) => title === `group by ${own}`);
      await ask([`SQL: ${title}`, ...(group ? [`Facet by ${group}`, `Summarise by ${group}`] : [])], sql);
    }
  });
}

async function atScale(page, { memory }) {
  const found = { "Jump to a row of visas × 10": { seconds: await unsnarl.jump(page) } };
  found["Summarise visas × 10 by employer"] = await unsnarl.summarise(page, GROUPS.employer);
  found["Export visas × 10 to Parquet"] = await unsnarl.exportParquet(page);
  note("MB of the whole browser at its peak, visas × 10", "Unsnarl", memory().peak);
  return found;
}

for (let round = 1; round <= Number(rounds); round++) {
  console.error(`Round ${round} of ${rounds}`);
  const visit = await firstVisit(site.url, files.talks);
  note("First visit at 10 Mbit/s, until talks is exploded", "Unsnarl", visit.seconds);
  note("First visit at 10 Mbit/s, until its first rows", "Unsnarl", visit.firstRows);
  note("MB fetched until talks is exploded", "Unsnarl", visit.megabytes);
  for (const name of ["visas", "credits"]) {
    await ours(name, files[name], name === "visas" ? unsnarl.explore : undefined);
    await duckDb(name);
    await withPeer(files[name], async (timed) => {
      const { seconds, answer } = await timed("floor");
      assert.equal(answer, statSync(files[name]).size);
      note(`Load ${name}`, "Floor", seconds);
    });
  }
  for (const [program, name] of Object.entries({ "Papa Parse": "papa", uDSV: "udsv" })) {
    await withPeer(files.visas, (timed) =>
      timed(name).then(({ seconds, answer }) => note("Load visas", program, seconds, answer)),
    );
  }
}
if (largeFile) await ours("visas × 10", largeFile, atScale);
await Promise.all([site.close(), peers.close()]);

const median = (all) => all?.toSorted((a, b) => a - b)[all.length >> 1];
const shown = (figure) => (figure === undefined ? "" : figure >= 100 ? figure.toFixed(0) : figure.toPrecision(2));
const ratioOf = (row) => median(row["DuckDB-Wasm"]) / median(row.Unsnarl);
console.log("| Work (seconds unless MB) | Unsnarl | DuckDB-Wasm | DuckDB ÷ Unsnarl | Others |\n|---|--:|--:|--:|---|");
for (const [title, row] of figures) {
  const { Unsnarl: own, "DuckDB-Wasm": theirs, ...others } = row;
  const rest = Object.entries(others).map(([program, all]) => `${program} ${shown(median(all))}`);
  console.log(
    `| ${title} | ${shown(median(own))} | ${shown(median(theirs))} | ${theirs ? ratioOf(row).toFixed(1) : ""} | ${rest.join(", ")} |`,
  );
}
const ratios = [...figures].filter(([title]) => title.startsWith("SQL")).map(([, row]) => ratioOf(row));
console.log(
  `| SQL, geometric mean | | | ${(ratios.reduce((product, ratio) => product * ratio) ** (1 / ratios.length)).toFixed(1)} | |`,
);
