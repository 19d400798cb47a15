import { appendFileSync, cpSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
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
  context.on(
    "response",
    (response) =>
      response.url().startsWith("blob:") || fetched.add(response.url().slice(site.url.length) || "index.html"),
  );
  await context.route("**/engine*", () => {});
  await page.goto(site.url);
  await new App(page).choose(file("t.csv", "a,b\n1,x\n"));
  await new App(page).expectRows(["1|x"]);
  expect([...fetched].some((path) => path.endsWith(".bin"))).toBe(true);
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

test("the policy binds every worker too", async ({ app, page }) => {
  const asked = [];
  const other = await serve((path) => asked.push(path) && { status: 204 }, 0);
  await app.example("Talks");
  await app.query("SELECT 1");
  await app.expectRows(["1"]);
  const send = (url) =>
    fetch(url + self.name, { mode: "no-cors" }).then(
      () => "sent",
      () => self.name,
    );
  const blocked = await Promise.all(
    page.workers().map((worker) => worker.evaluate(send, other.url).catch(() => "read")),
  );
  await fetch(`${other.url}test`);
  await other.close();
  expect(new Set(blocked)).toEqual(new Set(["read", "engine", "sql"]));
  expect(asked).toEqual(["test"]);
});

test("a host whose own policy forbids workers from blobs still works", async ({ page }) => {
  const site = await serve(dist, 0, "/", { "content-security-policy": "worker-src 'self'" });
  await page.goto(site.url);
  await wholeWorkflow(new App(page));
  await site.close();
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

  test("each module is fetched once, the main job's first, and other pages in the folder stay their own", async ({
    page,
  }, info) => {
    const [folder, asked] = [info.outputPath("site"), []];
    cpSync(dist, folder, { recursive: true });
    mkdirSync(join(folder, "blog"));
    for (const name of ["post", "index"]) writeFileSync(join(folder, `blog/${name}.html`), `<p>A ${name}</p>`);
    const site = await serve((path) => asked.push(path) && { folder, path }, 0);
    await page.goto(site.url);
    await expect(page.getByText("Ready to work offline")).toBeVisible();
    await page.reload();
    await wholeWorkflow(new App(page));
    expect(asked.flatMap((path) => path.match(/^lib\/(\w+)-.*\.bin$/)?.[1] ?? [])).toEqual([
      "unpack",
      "read",
      "engine",
      "sql",
      "sqlite",
      "formats",
    ]);
    for (const [path, text] of Object.entries({ "blog/post.html": "A post", "blog/?page=2": "A index" })) {
      await page.goto(site.url + path);
      await expect(page.locator("body")).toHaveText(text);
    }
    expect((await page.goto(`${site.url}absent.html`).catch(() => undefined))?.ok()).toBeFalsy();
    await site.close();
  });

  test("an update waits, and the old version keeps all of its files", async ({ page }, info) => {
    const folder = info.outputPath("site");
    cpSync(dist, folder, { recursive: true });
    const site = await serve(folder, 0);
    await page.goto(site.url);
    await expect(page.getByText("Ready to work offline")).toBeVisible();
    for (const part of ["assets", "lib"])
      for (const name of readdirSync(join(folder, part))) appendFileSync(join(folder, part, name), "a newer version");
    appendFileSync(join(folder, "sw.js"), "\n// A newer version.");
    await page.evaluate(async () => void (await (await navigator.serviceWorker.ready).update()));
    await expect(page.getByText("An update will start once")).toBeVisible();
    await wholeWorkflow(new App(page));
    await site.close();
  });
});
