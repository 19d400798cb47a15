import { execFileSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { root } from "../../scripts/shell.mjs";
import { App, expect, file, python, test } from "./app.js";

async function upperCase(app, path) {
  await app.open(path);
  await app.step("name", "Change case", { To: "UPPER CASE" });
}

test("a saved recipe runs on next month's file, whose columns can be mapped", async ({ app }) => {
  await upperCase(app, file("jan.csv", "n,name\n1,ann\n"));
  const saved = await app.download(() => app.menu("Recipe", "Save the recipe"));
  await app.menu("Open", "Close everything");
  await app.open(file("feb.csv", "n,person\n2,bo\n"));
  await app.reading(() => app.pickFrom("Recipe", "Load a recipe…", saved.path));
  await app.fill({ "The file's name for name": "person" });
  await app.expectRows(["2|BO"]);

  await app.pickFrom(
    "Recipe",
    "Load a recipe…",
    file("newer.json", saved.text.replace('"version": 1', '"version": 2')),
  );
  await expect(app.messages).toContainText("Update Unsnarl");
  await app.pickFrom("Recipe", "Load a recipe…", file("damaged.json", saved.text.slice(0, 99)));
  await expect(app.messages).toContainText("not a valid recipe");
  await app.expectRows(["2|BO"]);
});

test("each of two tabs gets its own work back after a reload", async ({ app, context, site }) => {
  const other = new App(await context.newPage());
  await other.page.goto(site.url);
  const both = [
    [app, file("a.csv", "n,name\n1,ann\n"), "1|ANN"],
    [other, file("b.csv", "n,name\n2,bo\n"), "2|BO"],
  ];
  for (const [own, path] of both) await upperCase(own, path);
  for (const [own, path, row] of both) {
    await own.page.reload();
    await own.open(path);
    await own.expectRows([row]);
  }
});

const EXAMPLES = { talks: "Talks", films: "Films", visas: "Visas", voters: "Voters and flights", dogs: "Dogs" };

for (const [name, title] of Object.entries(EXAMPLES)) {
  test(`the ${name} example gives what the command line gives`, async ({ app, page }, info) => {
    const folder = join(root, "examples", name);
    const inputs = [
      ...readdirSync(folder).flatMap((own) => (own === "recipe.json" ? [] : join(folder, own))),
      "--recipe",
      join(folder, "recipe.json"),
    ];
    execFileSync(process.env.UNSNARL, ["convert", ...inputs, "--to", "jsonl", "--out", info.outputPath("ours")], {
      stdio: "pipe",
    });
    await app.example(title);
    await expect(page.locator(".banners")).toBeEmpty();
    const { path } = await app.export("JSON lines", { what: "All tables" });
    const same =
      "import pathlib, sys, zipfile\nz = zipfile.ZipFile(sys.argv[1])\nprint({n: z.read(n) for n in z.namelist()} == {p.name: p.read_bytes() for p in pathlib.Path(sys.argv[2]).iterdir()})";
    expect(python(same, path, info.outputPath("ours"))).toContain("True");
  });
}

test("PySpark is exported, or refused by name", async ({ app }) => {
  await upperCase(app, file("t.csv", "n,name\n1,ann\n"));
  expect((await app.download(() => app.menu("Recipe", "Export as PySpark"))).text).toContain('F.upper(col("name"))');
  await app.step(null, "New column", { Name: "d", Expression: "levenshtein(name, 'x')" });
  await app.menu("Recipe", "Export as PySpark");
  await expect(app.messages).toContainText("the function levenshtein");
});

test("a saved recipe holds the date order that a step found", async ({ app }) => {
  const sources = [{ files: ["jan.csv"], options: { all_text: true } }];
  const steps = [{ step: "convert", table: "jan", column: "day", to: "date" }];
  const recipe = file("day.recipe.json", JSON.stringify({ format: "unsnarl-recipe", version: 1, sources, steps }));
  await app.open(file("jan.csv", "n,day\n1,13/01/2024\n2,01/02/2024\n"));
  await app.reading(() => app.pickFrom("Recipe", "Load a recipe…", recipe));
  await app.expectRows(["1|2024-01-13", "2|2024-02-01"]);
  const saved = await app.download(() => app.menu("Recipe", "Save the recipe"));
  expect(JSON.parse(saved.text).steps).toEqual([{ ...steps[0], date_format: "dmy" }]);
});
