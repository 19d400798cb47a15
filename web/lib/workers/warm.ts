// A browser optimises WebAssembly only once it has run for a while, and on the cores that the first
// file needs. Reading some made-up rows while the page is idle gets that done beforehand.

import { Load, runTask } from "../built/read";

function row(n: number): string {
  const items = `{'id': ${n}, 'name': 'item ${n}', 'note': None}, `.repeat(2);
  return `"${n}","${"name ".repeat(1 + (n % 7))}${n % 99}","${n % 5 ? "Y" : "N"}",${n % 50 ? n / 8 : "NA"},"[${items}]"\n`;
}

export function warmUp(): void {
  const bytes = new TextEncoder().encode(
    `"a","b","c","d","e"\n${Array.from({ length: 1000 }, (_, n) => row(n))
      .join("")
      .repeat(60)}`,
  );
  const files = { blob: new Blob([bytes]), fetched: bytes };
  const load = new Load([{ name: "", size: bytes.length, options: {} }], false);
  for (let task = load.assign(); task; task = load.assign()) load.accept(runTask(task.task, files).done);
  load.free();
}
