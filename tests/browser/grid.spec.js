import { expect, file, lines, test } from "./app.js";

test("any row of ten million is reached by bar, keys and number", async ({ app, page }) => {
  await app.open(file("t.csv", `n\n${lines(10_000_000, (n) => n)}`));
  await expect(app.cell(0, 0)).toHaveText("1");
  await app.grid.evaluate((grid) => grid.scrollTo(0, grid.scrollHeight));
  await expect(app.cell(9_999_999, 0)).toHaveText("10000000");
  await page.getByLabel("Go to row").fill("7654321");
  await page.keyboard.press("Enter");
  await page.keyboard.press("ArrowDown");
  await expect(page.locator(".cursor")).toHaveText("7654322");
  await page.keyboard.press("Control+Home");
  await expect(page.locator(".cursor")).toHaveText("1");
});

test("a copy reaches the clipboard during the key's own event, as Safari demands", async ({ app, page, context }) => {
  await context.grantPermissions(["clipboard-read", "clipboard-write"]);
  await app.open(file("t.csv", "n,s\n1,a\n2,b\n"));
  await page.evaluate(() => {
    const { write } = Clipboard.prototype;
    Clipboard.prototype.writeText = undefined;
    Clipboard.prototype.write = function (items) {
      return window.event?.type === "keydown" ? write.call(this, items) : Promise.reject(new Error("Not allowed"));
    };
  });
  await app.cell(1, 1).click();
  await page.keyboard.press("Control+c");
  await expect(app.messages).toContainText("Copied the cell");
  expect(await page.evaluate(() => navigator.clipboard.readText())).toBe("b");
});

test("sort, search, resize, copy and the whole of a cell", async ({ app, page, context }) => {
  await context.grantPermissions(["clipboard-read", "clipboard-write"]);
  const long = "word ".repeat(500);
  await app.open(file("t.jsonl", `{"n":2,"s":""}\n{"n":10,"s":null}\n{"n":1,"s":"${long}"}\n`));
  await expect(app.cell(0, 1)).toHaveClass(/blank/);
  await expect(app.cell(1, 1)).toHaveClass(/null/);
  await app.button("n").click();
  await expect(app.cell(2, 0)).toHaveText("10");

  await app.cell(0, 1).dblclick();
  await expect(app.dialog.getByRole("textbox")).toHaveValue(long);
  await page.keyboard.press("Escape");
  await app.cell(1, 0).click();
  await page.keyboard.press("Shift+ArrowDown");
  await page.keyboard.press("Control+c");
  await expect.poll(() => page.evaluate(() => navigator.clipboard.readText())).toBe("2\n10");

  const before = await app.cell(0, 0).boundingBox();
  await page.locator(".grid-resize").first().hover();
  await page.mouse.down();
  await page.mouse.move(before.x + before.width + 100, before.y);
  await page.mouse.up();
  await expect.poll(async () => (await app.cell(0, 0).boundingBox()).width).toBeGreaterThan(before.width + 90);

  await page.getByRole("searchbox").fill("WORD");
  await expect(page.getByText("1 of 3 rows")).toBeVisible();
});

test("a row leads to its children, and a child to its parent", async ({ app, page }) => {
  await app.open(file("t.csv", "name,tags\nAnn,['a']\nBo,\"['b', 'c']\"\n"));
  await app.cell(1, 2).click();
  await app.button("Open in its table").click();
  await app.expectRows(["2|0|Bo|b", "2|1|Bo|c"]);
  await app.button("Parent row").click();
  await expect(page.locator(".grid-row.current")).toContainText("Bo");
});
