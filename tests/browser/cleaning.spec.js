// Whole tasks, done by clicks alone.

import { expect, file, lines, test } from "./app.js";

const apply = async (app) => {
  await expect(app.page.locator(".outcome:not(.stale) b")).toBeVisible();
  await app.button("Apply").click();
  await expect(app.page.locator(".step-editor")).toBeHidden();
};
const facet = (app, name) => app.page.getByRole("region", { name: `Profile of ${name}` });
const openFacet = (app, name) => app.button(new RegExp(`^Profile of ${name}:`)).click();
const pick = (app, name, value) => app.button(new RegExp(`^${value} ?\\d+$`), facet(app, name)).click();

const ARTICLES = `Title,Authors,DOI,Date,Language,Publisher
ON MOSS,"Lee, Ann|Bo Berg",10.1/a,2015-01-03,EN,Alder
ON FERNS,"Rye, Cy",,2015-11-20,English,Birch
ON DNA,"Di Ito|Lee, Ann|Okoro, Eze",10.1/c,2015-02-01,EN,Cedar
`;

test("articles: an author to a row, title case for two publishers, one language, dates in words, no row without a DOI", async ({
  app,
}) => {
  await app.open(file("articles.csv", ARTICLES));
  await app.button("Explode Authors at |").click();
  await app.table("articles_Authors");
  await app.button("Turn “Last, First” round in value").click();
  await app.expectRows([
    "1|0|ON MOSS|Ann Lee",
    "1|1|ON MOSS|Bo Berg",
    "2|0|ON FERNS|Cy Rye",
    "3|0|ON DNA|Di Ito",
    "3|1|ON DNA|Ann Lee",
    "3|2|ON DNA|Eze Okoro",
  ]);

  await app.table("articles");
  await app.button("Go to column Publisher").click();
  await openFacet(app, "Publisher");
  await pick(app, "Publisher", "Alder");
  await pick(app, "Publisher", "Birch");
  await app.button("Go to column Title").click();
  await app.menu("Menu of Title", "Change case");
  await app.fill({ To: "Title Case" });
  await apply(app);
  await app.button("Clear", facet(app, "Publisher")).click();

  await openFacet(app, "Language");
  await app.button("Edit the value English").click();
  await app.fill({ "New value for English": "EN" });
  await app.button("Change the value").click();
  await expect(app.button(/^EN ?3$/)).toBeVisible();

  await app.menu("Menu of Date", "Write the date out");
  await apply(app);
  await openFacet(app, "DOI");
  await pick(app, "DOI", "null");
  await app.button("Invert").click();
  await app.button("Show or hide the tables").click();
  await app.expectRows([
    "1|On Moss|2 authors: Ann Lee, Bo Berg|10.1/a|3 January 2015|EN|Alder",
    "3|ON DNA|3 authors: Di Ito, Ann Lee, Eze Okoro|10.1/c|1 February 2015|EN|Cedar",
  ]);
});

test("two files give one table of title, year and director in at most 12 clicks", async ({ app, page }) => {
  const crew = (...people) => `"[${people.map(([job, name]) => `{'job': '${job}', 'name': '${name}'}`).join(", ")}]"`;
  const credits = `crew,id\n${crew(["Editor", "Bo"], ["Director", "Ann"])},71\n${crew(["Director", "Cy"], ["Director", "Di"])},85\n[],90\n`;
  const films = "budget,id,release_date,title\n5,85,1999-03-31,Rain\n7,90,2004-01-01,Snow\n9,71,1987-12-25,Fog\n";
  await app.open(file("credits.csv", credits), file("films.csv", films));
  await page.evaluate(() => addEventListener("pointerdown", () => (window.clicks = (window.clicks ?? 0) + 1), true));
  await app.table("credits_crew");
  await openFacet(app, "job");
  await pick(app, "job", "Director");
  await app.button("Roll up").click();
  await apply(app);
  await app.button("Join with films on id…").click();
  await app.fill({ title: true, "release_date (year)": true });
  await apply(app);
  expect(await page.evaluate(() => window.clicks)).toBeLessThanOrEqual(12);
  expect((await app.export("CSV")).text).toBe(
    '_id,id,director,title,release_date_year\n1,71,Ann,Fog,1987\n2,85,"Cy, Di",Rain,1999\n3,90,,Snow,2004\n',
  );
});

test("talks are found by a tag from the talks table, and a cell opens its children", async ({ app, page }) => {
  const tags = (n) => (n % 7 === 0 ? "'work', 'work-life balance'" : "'work', 'life'");
  await app.open(file("talks.csv", `title,tags\n${lines(100, (n) => `Talk ${n},"[${tags(n)}]"`)}`));
  await app.fill({ "Search the table": "work-life balance" });
  await expect(page.locator(".grid-count")).toHaveText("14 of 100 rows");
  await app.fill({ "Search the table": "" });
  await expect(page.locator(".grid-count")).toHaveText("100 rows");
  await openFacet(app, "tags");
  await pick(app, "tags: value", "work-life balance");
  await expect(page.locator(".grid-count")).toHaveText("14 of 100 rows");
  await expect(app.cell(1, 2)).toHaveText("2 tags: work, work-life balance");
  await app.cell(1, 2).click();
  await app.expectRows(["work", "work-life balance"]);
  await app.button("Open in its table").click();
  await app.expectRows(["14|0|Talk 14|work", "14|1|Talk 14|work-life balance"]);
});

test("votes get clean names and no open problem, and the recipe keeps that", async ({ app, page }) => {
  const names = ["Ann Lee", "Ann  Lee", "ANN LEE", "Bo Berg"];
  const votes = lines(60, (n) => `${n},Member,${n === 20 ? '"Bo Berg' : n === 40 ? "Bo Berg,x" : names[n % 4]}`);
  const path = file("votes.csv", `id,title,name\n${votes}`);
  const badge = page.getByRole("tab", { name: "Problems" }).locator(".badge");
  await app.open(path);
  await expect(badge).toHaveText("2");
  await app.tab("Problems");
  const around = page.getByRole("region", { name: "The lines around it" });
  await expect(around.locator("small")).toHaveText(["19", "20", "21", "22", "23"]);
  await expect(around.locator("mark")).toHaveText('"');
  await app.button("Edit its line").click();
  await app.fill({ "The row's text": "20,Member,Bo Berg" });
  await app.button("Apply").click();
  await expect(badge).toHaveText("1");
  await app.button("Accept").click();
  await expect(badge).toBeHidden();

  await app.tab("Data");
  await app.menu("Menu of name", "Find clusters");
  await expect(app.dialog.getByRole("textbox")).toHaveValue("Ann Lee");
  await app.button("Tick all shown").click();
  await app.button("Merge 1 cluster").click();
  await expect(app.steps).toHaveCount(1);
  await app.menu("Recipe", "Keep a copy of the files");
  await expect(app.messages).toContainText("A copy is kept");

  await page.reload();
  await app.reading(() => app.button(/^votes.csv.*Opens from a copy/).click());
  await openFacet(app, "name");
  await expect(facet(app, "name").locator(".values").first().locator("li span")).toHaveText(["Ann Lee", "Bo Berg"]);
  await expect(badge).toBeHidden();
});

test("a kept handle opens the file again with one click", async ({ app, page }) => {
  await page.evaluate(async () => {
    const handle = await (await navigator.storage.getDirectory()).getFileHandle("own.csv", { create: true });
    const writer = await handle.createWritable();
    await writer.write("id,name\n1, Ann\n2,Bo \n");
    await writer.close();
    window.showOpenFilePicker = async () => [handle];
  });
  await app.reading(() => app.button("Choose files").click());
  await expect(page.locator(".grid-cell .space")).toHaveCount(2);
  await app.button("Trim the spaces in name").click();
  await app.expectRows(["1|Ann", "2|Bo"]);
  await page.reload();
  await app.reading(() => app.button(/^own.csv.*Opens with one click/).click());
  await app.expectRows(["1|Ann", "2|Bo"]);
});

test.describe("200 columns", () => {
  const row = (cell) => Array.from({ length: 200 }, (_, column) => cell(column + 1)).join(",");
  const wide = () =>
    file("wide.csv", `${row((column) => `field_${column}`)}\n${lines(5, (n) => row((column) => `v${column}_${n}`))}`);
  const header = (page, name) => page.getByRole("columnheader", { name, exact: true });

  test("a named one is on screen within three actions", async ({ app, page }) => {
    await app.open(wide());
    await app.fill({ "Find a column": "_173" });
    await app.button("Go to column field_173").click();
    await expect(header(page, "field_173")).toBeInViewport({ ratio: 0.9 });
    await page.keyboard.press("Control+K");
    await app.fill({ "Find a command": "field_9" });
    await page.keyboard.press("Enter");
    await expect(header(page, "field_9")).toBeInViewport({ ratio: 0.9 });
  });

  test("they are pinned, hidden and changed together, and an export has them all", async ({ app, page }) => {
    await app.open(wide());
    await app.button("Pin field_3").click();
    await app.button("Hide field_1").click();
    for (const name of ["field_20", "field_21"])
      await page.getByLabel(`Select column ${name}`, { exact: true }).check();
    await app.menu("With 2 selected", "Change case");
    await app.fill({ To: "UPPER CASE" });
    await apply(app);
    await expect(app.steps).toHaveCount(2);
    await expect(header(page, "field_3")).toBeInViewport({ ratio: 0.9 });
    await app.button("Go to column field_2").click();
    await expect.poll(async () => (await app.rows())[0]).toMatch(/^v3_1\|v2_1\|v4_1/);
    const [, first] = (await app.export("CSV")).text.split("\n");
    expect(first).toBe(row((column) => `${column === 20 || column === 21 ? "V" : "v"}${column}_1`));
  });
});

test("cells are summed, copied with headers, filtered by and edited", async ({ app, page, context }) => {
  await context.grantPermissions(["clipboard-read", "clipboard-write"]);
  await app.open(file("t.csv", "town,n\nRye,1000\nEly,2001\nRye,3\nRye,4\n"));
  await app.cell(0, 0).click();
  await app.cell(1, 1).click({ modifiers: ["Shift"] });
  await expect(page.locator(".grid-sum")).toHaveText("Sum 3,001, average 1,500.5, 2 numbers");
  await app.cell(1, 1).click({ button: "right" });
  await page.getByRole("menuitem", { name: "Copy with headers" }).click();
  await expect.poll(() => page.evaluate(() => navigator.clipboard.readText())).toBe("town\tn\nRye\t1000\nEly\t2001");
  await app.cell(1, 0).click({ button: "right" });
  await page.getByRole("menuitem", { name: "Hide rows with this value" }).click();
  await app.expectRows(["Rye|1000", "Rye|3", "Rye|4"]);
  await app.cell(1, 1).dblclick();
  await app.fill({ "New value": "30000" });
  await app.button("Apply").click();
  await app.expectRows(["Rye|1000", "Rye|30000", "Rye|4"]);

  await app.tab("Summarise");
  await app.fill({ "Add measure": true });
  await app.expectRows(["3|10,334.67"]);
  await app.fill({ "Exact numbers": true });
  await app.expectRows(["3|10334.666666666666"]);
});

test("forms open filled, and ask only what applies", async ({ app, page }) => {
  await app.open(file("t.csv", "code,n\na-1,5\nb-2,50\n"));
  await app.menu("Menu of n", "Group into bins");
  await apply(app);
  await app.menu("Menu of code", "Split into columns");
  await expect(page.getByLabel("Field name").first()).toHaveValue("code_1");
  await expect(page.getByLabel("Decimal mark")).toBeHidden();
  await app.fill({ Separator: "-", "Field type": "integer" });
  await expect(page.getByLabel("Decimal mark")).toBeVisible();
  await apply(app);
  await app.menu("Menu of n", "Conditional column");
  await app.fill({ Test: ">", Value: "10", Then: "big", "Or else this value": "small" });
  await apply(app);
  await app.expectRows(["a|1|5|under 10|small", "b|2|50|50 and up|big"]);
});

test("a step on several columns changes the filtered one last, and a child's value is edited in the filtered rows", async ({
  app,
  page,
}) => {
  await app.open(file("t.csv", "town,name,tags\nRye,ann,['red']\nHull,bob,['red']\n"));
  await openFacet(app, "town");
  await pick(app, "town", "Rye");
  await openFacet(app, "tags");
  await app.button("Edit the value red").click();
  await app.fill({ "New value for red": "pink" });
  await app.button("Change the value").click();
  await app.expectRows(["1|Rye|ann|1: pink"]);
  for (const name of ["town", "name"]) await page.getByLabel(`Select column ${name}`).check();
  await app.menu("With 2 selected", "Change case");
  await app.fill({ To: "UPPER CASE" });
  await apply(app);
  await app.button("Remove the filter on town").click();
  await app.expectRows(["1|RYE|ANN|1: pink", "2|Hull|bob|1: red"]);
});
