"""Writes one large file in a common shape, from a seed.

usage: shapes.py DIR NAME

trips.csv      208 MB of timestamps and prices. Also as trips.csv.gz, and as DuckDB writes it, trips.parquet.
ledger.csv     135 MB in windows-1252, with semicolons, decimal commas and dotted dates.
reviews.csv    228 MB of long text with quoted line breaks.
sensors.csv    185 MB in 1,001 columns of floats.
events.jsonl   164 MB of nested JSON lines.
known_names.csv, messy_names.csv   100,000 names of firms, and as many with slips, of which a fifth are of others.
"""

import sys
from pathlib import Path

import duckdb

MACROS = [
    "cents(most) AS (random() * most)::DECIMAL(12, 2)",
    "word(n) AS translate(substr(md5(n::TEXT), 1, 3 + (n % 7)::INT), '0123456789', 'eiounrstlm')",
    "prose(n) AS array_to_string(list_transform(range(n::INT), lambda k: word((random() * 5000)::INT + k)), ' ')",
]
TRIPS = """SELECT 1 + n % 2 AS vendor, TIMESTAMP '2025-01-01' + to_seconds(n * 3) AS pickup,
    TIMESTAMP '2025-01-01' + to_seconds(n * 3 + (random() * 3000)::INT) AS dropoff, (random() * 5)::INT AS riders,
    cents(30) AS miles, if(random() < .01, 'Y', 'N') AS stored, (random() * 260)::INT AS origin,
    (random() * 260)::INT AS goal, 1 + (random() * 3)::INT AS payment, cents(90) AS fare, cents(3) AS extra,
    cents(15) AS tip, cents(120) AS total FROM range(2500000) t(n)"""
LEDGER = """SELECT strftime(DATE '2019-01-01' + (n // 900)::INT, '%d.%m.%Y') AS Buchungstag,
    'Müller ' || word((random() * 20000)::INT) AS Empfänger, 'Überweisung für ' || word(n) || ' ' || n AS Zweck,
    replace((cents(4000) - 2000)::TEXT, '.', ',') AS Betrag, 'EUR' AS Währung FROM range(2000000) t(n)"""
REVIEWS = """WITH said AS (SELECT n AS k, prose(10 + random() * 40) AS part FROM range(4000) t(n))
    SELECT n AS id, 1 + n % 5 AS stars, DATE '2020-01-01' + (n % 1500)::INT AS day,
    a.part || ', "' || n || '".' || chr(10) || chr(10) || b.part AS review
    FROM range(500000) t(n) JOIN said a ON a.k = hash(n) % 4000 JOIN said b ON b.k = hash(n + 9) % 4000"""
READINGS = ", ".join(f"round(random() * 10 - 5, 4) AS s{number}" for number in range(1000))
EVENTS = """SELECT n AS id, TIMESTAMP '2025-01-01' + to_seconds(n) AS seen, word(n % 12) AS kind,
    {'id': (random() * 90000)::INT, 'plan': word(n % 3)} AS "user",
    list_transform(range(1 + n % 3), lambda k: {'sku': word(n % 900 + k), 'price': cents(50)}) AS items
    FROM range(1000000) t(n)"""
FIRMS = """SELECT n AS id, word(hash(n) % 3000) || ' ' || word(hash(n + 1) % 60000) || ' '
    || ['Systems', 'Foods', 'Consulting Group', 'Bank', 'Medical Center'][1 + n % 5] AS name FROM range(120000) t(n)"""
MESSY = f"""SELECT id AS n, [upper(name) || ', INC.', name[:3] || name[5:], replace(name, ' ', '-'),
    regexp_replace(name, '(\\S+) (.*)', '\\2, \\1')][1 + id % 4] AS firm FROM ({FIRMS}) WHERE id >= 20000"""


def main() -> None:
    folder, name = Path(sys.argv[1]), sys.argv[2]
    folder.mkdir(parents=True, exist_ok=True)
    query, options = {
        "trips.csv": (TRIPS, "HEADER"),
        "trips.parquet": (f"FROM '{folder.parent / 'trips.csv'}'", "COMPRESSION zstd"),
        "ledger.csv": (LEDGER, "HEADER, DELIM ';'"),
        "reviews.csv": (REVIEWS, "HEADER"),
        "sensors.csv": (f"SELECT n AS id, {READINGS} FROM range(25000) t(n)", "HEADER"),
        "events.jsonl": (EVENTS, "FORMAT json"),
        "known_names.csv": (f"{FIRMS} WHERE n < 100000", "HEADER"),
        "messy_names.csv": (MESSY, "HEADER"),
    }[name]
    database, path = duckdb.connect(config={"threads": 1}), folder / name
    database.sql("SELECT setseed(0.7)")
    for macro in MACROS:
        database.sql(f"CREATE MACRO {macro}")
    database.sql(f"COPY ({query}) TO '{path}' ({options})")
    if name == "ledger.csv":
        path.write_bytes(path.read_text(encoding="utf-8").encode("cp1252"))


if __name__ == "__main__":
    main()
