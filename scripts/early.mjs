// The site that `npm start` serves while SQL is still being compiled.

import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";

/** The modules and workers of SQL and SQLite, whose true names are not known when the early page is bundled. */
const OF_SQL = /^lib\/(sql(?:ite)?(?:\.worker)?-)\w+\.\w+$/;

/**
 * @param {string} early The folder of the page that was bundled without SQL.
 * @param {string} whole Where the whole site will be.
 * @param {() => "compiling" | "built" | "failed"} state
 * @returns {import("./server.mjs").Site}
 */
export function earlySite(early, whole, state) {
  return (path) => {
    const [stem, now] = [path.match(OF_SQL)?.[1], state()];
    if (stem && now === "compiling") return { status: 503, headers: { "unsnarl-compiling": "sql" } };
    if (stem && now === "failed") return { status: 500 };
    // A page without SQL must not be stored for offline use.
    if (now !== "built") return path === "sw.js" ? { status: 404 } : { folder: early, path };
    // A page that was opened early goes on asking for its own files.
    const own = stem && readdirSync(join(whole, "lib")).find((name) => name.startsWith(stem));
    if (own) return { folder: whole, path: `lib/${own}` };
    return { folder: existsSync(join(whole, path)) ? whole : early, path };
  };
}
