// Builds the site into web/dist, doing only what is out of date.

import { existsSync, rmSync } from "node:fs";
import { join } from "node:path";
import { buildWasm } from "./rust.mjs";
import { installNodePackages, root, run, say, tool, unlessCurrent } from "./shell.mjs";

export const dist = join(root, "web", "dist");

export function buildSite() {
  installNodePackages();
  buildWasm();
  const stamp = join(root, "node_modules", ".site");
  if (!existsSync(join(dist, "index.html"))) rmSync(stamp, { force: true });
  unlessCurrent(
    stamp,
    ["package-lock.json", "examples", "web/index.html", "web/vite.config.ts", "web/public", "web/src"],
    () => {
      say("Bundling the page (a few seconds)");
      run(tool("vite/bin/vite.js", "build", "web", "--logLevel", "warn"));
    },
  );
}
