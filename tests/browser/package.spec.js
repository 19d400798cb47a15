// The packed tarball, installed in a new project, as its users get it.

import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { stripVTControlCharacters } from "node:util";
import { serve } from "../../scripts/server.mjs";
import { root, tool } from "../../scripts/shell.mjs";
import { expect, file, test } from "./app.js";

const EXAMPLE = join(root, "examples/upload-form/index.html");
const MEMBERS =
  "id,email,joined\n1,ann@example.org,2024-01-02\nx,bo@example.org,2024-01-03\n3,cy,2024-01-04\n4,di@example.org,\n";

let project;
const inProject = (program, ...args) =>
  execFileSync(program, args, {
    cwd: project,
    encoding: "utf8",
    shell: program === "npm" && process.platform === "win32",
  });

test.beforeAll(() => {
  // Outside the checkout, where none of our own packages can be found.
  project = mkdtempSync(join(tmpdir(), "unsnarl-"));
  writeFileSync(join(project, "package.json"), '{ "name": "new-project", "private": true, "type": "module" }');
  const tarball = inProject("npm", "pack", root, "--ignore-scripts", "--silent").trim().split("\n").at(-1);
  const { version } = JSON.parse(readFileSync(join(root, "node_modules/vite/package.json"), "utf8"));
  inProject("npm", "install", "--prefer-offline", "--no-audit", "--loglevel=error", `./${tarball}`, `vite@${version}`);
  cpSync(EXAMPLE, join(project, "index.html"));
});

test.afterAll(() => rmSync(project, { recursive: true, force: true }));

/** Starts a server of the project, and waits for its address. */
async function withServer(args, use) {
  const server = spawn(process.execPath, args, { cwd: project });
  try {
    let printed = "";
    while (!/http:\S+\//.test(printed)) printed += stripVTControlCharacters(`${await once(server.stdout, "data")}`);
    await use(printed.match(/http:\S+\//)[0]);
  } finally {
    server.kill();
  }
}

async function expectExampleWorks(page, url) {
  await page.goto(url, { waitUntil: "networkidle" });
  await page
    .locator("form")
    .evaluate((form) => form.addEventListener("rows", ({ detail }) => Object.assign(window, { detail })));
  await page.locator("input").setInputFiles(file("members.csv", MEMBERS));
  await page.getByText("Check").click();
  await expect(page.locator("output")).toHaveText("Rows taken: 2. Lines that fail: 2.");
  await expect(page.locator("li")).toHaveText([/^Line 3: .*integer.* Found: x$/, /^Line 4: .*email.* Found: cy$/]);
  expect(await page.evaluate(() => window.detail)).toEqual([
    { id: "1", email: "ann@example.org", joined: "2024-01-02" },
    { id: "4", email: "di@example.org", joined: null },
  ]);
}

test("the example has under 50 lines", () => {
  expect(readFileSync(EXAMPLE, "utf8").trimEnd().split("\n").length).toBeLessThan(50);
});

test("the example runs in Vite's development server", ({ page }) =>
  withServer(["node_modules/vite/bin/vite.js", "--host", "127.0.0.1"], (url) => expectExampleWorks(page, url)));

test("the example runs as Vite's production build", async ({ page }) => {
  inProject(process.execPath, "node_modules/vite/bin/vite.js", "build", "--base", "/app/");
  const site = await serve(join(project, "dist"), 0, "/app/");
  await expectExampleWorks(page, site.url);
  await site.close();
});

test("the example runs with no bundler", async ({ page }) => {
  const site = await serve(project, 0);
  await expectExampleWorks(page, site.url);
  await site.close();
});

test("the package still serves the site", ({ page }) =>
  withServer(["node_modules/unsnarl/scripts/serve.mjs", "--port", "0"], async (url) => {
    await page.goto(url);
    await expect(page.getByRole("heading", { name: "Unsnarl" })).toBeVisible();
  }));

test("a server can import it, and it brings no other package", () => {
  const code = `const all = await import("unsnarl");
    console.log(Object.keys(all).join(), await all.open(new Blob(["a"])).catch((error) => error.code));`;
  expect(inProject(process.execPath, "--input-type=module", "-e", code).trim()).toBe("UnsnarlError,open unsupported");
  const { dependencies, peerDependencies } = JSON.parse(
    readFileSync(join(project, "node_modules/unsnarl/package.json"), "utf8"),
  );
  expect({ ...dependencies, ...peerDependencies }).toEqual({});
});

test("its types hold under strict TypeScript", () => {
  const code = `import { open, type Row, UnsnarlError } from "unsnarl";
    const work = await open(new Blob([]), { options: { delimiter: ";" } });
    export const rows: Row[] = await work.rows(work.tables[0].name, { end: work.account.records });
    export const line: number | null = (await work.validate({ fields: [] })).problems[0].line;
    export const isClosed = (error: unknown) => error instanceof UnsnarlError && error.code === "closed";
    // @ts-expect-error There is no such format.
    await work.export("t", "doc");
    // @ts-expect-error There is no such option.
    await open(new Blob([]), { options: { delimeter: ";" } });`;
  writeFileSync(join(project, "use.ts"), code);
  const flags = "--noEmit --strict --target es2022 --module nodenext".split(" ");
  expect(inProject(...tool("typescript/bin/tsc", ...flags, "use.ts"))).toBe("");
});
