import { dirname } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, file, lines, python, test } from "./app.js";

test("each guess can be changed, over a live preview", async ({ app }) => {
  await app.open(file("t.csv", "code;size\n1;1.234\n2;2.500\n"));
  await app.button("Reading options").click();
  await expect(app.dialog.getByLabel("Separator", { exact: true })).toContainText("semicolon (detected)");
  await app.fill({ "Type of size": "float", "Decimal mark of size": "comma: 1.234,5" });
  await app.expectRows(["1|1234.0", "2|2500.0"]);
  await app.fill({ "Lines to skip at the end": "1" });
  await app.expectRows(["1|1234.0"]);
  await app.reading(() => app.button("Apply").click());
  await app.expectRows(["1|1234.0"]);
});

test("a notice's fix takes one click", async ({ app }) => {
  await app.open(file("t.csv", "day,n\n01/02/2024,1\n03/04/2024,2\n"));
  await app.tab("Problems");
  await app.reading(() => app.button(/day first/i).click());
  await app.tab("Data");
  await app.expectRows(["2024-02-01|1", "2024-04-03|2"]);
});

test("a held-out row is shown, exported, edited and let in", async ({ app, page }) => {
  await app.open(file("t.csv", `a,b\n${lines(9, (n) => `${n},${n}`)}7,8,9,10\n`));
  await app.tab("Problems");
  await expect(page.locator(".account")).toContainText("11 records read = 9 in tables + 1 held out + 1 set aside");
  expect((await app.export("CSV", { button: "Export problems" })).text).toContain(
    't.csv,11,,long_row,held_out,"7,8,9,10"',
  );
  await app.button("Edit and let in").click();
  await app.fill({ "The row's text": "78,910" });
  await app.reading(() => app.button("Let it in").click());
  await expect(page.locator(".account")).toContainText("10 in tables + 0 held out");
});

test("a folder's like files stack, and the others stay apart", async ({ app }) => {
  const paths = [
    file("in/sales_1.csv", "id,price\n1,5\n"),
    file("in/sales_2.csv", "id;price\n2;2,5\n"),
    file("in/towns.csv", "town,size\nRye,4\n"),
  ];
  await app.reading(() => app.pickFrom("Open", "Open a folder…", dirname(paths[0])));
  await app.button("Stack into one table").click();
  await app.reading(() => app.button("Stack").click());
  await app.expectTables({ towns: "1", sales: "2" });
  await app.expectRows(["1|5.0|sales_1.csv", "2|2.5|sales_2.csv"]);
});

test("pasted text opens", async ({ app }) => {
  await app.menu("Open", "Paste text…");
  await app.fill({ "Text to open": "a\tb\n1\tx" });
  await app.reading(() => app.button("Open", app.dialog).click());
  await app.expectRows(["1|x"]);
});

for (const format of ["Parquet (snappy)", "Excel workbook", "JSON lines"]) {
  test(`an export as ${format} opens again the same`, async ({ app }) => {
    await app.open(file("t.csv", "code,day,price\n007,2024-01-31,2.5\n=1+1,,\n"));
    const { path } = await app.export(format);
    await app.menu("Open", "Close everything");
    await app.open(path);
    await app.expectRows(["007|2024-01-31|2.5", "=1+1|null|null"]);
  });
}

test("a zip of UTF-16 and legacy files opens", async ({ app }) => {
  const path = file("t.zip", "");
  python(
    "import sys, zipfile\nwith zipfile.ZipFile(sys.argv[1], 'w', 8) as z: [z.writestr(f'{e}.csv', 'n,s\\n1,café crème\\n'.encode(e)) for e in ('utf16', 'cp1252')]",
    path,
  );
  await app.open(path);
  for (const table of ["utf16", "cp1252"]) {
    await app.table(table);
    await app.expectRows(["1|café crème"]);
  }
});

for (const [choice, account] of [
  [{}, "31 in tables + 2 held out"],
  [{ "All 3 like it": true }, "33 in tables + 0 held out"],
]) {
  test(`an edit of one of three like rows leaves ${account}`, async ({ app, page }) => {
    await app.open(file("t.csv", `a,b\n${`${lines(10, (n) => `${n},${n}`)}7,8,9,10\n`.repeat(3)}`));
    await app.tab("Problems");
    await app.button("Edit and let in").click();
    await app.fill({ "The row's text": "78,910", ...choice });
    await app.reading(() => app.button("Let it in").click());
    await expect(page.locator(".account")).toContainText(account);
  });
}

test("notices of one kind are one line, with one fix for all", async ({ app, page }) => {
  await app.open(file("t.csv", "n,a,b,c\n1,Y,N,Y\n2,N,N,Y\n"));
  await app.tab("Problems");
  await expect(page.locator(".notices li")).toHaveText([/Columns a, b, c hold only yes and no/]);
  await app.reading(() => app.button("Read as booleans").click());
  await app.tab("Data");
  await app.expectRows(["1|true|false|true", "2|false|false|true"]);
});

test("a workbook opens on its data, and JSON on its records", async ({ app }) => {
  const book = file("book.xlsx", "");
  python(
    "import sys, openpyxl\nb = openpyxl.Workbook()\nb.active.append(['About this file'])\nb.active.append(['Made in May'])\ns = b.create_sheet('data')\n[s.append(r) for r in [['n', 'm'], [1, 2], [3, 4]]]\nb.save(sys.argv[1])",
    book,
  );
  await app.open(book);
  await app.expectRows(["1|2", "3|4"]);
  await app.open(file("answer.json", JSON.stringify({ ok: true, tags: ["x"], page: { items: [{ n: 5 }, { n: 6 }] } })));
  await app.expectRows(["1|0|true|5", "1|1|true|6"]);
});

test("the rare formats are fetched only when one is opened", async ({ app, page }) => {
  const fetched = [];
  page.on("request", (request) => request.url().includes("lib/formats-") && fetched.push(request.url()));
  await app.open(file("plain.csv", "a,b\n1,2\n"));
  expect(fetched).toEqual([]);
  const packed = file("t.tar.xz", "");
  python(
    "import sys, tarfile\nwith tarfile.open(sys.argv[1], 'w:xz') as t: t.add(sys.argv[2], 'inner.csv')",
    packed,
    file("x.csv", "a,b\n7,8\n"),
  );
  await app.open(packed);
  await app.expectRows(["7|8"]);
  for (const name of [
    "zstd/data.csv.zst",
    "bzip2/data.csv.bz2",
    "xls/data.xls",
    "html-named-xls/data.xls",
    "parquet-brotli/data.parquet",
  ]) {
    await app.menu("Open", "Close everything");
    await app.open(fileURLToPath(new URL(`../cases/${name}`, import.meta.url)));
    await expect.poll(async () => (await app.rows())[1]).toMatch(/^pear\|5/);
  }
  expect(fetched).toHaveLength(1);
});

test("folders named key=value give columns", async ({ app }) => {
  const paths = [file("t/year=2023/part.csv", "n,m\n1,2\n"), file("t/year=2024/part.csv", "n,m\n3,4\n")];
  await app.reading(() => app.pickFrom("Open", "Open a folder…", dirname(dirname(paths[0]))));
  await app.button("Stack into one table").click();
  await app.reading(() => app.button("Stack").click());
  await app.expectRows(["1|2|2023|part.csv", "3|4|2024|part.csv"]);
});
