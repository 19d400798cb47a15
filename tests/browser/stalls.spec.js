// Every load ends, whatever the browser leaves unanswered.

import { expect, file, lines, test } from "./app.js";

test.use({ launchOptions: { executablePath: process.env.CHROMIUM, args: ["--js-flags=--expose-gc"] } });

const ROWS = 60_000;
const TEXT = `n,review\n${lines(ROWS, (n) => `${n},"${"A long review, with commas. ".repeat(20)}${n}"`)}`;

/** Runs `prelude` in each read worker before its own code. */
async function inReadWorkers(page, prelude) {
  await page.context().route(/read\.worker.*\.js$/, async (route) => {
    const response = await route.fetch();
    await route.fulfill({ response, body: `(${prelude})();\n${await response.text()}` });
  });
  await page.reload();
}

async function expectRead(app) {
  await app.open(file("reviews.csv", TEXT));
  await app.expectTables({ reviews: "60,000" });
}

test("many loads under pressure on the garbage collector lose no stream", async ({ app, page }) => {
  await inReadWorkers(page, () => {
    setInterval(() => gc(), 2);
    const { read, cancel } = ReadableStreamBYOBReader.prototype;
    // A read that is given up would be made good another way, and so pass unseen.
    ReadableStreamBYOBReader.prototype.read = function (view) {
      this.isWaiting = true;
      return read.call(this, view).finally(() => Object.assign(this, { isWaiting: false }));
    };
    ReadableStreamBYOBReader.prototype.cancel = function () {
      console.log(this.isWaiting ? "stream stalled" : "stream ended");
      return cancel.call(this);
    };
  });
  const streams = [];
  page.on("console", (message) => streams.push(message.text()));
  const path = file("reviews.csv", TEXT);
  for (let round = 0; round < 12; round++) {
    await app.open(path);
    await app.expectTables({ reviews: "60,000" });
    await app.menu("Open", "Close everything");
  }
  expect(new Set(streams.filter((text) => text.startsWith("stream")))).toEqual(new Set(["stream ended"]));
});

test("a stream that never gives its bytes is passed by", async ({ app, page }) => {
  await inReadWorkers(page, () => {
    ReadableStreamBYOBReader.prototype.read = () => new Promise(() => {});
  });
  await expectRead(app);
});

test("locks and storage that never answer are done without", async ({ app, page }) => {
  const silence = () => {
    LockManager.prototype.request = () => new Promise(() => {});
    StorageManager.prototype.getDirectory = () => new Promise(() => {});
  };
  await page.addInitScript(silence);
  await inReadWorkers(page, silence);
  await app.open(file("wide.csv", Buffer.from(`\ufeff${TEXT.slice(0, TEXT.indexOf("\n10001,"))}`, "utf16le")));
  await app.expectTables({ wide: "10,000" });
});

for (const [fault, act] of [
  ["loses a task", "event.stopImmediatePropagation()"],
  ["hangs in a task", "for (;;);"],
]) {
  test(`a worker that ${fault} is replaced`, async ({ app, page }) => {
    let started = 0;
    // Only the workers of the first pool have the fault.
    await page.context().route(/read\.worker.*\.js$/, async (route) => {
      const response = await route.fetch();
      const prelude = `addEventListener("message", (event) => { if (event.data.path?.[0] === "run") { ${act} } });`;
      await route.fulfill({ response, body: `${started++ < 2 ? prelude : ""}\n${await response.text()}` });
    });
    await page.reload();
    await expectRead(app);
    expect(started).toBeGreaterThan(3);
  });
}
