// A first visit over a slow line, from the address to the exploded tables.

import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { gzipSync } from "node:zlib";
import { inBrowser } from "./browser.mjs";

const BYTES_PER_MS = 10e6 / 8 / 1000;
const ROUND_TRIP_MS = 40;
const PACKET = 16_384;

/** The site through one line that all requests share, the workers' too. It gzips text, as hosts do. */
async function slowCopy(url) {
  const line = { sent: 0, freeAt: 0 };
  const server = createServer(async (request, response) => {
    const [own] = await Promise.all([fetch(new URL(request.url, url)), sleep(ROUND_TRIP_MS)]);
    const [type, plain] = [own.headers.get("content-type") ?? "", Buffer.from(await own.arrayBuffer())];
    const isText = /text|json|svg/.test(type);
    const body = isText ? gzipSync(plain) : plain;
    response.writeHead(own.status, { "content-type": type, ...(isText && { "content-encoding": "gzip" }) });
    for (let at = 0; at < body.length && !response.destroyed; at += PACKET) {
      const packet = body.subarray(at, at + PACKET);
      // A timer is always a little late, which must not slow the line.
      line.freeAt = Math.max(line.freeAt, performance.now() - 5) + packet.length / BYTES_PER_MS;
      await sleep(line.freeAt - performance.now());
      line.sent += packet.length;
      response.write(packet);
    }
    response.end();
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  const close = () => server.close().closeAllConnections();
  return { url: `http://127.0.0.1:${server.address().port}/`, line, close };
}

/** The file is chosen as soon as the page is there. */
export async function firstVisit(url, file) {
  readFileSync(file);
  const slow = await slowCopy(url);
  try {
    return await inBrowser(async (page) => {
      await page.goto(slow.url);
      await page.locator("input[type=file]").setInputFiles(file);
      const mark = (name) =>
        page.waitForFunction((own) => performance.getEntriesByName(own)[0]?.startTime, name, { polling: 50 });
      const seconds = (await (await mark("unsnarl:ready")).jsonValue()) / 1000;
      const megabytes = slow.line.sent / 1e6;
      return { seconds, megabytes, firstRows: (await (await mark("unsnarl:first-rows")).jsonValue()) / 1000 };
    });
  } finally {
    slow.close();
  }
}
