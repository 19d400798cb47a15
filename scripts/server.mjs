// A static file server that sends no header that a plain host would not.

import { createReadStream } from "node:fs";
import { stat } from "node:fs/promises";
import { createServer } from "node:http";
import { extname, join, sep } from "node:path";
import { pipeline } from "node:stream/promises";

/** @type {Record<string, string>} */
const TYPES = {
  ".css": "text/css",
  ".html": "text/html; charset=utf-8",
  ".js": "text/javascript",
  ".json": "application/json",
  ".mjs": "text/javascript",
  ".png": "image/png",
  ".svg": "image/svg+xml",
  ".wasm": "application/wasm",
  ".webmanifest": "application/manifest+json",
};

/**
 * Says which file a path stands for, or what to answer instead.
 * @typedef {(path: string) => { folder: string, path: string } | { status: number, headers?: Record<string, string> }} Site
 */

/**
 * @param {string | Site} site A folder, in the plain case.
 * @param {number} port 0 for any that is free.
 * @param {string} [base] The path that the folder appears under.
 * @param {Record<string, string>} [headers] To send with each file.
 * @returns {Promise<{ url: string, close: () => Promise<void> }>}
 */
export async function serve(site, port, base = "/", headers = {}) {
  const server = createServer(async (request, response) => {
    try {
      const path = decodeURIComponent(new URL(request.url ?? "/", "http://localhost").pathname);
      const wanted = path.slice(base.length) + (path.endsWith("/") ? "index.html" : "");
      const found = typeof site === "string" ? { folder: site, path: wanted } : site(wanted);
      if ("status" in found) return void response.writeHead(found.status, found.headers).end();
      const file = join(found.folder, found.path);
      const facts = await stat(file);
      if (!path.startsWith(base) || !file.startsWith(join(found.folder, sep)) || !facts.isFile())
        throw new Error("not served");
      response.writeHead(200, {
        "content-type": TYPES[extname(file)] ?? "application/octet-stream",
        "content-length": facts.size,
        ...headers,
      });
      await pipeline(createReadStream(file), response);
    } catch {
      if (!response.headersSent) response.writeHead(404);
      response.end();
    }
  });
  await new Promise((resolve, reject) =>
    server.once("error", reject).listen(port, "127.0.0.1", () => resolve(undefined)),
  );
  const address = /** @type {import("node:net").AddressInfo} */ (server.address());
  const close = () =>
    new Promise((resolve) => {
      server.close(() => resolve(undefined));
      server.closeAllConnections();
    });
  return { url: `http://127.0.0.1:${address.port}${base}`, close };
}
