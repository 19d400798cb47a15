// The other readers. Each works on the file that is chosen in this page.

import * as duckdb from "@duckdb/duckdb-wasm";
import workerUrl from "@duckdb/duckdb-wasm/dist/duckdb-browser-eh.worker.js?url";
import moduleUrl from "@duckdb/duckdb-wasm/dist/duckdb-eh.wasm?url";
import Papa from "papaparse";
import { inferSchema, initParser } from "udsv";

const chosen = () => document.querySelector("input").files[0];
let connection;

const peers = {
  async startDuckDb() {
    const database = new duckdb.AsyncDuckDB(new duckdb.VoidLogger(), new Worker(workerUrl));
    await database.instantiate(new URL(moduleUrl, location.href).href);
    await database.registerFileHandle("data.csv", chosen(), duckdb.DuckDBDataProtocol.BROWSER_FILEREADER, true);
    connection = await database.connect();
    await connection.query("SET autoinstall_known_extensions = false; SET autoload_known_extensions = false");
  },

  async duckDb(sql) {
    const table = await connection.query(sql);
    return Array.from({ length: Math.min(table.numRows, 5) }, (_, row) => table.get(row).toArray().map(String));
  },

  papa() {
    let rows = -1;
    const chunk = ({ data }) => {
      rows += data.length;
    };
    return new Promise((done) =>
      Papa.parse(chosen(), { dynamicTyping: true, skipEmptyLines: true, chunk, complete: () => done(rows) }),
    );
  },

  async udsv() {
    let [parser, rows] = [undefined, 0];
    const count = () => {
      rows += 1;
    };
    for await (const text of chosen().stream().pipeThrough(new TextDecoderStream())) {
      parser ??= initParser(inferSchema(text));
      parser.chunk(text, parser.typedArrs, count);
    }
    parser.end();
    return rows;
  },

  async floor() {
    const read = (first) =>
      new Promise((done) => {
        const worker = new Worker(new URL("./floor.js", import.meta.url), { type: "module" });
        worker.onmessage = ({ data }) => done(data);
        worker.postMessage({ file: chosen(), first });
      });
    const [one, other] = await Promise.all([read(0), read(1)]);
    return one + other;
  },
};

window.timed = async (name, argument) => {
  const start = performance.now();
  const answer = await peers[name](argument);
  return { answer, seconds: (performance.now() - start) / 1000 };
};
