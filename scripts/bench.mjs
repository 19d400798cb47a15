// Sets up and runs the benchmark. docs/performance.md has its method and its flags.

import { join } from "node:path";
import { cache, root, run, say, tool, unlessCurrent } from "./shell.mjs";
import { buildSite } from "./site.mjs";
import { chromium, python } from "./tools.mjs";

buildSite();
const env = { CHROMIUM: await chromium(), PYTHON: python(), BENCH_FOLDER: join(cache, "bench") };
unlessCurrent(join(root, "tests/bench/node_modules/.installed"), ["tests/bench/package-lock.json"], () => {
  say("Installing DuckDB-Wasm, Papa Parse and uDSV (under a minute)");
  run(["npm", "ci", "--ignore-scripts", "--prefix", "tests/bench"]);
});
run(
  tool(
    "vite/bin/vite.js",
    "build",
    "tests/bench/peers",
    "--outDir",
    join(env.BENCH_FOLDER, "peers"),
    "--emptyOutDir",
    "--logLevel",
    "error",
  ),
);
say("Running the benchmark (about 15 minutes). Keep the machine idle");
run([process.execPath, "tests/bench/run.mjs", ...process.argv.slice(2)], env);
