// What users stored with the first release.

import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { expect, test } from "./app.js";

const released = (path) => fileURLToPath(new URL(`../released/${path}`, import.meta.url));

test("autosaved work comes back", async ({ app, page }) => {
  const entries = JSON.parse(readFileSync(released("talks/local-storage.json"), "utf8"));
  await page.evaluate((all) => Object.assign(localStorage, all) && undefined, entries);
  await page.reload();
  await app.open(released("talks/in/talks.csv"));
  await expect(app.messages).toContainText("Your work on this file was restored");
  await expect(app.steps).toHaveCount(JSON.parse(JSON.parse(Object.values(entries)[0]).recipe).steps.length);
});

test("steps on an old misreading keep their table, also when an option changes", async ({ app }) => {
  await app.open(released("whole-lines-quoted/in/data.csv"), released("whole-lines-quoted/recipe.json"));
  await app.expectRows(["apple|3|A", "pear|5|B"]);
  await app.button("Reading options").click();
  await app.fill({ "Lines to skip at the end": "1" });
  await app.reading(() => app.button("Apply").click());
  await app.expectRows(["apple|3|A"]);
  await expect(app.page.locator(".banners")).not.toContainText("did not fit");
});
