// Nothing loses work, and nothing on screen misleads.

import { expect, file, lines, test } from "./app.js";

const JOURNALS = "publisher,title\nMDPI,ON BEES\nIUCr,on ice\nMDPI,ON DNA\nHindawi,ON OAK\n";

async function filterTo(app, column, value) {
  await app.button(new RegExp(`^Profile of ${column}`)).click();
  await app.page
    .locator(".values")
    .first()
    .getByRole("button", { name: new RegExp(`^${value} `) })
    .click();
  await app.button("Back to steps").click();
}

async function withSavedStep(app, path) {
  await app.open(path);
  await app.step("title", "Change case", { To: "lower case" });
  await app.page.reload();
  await app.open(path);
  await expect(app.button("Start afresh")).toBeVisible();
}

test("the offer to start afresh goes with its file", async ({ app }) => {
  await withSavedStep(app, file("first.csv", JOURNALS));
  await app.menu("Open", "Close everything");
  await expect(app.button("Start afresh")).toBeHidden({ timeout: 3000 });
});

test("work that was left for a fresh start, or forgotten, can be had again", async ({ app, page }) => {
  const path = file("first.csv", JOURNALS);
  await withSavedStep(app, path);
  await app.button("Start afresh").click();
  await expect(app.steps).toHaveCount(0);
  await page.reload();
  await app.button("Forget the work on first.csv").click();
  await app.button("Undo", app.messages).click();
  await app.button(/^first.csv/).click();
  await app.open(path);
  await expect(app.steps).toHaveText(["Make title lower case"]);
});

test("files that were only looked at make room for work", async ({ app, page }) => {
  await page.evaluate(() => {
    for (let size = 1 << 21, key = 0; size > 0; key++) {
      const entry = { savedAt: key, files: [`wide${key}.csv`], changes: 0, recipe: "x".repeat(size) };
      try {
        localStorage.setItem(`unsnarl:work:old${key}`, JSON.stringify(entry));
      } catch {
        size >>= 1;
      }
    }
  });
  await withSavedStep(app, file("first.csv", JOURNALS));
  await expect(app.steps).toHaveCount(1);
});

test("a step starts with the filter as its conditions, and its preview keeps the mended rows", async ({
  app,
  page,
}) => {
  await app.open(file("t.csv", JOURNALS));
  await filterTo(app, "publisher", "MDPI");
  await app.menu("Menu of publisher", "Change case");
  await app.fill({ To: "lower case" });
  await expect(page.locator(".outcome")).toContainText("On 2 of 4 rows");
  await app.expectRows(["mdpi|ON BEES", "mdpi|ON DNA"]);
  await app.button("Apply").click();
  await app.button("Remove the filter on publisher").click();
  await app.expectRows(["mdpi|ON BEES", "IUCr|on ice", "mdpi|ON DNA", "Hindawi|ON OAK"]);
});

test("a step on the whole table says so, and can show only what it changes", async ({ app, page }) => {
  await app.open(file("t.csv", JOURNALS));
  await page.getByRole("searchbox").fill("bees");
  await app.expectRows(["MDPI|ON BEES"]);
  await app.menu("Menu of title", "Change case");
  await app.fill({ To: "UPPER CASE" });
  await expect(page.getByRole("main")).toContainText("works on all 4 rows, whatever your search showed");
  await app.fill({ "Only changed rows": true });
  await expect(page.locator(".grid-row")).toHaveCount(1);
  await expect(page.locator(".changed del")).toHaveText("on ice");
});

test("a preview goes to its new column", async ({ app, page }) => {
  const row = (cell) => Array.from({ length: 60 }, (_, place) => cell(place)).join(",");
  await app.open(file("t.csv", `${row((place) => `c${place}`)}\n${row((place) => place)}\n`));
  await app.menu("Add a step", "New column");
  await app.fill({ Name: "last", Expression: "c1 + c2" });
  await expect(page.locator(".changed")).toHaveText("3");
  await expect(page.locator(".changed")).toBeInViewport({ ratio: 0.9 });
});

test("Summarise and Roll up follow the filter", async ({ app }) => {
  await app.open(file("t.csv", `id,items\n1,"[{'k': 'a'}, {'k': 'b'}, {'k': 'a'}]"\n2,"[{'k': 'b'}]"\n`));
  await app.table("t_items");
  await filterTo(app, "k", "a");
  await app.tab("Summarise");
  await app.button("k").click();
  await app.expectRows(["a|2"]);
  await app.tab("Data");
  await app.step(null, "Roll up into the parent", { As: "their count", "New column of the parent": "n" });
  await app.expectRows(["1|1|3 items: a, b, a|2", "2|2|1: b|0"]);
});

test("a refused edit keeps its dialog and its typing", async ({ app, page }) => {
  await app.open(file("t.csv", "n,s\n1,a\n2,b\n"));
  await app.cell(0, 0).click();
  await page.keyboard.press("F2");
  await app.fill({ "New value": "12x" });
  await page.keyboard.press("Enter");
  await expect(app.dialog).toContainText("not a valid integer");
  await expect(app.dialog.getByRole("textbox")).toHaveValue("12x");
  await app.fill({ "New value": "12" });
  await app.button("Apply").click();
  await app.expectRows(["12|a", "2|b"]);
  await expect(app.messages).toBeEmpty();
});

test("Clear leaves the names that were typed for clusters", async ({ app }) => {
  await app.open(file("t.csv", "n,town\n1,Rye\n2,rye\n3,Ayr\n4,Rye\n"));
  await app.menu("Menu of town", "Find clusters");
  await app.fill({ "New value for Rye": "Rye, Kent" });
  await app.button("Clear").click();
  await app.button("Tick all shown").click();
  await app.button("Merge 1 cluster").click();
  await app.expectRows(["1|Rye, Kent", "2|Rye, Kent", "3|Ayr", "4|Rye, Kent"]);
});

test("a download is named after the file that it comes from", async ({ app, page }) => {
  await app.open(file("january.csv", 'n,tags\n1,"[1, 2]"\n'));
  const recipe = await app.download(() => page.keyboard.press("Control+s"));
  await app.menu("Open", "Close everything");
  await app.open(recipe.path, file("march.csv", 'n,tags\n3,"[4]"\n'));
  await app.table("january");
  expect((await app.export("CSV")).name).toBe("march.csv");
  await app.table("january_tags");
  expect((await app.export("CSV")).name).toBe("march_tags.csv");
});

test("bars are not stacked, and their labels are whole", async ({ app, page }) => {
  const row = (n) => `${n % 2 ? "CERTIFIED-WITHDRAWN" : "MOWN"},${n % 3 ? "yes" : "maybe"},${n}`;
  await app.open(file("t.csv", `status,full,wage\n${lines(12, row)}`));
  await app.query('SELECT status, "full", avg(wage) FROM t GROUP BY ALL');
  await app.fill({ Chart: true });
  const bars = page.locator('.plot [aria-label="bar"] rect');
  await expect(bars).toHaveCount(4);
  expect(new Set(await bars.evaluateAll((all) => all.map((own) => own.getAttribute("x")))).size).toBe(1);
  const [plot, label] = await Promise.all(
    [page.locator(".plot svg"), page.locator(".plot text", { hasText: "CERTIFIED" })].map((own) => own.boundingBox()),
  );
  expect(label.x).toBeGreaterThanOrEqual(plot.x);
});
