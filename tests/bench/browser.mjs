// A fresh Chromium for each measurement, with a watch on its memory.

import { existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { chromium } from "@playwright/test";

/** The memory that only this process has, in MB. Only Linux tells it cheaply. */
function privateMegabytes(id) {
  const path = `/proc/${id}/status`;
  const kilobytes = existsSync(path) ? readFileSync(path, "utf8").match(/RssAnon:\s*(\d+)/)?.[1] : 0;
  return (Number(kilobytes ?? 0) * 1024) / 1e6;
}

export async function inBrowser(work) {
  // A private window would keep the page's temporary files in memory.
  const profile = mkdtempSync(join(process.env.BENCH_FOLDER, "profile-"));
  const context = await chromium.launchPersistentContext(profile, {
    executablePath: process.env.CHROMIUM,
    viewport: { width: 1440, height: 900 },
    serviceWorkers: "block",
  });
  context.setDefaultTimeout(Number(process.env.BENCH_TIMEOUT ?? 600_000));
  let timer;
  /** Gives a function that tells the browser's peak growth from now on, and its peak. */
  const watchMemory = async () => {
    const { processInfo } = await (await context.browser().newBrowserCDPSession()).send("SystemInfo.getProcessInfo");
    const now = () => processInfo.reduce((sum, { id }) => sum + privateMegabytes(id), 0);
    const start = now();
    let peak = start;
    timer = setInterval(() => {
      peak = Math.max(peak, now());
    }, 50);
    return () => ({ growth: Math.max(peak, now()) - start, peak });
  };
  try {
    return await work(context.pages()[0], watchMemory);
  } finally {
    clearInterval(timer);
    await context.close();
    rmSync(profile, { recursive: true, force: true });
  }
}
