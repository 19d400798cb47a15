// Running programs, and installing the ones that are missing.

import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import path, { delimiter, dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

export const root = dirname(dirname(fileURLToPath(import.meta.url)));

/** Outlives any one checkout, so that a fresh clone does not compile DataFusion again. */
export const cache =
  process.env.UNSNARL_CACHE ?? join(process.env.XDG_CACHE_HOME ?? join(homedir(), ".cache"), "unsnarl");

/** @param {string} message */
export function say(message) {
  console.log(`\n▸ ${message}`);
}

/**
 * @param {string} message
 * @returns {never}
 */
export function stop(message) {
  console.error(`\n✗ ${message}\n`);
  process.exit(1);
}

/**
 * @param {string[]} command
 * @param {NodeJS.ProcessEnv} [env]
 * @returns {boolean} Whether it succeeded.
 */
export function attempt([program = "", ...args], env = {}) {
  const shell = process.platform === "win32" && program === "npm";
  return spawnSync(program, args, { cwd: root, stdio: "inherit", shell, env: { ...process.env, ...env } }).status === 0;
}

/**
 * @param {string[]} command
 * @param {NodeJS.ProcessEnv} [env]
 */
export function run(command, env = {}) {
  if (!attempt(command, env)) stop(`This failed: ${command.join(" ")}`);
}

/**
 * @param {string[]} command
 * @returns {string | undefined} What it printed, if it succeeded.
 */
export function output([program = "", ...args]) {
  const done = spawnSync(program, args, { cwd: root, encoding: "utf8", timeout: 180_000 });
  return done.status === 0 ? done.stdout.trim() : undefined;
}

/**
 * @param {string[]} names
 * @returns {string | undefined} The path of the first that is on the PATH.
 */
export function find(...names) {
  const folders = (process.env.PATH ?? "").split(delimiter);
  return names
    .flatMap((name) => folders.flatMap((folder) => [join(folder, name), join(folder, `${name}.exe`)]))
    .find(existsSync);
}

/**
 * Installs Debian packages, if that takes no password.
 * @param {string[]} packages
 * @param {string} purpose
 * @returns {boolean}
 */
export function aptInstall(packages, purpose) {
  const prefix = process.getuid?.() === 0 ? [] : output(["sudo", "-n", "true"]) === "" ? ["sudo", "-n"] : undefined;
  if (!find("apt-get") || !prefix) return false;
  say(`Installing ${purpose} (1 to 3 minutes): ${packages.join(" ")}`);
  const apt = [...prefix, "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"];
  attempt([...apt, "update"]);
  return attempt([...apt, "install", "-y", "--no-install-recommends", ...packages]);
}

/**
 * @param {string[]} paths Files and folders, from the project's root.
 * @returns {string[]} The files among and under them.
 */
export function filesIn(paths) {
  return paths.flatMap((own) => {
    const whole = join(root, own);
    if (!existsSync(whole)) return [];
    return statSync(whole).isDirectory()
      ? filesIn(
          readdirSync(whole)
            .sort()
            .map((name) => join(own, name)),
        )
      : [own];
  });
}

/**
 * @param {string[]} inputs
 * @returns {string}
 */
function digestOf(inputs) {
  const hash = createHash("sha256");
  for (const file of filesIn(inputs)) hash.update(file).update(readFileSync(join(root, file)));
  return hash.digest("hex");
}

/**
 * Whether the stamp says that its work was done for the same inputs.
 * @param {string} stamp
 * @param {string[]} inputs
 * @returns {boolean}
 */
export function isCurrent(stamp, inputs) {
  return existsSync(stamp) && readFileSync(stamp, "utf8") === digestOf(inputs);
}

/**
 * @param {string} stamp
 * @param {string[]} inputs
 * @param {() => void} work
 */
export function unlessCurrent(stamp, inputs, work) {
  if (isCurrent(stamp, inputs)) return;
  const digest = digestOf(inputs);
  work();
  mkdirSync(dirname(stamp), { recursive: true });
  writeFileSync(stamp, digest);
}

/**
 * @param {string} name A package's command, such as `vite/bin/vite.js`.
 * @param {string[]} args
 * @returns {string[]}
 */
export function tool(name, ...args) {
  return [process.execPath, join(root, "node_modules", name), ...args];
}

/**
 * @param {string} version Of Node.
 * @returns {boolean}
 */
export function suitsVite(version) {
  const [major = 0, minor = 0] = version.split(".").map(Number);
  return major > 22 || (major === 22 && minor >= 12) || (major === 20 && minor >= 19);
}

/**
 * @param {string} inner
 * @param {string} outer
 * @param {typeof path} [system] Whose paths they are.
 * @returns {boolean}
 */
export function isWithin(inner, outer, system = path) {
  // From one drive to another there is no relative way, and Node gives the whole path.
  const way = system.relative(outer, inner);
  return !system.isAbsolute(way) && way.split(system.sep)[0] !== "..";
}

export function installNodePackages() {
  if (!suitsVite(process.versions.node))
    stop(`Node ${process.versions.node} cannot run Vite. Install 20.19, or 22.12 or later: nvm install 22`);
  unlessCurrent(join(root, "node_modules", ".installed"), ["package-lock.json"], () => {
    say("Installing npm packages (under a minute)");
    // An enclosing `npm install -g` or `npm pack --dry-run` passes its settings down.
    run(["npm", "ci", "--ignore-scripts", "--include=dev", "--global=false", "--dry-run=false"]);
  });
}
