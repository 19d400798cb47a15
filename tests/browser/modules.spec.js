// SQL is a module of its own, which the main job does without.

import { cpSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { earlySite } from "../../scripts/early.mjs";
import { serve } from "../../scripts/server.mjs";
import { dist } from "../../scripts/site.mjs";
import { App, expect, file, kill, test } from "./app.js";

const TEXT = 'n,name,tags\n1,ann,"[1, 2]"\n2,bo,[]\n';
const SQL_MODULE = "**/lib/sql-*.bin";

test("the main job needs no SQL, and a query that waits for it shows the download", async ({ page, context, site }) => {
  const held = [];
  await context.route(SQL_MODULE, (route) => held.push(route));
  await page.goto(site.url);
  const app = new App(page);
  await app.open(file("t.csv", TEXT));
  await app.expectTables({ t: "2", t_tags: "2" });
  await app.step("name", "Change case", { To: "UPPER CASE" });
  expect((await app.export("Parquet (zstd)")).text).toMatch(/^PAR1/);
  expect((await app.export("Arrow IPC")).text).toMatch(/^ARROW1/);
  await expect.poll(() => held.length).toBe(1);
  await app.query("SELECT name FROM t");
  await expect(app.messages).toContainText("Downloading SQL: 0%");
  await held[0].continue();
  await app.expectRows(["ANN", "BO"]);
  await expect(app.messages).not.toContainText("Downloading");
  expect(held).toHaveLength(1);
});

test("a step is not taken for unfit because SQL could not be fetched", async ({ page, context, site }) => {
  await context.route(SQL_MODULE, (route) => route.abort());
  await page.goto(site.url);
  const app = new App(page);
  await app.open(file("t.csv", TEXT));
  await app.menu("Add a step", "Filter by expression");
  await app.fill({ Condition: "n > 1" });
  await expect(page.getByRole("complementary")).toContainText("SQL could not be loaded");
  await context.unroute(SQL_MODULE);
  await app.fill({ Condition: "n > 2" });
  await app.fill({ Condition: "n > 1" });
  await app.button("Apply").click();
  await app.expectTables({ t: "1", t_tags: "0" });
});

test("SQL's worker dies in the middle of a query, and the tables are unharmed", async ({ app, page }) => {
  await app.open(file("t.csv", TEXT));
  await app.query("SELECT sum(value % 7) FROM generate_series(1, 90000000000)");
  await expect(app.button("Cancel")).toBeVisible();
  await expect(async () => {
    await kill(page, "sql.worker");
    await expect(page.getByRole("main")).toContainText("SQL stopped", { timeout: 3000 });
  }).toPass();
  await app.query("SELECT name FROM t");
  await app.expectRows(["ann", "bo"]);
  await expect(app.messages).not.toContainText("engine");
});

test("a page that npm start serves early gets SQL once that is compiled", async ({ page }, info) => {
  const early = info.outputPath("early");
  cpSync(dist, early, { recursive: true });
  for (const name of readdirSync(join(early, "lib")).filter((own) => own.startsWith("sql")))
    rmSync(join(early, "lib", name));
  let state = "compiling";
  const site = await serve(
    earlySite(early, dist, () => state),
    0,
  );
  await page.goto(site.url);
  const app = new App(page);
  await app.open(file("t.csv", TEXT));
  await expect(page.getByText("SQL is still being compiled")).toBeVisible();
  await app.query("SELECT name FROM t");
  await expect(app.messages).toContainText("Waiting for npm start to compile SQL");
  state = "built";
  await app.expectRows(["ann", "bo"]);
  await site.close();
});
