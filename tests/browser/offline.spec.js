import { appendFileSync, cpSync, readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { serve } from "../../scripts/server.mjs";
import { dist } from "../../scripts/site.mjs";
import { App, expect, file, test } from "./app.js";

const packedSize = (paths) => paths.reduce((sum, path) => sum + gzipSync(readFileSync(join(dist, path))).length, 0);

async function wholeWorkflow(app) {
  await app.example("Talks");
  await app.query("SELECT main_speaker, views FROM talks");
  await app.fill({ Chart: true });
  await app.download(() => app.button("Save PNG").click());
  expect((await app.export("Parquet (zstd)")).text).toMatch(/^PAR1/);
}

test("the site fits the limits of static hosts", () => {
  const paths = readdirSync(dist, { recursive: true }).filter((path) => statSync(join(dist, path)).isFile());
  expect(Math.max(...paths.map((path) => statSync(join(dist, path)).size))).toBeLessThan(25 << 20);
  expect(packedSize(paths)).toBeLessThan(12e6);
});

test("under 1 MB is needed for the first rows", async ({ page, context, site }) => {
  const fetched = new Set();
  context.on("response", (response) => fetched.add(response.url().slice(site.url.length) || "index.html"));
  await context.route("**/engine*", () => {});
  await page.goto(site.url);
  await new App(page).choose(file("t.csv", "a,b\n1,x\n"));
  await new App(page).expectRows(["1|x"]);
  expect([...fetched].some((path) => path.endsWith(".wasm"))).toBe(true);
  expect(packedSize([...fetched])).toBeLessThan(1e6);
});

test("a whole workflow asks only for the site's own files, and sends nothing", async ({ app, context, site }) => {
  const requests = [];
  context.on(
    "request",
    (request) => request.url().startsWith("blob:") || requests.push(`${request.method()} ${request.url()}`),
  );
  await wholeWorkflow(app);
  const own = readdirSync(dist, { recursive: true }).map((path) => `GET ${site.url}${path.replaceAll("\\", "/")}`);
  expect(requests.length).toBeGreaterThan(3);
  expect(requests.filter((request) => !own.includes(request))).toEqual([]);
});

test("the policy forbids other origins and eval", async ({ app: { page } }) => {
  const other = await serve(dist, 0);
  const blocked = await page.evaluate(async (url) => {
    const seen = [];
    addEventListener("securitypolicyviolation", (event) => seen.push(event.effectiveDirective));
    await fetch(url, { mode: "no-cors" }).catch(() => {});
    setTimeout("window.hasRun = true");
    await new Promise((resume) => setTimeout(resume, 500));
    return [...seen, window.hasRun];
  }, other.url);
  await other.close();
  expect(blocked).toEqual(["connect-src", "script-src", undefined]);
});

test("a browser that lacks something is told so", async ({ page, site }) => {
  await page.addInitScript(() => Reflect.deleteProperty(window, "DecompressionStream"));
  await page.goto(site.url);
  await expect(page.getByRole("main")).toContainText("This browser lacks decompression streams");
});

test.describe("installed", () => {
  test.use({ serviceWorkers: "allow" });

  test("after one visit, parts never yet opened work with the server gone", async ({ page }) => {
    const site = await serve(dist, 0, "/app/");
    await page.goto(site.url);
    await expect(page.getByText("Ready to work offline")).toBeVisible();
    const session = await page.context().newCDPSession(page);
    const { installabilityErrors } = await session.send("Page.getInstallabilityErrors");
    expect(installabilityErrors.filter(({ errorId }) => errorId !== "in-incognito")).toEqual([]);
    await site.close();
    await page.goto(`${site.url}?memory=500`);
    await wholeWorkflow(new App(page));
  });

  test("an update waits, and the old version keeps all of its files", async ({ page }, info) => {
    const folder = info.outputPath("site");
    cpSync(dist, folder, { recursive: true });
    const site = await serve(folder, 0);
    await page.goto(site.url);
    await expect(page.getByText("Ready to work offline")).toBeVisible();
    for (const name of readdirSync(join(folder, "assets")))
      appendFileSync(join(folder, "assets", name), "a newer version");
    appendFileSync(join(folder, "sw.js"), "\n// A newer version.");
    await page.evaluate(async () => void (await (await navigator.serviceWorker.ready).update()));
    await expect(page.getByText("An update will start once")).toBeVisible();
    await wholeWorkflow(new App(page));
    await site.close();
  });
});
