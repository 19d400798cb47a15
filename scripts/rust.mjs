// Finds or installs the compilers.

import { existsSync, mkdirSync, readFileSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { aptInstall, cache, filesIn, find, output, root, say, stop } from "./shell.mjs";

export const TARGET = "wasm32-unknown-unknown";
const DEBIAN_RUST = ["rustc-web", "cargo-web", "rust-web-src", "rust-web-llvm"];
const DEBIAN_LLVM = ["lld-22", "clang-22", "llvm-22"];

/**
 * Cargo's folder for one kind of build.
 * @param {"native" | "wasm"} kind
 * @returns {string}
 */
export function targetFolder(kind) {
  const folder = join(cache, "target", kind);
  const owner = join(folder, "checkout");
  // Cargo goes by file times, which say nothing when another checkout built here last.
  if (!existsSync(owner) || readFileSync(owner, "utf8") !== root) {
    const now = new Date();
    for (const file of filesIn(["crate"]).filter((file) => file.endsWith(".rs")))
      utimesSync(join(root, file), now, now);
    mkdirSync(folder, { recursive: true });
    writeFileSync(owner, root);
  }
  return folder;
}

export function requireRust() {
  const version =
    output(["cargo", "--version"]) ??
    stop("Rust is not installed. Install rustup from your package manager, then run: rustup default stable");
  if (Number(version.match(/ 1\.(\d+)/)?.[1]) < 95) stop(`${version} is too old. Run: rustup update stable`);
  if (process.platform === "linux" && !find("cc") && !aptInstall(["build-essential"], "a linker")) {
    stop("Rust needs a C linker. On Debian or Ubuntu, run: sudo apt-get install build-essential");
  }
}

/** @returns {{ cargo: string[], env: NodeJS.ProcessEnv }} */
export function wasmRust() {
  const hasTarget = () => existsSync(output(["rustc", "--print", "target-libdir", "--target", TARGET]) ?? "");
  /** @type {(name: string, program: string) => string | undefined} */
  const packaged = (name, program) =>
    output(["dpkg", "-L", name])
      ?.split("\n")
      .find((path) => path.endsWith(`/bin/${program}`));
  const hasDebian = () =>
    [...DEBIAN_RUST, ...DEBIAN_LLVM].every((name) => output(["dpkg", "-s", name])?.includes("ok installed"));
  if (!hasTarget() && !hasDebian()) {
    say("Adding Rust's WebAssembly target (under a minute)");
    output(["rustup", "target", "add", TARGET]);
  }
  if (hasTarget()) return { cargo: ["cargo", "build"], env: {} };
  // Without the prebuilt target, Debian's compiler can build the standard library from source.
  if (!hasDebian()) aptInstall([...DEBIAN_RUST, ...DEBIAN_LLVM], "Debian's Rust for WebAssembly");
  const [cargo, rustc] = [packaged("cargo-web", "cargo"), packaged("rustc-web", "rustc")];
  if (!cargo || !rustc) {
    const apt = `sudo apt-get install ${[...DEBIAN_RUST, ...DEBIAN_LLVM].join(" ")}`;
    stop(`Rust has no WebAssembly target. Run:\n    rustup target add ${TARGET}\nor, on Debian 12:\n    ${apt}`);
  }
  return { cargo: [cargo, "build", "-Zbuild-std=std,panic_abort"], env: { RUSTC: rustc, RUSTC_BOOTSTRAP: "1" } };
}

/**
 * Parquet's zstd is written in C.
 * @returns {NodeJS.ProcessEnv}
 */
export function wasmClang() {
  const look = () => {
    const versions = ["-22", "", "-21", "-20", "-19", "-18", "-17", "-16", "-15", "-14"];
    const brewed = ["/opt/homebrew", "/usr/local"].map((prefix) => `${prefix}/opt/llvm/bin`).filter(existsSync);
    const pairs = [
      ...brewed.map((folder) => [`${folder}/clang`, `${folder}/llvm-ar`]),
      ...versions.map((version) => [`clang${version}`, `llvm-ar${version}`]),
    ];
    return pairs.find(
      ([clang = "", ar = ""]) => output([clang, "--print-targets"])?.includes("wasm32") && output([ar, "--version"]),
    );
  };
  const found = look() ?? (aptInstall(["clang", "llvm"], "a C compiler for WebAssembly") ? look() : undefined);
  if (!found) {
    const mac = "Apple's clang has no WebAssembly target. Run:\n    brew install llvm";
    const windows = "Run:\n    winget install LLVM.LLVM";
    const advice =
      { darwin: mac, win32: windows }[/** @type {string} */ (process.platform)] ??
      "Run:\n    sudo apt-get install clang llvm";
    stop(`A clang that can compile to WebAssembly is needed. ${advice}`);
  }
  return { CC_wasm32_unknown_unknown: found[0], AR_wasm32_unknown_unknown: found[1] };
}
