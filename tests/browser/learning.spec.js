// Columns from examples, similar names, and normalising.

import { expect, file, lines, python, test } from "./app.js";

test("a column from examples shows the row far down where the next example matters", async ({ app, page }) => {
  const name = (row) => (row === 7123 ? "Meihua Ling Chao" : ["Ben Ash", "Tomas Reyes", "Jo Okoro"][(row - 1) % 3]);
  await app.open(file("people.csv", `id,name\n${lines(9000, (row) => `${row},${name(row)}`)}`));
  await app.menu("Menu of name", "Column from examples");
  await app.fill({ Name: "short" });
  await page.getByLabel("Example for row 1", { exact: true }).fill("B. Ash");
  await expect(page.getByLabel("Example for row 2")).toHaveAttribute("placeholder", "T. Reyes");
  await expect(app.dialog.getByRole("status")).toContainText("gives something else in 1 row.");
  await app.fill({ "Example for row 7123": "M. Ling" });
  await expect(app.dialog.locator(".learned:not(.stale)")).toContainText("None is in doubt.");
  await app.button("Add the column").click();
  await expect(app.steps).toHaveText([/^short = left\("name", 1\)/]);
  await app.query("SELECT short FROM people WHERE id IN (3, 7123) ORDER BY id");
  await app.expectRows(["J. Okoro", "M. Ling"]);
});

test("examples that nothing fits cannot be added", async ({ app, page }) => {
  await app.open(file("t.csv", "id,country\n1,France\n2,Peru\n3,Chad\n"));
  await app.menu("Menu of country", "Column from examples");
  await page.getByLabel("Example for row 1").fill("Paris");
  await expect(app.dialog).toContainText("Nothing fits these examples.");
  await expect(app.button("Add the column")).toBeDisabled();
});

test("a choice among doubtful names is kept in the recipe", async ({ app, page }) => {
  const firms = "code,firm\nN,Northwind Traders Corporation\nC,Fernhill Consulting LLP\nT,Fernhill & Touchard LLP\n";
  const others = lines(40, (row) => `X,Depot ${row}`);
  const orders = "id,buyer\n1,NORTHWIND TRADERS CORP\n2,Fernhill\n3,Quayside Bakery\n";
  await app.open(file("orders.csv", orders), file("firms.csv", firms + others));
  await app.table("orders");
  await app.menu("Add a step", "Match similar names");
  await expect(page.locator(".outcome")).toContainText("Matched: 1 of 3 rows");
  const label = await page.getByRole("option", { name: /^Fernhill & Touchard LLP \(\d+%\)$/ }).textContent();
  await app.fill({ "Match for Fernhill": label });
  await expect(page.locator(".outcome:not(.stale)")).toContainText("Matched: 2 of 3 rows");
  await app.button("Apply").click();
  await expect(app.cell(1, 2)).toHaveText("T");
  const saved = await app.download(() => page.keyboard.press("Control+s"));
  expect(JSON.parse(saved.text).steps[0].choices).toEqual([["Fernhill", "Fernhill & Touchard LLP"]]);
});

const person = (row) => (row * 7) % 20;
const role = (row) => `${row},film ${row % 31},${person(row)},${row === 99 ? "Persno" : "Person"} ${person(row)}`;
const ROLES = `n,film,person_id,name\n${lines(200, role)}`;

test("a table is suggested, extracted, summarised through its link, drawn and exported", async ({ app, page }) => {
  const fetched = [];
  page.on("request", (request) => fetched.push(request.url()));
  await app.open(file("roles.csv", ROLES));
  await app.button("Extract people: person_id, name…").click();
  await expect(page.locator(".outcome")).toContainText("In 1 row, name differs from other rows of the same person_id.");
  await app.button("Apply").click();
  await app.expectTables({ roles: "200", people: "21" });

  await app.button("Diagram").click();
  await expect(app.dialog.getByRole("img")).toHaveAccessibleName("people_id of roles points to people");
  await app.button(/^roles/, app.dialog).click();
  await expect.poll(async () => (await app.rows())[0]).toBe("1|film 1|1|Person 7");
  await app.tab("Summarise");
  await app.fill({ "Add group": true, "Group by": "name (people)" });
  await expect.poll(async () => (await app.rows())[0]).toBe("Person 0|10");

  expect(fetched.filter((url) => url.includes("sqlite"))).toEqual([]);
  await app.tab("Data");
  const { path, name } = await app.export("SQLite");
  expect(name).toBe("roles.sqlite");
  const check = `import sqlite3, sys
run = lambda sql: sqlite3.connect(sys.argv[1]).execute(sql).fetchall()
print(run("PRAGMA integrity_check"), run("PRAGMA foreign_key_check"), run("PRAGMA foreign_key_list(roles)")[0][2:5])
print(run("SELECT name FROM roles JOIN people ON people_id = _id WHERE n = 99"))`;
  expect(python(check, path)).toBe("[('ok',)] [] ('people', 'people_id', '_id')\n[('Persno 13',)]\n");
});

test("nothing is suggested that holds by chance, or only because a column hardly repeats", async ({ app, page }) => {
  const small = "team,city,n\na,Rye,1\na,Rye,2\nb,Ely,3\nb,Ely,4\nc,Wem,5\nc,Wem,6\n";
  const unique = `id,word,flag\n${lines(2000, (row) => `${row % 1900},w${row % 1900},${["y", "n"][(row * row) % 7 < 2 ? 0 : 1]}`)}`;
  await app.open(file("small.csv", small.replaceAll("Rye", " Rye")), file("unique.csv", unique));
  for (const [table, other] of [
    ["small", /^Trim the spaces/],
    ["unique", /^Convert flag/],
  ]) {
    await app.table(table);
    await expect(page.getByRole("button", { name: other })).toBeVisible();
    await expect(app.button(/^Extract /)).toHaveCount(0);
  }
});
