// A browser optimises WebAssembly only once it has run for a while, and on the cores that the first
// file needs. Reading some made-up rows while the page is idle gets that done beforehand, for all workers.

import { Load, runTask } from "../built/read";

const two = (n: number): string => String(1 + n).padStart(2, "0");
const words = (n: number): string => `${"name ".repeat(1 + (n % 7))}${n % 99}`;
const day = (n: number): string => `2024-${two(n % 12)}-${two(n % 28)}`;
const wide = (cell: (column: number) => string): string => `${Array.from({ length: 500 }, (_, n) => cell(n))}\n`;

/** Each takes other paths through the reader: its header, and its row. */
const SHAPES: [string, (n: number) => string][] = [
  [
    '"a","b","c","d","e"\n',
    (n) => {
      const items = `{'id': ${n}, 'name': 'item ${n}', 'note': None}, `.repeat(2);
      return `"${n}","${words(n)}","${n % 5 ? "Y" : "N"}",${n % 50 ? n / 8 : "NA"},"[${items}]"\n`;
    },
  ],
  [
    "a,b,c,d,e\n",
    (n) => `${n},${day(n)} 10:${two(n % 59)}:00,${n / 8},${day(n)},"${words(n)}, ""${n}""\n${words(n)}"\n`,
  ],
  ["a;b;c\n", (n) => `${two(n % 28)}.${two(n % 12)}.2024;Müller ${n};${n - 500},${two(n % 99)}\n`],
  ["", (n) => `{"a":${n},"b":"${day(n)} 10:00:00","c":{"d":"${words(n)}"},"e":[{"f":${n / 8}}]}\n`],
  [wide((column) => `s${column}`), (n) => wide((column) => `${((n * column) % 999) / 16 - 9}`)],
];
/** So many bytes of rows are made, and then repeated. */
const ROWS_BYTES = 64 << 10;
const SHAPE_BYTES = 3 << 20;

export function warmUp(shape: number): boolean {
  const [header = "", row] = SHAPES[shape] ?? [];
  if (!row) return false;
  // A byte for each letter, as windows-1252 has it.
  const bytesOf = (text: string): Uint8Array => Uint8Array.from(text, (letter) => letter.charCodeAt(0));
  const rows = bytesOf(Array.from({ length: ROWS_BYTES / row(1).length }, (_, n) => row(n)).join(""));
  const bytes = new Uint8Array(header.length + rows.length * Math.ceil(SHAPE_BYTES / rows.length));
  bytes.set(bytesOf(header));
  for (let at = header.length; at < bytes.length; at += rows.length) bytes.set(rows, at);
  const files = { blob: new Blob([bytes]), fetched: bytes };
  const load = new Load([{ name: "", size: bytes.length, options: {} }], false);
  for (let task = load.assign(); task; task = load.assign()) load.accept(runTask(task.task, files).done);
  load.free();
  return true;
}
