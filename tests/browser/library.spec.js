// The library in a blank page, against the command line.

import { spawnSync } from "node:child_process";
import { cpSync, readFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { serve } from "../../scripts/server.mjs";
import { dist } from "../../scripts/site.mjs";
import { test as base, expect, file, lines, python } from "./app.js";

const ORDERS = `id,town,day,items
1, Rye ,2024-01-02,"[{'sku': 'a', 'n': 2}, {'sku': 'b', 'n': None}]"
2,"Two
lines",2024-01-03,[]
3,Ely,2024-01-04,"[{'sku': 'c', 'n': 1}]",extra
4,Ely,2024-01-05,"[{'sku': 'd', 'n': 7}]"
`;

const command = (...args) => spawnSync(process.env.UNSNARL, args, { encoding: "utf8", maxBuffer: 1 << 28 }).stdout;
const jsonLines = (...args) =>
  command(...args, "--to", "jsonl")
    .split("\n")
    .filter(Boolean)
    .map((line) => JSON.parse(line));

/** `inPage(work, paths, argument)` runs `work(files, argument)` in a page that has `unsnarl` and `failure`. */
const test = base.extend({
  inPage: async ({ page }, use) => {
    const errors = [];
    page.on("pageerror", (error) => errors.push(error.message));
    const blank = dirname(file("blank/index.html", ""));
    const site = await serve((path) => ({ folder: path.startsWith("lib/") ? dist : blank, path }), 0, "/some/path/");
    await page.goto(site.url);
    await page.evaluate(async () => {
      window.unsnarl = await import("./lib/index.js");
      window.failure = (promise) =>
        promise.then(
          () => "none",
          (error) => `${error instanceof unsnarl.UnsnarlError ? error.code : error.name}: ${error.message}`,
        );
    });
    await use(async (work, paths = [], argument = null) => {
      const given = paths.map((path) => [basename(path), readFileSync(path, "base64")]);
      const files = await page.evaluateHandle(
        (all) => all.map(([name, bytes]) => new File([Uint8Array.fromBase64(bytes)], name)),
        given,
      );
      return files.evaluate(work, argument);
    });
    await site.close();
    expect(errors).toEqual([]);
  },
});

test("tables, rows, problems and the recipe are those of the command line, and SQL is not fetched", async ({
  inPage,
  context,
}) => {
  const [path, recipe, fetched] = [file("orders.csv", ORDERS), file("recipe.json", ""), []];
  context.on("request", (request) => fetched.push(request.url()));
  const found = await inPage(
    async (files) => {
      const work = await unsnarl.open(files[0]);
      const { tables, account, notices, recipe } = work;
      const [rows, items] = await Promise.all([work.rows("orders"), work.rows("ORDERS_items", { start: 1, end: 99 })]);
      const lines = (await work.rows("orders", { lineAs: "at" })).map(({ at }) => at);
      return { tables, account, notices, recipe, rows, items, lines, problems: await work.problems() };
    },
    [path],
  );
  const { tables, account, notices, problems } = JSON.parse(
    command("inspect", path, "--json", "--save-recipe", recipe),
  );
  expect(problems).toHaveLength(1);
  expect(found).toEqual({
    tables,
    account,
    problems,
    notices: notices.map((own) => ({
      ...own,
      fixes: own.fixes.map(({ label }) => ({ label, options: expect.anything() })),
    })),
    recipe: JSON.parse(readFileSync(recipe, "utf8")),
    rows: jsonLines("convert", path),
    items: jsonLines("convert", path, "--table", "orders_items").slice(1),
    lines: [2, 3, 6],
  });
  expect(fetched.filter((url) => /sql|formats/.test(url))).toEqual([]);
});

test("a notice's fix is an option, and a recipe replays on another file", async ({ inPage }) => {
  const rows = await inPage(async () => {
    const text = (day) => new Blob([`n,day\n1,${day}/02/2024\n2,03/04/2024\n`]);
    const open = await unsnarl.open(text("01"));
    const { options } = open.notices[0].fixes.find(({ label }) => /day/i.test(label.split(" ")[0]));
    const first = await unsnarl.open(text("01"), { options });
    await first.apply({ step: "compute", table: "data", into: "month", expression: "month(day)" });
    return (await unsnarl.open(text("05"), { recipe: first.recipe })).rows("data");
  });
  expect(rows).toEqual([
    { n: 1, day: "2024-02-05", month: 2 },
    { n: 2, day: "2024-04-03", month: 4 },
  ]);
});

test("queries over many chunks give what the command line gives", async ({ inPage }) => {
  const row = (n) =>
    `${n},town ${(n * 7919) % 5003},${n % 11 ? (n % 977) / 4 : ""},${"words ".repeat(12)}${n % 3},"[${n % 5}, 9]"`;
  const path = file("t.csv", `id,town,price,note,tags\n${lines(150_000, row)}`);
  const queries = [
    "SELECT town, count(*) AS n, sum(price) FROM t GROUP BY town ORDER BY n DESC, town LIMIT 40",
    "SELECT * FROM t LIMIT 3",
    "SELECT count(*) FROM t",
    "SELECT id, note FROM t WHERE id % 4 = 0",
    "SELECT count(*), max(a.id - b.id) FROM t a JOIN t b ON a.id = b.id + 7 AND a.price > b.price",
    "SELECT value, count(*) FROM t_tags JOIN t ON t._id = t_tags._parent WHERE price > 9 GROUP BY 1 ORDER BY 1",
    "PIVOT (SELECT note, id % 2 AS odd FROM t) ON odd USING count(*) ORDER BY note",
    "SELECT id, list(price) OVER (ORDER BY id ROWS 1 PRECEDING) AS own, {'a': town} AS s FROM t ORDER BY id DESC LIMIT 4",
    "SELECT id FROM t WHERE id < 0",
    "SELECT sum(id) OVER (ORDER BY id ROWS 4294967296 PRECEDING) AS a, nth_value(id, 4294967297) OVER w AS b, lag(id, 4294967297) OVER w AS c, sum(id) OVER w AS d FROM t WHERE id < 4 WINDOW w AS (ORDER BY id ROWS 4294967296 PRECEDING) LIMIT 9223372036854775807",
    "SELECT 1.50::DECIMAL(9, 2) AS d, TIMESTAMPTZ '2024-01-02 03:04:05+02' AS at, NULL AS gap",
  ];
  const found = await inPage(
    async (files, queries) => {
      const work = await unsnarl.open(files);
      const sizes = await Array.fromAsync(work.batches("t"), (rows) => rows.length);
      return JSON.stringify([sizes, await Promise.all(queries.map((query) => work.sql(query)))]);
    },
    [path],
    queries,
  );
  expect(JSON.parse(found)).toEqual([Array(15).fill(10_000), queries.map((query) => jsonLines("sql", query, path))]);
});

test("no number is rounded on its way to JavaScript", async ({ inPage }) => {
  const rows = await inPage(async () => {
    const text = `n,f,d,s,l\n9007199254740993,0.30000000000000004,1.12345678901234567890,"a\\"" 9007199254740993","[-9007199254740992, 1]"\n9007199254740991,1e300,2.5,b,[]\n`;
    const work = await unsnarl.open(new Blob([text]), {
      options: { escape: "double", columns: { d: { type: "decimal" } } },
    });
    return [await work.sql("SELECT n, f, d, s FROM data"), await work.sql("SELECT list(value) AS l FROM data_l")];
  });
  expect(rows).toEqual([
    [
      { n: "9007199254740993", f: 0.30000000000000004, d: "1.12345678901234567890", s: 'a\\" 9007199254740993' },
      { n: 9007199254740991, f: 1e300, d: 2.5, s: "b" },
    ],
    [{ l: ["-9007199254740992", 1] }],
  ]);
});

test("validate judges the file's text, as the command line does, and changes nothing", async ({ inPage }) => {
  const fields = [
    { name: "id", type: "integer", constraints: { unique: true } },
    { name: "code", type: "string", constraints: { pattern: "\\d\\.\\d0" } },
    { name: "n", type: "integer" },
  ];
  const path = file("t.csv", "id,code,n\n1,1.50,NA\n1,2.10,3\n2,3.25,4\n3,1.00,5,more\n");
  const [found, rows] = await inPage(
    async (files, schema) => {
      const work = await unsnarl.open(files);
      return [await work.validate(schema), await work.rows("t", { end: 1 })];
    },
    [path],
    { fields },
  );
  const wanted = JSON.parse(
    command("validate", path, "--json", "--schema", file("schema.json", JSON.stringify({ fields }))),
  );
  expect(wanted.problems.map(({ line }) => line).sort()).toEqual([2, 3, 4, 5]);
  expect(found).toEqual(wanted);
  expect(rows).toEqual([{ id: 1, code: "1.50", n: null }]);
});

test("exports hold the table, and what they have to say becomes a notice", async ({ inPage }) => {
  const [arrow, parquet, notices] = await inPage(async () => {
    const work = await unsnarl.open(new Blob(["n,s,at\n1,=1+1,2024-01-02T03:04:05Z\n,é,2024-06-02T03:04:05Z\n"]));
    const bytes = async (format) => (await (await work.export("data", format)).bytes()).toBase64();
    return [await bytes("arrow"), await bytes("parquet"), (await bytes("csv")) && work.notices];
  });
  const paths = Object.entries({ arrow, parquet }).map(([name, own]) => file(`t.${name}`, Buffer.from(own, "base64")));
  const code = `
import sys, pyarrow as pa, pyarrow.parquet as pq
table = pa.ipc.open_file(sys.argv[1]).read_all()
assert table.equals(pq.read_table(sys.argv[2]))
print([(row["n"], ascii(row["s"]), row["at"].month) for row in table.to_pylist()])`;
  expect(python(code, ...paths).trim()).toBe(String.raw`[(1, "'=1+1'", 1), (None, "'\\xe9'", 6)]`);
  expect(notices.at(-1).message).toContain("starts like a formula");
});

test("a database has every table, with its keys", async ({ inPage }) => {
  const made = await inPage(
    async ([orders]) => (await (await (await unsnarl.open(orders)).export("orders", "sqlite")).bytes()).toBase64(),
    [file("orders.csv", ORDERS)],
  );
  const code = `import sqlite3, sys
run = lambda sql: sqlite3.connect(sys.argv[1]).execute(sql).fetchall()
print(run("PRAGMA integrity_check"), run("PRAGMA foreign_key_list(orders_items)")[0][2], run("SELECT sku, n FROM orders_items"))`;
  const found = python(code, file("orders.sqlite", Buffer.from(made, "base64")));
  expect(found).toBe("[('ok',)] orders [('a', 2), ('b', None), ('d', 7)]\n");
});

test("a work can be taken apart, or wrapped in a proxy", async ({ inPage }) => {
  const found = await inPage(async () => {
    const work = new Proxy(await unsnarl.open(new Blob(["a,b\n1,x\n"])), {});
    const { rows, apply } = work;
    await apply({ step: "drop", table: "data", columns: ["b"] });
    return [await rows("data"), await work.rows("data"), work.tables[0].columns.length];
  });
  expect(found).toEqual([[{ a: 1 }], [{ a: 1 }], 1]);
});

test("each failure has a code, and a refused step changes nothing", async ({ inPage }) => {
  const found = await inPage(async () => {
    const { open } = unsnarl;
    const text = new Blob(["a,b\n1,x\n2,y\n3,z,extra\n4,w\n"]);
    const work = await open(text);
    const stopping = new AbortController();
    const calls = [
      open("a,b"),
      open(new Blob([])),
      open(text, { options: { delimeter: ";" } }),
      open(text, { options: { columns: { c: { type: "text" } } } }),
      open(text, { options: { strict: true } }),
      open(text, { recipe: "{" }),
      open(text, { assets: "./nowhere" }),
      open(text, { signal: stopping.signal }),
      open(text, { options: { skip: Number.NaN } }),
      open(text, { signal: stopping }),
      work.rows("other"),
      work.rows("data", { start: -1 }),
      work.apply({ step: "trim", table: "data", columns: ["c"] }),
      work.apply({ step: "polish", table: "data" }),
      work.sql("SELECT c FROM data"),
      work.validate({ fields: 1 }),
      work.export("data", "doc"),
    ];
    stopping.abort();
    const failures = await Promise.all(calls.map(failure));
    const span = await work.sql("SELECT c FROM data").catch((error) => error.span);
    const endless = failure(work.sql("SELECT sum(value % 7) FROM generate_series(1, 90000000000)"));
    setTimeout(() => work.close(), 500);
    failures.push(await endless, await failure(work.rows("data")));
    return { codes: failures.map((own) => own.split(":")[0]).join(" "), span, steps: work.recipe.steps };
  });
  expect(found).toEqual({
    codes:
      "invalid unreadable invalid invalid strict invalid not_loaded AbortError invalid invalid invalid invalid step invalid sql invalid invalid closed closed",
    span: [7, 8],
    steps: [],
  });
});

test("two instances do not disturb each other, and a closed one leaves nothing", async ({ inPage, page }) => {
  const folders = () =>
    page.evaluate(async () => {
      const all = await (await navigator.storage.getDirectory()).getDirectoryHandle("unsnarl-temporary");
      return (await Array.fromAsync(all.keys())).length;
    });
  await inPage(async () => {
    window.works = await Promise.all(
      ["a", "b"].map((own) => unsnarl.open(new File([`n,s\n1, ${own}\n2,c\n`], "t.csv"))),
    );
    await works[0].apply({ step: "drop", table: "t", columns: ["s"] });
    works[0].close();
  });
  await expect.poll(folders).toBe(1);
  expect(await inPage(() => works[1].sql("SELECT trim(s) AS s FROM t"))).toEqual([{ s: "b" }, { s: "c" }]);
  await inPage(() => works[1].close());
  await expect.poll(async () => [await folders(), page.workers().length]).toEqual([0, 0]);
});

test("after its workers die, the next call has the same tables", async ({ inPage, page }) => {
  await inPage(
    async (files) => {
      window.work = await unsnarl.open(files);
      await work.apply({ step: "filter_sql", table: "orders", expression: "id > 1" });
    },
    [file("orders.csv", ORDERS)],
  );
  const ask = () => inPage(() => work.sql("SELECT sku FROM orders_items").catch((error) => error.code));
  for (const worker of page.workers()) await worker.evaluate(() => self.close()).catch(() => {});
  await expect.poll(ask).toEqual([{ sku: "d" }]);
});

test("the files can lie in a folder of one's choice, on another origin", async ({ inPage }, info) => {
  cpSync(join(dist, "lib"), info.outputPath("cdn"), { recursive: true });
  const other = await serve(info.outputPath("cdn"), 0, "/v1/", { "access-control-allow-origin": "*" });
  const [rows, own] = await inPage(
    async (_, assets) => {
      const work = await unsnarl.open(new Blob(["a,b\n1,x\n"]), { assets });
      const fetched = performance.getEntriesByType("resource").map(({ name }) => name);
      return [
        await work.rows("data"),
        fetched.filter((name) => name.startsWith(location.origin) && name.endsWith(".bin")),
      ];
    },
    [],
    other.url,
  );
  await other.close();
  expect([rows, own]).toEqual([[{ a: 1, b: "x" }], []]);
});
