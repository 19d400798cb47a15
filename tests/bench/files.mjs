// Makes the benchmark's files when they are first needed.

import { execFileSync } from "node:child_process";
import { appendFileSync, existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";

const WORKLOADS = ["visas.csv", "credits.csv", "talks.csv"];

/** The header, then the rows so many times. */
function repeat(text, times, path, pack) {
  const start = text.indexOf("\n") + 1;
  const rows = pack(text.subarray(start));
  writeFileSync(path, pack(text.subarray(0, start)));
  for (let time = 0; time < times; time++) appendFileSync(path, rows);
}

export async function fileOf(name, scale = 1) {
  const folder = join(process.env.BENCH_FOLDER, `scale-${scale}`);
  const [file, unfinished] = [join(folder, name), join(folder, "unfinished")];
  if (existsSync(file)) return file;
  mkdirSync(unfinished, { recursive: true });
  const python = (...args) => execFileSync(process.env.PYTHON, args, { stdio: "inherit" });
  const plain = name.replace(/\.gz$/, "");
  const pack = (bytes) => (plain === name ? bytes : gzipSync(bytes, { level: 4 }));
  if (scale > 1) repeat(readFileSync(await fileOf(plain)), scale, join(unfinished, name), pack);
  else if (plain !== name) writeFileSync(join(unfinished, name), pack(readFileSync(await fileOf(plain))));
  else if (WORKLOADS.includes(name)) python("tests/bench/workloads.py", unfinished, "--only", name.replace(".csv", ""));
  else python("tests/bench/shapes.py", unfinished, name);
  renameSync(join(unfinished, name), file);
  return file;
}
