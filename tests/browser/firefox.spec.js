// Playwright drives only its own build of Firefox. Puppeteer drives the one that people have.

import { existsSync, readFileSync, statSync } from "node:fs";
import { gzipSync } from "node:zlib";
import puppeteer from "puppeteer-core";
import { expect, file, test } from "./app.js";
import { checkParquet, TALK_TABLES, writeTalks } from "./talks.js";

test("the main job in Firefox, with the tables spilled", async ({ site }, info) => {
  const source = writeTalks();
  const extraPrefsFirefox = {
    "browser.download.folderList": 2,
    "browser.download.dir": info.outputPath(),
    "browser.download.alwaysOpenPanel": false,
  };
  const browser = await puppeteer.launch({
    browser: "firefox",
    executablePath: process.env.FIREFOX,
    extraPrefsFirefox,
    defaultViewport: { width: 1440, height: 900 },
  });
  try {
    const page = await browser.newPage();
    const texts = (selector) => page.$$eval(selector, (all) => all.map((own) => own.textContent));
    const click = (selector, text) => page.locator(`${selector}::-p-text(${text})`).click();
    await page.goto(`${site.url}?memory=1`);
    await (await page.$("input[type=file]")).uploadFile(file("talks.csv.gz", gzipSync(readFileSync(source))));
    await expect.poll(() => texts(".tree small"), { timeout: 120_000 }).toEqual(Object.values(TALK_TABLES));
    await click(".tree button", "tags");
    await click("[role=tab]", "Summarise");
    await click(".empty button", "value");
    await expect.poll(() => texts("[role=gridcell]")).toEqual(["all", "30,000", "even", "15,000", "odd", "15,000"]);
    await page.waitForSelector(".plot svg");
    await click(".top button", "Export");
    await click("dialog label", "All tables");
    await click("dialog button", "Download");
    const zip = info.outputPath("talks.zip");
    await expect.poll(() => existsSync(zip) && statSync(zip).size > 0).toBe(true);
    checkParquet(source, zip);
  } finally {
    await browser.close();
  }
});
