import { readFileSync } from "node:fs";
import { expect, file, lines, test } from "./app.js";

const SALES = `id,colour,size,day\n${lines(100, (n) => `${n},${n % 4 ? "red" : "blue"},${n % 10 ? n : ""},2024-0${1 + (n % 3)}-15`)}`;

test("profiles fill in, facets combine, and a selection becomes a step", async ({ app, page }) => {
  await app.open(file("t.csv", SALES));
  await expect(app.button(/^Profile of size:/)).toContainText("10% gaps");
  await app.button(/^Profile of colour:/).click();
  await app.button(/^Profile of id:/).click();
  const [colour, id] = ["colour", "id"].map((name) => page.getByRole("region", { name: `Profile of ${name}` }));
  await expect(id.locator(".facts")).toContainText("Median50.5");
  await id
    .getByRole("img")
    .dragTo(id.getByRole("img"), { sourcePosition: { x: 1, y: 30 }, targetPosition: { x: 60, y: 30 } });
  await expect(id.getByLabel("From", { exact: true })).toHaveValue("1");
  await id.getByLabel("To", { exact: true }).fill("20");
  await page.keyboard.press("Enter");
  await app.button("blue 5", colour).click();
  await expect(page.getByText("5 of 100 rows")).toBeVisible();
  await expect(id.locator(".facts")).toContainText("Rows25");
  await app.button("Make this a step").click();
  await app.expectTables({ t: "5" });
});

test("a range is typed one end at a time, and a wrong end can be put right", async ({ app, page }) => {
  await app.open(file("t.csv", "k,n\na,1\nb,5\nc,50\nd,90\n"));
  await app.button(/^Profile of n:/).click();
  await page.getByLabel("From", { exact: true }).pressSequentially("2");
  await page.keyboard.press("Tab");
  await app.expectRows(["b|5", "c|50", "d|90"]);
  await page.keyboard.type("60x\n");
  await expect(page.getByRole("region", { name: "Profile of n" })).toContainText("60x");
  await page.keyboard.press("Backspace");
  await page.keyboard.press("Enter");
  await app.expectRows(["b|5", "c|50"]);
});

test("the chosen clusters are merged by a step", async ({ app }) => {
  await app.open(
    file(
      "t.csv",
      'n,name\n1,Casey Thomas\n2,casey  thomas\n3,"Thomas, Casey"\n4,Casey Thomas\n5,Ola Berg\n6,ola berg\n',
    ),
  );
  await app.menu("Menu of name", "Find clusters");
  await app.dialog.getByRole("checkbox").first().check();
  await app.button("Merge 1 cluster").click();
  await app.expectRows([
    "1|Casey Thomas",
    "2|Casey Thomas",
    "3|Casey Thomas",
    "4|Casey Thomas",
    "5|Ola Berg",
    "6|ola berg",
  ]);
});

test("a lookup shows its failures, which can be moved to their own table", async ({ app, page }) => {
  await app.open(file("t.csv", SALES), file("colours.csv", "colour,hex\nred,f00\n"));
  await app.tab("Checks");
  await app.button("Add a rule").click();
  await app.fill({ Rule: "Lookup or foreign key", "In table": "colours", "Add key": true });
  await app.button("Save the rule").click();
  await expect(page.locator(".rules")).toContainText("75 pass25 fail");
  await app.button("Their distinct values").click();
  await app.expectRows(["blue|25"]);
  await app.button("Where they came from").click();
  await expect.poll(async () => (await app.rows())[0]).toContain("t.csv|5|colour");
  await app.button("Move to their own table").click();
  await app.expectTables({ t: "75", colours: "1", t_failing: "25" });
  await expect(page.locator(".rules")).toContainText("75 pass0 fail");
});

test("suggested rules go out as a Table Schema, come back, and are in the report", async ({ app, page }) => {
  await app.open(file("clean.csv", SALES));
  await app.tab("Checks");
  await app.button("Suggest rules").click();
  await expect(page.locator(".rules")).toContainText("colour is one of");
  const schema = await app.download(() => app.menu("Schema and report", "Export a Table Schema"));
  await app.menu("Open", "Close everything");
  await app.open(file("faulty.csv", SALES.replace("blue", "bleu")));
  await app.tab("Checks");
  await app.pickFrom("Schema and report", "Import a Table Schema…", schema.path);
  await expect(page.getByRole("tab", { name: "Checks" })).toHaveText("Checks1");
  const report = await app.download(() => app.menu("Schema and report", "Export an HTML report"));
  expect(report.text).toContain("<td>faulty.csv</td><td>5</td><td>colour</td><td>bleu</td>");
});

test("a summary pivots by month, leads to its rows, and is saved as a picture", async ({ app, page }) => {
  await app.open(file("t.csv", SALES));
  await app.tab("Summarise");
  await app.button("day").click();
  await app.fill({ Period: "by month", "Pivot into columns": "colour" });
  await app.expectRows(["2024-01|8|25", "2024-02|9|25", "2024-03|8|25"]);
  await app.cell(1, 0).dblclick();
  await expect(page.getByText("34 of 100 rows")).toBeVisible();

  await app.query("SELECT colour, day, id, size FROM t");
  await app.fill({ Chart: true });
  for (const [kind, mark] of Object.entries({
    Bar: "bar",
    Line: "line",
    Scatter: "dot",
    Histogram: "rect",
    "Heat map": "cell",
  })) {
    await app.fill({ "Kind of chart": kind });
    await expect(page.locator(`.plot g[aria-label="${mark}"] > *`).first()).toBeAttached();
  }
  expect((await app.download(() => app.button("Save SVG").click())).text).toMatch(/^<svg.*blue/s);
  expect(readFileSync((await app.download(() => app.button("Save PNG").click())).path, "latin1")).toMatch(/^.PNG/);
});
