// The page as the tests use it. The site is served under a sub-path, with no special headers.

import { execFileSync } from "node:child_process";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { test as base, expect } from "@playwright/test";
import { serve } from "../../scripts/server.mjs";
import { dist } from "../../scripts/site.mjs";

export { expect };

/** Writes a file in the test's own folder, and gives its path. */
export function file(name, content) {
  const path = base.info().outputPath(name);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, content);
  return path;
}

export const lines = (count, line) => Array.from({ length: count }, (_, index) => `${line(index + 1)}\n`).join("");

export const python = (code, ...args) =>
  execFileSync(process.env.PYTHON, ["-c", code, ...args], { encoding: "utf8", maxBuffer: 1 << 28 });

/** Ends workers from the inside, as running out of memory would, with no word to the page. */
export async function kill(page, name) {
  for (const worker of page.workers().filter((own) => own.url().includes(name)))
    await worker.evaluate(() => self.close()).catch(() => {});
}

export class App {
  constructor(page) {
    this.page = page;
  }

  button(name, within = this.page) {
    return within.getByRole("button", { name, exact: typeof name === "string" });
  }

  get dialog() {
    return this.page.getByRole("dialog");
  }

  get messages() {
    return this.page.getByRole("region", { name: "Messages" });
  }

  get steps() {
    return this.page.locator(".steps li > button > span");
  }

  get grid() {
    return this.page.getByRole("grid").last();
  }

  choose(...paths) {
    return this.page.locator("input[type=file]").first().setInputFiles(paths);
  }

  /** Does something that reads files, and waits until their tables are there. */
  async reading(act) {
    await this.page.evaluate(() => performance.clearMarks());
    await act();
    await this.page.waitForFunction(() => performance.getEntriesByName("unsnarl:ready").length > 0, null, {
      timeout: 120_000,
      polling: 50,
    });
  }

  open(...paths) {
    return this.reading(() => this.choose(...paths));
  }

  example(title) {
    return this.reading(() => this.menu("Open", title === "sample" ? "Open the sample" : `Example: ${title}`));
  }

  async menu(button, item) {
    await this.button(button).click();
    await this.page.getByRole("menuitem", { name: item, exact: true }).click();
  }

  async pickFrom(button, item, path) {
    const chooser = this.page.waitForEvent("filechooser");
    await this.menu(button, item);
    await (await chooser).setFiles(path);
  }

  tab(name) {
    return this.page.getByRole("tab", { name }).click();
  }

  table(name) {
    return this.page.locator(`.tree [title="${name}"]`).click();
  }

  /** Fills in fields by their labels: the last of each, so that a row that was just added is the one. */
  async fill(values) {
    for (const [label, value] of Object.entries(values)) {
      if (label.startsWith("Add ")) await this.button(label.replace(/ \d$/, "")).click();
      else if (value === true)
        await this.page.locator("main, aside, dialog").getByRole("checkbox", { name: label }).check();
      else await this.#set(label.replace(/ \d$/, ""), value);
    }
  }

  async #set(label, value) {
    const field = this.page.locator(`:is(select, input, textarea, [contenteditable])[aria-label="${label}"]`).last();
    await ((await field.evaluate((own) => own.tagName)) === "SELECT"
      ? field.selectOption({ label: value })
      : field.fill(value));
  }

  /** Adds a step from the menu of a column, or with `null` from that of the table. */
  async step(column, title, values = {}) {
    const before = await this.steps.count();
    await this.menu(column ? `Menu of ${column}` : "Add a step", title);
    await this.fill(values);
    await expect(this.page.locator(".outcome:not(.stale) b")).toBeVisible();
    await this.button("Apply").click();
    await expect(this.steps).toHaveCount(before + 1);
  }

  async query(sql) {
    await this.tab("SQL");
    await this.fill({ "SQL query": sql });
    await this.button(/^Run/).click();
  }

  /** The rows that a grid has on screen, with `|` between their cells. */
  rows(grid = this.grid) {
    const read = (all) =>
      all.map((row) => [...row.querySelectorAll("[role=gridcell]")].map((cell) => cell.textContent).join("|"));
    return grid.locator(".grid-row").evaluateAll(read);
  }

  expectRows(rows, grid = this.grid) {
    return expect.poll(() => this.rows(grid)).toEqual(rows);
  }

  expectTables(tables) {
    const read = (all) => Object.fromEntries(all.map((own) => [own.title, own.querySelector("small").textContent]));
    return expect.poll(() => this.page.locator(".tree button").evaluateAll(read)).toEqual(tables);
  }

  cell(row, column) {
    return this.grid.locator(`[data-row="${row}"][data-column="${column}"]`);
  }

  async download(act) {
    const started = this.page.waitForEvent("download");
    await act();
    const download = await started;
    const path = base.info().outputPath("downloads", download.suggestedFilename());
    await download.saveAs(path);
    return { path, name: download.suggestedFilename(), text: readFileSync(path, "utf8") };
  }

  async export(format, { what, button = "Export" } = {}) {
    await this.button(button).click();
    if (what) await this.dialog.getByRole("radio", { name: what }).check();
    await this.dialog.getByRole("radio", { name: format }).first().check();
    return this.download(() => this.button("Download").click());
  }
}

export const test = base.extend({
  site: [
    async ({ browserName: _ }, use) => {
      const site = await serve(dist, 0, "/some/path/");
      await use(site);
      await site.close();
    },
    { scope: "worker" },
  ],
  app: async ({ page, site }, use) => {
    const errors = [];
    page.on("pageerror", (error) => errors.push(error.message));
    await page.goto(site.url);
    await use(new App(page));
    expect(errors).toEqual([]);
  },
});
