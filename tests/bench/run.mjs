// Measures each program in turns.

import assert from "node:assert/strict";
import { createReadStream, statSync } from "node:fs";
import { join } from "node:path";
import { finished } from "node:stream/promises";
import { parseArgs } from "node:util";
import { serve } from "../../scripts/server.mjs";
import { dist } from "../../scripts/site.mjs";
import { inBrowser } from "./browser.mjs";
import { note, print } from "./figures.mjs";
import { fileOf } from "./files.mjs";
import * as unsnarl from "./unsnarl.mjs";
import { firstVisit } from "./visit.mjs";
import { DUCKDB, GROUPS, LOADS, QUERIES } from "./work.mjs";

const { rounds, large, only } = parseArgs({
  options: {
    rounds: { type: "string", default: "3" },
    large: { type: "boolean" },
    only: { type: "string", default: "" },
  },
}).values;
const [site, peers] = [await serve(dist, 0), await serve(join(process.env.BENCH_FOLDER, "peers"), 0)];

/** Reads a file into the system's cache, or else whichever program came first would pay for the disk. */
const warm = (file) => finished(createReadStream(file, { highWaterMark: 8 << 20 }).resume());

async function ours(name, file, more) {
  await warm(file);
  return inBrowser(async (page, watchMemory) => {
    const opened = await unsnarl.open(page, watchMemory, site.url, file);
    note(`Load ${name}`, "Unsnarl", opened.seconds, opened.answer);
    note(`MB held for ${name}`, "Unsnarl", opened.held);
    note(`MB of peak growth, loading ${name}`, "Unsnarl", opened.growth);
    if (name.startsWith("visas")) {
      note(`First rows of ${name}`, "Unsnarl", opened.firstRows);
      note(`Header profiles of ${name}`, "Unsnarl", opened.profiles);
    }
    for (const [row, { seconds, answer }] of Object.entries((await more?.(page, opened, file)) ?? {}))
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

function duckDb(name, file) {
  return withPeer(file, async (timed, watchMemory) => {
    const ask = async (rows, sql) => {
      const { seconds, answer } = await timed("duckDb", sql);
      for (const row of rows) note(row, "DuckDB-Wasm", seconds, row.startsWith("First") ? undefined : answer);
    };
    await timed("startDuckDb");
    const memory = await watchMemory();
    await ask([`Load ${name}`], LOADS[name]);
    note(`MB of peak growth, loading ${name}`, "DuckDB-Wasm", memory().growth);
    note(`MB held for ${name}`, "DuckDB-Wasm", (await timed("duckDb", DUCKDB.memory)).answer[0][0] / 1e6);
    if (name !== "visas.csv") return;
    await ask([`First rows of ${name}`], DUCKDB.firstRows);
    for (const [title, sql] of Object.entries(QUERIES)) {
      const group = Object.keys(GROUPS).find((own) => title === `group by ${own}`);
      await ask([`SQL: ${title}`, ...(group ? [`Facet by ${group}`, `Summarise by ${group}`] : [])], sql);
    }
    await timed("duckDb", "DROP TABLE visas");
    await ask(["Load visas.csv again"], LOADS[name]);
  });
}

const AFTER_LOADING = {
  "visas.csv": async (page, _, file) => ({
    ...(await unsnarl.explore(page)),
    "Load visas.csv again": await unsnarl.openAgain(page, file),
  }),
  async "trips.csv"(page) {
    const row = "MB of Parquet with zstd, for trips.csv";
    note(row, "Unsnarl", (await unsnarl.exportParquet(page)).bytes / 1e6);
    note(row, "DuckDB", statSync(await fileOf("trips.parquet")).size / 1e6);
  },
};

async function load(name) {
  const file = await fileOf(name);
  await ours(name, file, AFTER_LOADING[name]);
  if (LOADS[name]) await duckDb(name, file);
  await withPeer(file, async (timed) => {
    const { seconds, answer } = await timed("floor");
    assert.equal(answer, statSync(file).size);
    note(`Load ${name}`, "Floor", seconds);
  });
}

async function visit() {
  const { seconds, firstRows, megabytes } = await firstVisit(site.url, await fileOf("talks.csv"));
  note("First visit at 10 Mbit/s, until talks is exploded", "Unsnarl", seconds);
  note("First visit at 10 Mbit/s, until its first rows", "Unsnarl", firstRows);
  note("MB fetched until talks is exploded", "Unsnarl", megabytes);
}

async function learning() {
  const files = [await fileOf("messy_names.csv"), await fileOf("known_names.csv")];
  await inBrowser(async (page, watchMemory) => {
    await unsnarl.open(page, watchMemory, site.url, files);
    note("Learn a column of 100,000 rows from one example", "Unsnarl", await unsnarl.learn(page));
    note("Match 100,000 names with 100,000", "Unsnarl", await unsnarl.match(page));
  });
}

async function parsers() {
  for (const [program, name] of Object.entries({ "Papa Parse": "papa", uDSV: "udsv" })) {
    await withPeer(await fileOf("visas.csv"), (timed) =>
      timed(name).then(({ seconds, answer }) => note("Load visas.csv", program, seconds, answer)),
    );
  }
}

async function atScale(page, { memory }) {
  const found = { "Jump to a row of visas × 10": { seconds: await unsnarl.jump(page) } };
  found["Summarise visas × 10 by employer"] = await unsnarl.summarise(page, GROUPS.employer);
  found["Export visas × 10 to Parquet"] = await unsnarl.exportParquet(page);
  note("MB of the whole browser at its peak, visas × 10", "Unsnarl", memory().peak);
  found["Sort visas × 10 in SQL"] = await unsnarl.query(page, "SELECT * FROM visas ORDER BY PREVAILING_WAGE");
  note("MB of the whole browser at its peak, sorting visas × 10", "Unsnarl", memory().peak);
  return found;
}

const PARTS = {
  visit,
  ...Object.fromEntries(Object.keys(LOADS).map((name) => [name, () => load(name)])),
  learning,
  parsers,
};
for (let round = 1; round <= Number(rounds); round++) {
  console.error(`Round ${round} of ${rounds}`);
  for (const [name, measure] of Object.entries(PARTS)) if (name.match(only)) await measure();
}
if (large) {
  await ours("visas × 10", await fileOf("visas.csv", 10), atScale);
  await ours("visas × 10, gzipped", await fileOf("visas.csv.gz", 10));
}
await Promise.all([site.close(), peers.close()]);
print();
