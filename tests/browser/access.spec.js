import axe from "axe-core";
import { expect, file, test } from "./app.js";

const SCREENS = [
  ["light", 1440],
  ["dark", 1024],
  ["light", 390],
];

for (const [colorScheme, width] of SCREENS) {
  test(`no view has a serious violation or spills sideways: ${colorScheme}, ${width} wide`, async ({ app, page }) => {
    await page.emulateMedia({ colorScheme });
    await page.setViewportSize({ width, height: 800 });
    await page.evaluate(axe.source);
    const audit = async (sign) => {
      await expect(page.locator(sign).first()).toBeVisible();
      await expect(page.locator(".stale, [aria-busy=true]")).toHaveCount(0);
      const { violations } = await page.evaluate(() => axe.run());
      const serious = violations.filter(({ impact }) => ["serious", "critical"].includes(impact));
      expect
        .soft(
          serious.map(({ id, nodes }) => `${id}: ${nodes[0].html}`),
          sign,
        )
        .toEqual([]);
      expect.soft(await page.evaluate(() => document.documentElement.scrollWidth), sign).toBe(width);
    };
    const command = async (words, sign) => {
      await app.button("Commands").click();
      await page.keyboard.type(`${words}\n`);
      await audit(sign);
      await page.keyboard.press("Escape");
    };
    await audit(".welcome");
    await app.example("sample");
    await audit(".bars i");
    await app.button("Menu of order").click();
    await audit(".menu");
    await page.keyboard.press("Escape");
    await command("Profile and filter", ".histogram");
    await command("Convert type", ".outcome b");
    await command("Reading options", "dialog .grid-cell");
    await command("Add a rule", "dialog select");
    await command("Export…", "dialog [type=radio]");
    await command("Keyboard shortcuts", "dialog dl");
    await app.button("Commands").click();
    await audit(".palette");
    await page.keyboard.press("Escape");
    await app.tab("Summarise");
    await app.button("town").click();
    await audit(".plot svg");
    await app.query("SELECT * FROM orders");
    await audit(".grid-cell");
    await page.getByRole("textbox", { name: "SQL query" }).press("Control+Space");
    await audit(".cm-tooltip [aria-selected]");
    await app.tab("Checks");
    await app.button("Suggest rules").click();
    await audit(".rules li");
    await app.tab("Problems");
    await audit(".grid-cell");
  });
}

test("a step and an export need only the keyboard", async ({ app, page }) => {
  await app.open(file("t.csv", "n,name\n1,ann\n"));
  await app.expectRows(["1|ann"]);
  const focus = () => page.evaluate(() => document.activeElement.role);
  for (let presses = 0; presses < 30 && (await focus()) !== "grid"; presses++) await page.keyboard.press("Tab");
  await page.keyboard.press("ArrowRight");
  await page.keyboard.press("Control+k");
  await page.keyboard.type("replace text name\n");
  await expect(page.getByRole("textbox", { name: "Find", exact: true })).toBeFocused();
  await page.keyboard.type("nn\n");
  await expect(app.steps).toHaveCount(1);
  await page.keyboard.press("Control+e");
  expect((await app.download(() => page.keyboard.press("Enter"))).name).toBe("t.parquet");
  await app.expectRows(["1|a"]);
});
