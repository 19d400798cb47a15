// Runs every test, or the parts that are named: npm test -- rust python browser

import { join } from "node:path";
import { requireRust, targetFolder } from "./rust.mjs";
import { installNodePackages, run, say, stop, tool } from "./shell.mjs";
import { buildSite } from "./site.mjs";
import { chromium, firefox, python, requireJava } from "./tools.mjs";

const PARTS = ["rust", "python", "browser"];
const parts = process.argv.length > 2 ? process.argv.slice(2) : PARTS;
if (!parts.every((part) => PARTS.includes(part))) stop(`The parts are: ${PARTS.join(", ")}`);

// Whatever can be missing is found out before the long builds.
installNodePackages();
requireRust();
const folder = targetFolder("native");
const env = { CARGO_TARGET_DIR: folder, UNSNARL: join(folder, "debug", "unsnarl"), PYTHON: python() };
if (parts.includes("python")) requireJava();
const browsers = parts.includes("browser") ? { CHROMIUM: await chromium(), FIREFOX: firefox() } : {};

// Any other choice of packages gives the dependencies other features, and compiles them again.
const everything = ["--locked", "--workspace", "--all-targets"];
say("Compiling the command line and the Rust tests (about 6 minutes on two cores the first time)");
run(["cargo", "build", ...everything], env);
if (parts.includes("rust")) {
  say("Running the Rust tests (under a minute)");
  run(["cargo", "test", "--quiet", ...everything], env);
}
if (parts.includes("python")) {
  say("Testing the command line, with Spark and the other outside readers (about 15 minutes)");
  run([env.PYTHON, "-B", "-m", "pytest"], env);
}
if (parts.includes("browser")) {
  buildSite();
  say("Testing the page in Chromium and Firefox (about 6 minutes)");
  run(tool("@playwright/test/cli.js", "test", "--config", "tests/browser"), { ...env, ...browsers });
}
say("All tests passed");
