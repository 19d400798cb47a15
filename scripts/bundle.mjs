// Bundles the workers, the page and the library, from modules that are built already.
//
//     node scripts/bundle.mjs            web/dist, with the library in web/dist/lib and its types in web/types
//     node scripts/bundle.mjs FOLDER     only the page, without SQL, which `npm start` serves once it is there

import { createHash } from "node:crypto";
import { cpSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { build as rolldown } from "rolldown";
import { build as vite } from "vite";
import { root, run, tool } from "./shell.mjs";
import { built, MAIN, SQL } from "./wasm.mjs";

const [web, shipped, early] = [join(root, "web"), join(built, "shipped"), process.argv[2]];

/**
 * One file that imports nothing, so that any bundler can copy it as it is.
 * @param {string} entry
 * @param {boolean} minify
 * @returns {Promise<string>}
 */
async function bundled(entry, minify) {
  const input = join(web, "lib", entry);
  const { output } = await rolldown({ input, write: false, transform: { target: "es2022" }, output: { minify } });
  return output[0].code;
}

/**
 * Writes the modules and workers under names with their hashes, and the list by which the library finds them.
 * Bundlers know the form `new URL("./name", import.meta.url)`, and take such a file along.
 */
async function ship() {
  /** @type {Record<string, [content: Buffer | string, extension: string]>} */
  const files = {};
  const isLeftOut = (/** @type {string} */ name) => early && SQL.modules.includes(name);
  // The neutral extension keeps hosts from unpacking a module on the way.
  for (const name of [...MAIN.modules, ...SQL.modules])
    files[name] = [isLeftOut(name) ? "" : readFileSync(join(built, `${name}.bin`)), "bin"];
  for (const name of ["unpack", "read", "engine", ...SQL.modules])
    files[`${name}.worker`] = [isLeftOut(name) ? `// ${name}` : await bundled(`workers/${name}.worker.ts`, true), "js"];
  rmSync(shipped, { recursive: true, force: true });
  mkdirSync(shipped);
  const entries = Object.entries(files).map(([key, [content, extension]]) => {
    const name = `${key}-${createHash("sha256").update(content).digest("hex").slice(0, 10)}.${extension}`;
    writeFileSync(join(shipped, name), content);
    const url = `() => new URL("./${name}", import.meta.url)`;
    return `  "${key}": { name: "${name}", size: ${Buffer.byteLength(content)} as number, url: ${url} },\n`;
  });
  writeFileSync(join(shipped, "files.ts"), `export const FILES = {\n${entries.join("")}};\n`);
}

/** The library's own types, and those of Rust's that come before the module's classes. */
function writeTypes() {
  const [folder, all] = [join(web, "types"), join(built, "declared")];
  run(tool("typescript/bin/tsc", "-p", "web/lib", "--outDir", all));
  rmSync(folder, { recursive: true, force: true });
  for (const name of ["index", "errors", "api/open", "api/types"])
    cpSync(join(all, `${name}.d.ts`), join(folder, `${name}.d.ts`));
  const [generated = ""] = readFileSync(join(built, "engine.d.ts"), "utf8").split("\nexport class ");
  mkdirSync(join(folder, "built"));
  writeFileSync(join(folder, "built", "engine.d.ts"), generated);
  rmSync(all, { recursive: true });
}

await ship();
await vite({ root: web, logLevel: "warn", build: early ? { outDir: early, emptyOutDir: true } : {} });
if (!early) {
  writeFileSync(join(web, "dist", "lib", "index.js"), await bundled("index.ts", false));
  writeTypes();
}
