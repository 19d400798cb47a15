"""Queries as analysts type them, one on each line of analyst/queries.sql, against DuckDB."""

import io
import re
from pathlib import Path

import duckdb
import pyarrow.parquet as pq
import pytest
from command import run
from sql_tables import agree, rows_of

FOLDER = Path(__file__).parent / "analyst"
FILES = sorted(FOLDER.glob("*.csv"))


@pytest.fixture(scope="module")
def database():
    database = duckdb.connect()
    database.execute("SET TimeZone = 'UTC'")
    for file in FILES:
        database.execute(f"CREATE TABLE {file.stem} AS FROM '{file}'")
    return database


@pytest.mark.parametrize("query", (FOLDER / "queries.sql").read_text(encoding="utf-8").splitlines())
def test_query(query, database):
    wanted = rows_of(database.sql(query).to_arrow_table())
    got = rows_of(pq.read_table(io.BytesIO(run("sql", query, *FILES, "--to", "parquet").stdout)))
    assert agree(got, wanted, bool(re.search(r"ORDER BY [^()]*$", query))), f"{got}\n{wanted}"
