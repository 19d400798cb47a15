// Builds the WebAssembly modules into web/lib/built.

import { spawn } from "node:child_process";
import { constants, setPriority } from "node:os";
import { dirname, join } from "node:path";
import { requireRust, TARGET, targetFolder, wasmClang, wasmRust } from "./rust.mjs";
import { isCurrent, root, run, say, unlessCurrent } from "./shell.mjs";

export const built = join(root, "web", "lib", "built");

/** @typedef {{ title: string, modules: string[], profile: string, crates: string[], minutes: number }} Group */

/**
 * Built together, these share their dependencies.
 * @type {Group}
 */
export const MAIN = {
  title: "the reader and the engine",
  modules: ["unpack", "read", "formats", "engine"],
  profile: "small",
  crates: ["engine", "learn", "spark", "wasm/unpack", "wasm/read", "wasm/formats", "wasm/engine"],
  minutes: 8,
};

/**
 * Built with the others, SQL would give them every feature that DataFusion turns on. The page can start without either.
 * @type {Group}
 */
export const SQL = {
  title: "SQL",
  modules: ["sql", "sqlite"],
  profile: "release",
  crates: ["sql", "sqlite", "wasm/sql", "wasm/sqlite"],
  minutes: 10,
};

const BINDGEN = ["--locked", "--quiet", "--profile", "tool", "-p", "unsnarl-bindgen"];

/**
 * @param {Group} group
 * @returns {[stamp: string, inputs: string[]]}
 */
function stampOf({ profile, crates }) {
  const all = ["bindgen", "read", "table", "wasm/host", "wasm/jobs", ...crates];
  const parts = all.flatMap((name) =>
    ["Cargo.toml", "build.rs", "src", "runtime"].map((own) => `crate/${name}/${own}`),
  );
  return [join(built, `.${profile}`), ["Cargo.toml", "Cargo.lock", ...parts]];
}

/**
 * @param {Group} group
 * @returns {boolean}
 */
export function isBuilt(group) {
  return isCurrent(...stampOf(group));
}

/** @param {Group} group */
export function buildWasm(group) {
  const { title, modules, profile, minutes } = group;
  unlessCurrent(...stampOf(group), () => {
    requireRust();
    const [{ cargo, env }, clang, folder] = [wasmRust(), wasmClang(), targetFolder("wasm")];
    const tool = { CARGO_TARGET_DIR: join(dirname(folder), "tool") };
    say(`Compiling ${title} (about ${minutes} minutes on two cores the first time, then a few)`);
    // The modules alone leave a core idle at times. If this fails, running the tool below says why.
    const { pid } = spawn("cargo", ["build", ...BINDGEN], {
      cwd: root,
      stdio: "ignore",
      env: { ...process.env, ...tool },
    });
    if (pid) setPriority(pid, constants.priority.PRIORITY_LOW);
    const packages = modules.flatMap((name) => ["-p", `unsnarl-wasm-${name}`]);
    run([...cargo, "--locked", "--profile", profile, "--target", TARGET, ...packages], {
      ...env,
      ...clang,
      CARGO_TARGET_DIR: folder,
      CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_RUSTFLAGS: "-C target-feature=+simd128",
    });
    run(["cargo", "run", ...BINDGEN, "--", join(folder, TARGET, profile), built, ...modules], tool);
  });
}
