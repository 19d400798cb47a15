import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { expect, file, test } from "./app.js";
import { checkParquet, TALK_TABLES, writeTalks } from "./talks.js";

test("a hard file becomes linked tables, a summary and exact Parquet", async ({ app, page }) => {
  const source = writeTalks();
  await app.open(file("talks.csv.gz", gzipSync(readFileSync(source))));
  await app.expectTables(TALK_TABLES);
  checkParquet(source, (await app.export("Parquet (zstd)", { what: "All tables" })).path);

  await app.table("talks_tags");
  await app.tab("Summarise");
  await app.button("value").click();
  await app.fill({ Measure: "average", Of: "views (talks)" });
  await app.expectRows(["odd|15,000", "all|14,999.5", "even|14,999"]);
  await expect(page.getByRole("img", { name: "Chart of average_views by value" })).toContainText("even");
  await app.fill({ Top: "1" });
  await app.expectRows(["odd|15,000"]);
  expect((await app.export("JSON lines", { button: "Export this result" })).text).toBe(
    '{"value":"odd","average_views":15000.0}\n',
  );
});

test("the first rows show before the engine has arrived", async ({ app, page, context, site }) => {
  const held = {};
  held.promise = new Promise((resolve) => Object.assign(held, { resolve }));
  await context.route("**/engine*.bin", (route) => held.promise.then(() => route.continue()));
  await page.goto(site.url);
  await app.choose(file("t.csv", "a,b\n1,x\n"));
  await app.expectRows(["1|x"]);
  expect(await page.evaluate(() => performance.getEntriesByType("mark").map(({ name }) => name))).toEqual([
    "unsnarl:first-rows",
  ]);
  await app.reading(held.resolve);
  await app.expectTables({ t: "1" });
});

test("a dropped file opens, and a refused one names its cause and harms nothing", async ({ app, page }) => {
  const dataTransfer = await page.evaluateHandle(() => {
    const transfer = new DataTransfer();
    transfer.items.add(new File(["a,b\n1,2\n"], "good.csv"));
    return transfer;
  });
  await app.reading(() => page.dispatchEvent("body", "drop", { dataTransfer }));
  const refused = {
    empty: "",
    binary: Buffer.from(Array.from({ length: 999 }, (_, index) => index % 200)),
    "cut off": gzipSync("a,b\n1,2\n").subarray(0, 15),
  };
  for (const [cause, content] of Object.entries(refused)) {
    await app.choose(file(`${cause.length}.csv`, content));
    await expect(app.messages).toContainText(new RegExp(`${cause.length}.csv: the .*file is ${cause}`));
  }
  await app.expectRows(["1|2"]);
});

test("the sample opens in one click, and its problems lead to their rows", async ({ app, page }) => {
  await app.reading(() => app.button("Try a sample").click());
  await app.tab("Problems");
  const [records, ...parts] = (await page.locator(".account b").allTextContents()).map((text) =>
    Number.parseInt(text, 10),
  );
  expect(parts.reduce((sum, part) => sum + part)).toBe(records);
  await app.button(/^Not a valid list or dict/).click();
  await app.button("Go to its row").click();
  await expect(page.getByRole("grid", { name: "orders" })).toBeFocused();
});
