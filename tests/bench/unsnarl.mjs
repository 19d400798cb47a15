// Drives the built site as a user would, and times it from inside the page.

import { statSync } from "node:fs";
import { GROUPS, QUERIES } from "./work.mjs";

/** Runs in the page before its own scripts. Notes each request to the engine, and each long task. */
function spy() {
  const seen = { requests: [], longTasks: [], chosenAt: 0 };
  const post = Worker.prototype.postMessage;
  window.seen = seen;
  window.Worker = class extends Worker {
    constructor(url, options) {
      super(url, options);
      if (options.name !== "engine") return;
      seen.engine = this;
      this.addEventListener("message", ({ data }) =>
        Object.assign(seen.requests.findLast(({ id }) => id === data.id) ?? {}, {
          end: performance.now(),
          value: data.value,
        }),
      );
      this.postMessage = (message, ...rest) => {
        const name = message.path?.[0] === "ask" ? message.argumentList[1].value.match(/\w+/)[0] : message.path?.[0];
        seen.requests.push({ id: message.id, name, start: performance.now() });
        post.call(this, message, ...rest);
      };
    }
  };
  addEventListener("change", (event) => Object.assign(seen, { chosenAt: event.timeStamp }), { capture: true });
  new PerformanceObserver((list) => seen.longTasks.push(...list.getEntries())).observe({ type: "longtask" });
}

const until = (page, test, argument) => page.waitForFunction(test, argument, { polling: 100 });

const idle = (page) => until(page, () => seen.requests.every(({ end }) => performance.now() - end > 600));

/** The seconds from the page's request to the engine's answer. */
async function timed(page, name, act) {
  await idle(page);
  const from = await page.evaluate(() => seen.requests.length);
  await act();
  const found = await until(
    page,
    ([name, from]) => seen.requests.slice(from).find((own) => own.name === name && own.end && !own.value.cancelled),
    [name, from],
  );
  const { seconds, refusal } = await found.evaluate(({ start, end, value }) => ({
    seconds: (end - start) / 1000,
    refusal: value.refusal,
  }));
  if (refusal) throw new Error(`${name}: ${refusal.message}`);
  await idle(page);
  return seconds;
}

function resultRows(page) {
  const read = (rows) =>
    rows.slice(1, 6).map((row) => [...row.querySelectorAll("[role=gridcell]")].map((cell) => cell.textContent));
  return page.getByRole("grid", { name: "Result" }).getByRole("row").evaluateAll(read);
}

const secondsTo = (page, mark) =>
  page.evaluate((name) => (performance.getEntriesByName(name)[0].startTime - seen.chosenAt) / 1000, `unsnarl:${mark}`);

async function choose(page, file) {
  await page.locator("input[type=file]").setInputFiles(file);
  await until(page, () => performance.getEntriesByName("unsnarl:ready")[0] || document.querySelector(".toast.error"));
}

export async function openAgain(page, file) {
  await page.getByRole("button", { name: "Open", exact: true }).click();
  await page.getByRole("menuitem", { name: "Close everything" }).click();
  await idle(page);
  await page.evaluate(() => performance.clearMarks());
  await choose(page, file);
  return { seconds: await secondsTo(page, "ready") };
}

export async function open(page, watchMemory, url, file) {
  await page.addInitScript(spy);
  await page.goto(url);
  await until(page, () => seen.requests.find(({ name, end }) => name === "start" && end));
  await idle(page);
  const memory = await watchMemory();
  await choose(page, file);
  const { growth } = memory();
  const times = [await secondsTo(page, "first-rows"), await secondsTo(page, "ready")];
  const rows = (await page.locator(".tree small").allTextContents()).map((text) => text.replaceAll(",", ""));
  await page.evaluate(() =>
    seen.engine.postMessage({ id: "memory", type: "APPLY", path: ["memory"], argumentList: [] }),
  );
  await idle(page);
  const [held, profiles] = await page.evaluate(() => {
    const sketches = seen.requests.filter(({ name }) => name === "sketch");
    return [
      seen.requests.find(({ id }) => id === "memory").value / 1e6,
      (Math.max(...sketches.map(({ end }) => end)) - sketches[0].start) / 1000,
    ];
  });
  return { firstRows: times[0], seconds: times[1], answer: rows, growth, held, profiles, memory };
}

/** Scrolls about, and gives the longest task of the main thread since the file was chosen. */
export async function scroll(page) {
  await page.getByRole("grid").hover();
  for (let turn = 0; turn < 60; turn++) await page.mouse.wheel(0, turn % 10 ? 400 : 900_000);
  await idle(page);
  return page.evaluate(() =>
    Math.max(
      0,
      ...seen.longTasks.filter(({ startTime }) => startTime > seen.chosenAt).map(({ duration }) => duration / 1000),
    ),
  );
}

/** The slowest of five jumps, from the key to the row's cells being on screen. */
export function jump(page) {
  return page.evaluate(async () => {
    const [input, total] = [document.querySelector(".grid-go"), document.querySelector("[role=grid]").ariaRowCount - 1];
    let slowest = 0;
    for (const row of [0.9, 0.3, 0.99, 0.6, 0.1].map((share) => Math.round(share * total))) {
      const start = performance.now();
      input.value = row;
      input.dispatchEvent(new KeyboardEvent("keydown", { key: "Enter" }));
      while (!document.querySelector(`[aria-rowindex="${row + 1}"] [role=gridcell]`)?.textContent)
        await new Promise(requestAnimationFrame);
      slowest = Math.max(slowest, (performance.now() - start) / 1000);
    }
    return slowest;
  });
}

export async function filterAndSort(page) {
  await page.getByRole("searchbox").fill("certified");
  await page.getByText(/^[\d,]+ of [\d,]+ rows$/).waitFor();
  const seconds = await timed(page, "page", () =>
    page.getByRole("button", { name: "EMPLOYER_NAME", exact: true }).click(),
  );
  const slowest = await jump(page);
  await page.getByRole("button", { name: "Remove the sort" }).click();
  await page.getByRole("searchbox").fill("");
  return { sort: seconds, jump: slowest };
}

export async function facet(page, column) {
  await page.getByRole("tab", { name: "Data" }).click();
  await page
    .getByRole("grid")
    .evaluate((grid, isFar) => grid.scrollTo(isFar ? grid.scrollWidth : 0, 0), column === GROUPS.worksite);
  const seconds = await timed(page, "profile", () =>
    page.getByRole("button", { name: `Profile of ${column}:` }).click(),
  );
  const top = await page
    .locator(".values")
    .first()
    .locator("button[aria-pressed]")
    .evaluateAll((all) =>
      all.slice(0, 4).map((own) => [own.children[0].textContent, own.children[1].textContent.replaceAll(",", "")]),
    );
  await page.getByRole("button", { name: "Back to steps" }).click();
  return { seconds, answer: top };
}

export async function summarise(page, column) {
  await page.getByRole("tab", { name: "Summarise" }).click();
  const seconds = await timed(page, "summarise", () => page.getByRole("button", { name: column, exact: true }).click());
  await page.getByRole("checkbox", { name: "Exact numbers" }).check();
  const answer = await resultRows(page);
  await page.getByRole("button", { name: "Remove group" }).click();
  return { seconds, answer };
}

export async function query(page, sql) {
  await page.getByRole("tab", { name: "SQL" }).click();
  await page.getByRole("textbox", { name: "SQL query" }).fill(sql);
  await until(page, () => seen.requests.some(({ name, end }) => name === "functions" && end));
  return {
    seconds: await timed(page, "query", () => page.getByRole("button", { name: "Run" }).click()),
    answer: await resultRows(page),
  };
}

/** From the last key of an expression to its values being on screen. */
export async function preview(page) {
  await page.getByRole("button", { name: "Add a step" }).click();
  await page.getByRole("menuitem", { name: "New column" }).click();
  await page.getByRole("textbox", { name: "Name", exact: true }).fill("title");
  const editor = page.getByRole("textbox", { name: "Expression" });
  await editor.waitFor();
  await idle(page);
  await page.evaluate(() => {
    addEventListener("input", ({ timeStamp }) => Object.assign(seen, { typedAt: timeStamp }), { capture: true });
    const look = () => {
      if (document.querySelector(".grid-cell.changed")) seen.shownAt = performance.now();
      else requestAnimationFrame(look);
    };
    look();
  });
  await editor.fill("lower(JOB_TITLE) || YEAR");
  const seconds = await (await until(page, () => seen.shownAt && (seen.shownAt - seen.typedAt) / 1000)).jsonValue();
  await page.getByRole("button", { name: "Cancel the step" }).click();
  return { seconds };
}

export async function learn(page) {
  await page.locator(".tree [title=known_names]").click();
  await page.getByRole("button", { name: "Menu of name" }).click();
  await page.getByRole("menuitem", { name: "Column from examples" }).click();
  const [first, second] = (await page.locator(".examples tbody td:last-child").first().textContent()).split(" ");
  const example = `${second.toUpperCase()}, ${first[0]}.`;
  const seconds = await timed(page, "learn", () => page.getByLabel("Example for row 1").fill(example));
  await page.getByText("Checked all 100,000 rows").waitFor();
  await page.getByRole("button", { name: "Cancel" }).click();
  return seconds;
}

/** From the choice of the step to its outcome being on screen. */
export async function match(page) {
  await page.locator(".tree [title=messy_names]").click();
  await idle(page);
  await page.getByRole("button", { name: "Add a step" }).click();
  const start = performance.now();
  await page.getByRole("menuitem", { name: "Match similar names" }).click();
  await until(page, () => /Matched: [78]\d,\d+ of 100,000/.test(document.querySelector(".outcome")?.textContent));
  return (performance.now() - start) / 1000;
}

export async function exportParquet(page) {
  await page.getByRole("button", { name: "Export", exact: true }).click();
  const download = page.waitForEvent("download");
  const seconds = await timed(page, "export", () => page.getByRole("button", { name: "Download" }).click());
  return { seconds, bytes: statSync(await (await download).path()).size };
}

/** Everything that is measured on an open visas table, by the name of its row in the results. */
export async function explore(page) {
  const found = {
    "Longest main-thread task, if over 50 ms": { seconds: await scroll(page) },
    "Jump to a row": { seconds: await jump(page) },
  };
  for (const [name, column] of Object.entries(GROUPS)) {
    found[`Facet by ${name}`] = await facet(page, column);
    found[`Summarise by ${name}`] = await summarise(page, column);
  }
  for (const [name, sql] of Object.entries(QUERIES)) found[`SQL: ${name}`] = await query(page, sql);
  found["Export to Parquet"] = await exportParquet(page);
  await page.getByRole("tab", { name: "Data" }).click();
  found["Preview of a new column"] = await preview(page);
  await page.getByRole("grid").evaluate((grid) => grid.scrollTo({ left: 0 }));
  const view = await filterAndSort(page);
  return {
    ...found,
    "Search and sort": { seconds: view.sort },
    "Jump after a search and a sort": { seconds: view.jump },
  };
}
