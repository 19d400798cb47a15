// Builds what is out of date and serves it. The main job does not wait for SQL, which takes the longest.

import { spawn } from "node:child_process";
import { join } from "node:path";
import { earlySite } from "./early.mjs";
import { listen, wantedPorts } from "./listen.mjs";
import { installNodePackages, root, run, say } from "./shell.mjs";
import { buildSite, dist } from "./site.mjs";
import { buildWasm, isBuilt, MAIN, SQL } from "./wasm.mjs";

const ports = wantedPorts();
installNodePackages();
buildWasm(MAIN);
if (isBuilt(SQL)) {
  buildSite();
  await listen(dist, ports);
} else {
  const early = join(root, "node_modules", ".early");
  say("Bundling the page (a few seconds)");
  run([process.execPath, "scripts/bundle.mjs", early]);
  /** @type {"compiling" | "built" | "failed"} */
  let state = "compiling";
  const url = await listen(
    earlySite(early, dist, () => state),
    ports,
  );
  say("Everything but SQL works now. SQL is still being compiled, and an open page gets it when it is done");
  const env = { ...process.env, CARGO_TERM_QUIET: "true" };
  spawn(process.execPath, ["scripts/build.mjs"], { cwd: root, stdio: "inherit", env }).on("exit", (status) => {
    state = status === 0 ? "built" : "failed";
    say(status === 0 ? `SQL is ready too, at ${url}` : `SQL could not be built. The rest still works, at ${url}`);
  });
}
