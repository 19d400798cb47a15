// What is asked of each program.

export const GROUPS = { status: "CASE_STATUS", worksite: "WORKSITE", employer: "EMPLOYER_NAME" };

export const groupQuery = (column) =>
  `SELECT ${column}, count(*) AS n FROM visas GROUP BY ${column} ORDER BY n DESC, ${column}`;

export const QUERIES = {
  ...Object.fromEntries(Object.entries(GROUPS).map(([name, column]) => [`group by ${name}`, groupQuery(column)])),
  "top 50":
    "SELECT JOB_TITLE, EMPLOYER_NAME, YEAR FROM visas ORDER BY PREVAILING_WAGE DESC NULLS LAST, JOB_TITLE, EMPLOYER_NAME, YEAR LIMIT 50",
  join: "SELECT count(*) AS n FROM visas v JOIN (SELECT EMPLOYER_NAME, avg(PREVAILING_WAGE) AS usual FROM visas GROUP BY EMPLOYER_NAME) e ON v.EMPLOYER_NAME = e.EMPLOYER_NAME WHERE v.PREVAILING_WAGE > e.usual + 0.001",
  window:
    "SELECT count(*) AS n FROM (SELECT rank() OVER (PARTITION BY YEAR ORDER BY PREVAILING_WAGE DESC NULLS LAST) AS place FROM visas) WHERE place <= 1000",
};

const VISAS = "read_csv('data.csv', header = true, nullstr = 'NA')";
const CAST =
  'STRUCT(cast_id INT, "character" TEXT, credit_id TEXT, gender INT, id INT, name TEXT, "order" INT, profile_path TEXT)[]';
const CREW = "STRUCT(credit_id TEXT, department TEXT, gender INT, id INT, job TEXT, name TEXT, profile_path TEXT)[]";

export const DUCKDB = {
  firstRows: `SELECT * FROM ${VISAS} LIMIT 60`,
  memory: "SELECT sum(memory_usage_bytes)::BIGINT FROM duckdb_memory()",
};

const loaded = (options = "") =>
  `CREATE TABLE t AS FROM read_csv('data.csv', header = true${options}); SELECT count(*) FROM t`;

/** How DuckDB loads each file. It reads JSON only with an extension, which it would have to download. */
export const LOADS = {
  "visas.csv": `CREATE TABLE visas AS FROM ${VISAS}; SELECT count(*) FROM visas`,
  "credits.csv": `CREATE TABLE credits AS FROM read_csv('data.csv', header = true, quote = '"', escape = '"', columns = {'cast': '${CAST}', 'crew': '${CREW}', 'id': 'INT'});
    CREATE TABLE credits_cast AS SELECT id AS _parent, unnest("cast", recursive := true) FROM credits;
    CREATE TABLE credits_crew AS SELECT id AS _parent, unnest(crew, recursive := true) FROM credits;
    SELECT (SELECT count(*) FROM credits), (SELECT count(*) FROM credits_cast), (SELECT count(*) FROM credits_crew)`,
  "trips.csv": loaded(),
  "trips.csv.gz": loaded(", compression = 'gzip'"),
  "ledger.csv": loaded(", encoding = 'latin-1', delim = ';', decimal_separator = ','"),
  "reviews.csv": loaded(),
  "sensors.csv": loaded(),
  "events.jsonl": undefined,
};
