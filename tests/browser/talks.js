// Generated talks with nested cells, and the check of their Parquet against Python's own parsers.

import { file, python } from "./app.js";

export function writeTalks() {
  const path = file("talks.csv", "");
  python(
    `
import csv, random, sys
rng = random.Random(1)
text = lambda: "w" + "".join(rng.choices("ab ,'\\"\\\\\\n\\ré漢", k=rng.randrange(60)))
with open(sys.argv[1], "w", encoding="utf-8", newline="") as out:
    rows = csv.writer(out)
    rows.writerow(["title", "views", "ratings", "tags"])
    for n in range(30000):
        rows.writerow([text(), n, [{"name": text(), "count": rng.choice([None, n])} for _ in range(n % 7)], ["even" if n % 2 == 0 else "odd", "all"]])
`,
    path,
  );
  return path;
}

export const TALK_TABLES = { talks: "30,000", talks_ratings: "89,995", talks_tags: "60,000" };

/** Throws unless both readers find in the zip exactly what the source holds. */
export function checkParquet(source, zip) {
  python(
    `
import ast, csv, sys, zipfile, duckdb, pyarrow.parquet as pq
source, bundle = sys.argv[1:]
zipfile.ZipFile(bundle).extractall(bundle + ".d")
rows = list(enumerate(csv.DictReader(open(source, encoding="utf-8", newline="")), 1))
items = lambda column: [(id, index, item) for id, row in rows for index, item in enumerate(ast.literal_eval(row[column]))]
wanted = {
    "talks": [(id, row["title"], int(row["views"])) for id, row in rows],
    "talks_ratings": [(id, index, item["name"], item["count"]) for id, index, item in items("ratings")],
    "talks_tags": items("tags"),
}
for name, table in wanted.items():
    path = f"{bundle}.d/{name}.parquet"
    assert [tuple(row.values()) for row in pq.read_table(path).to_pylist()] == table, name
    assert duckdb.execute("FROM read_parquet(?)", [path]).fetchall() == table, name
`,
    source,
    zip,
  );
}
