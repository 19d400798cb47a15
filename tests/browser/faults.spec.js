// Whatever goes wrong, the page recovers or says what happened, and the recipe stays.

import { appendFileSync, rmSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { App, expect, file, kill, lines, test } from "./app.js";

const LARGE = Buffer.from(`n,name\n${lines(50_000, (n) => `${n},name ${n}`).repeat(120)}`);

async function withStep(app) {
  await app.open(file("small.csv", "n,name\n1,ann\n"));
  await app.step("name", "Change case", { To: "UPPER CASE" });
}

async function expectUnharmed(app) {
  await app.tab("Data");
  await app.expectTables({ small: "1" });
  await app.expectRows(["1|ANN"]);
  await expect(app.steps).toHaveText(["Make name upper case"]);
}

function temporaryFiles(page) {
  return page.evaluate(async () => {
    const tabs = await Array.fromAsync(
      (await (await navigator.storage.getDirectory()).getDirectoryHandle("unsnarl-temporary")).values(),
    );
    // A folder may be removed while it is listed.
    return (await Promise.all(tabs.map((tab) => Array.fromAsync(tab.keys()).catch(() => [])))).flat();
  });
}

/** Starts to read LARGE, and holds that up part of the way, however quick the machine is. Gives a function to go on. */
async function readPartly(app, path = file("large.csv", LARGE)) {
  await app.page.evaluate(() => {
    const [post, held] = [Worker.prototype.postMessage, []];
    let tasks = 0;
    Worker.prototype.postMessage = function (...given) {
      if (given[0].path?.[0] === "run" && ++tasks > 8) held.push([this, given]);
      else post.apply(this, given);
    };
    window.goOn = () => {
      Worker.prototype.postMessage = post;
      for (const [worker, given] of held) post.apply(worker, given);
    };
  });
  await app.choose(path);
  await expect(app.messages).toContainText(/Reading large.csv: \d/);
  return () => app.page.evaluate(() => goOn());
}

for (const name of ["read", "engine"]) {
  test(`the ${name} workers die in the middle of a load`, async ({ app, page }) => {
    await withStep(app);
    const goOn = await readPartly(app);
    await kill(page, `${name}.worker`);
    await goOn();
    await app.expectTables({ small: "1", large: "6,000,000" });
    await app.table("small");
    await app.expectRows(["1|ANN"]);
  });
}

test("the engine dies in the middle of a query", async ({ app, page }) => {
  await withStep(app);
  await app.query("SELECT sum(value % 7) FROM generate_series(1, 90000000000)");
  await expect(app.button("Cancel")).toBeVisible();
  await kill(page, "engine.worker");
  await expect(app.messages).toContainText("Your tables and steps are back");
  await expectUnharmed(app);
});

for (const [stage, start] of [
  ["Unpacking", (app) => app.choose(file("large.csv.gz", Buffer.concat(Array(8).fill(gzipSync(LARGE, { level: 1 })))))],
  ["Reading", readPartly],
]) {
  test(`${stage.toLowerCase()} is cancelled`, async ({ app }) => {
    await withStep(app);
    await start(app);
    await app.button("Cancel", app.messages.locator(".busy", { hasText: stage })).dispatchEvent("click");
    await expect(app.messages).toContainText("Cancelled");
    await expectUnharmed(app);
  });
}

test("a step and an export are cancelled", async ({ app, page }) => {
  await app.open(file("large.csv", LARGE));
  await app.button("Export").click();
  await app.dialog.getByRole("radio", { name: "JSON lines" }).check();
  await app.button("Download").click();
  await app.button("Cancel", app.messages.locator(".busy", { hasText: "Writing" })).dispatchEvent("click");
  await expect(app.messages).toContainText("Cancelled");
  await expect.poll(async () => (await temporaryFiles(page)).filter((name) => name.startsWith("spool"))).toEqual([]);

  await app.menu("Add a step", "SQL query");
  await app.fill({ Query: "SELECT sum(a.n % b.n) FROM large a, large b" });
  await app.button("Apply").click();
  await app.button("Cancel", app.messages.locator(".busy", { hasText: "Running steps" })).dispatchEvent("click");
  await app.button("Cancel the step").click();
  await expect(app.steps).toHaveCount(0);
  await expect(app.cell(0, 1)).toHaveText("name 1");
});

for (const [verb, harm] of [
  ["changed", (path) => appendFileSync(path, "1,more\n")],
  ["deleted", rmSync],
]) {
  test(`the file is ${verb} while it is read`, async ({ app }) => {
    await withStep(app);
    const path = file("large.csv", LARGE);
    const goOn = await readPartly(app, path);
    harm(path);
    await goOn();
    await expect(app.messages).toContainText("large.csv: the file could not be read");
    await expectUnharmed(app);
  });
}

test("tables spill, and a closed tab's files go without touching another's", async ({ app, page, context, site }) => {
  const other = new App(await context.newPage());
  for (const own of [app, other]) {
    await own.page.goto(`${site.url}?memory=0`);
    await withStep(own);
  }
  expect(await temporaryFiles(page)).toHaveLength(2);
  await other.page.close();
  const third = await context.newPage();
  // A browser takes its time to free a closed tab's lock and files. Until then, they are left for a later visit.
  await expect(async () => {
    await third.goto(site.url);
    await expect.poll(async () => (await temporaryFiles(page)).length, { timeout: 3000 }).toBe(1);
  }).toPass({ timeout: 60_000 });
  expect((await app.export("CSV")).text).toBe("n,name\n1,ANN\n");
});

test("storage that is full is named", async ({ app, page, site }) => {
  await (await page.context().newCDPSession(page)).send("Storage.overrideQuotaForOrigin", {
    origin: new URL(site.url).origin,
    quotaSize: 5e6,
  });
  await page.goto(`${site.url}?memory=1`);
  await withStep(app);
  await app.choose(file("large.csv", LARGE));
  await expect(app.messages).toContainText("temporary storage failed");
  await expectUnharmed(app);
});

test("when autosave has no room, the page says so and the recipe can still be saved", async ({ app, page }) => {
  await page.evaluate(() => {
    for (let size = 1 << 22, key = 0; size > 0; key++) {
      try {
        localStorage.setItem(key, "x".repeat(size));
      } catch {
        size >>= 1;
      }
    }
  });
  await withStep(app);
  await expect(app.messages).toContainText("cannot be autosaved");
  expect((await app.download(() => page.keyboard.press("Control+s"))).text).toContain('"to": "upper"');
});

test("markup in names and cells stays text", async ({ app, page }) => {
  const markup = "<img src=x onerror=alert(1)>";
  await app.choose({
    name: `../${markup}.csv`,
    mimeType: "text/csv",
    buffer: Buffer.from(`${markup},__proto__\n${markup},1\n</svg><b>,2\n`),
  });
  await app.expectRows([`${markup}|1`, "</svg><b>|2"]);
  await app.tab("SQL");
  await app.button(/^Run/).click();
  await app.fill({ Chart: true });
  await expect(page.locator(".plot")).toContainText("</svg><b>");
  await expect(page.locator("img")).toHaveCount(1);
  expect((await app.export("CSV")).name).not.toMatch(/[<>/]|^\./);
});
