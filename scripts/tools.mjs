// Finds or installs the programs that only the tests and the benchmark need.

import { existsSync, rmSync } from "node:fs";
import { join } from "node:path";
import { aptInstall, attempt, cache, find, output, run, say, stop, tool, unlessCurrent } from "./shell.mjs";

/** @returns {string} A Python of 3.10 or later. */
export function systemPython() {
  const isRecent = (/** @type {string} */ name) =>
    output([name, "-c", "import sys; assert sys.version_info >= (3, 10)"]) === "";
  const look = () => ["python3", "python"].find(isRecent);
  return (
    look() ??
    ((aptInstall(["python3", "python3-venv"], "Python") && look()) ||
      stop(
        "Python 3.10 or later is needed. Run:\n    sudo apt-get install python3 python3-venv\nor, on a Mac:\n    brew install python",
      ))
  );
}

/** @returns {string} The Python of an environment that has the outside readers and the linters. */
export function python() {
  const folder = join(cache, "python");
  const program = join(folder, process.platform === "win32" ? "Scripts/python.exe" : "bin/python");
  const requirements = "tests/python/requirements.txt";
  if (output([program, "-m", "pip", "--version"]) === undefined) {
    rmSync(folder, { recursive: true, force: true });
    const create = () => attempt([systemPython(), "-m", "venv", folder]);
    if (!create() && !(aptInstall(["python3-venv"], "Python's venv") && create()))
      stop("Python has no venv module. Run:\n    sudo apt-get install python3-venv");
  }
  unlessCurrent(join(folder, ".installed"), [requirements], () => {
    say("Installing pyarrow, DuckDB, PySpark and the other Python packages (about 3 minutes)");
    run([program, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "-r", requirements]);
  });
  return program;
}

export function requireJava() {
  const isRecent = () => Number(output(["java", "--version"])?.match(/\d+/)?.[0]) >= 17;
  if (isRecent() || (aptInstall(["default-jre-headless"], "Java, for Spark") && isRecent())) return;
  stop(
    "Spark needs Java 17 or later. Run:\n    sudo apt-get install openjdk-17-jre-headless\nor, on a Mac:\n    brew install --cask temurin@21",
  );
}

/** @returns {Promise<string>} The setting CHROMIUM, else a Chromium that is installed, else Playwright's own. */
export async function chromium() {
  const own = (await import("@playwright/test")).chromium.executablePath();
  const mac = "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome";
  const look = () =>
    process.env.CHROMIUM ?? find("chromium", "google-chrome", "chromium-browser") ?? [mac, own].find(existsSync);
  if (!look()) aptInstall(["chromium", "fonts-liberation"], "Chromium");
  if (!look()) {
    say("Downloading Chromium (about a minute)");
    attempt(tool("@playwright/test/cli.js", "install", "chromium"));
  }
  return (
    look() ??
    stop("Chromium is needed. Set CHROMIUM to its path, or run:\n    npx playwright install --with-deps chromium")
  );
}

/** @returns {string} The setting FIREFOX, else a Firefox that is installed. */
export function firefox() {
  const mac = "/Applications/Firefox.app/Contents/MacOS/firefox";
  const look = () => process.env.FIREFOX ?? find("firefox-esr", "firefox") ?? [mac].find(existsSync);
  if (!look() && !aptInstall(["firefox-esr"], "Firefox")) aptInstall(["firefox"], "Firefox");
  return (
    look() ??
    stop(
      "Firefox is needed. Set FIREFOX to its path, or run:\n    sudo apt-get install firefox-esr\nor, on a Mac:\n    brew install --cask firefox",
    )
  );
}
