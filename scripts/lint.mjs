// Formatters, linters and type checkers.

import { join } from "node:path";
import { requireRust, targetFolder } from "./rust.mjs";
import { cache, installNodePackages, output, run, say, tool } from "./shell.mjs";
import { buildSite } from "./site.mjs";
import { python } from "./tools.mjs";

installNodePackages();
requireRust();
if (!output(["cargo", "clippy", "--version"]) || !output(["cargo", "fmt", "--version"]))
  run(["rustup", "component", "add", "clippy", "rustfmt"]);
const module = [python(), "-m"];

say("Checking format and style (a few seconds)");
run(["cargo", "fmt", "--all", "--check"]);
run(tool("@biomejs/biome/bin/biome", "ci", "--error-on-warnings"));
run([...module, "ruff", "format", "--check", "--no-cache"]);
run([...module, "ruff", "check", "--no-cache"]);
run([...module, "mypy", "--cache-dir", join(cache, "mypy")]);

say("Running clippy (about 2 minutes the first time)");
run(["cargo", "clippy", "--locked", "--workspace", "--all-targets", "--all-features", "--", "-D", "warnings"], {
  CARGO_TARGET_DIR: targetFolder("native"),
});

// The page's types are generated with the modules.
buildSite();
say("Checking TypeScript (a few seconds)");
run(tool("typescript/bin/tsc"));
