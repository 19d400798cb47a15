import { expect, file, lines, test } from "./app.js";

test("a query is completed, marked where it is wrong, planned, charted, kept and recalled", async ({ app, page }) => {
  await app.open(file("t.csv", "colour,count\nred,1\nred,2\nblue,4\n"));
  await app.tab("SQL");
  await app.fill({ "SQL query": "SELECT " });
  await page.keyboard.type("colo");
  await expect(page.getByRole("option", { name: /^colour/ })).toBeVisible();

  await app.query('SELECT * FROM t WHERE colour = "red"');
  await expect(page.getByRole("alert")).toContainText("single quotes");
  await expect(page.locator(".cm-lintRange-error")).toHaveText('"red"');

  const sql = "SELECT colour, sum(count) / 2 AS half FROM t GROUP BY 1 ORDER BY 1";
  await app.query(sql);
  await app.expectRows(["blue|2.0", "red|1.5"]);
  await app.fill({ Chart: true });
  await expect(page.getByRole("img", { name: "Chart of half by colour" })).toBeVisible();
  await app.button("Keep as a table").click();
  await app.button("Keep").click();
  await app.expectTables({ t: "3", result: "2" });

  await app.tab("SQL");
  await app.button("Show the plan").click();
  await expect(page.getByLabel("The query's plan")).toHaveValue(/AggregateExec/);
  await app.query("SELECT now() > TIMESTAMP '2020-01-01', length(uuid())");
  await app.expectRows(["true|36"]);
  await app.menu("Saved and history", sql);
  await app.expectRows(["blue|2.0", "red|1.5"]);
});

test("a query that would never end is cancelled, and one that cannot fit says so", async ({ app, page }) => {
  await app.open(file("t.csv", `n\n${lines(100_000, (n) => n)}`));
  await app.query("SELECT sum(a.n % b.n % c.n) FROM t a, t b, t c");
  await app.button("Cancel").click();
  await expect(page.getByRole("alert")).toContainText("Cancelled");
  await app.query("SELECT DISTINCT repeat('x', 300) || a.n || '-' || b.n AS s FROM t a, t b");
  await expect(page.getByRole("main").getByRole("alert")).toContainText("memory", { timeout: 120_000 });
  await app.query("SELECT count(*) FROM t");
  await app.expectRows(["100000"]);
});

test("pivots, sorted subqueries and the year 9999 work in 32 bits too", async ({ app }) => {
  await app.open(file("t.csv", "colour,n,day\nred,1,2024-01-31\nred,2,9999-12-31\nblue,4,2024-02-29\n"));
  await app.query("PIVOT (SELECT colour, n FROM t) ON colour USING sum(n)");
  await app.expectRows(["4|3"]);
  await app.query("WITH s AS (FROM t ORDER BY day DESC) SELECT n, year(date_trunc('month', day)), md5('') FROM s");
  const hash = "d41d8cd98f00b204e9800998ecf8427e";
  await app.expectRows([`2|9999|${hash}`, `4|2024|${hash}`, `1|2024|${hash}`]);
});
