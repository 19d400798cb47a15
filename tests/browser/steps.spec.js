import { expect, file, test } from "./app.js";

const PEOPLE = "name,age\nann,31\nBo,\nCy,7\n";

test("a step is previewed, applied, undone and redone", async ({ app, page }) => {
  await app.open(file("t.csv", PEOPLE));
  await app.menu("Menu of name", "Change case");
  await app.fill({ To: "Title Case" });
  await expect(page.locator(".outcome")).toContainText("3 rows, 1 cell changed");
  await expect(page.locator(".changed")).toHaveText(["Ann"]);
  await app.button("Apply").click();
  await expect(app.steps).toHaveCount(1);
  await page.keyboard.press("Control+z");
  await expect(app.cell(0, 0)).toHaveText("ann");
  await app.button("Redo").click();
  await expect(app.cell(0, 0)).toHaveText("Ann");
});

test("columns are renamed and moved by gesture, and a cell is edited", async ({ app, page }) => {
  await app.open(file("t.csv", PEOPLE));
  await app.button("age").dblclick();
  await page.keyboard.type("years\n");
  await page
    .getByRole("columnheader", { name: "years" })
    .dragTo(page.getByRole("columnheader", { name: "name" }), { targetPosition: { x: 5, y: 10 } });
  await app.expectRows(["31|ann", "null|Bo", "7|Cy"]);
  await app.cell(1, 0).click();
  await page.keyboard.press("F2");
  await expect(app.dialog).toBeVisible();
  await page.keyboard.type("5\n");
  await app.expectRows(["31|ann", "5|Bo", "7|Cy"]);
});

test("a step is viewed at its point, edited, moved, switched off and deleted", async ({ app, page }) => {
  await app.open(file("t.csv", PEOPLE));
  await app.step("age", "Fill nulls", { With: "50" });
  await app.step("age", "Filter rows", { Test: ">", Value: "10" });
  await app.expectRows(["ann|31", "Bo|50"]);
  await app.steps.first().click();
  await app.expectRows(["ann|31", "Bo|50", "Cy|7"]);
  await app.button("Back to the end").click();
  await app.menu("Menu of step 1", "Edit");
  await app.fill({ With: "60" });
  await app.button("Apply").click();
  await app.expectRows(["ann|31", "Bo|60"]);
  await app.menu("Menu of step 2", "Move up");
  await app.expectRows(["ann|31"]);
  await app.menu("Menu of step 1", "Switch off");
  await app.expectRows(["ann|31", "Bo|60", "Cy|7"]);

  await app.step("age", "Rename", { "New name": "years" });
  await app.menu("Menu of step 3", "Move up");
  await expect(page.locator(".steps .failed")).toContainText("has no column age");
  await app.menu("Menu of step 2", "Delete");
  await app.expectRows(["ann|31", "Bo|60", "Cy|7"]);
});

test("suggestions take one click each", async ({ app }) => {
  await app.open(file("t.csv", ',WORKSITE,FULL\n1,"RYE, KENT",Y\n2,"AYR, FIFE",N\n3,"ELY, KENT",Y\n'));
  for (const label of ["Rename column_1 to id", "Split WORKSITE into CITY and STATE", "Convert FULL to boolean"])
    await app.button(label).click();
  await app.expectRows(["1|RYE|KENT|true", "2|AYR|FIFE|false", "3|ELY|KENT|true"]);
});

test("films by clicks: keep nested, pluck, compute and join", async ({ app }) => {
  await app.open(
    file("films.csv", "id,released\n1,1995-10-30\n2,\n"),
    file("credits.csv", "id,crew\n1,\"[{'job': 'Editor', 'name': 'Bo'}, {'job': 'Director', 'name': 'Ann'}]\"\n"),
  );
  await app.menu("Menu of step 1", "Keep nested");
  await app.expectTables({ films: "2", credits: "1" });
  await app.table("credits");
  await app.step("crew", "Pluck a field", {
    Field: "name",
    "Only where field": "job",
    Equals: "Director",
    As: "joined text",
  });
  await app.table("films");
  await app.step(null, "New column", { Name: "year", Expression: "year(released)" });
  await app.step(null, "Join", { "With table": "credits" });
  await app.expectRows(["1|1995-10-30|1995|Ann", "2|null|null|null"]);
});

test("dogs by clicks: split items, explode, roll up, then reshape", async ({ app }) => {
  await app.open(file("t.csv", "file,dogs\na,pug:3 lab:4\nb,pug:1\n"));
  await app.step("dogs", "Split into a list");
  await app.step("dogs", "Split items into fields", {
    Separator: ":",
    "Add field": true,
    "Field name": "breed",
    "Add field 2": true,
    "Field name 2": "area",
    "Field type": "integer",
  });
  await app.step("dogs", "Explode");
  await app.step(null, "Roll up into the parent", {
    As: "their sum",
    Column: "area",
    "New column of the parent": "total",
  });
  await app.expectRows(["1|a|2 dogs: pug, lab|7", "2|b|1: pug|1"]);
  await app.table("t_dogs");
  await app.step(null, "Pivot", {
    "Columns from": "breed",
    "Add group": true,
    "Group by": "file (t)",
    "New table": "wide",
  });
  await app.expectRows(["a|1|1", "b|null|1"]);
  await app.step("lab", "Sort rows", { Direction: "descending" });
  await app.step("file", "Replace values", { "Add replacement": true, "Old value": "a", "New value": "z" });
  await app.step(null, "Unpivot", { lab: true, pug: true });
  await app.expectRows(["z|lab|1", "z|pug|1", "b|lab|null", "b|pug|1"]);
});
