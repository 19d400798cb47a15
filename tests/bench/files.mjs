// Makes the benchmark's files when they are first needed.

import { execFileSync } from "node:child_process";
import { createReadStream, createWriteStream, existsSync, mkdirSync, renameSync } from "node:fs";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import { createGzip } from "node:zlib";

const WORKLOADS = ["visas.csv", "credits.csv", "talks.csv"];

export async function fileOf(name, scale = 1) {
  const folder = join(process.env.BENCH_FOLDER, `scale-${scale}`);
  const [file, unfinished] = [join(folder, name), join(folder, "unfinished")];
  if (existsSync(file)) return file;
  mkdirSync(unfinished, { recursive: true });
  const python = (...args) => execFileSync(process.env.PYTHON, args, { stdio: "inherit" });
  if (name.endsWith(".gz")) {
    const plain = createReadStream(await fileOf(name.replace(/\.gz$/, ""), scale));
    await pipeline(plain, createGzip({ level: 4 }), createWriteStream(join(unfinished, name)));
  } else if (WORKLOADS.includes(name)) {
    python("tests/bench/workloads.py", unfinished, "--only", name.replace(".csv", ""), "--scale", `${scale}`);
  } else {
    python("tests/bench/shapes.py", unfinished, name);
  }
  renameSync(join(unfinished, name), file);
  return file;
}
