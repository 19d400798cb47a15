// Builds the site and the library into web/dist, doing only what is out of date.

import { existsSync, rmSync } from "node:fs";
import { join } from "node:path";
import { installNodePackages, root, run, say, unlessCurrent } from "./shell.mjs";
import { buildWasm, MAIN, SQL } from "./wasm.mjs";

export const dist = join(root, "web", "dist");

const INPUTS = [
  ...[
    "package-lock.json",
    "examples",
    "scripts/bundle.mjs",
    "web/index.html",
    "web/vite.config.ts",
    "web/public",
    "web/app",
  ],
  ...["index.ts", "errors.ts", "types.ts", "api", "core", "host", "recipe", "workers"].map((own) => `web/lib/${own}`),
  ...[...MAIN.modules, ...SQL.modules].map((name) => `web/lib/built/${name}.bin`),
];

export function buildSite() {
  installNodePackages();
  buildWasm(MAIN);
  buildWasm(SQL);
  const stamp = join(root, "node_modules", ".site");
  const outputs = [join(dist, "index.html"), join(root, "web", "types"), join(root, "web", "lib", "built", "shipped")];
  if (!outputs.every(existsSync)) rmSync(stamp, { force: true });
  unlessCurrent(stamp, INPUTS, () => {
    say("Bundling the page and the library (a few seconds)");
    run([process.execPath, "scripts/bundle.mjs"]);
  });
}
