"""The tables of docs/sql.md are true."""

import json
import re
import subprocess
import sys

import duckdb
import pytest
from command import ROOT, json_lines, run, values, write

PAGE = (ROOT / "docs" / "sql.md").read_text()


def differences():
    table = PAGE.split("## Where Spark and DuckDB differ")[1].split("\n## ")[0]
    rows = [re.split(r"(?<!\\)\|", line)[1:-1] for line in table.splitlines() if line.startswith("| `")]
    return [[cell.strip().strip("`").replace("\\|", "|") for cell in row] for row in rows]


def as_text(expression):
    return f"SELECT CAST({expression} AS STRING) AS v"


@pytest.mark.parametrize(("expression", "here", "_", "duckdbs"), differences())
def test_differences(expression, here, _, duckdbs):
    write("t.csv", "a\n1\n")
    done = run("sql", as_text(expression), "t.csv", "--to", "jsonl", status=int(here == "error"))
    assert (values(json_lines(done.out)) or [["error"]]) == [[None if here == "null" else here]]
    try:
        theirs = duckdb.sql(as_text(expression)).fetchall()[0][0]
    except duckdb.Error:
        theirs = "error"
    assert theirs == (None if duckdbs == "null" else duckdbs)


ON_SPARK = """
import json, sys
from pyspark.sql import SparkSession

spark = SparkSession.builder.master("local[1]").config("spark.ui.enabled", "false")
spark = spark.config("spark.sql.session.timeZone", "UTC").config("spark.driver.host", "127.0.0.1").getOrCreate()

def answer(query):
    try:
        return spark.sql(query).first()[0]
    except Exception:
        return "error"

print(json.dumps([answer(query) for query in json.load(sys.stdin)]))
"""


def test_differences_on_spark():
    queries = json.dumps([as_text(row[0]) for row in differences()])
    done = subprocess.run([sys.executable, "-c", ON_SPARK], input=queries, capture_output=True, text=True, check=True)
    assert json.loads(done.stdout.splitlines()[-1]) == [None if row[2] == "null" else row[2] for row in differences()]


def test_every_function_that_is_listed_exists():
    write("t.csv", "a\n1\n")
    names = re.findall(r"`([a-z]\w*)`", PAGE.split("## Functions")[1].split("\n## ")[0])
    assert len(names) > 100
    for name in names:
        too_many = ", ".join(["{'a': 1}"] * 7)
        done = run("sql", f"SELECT {name}({too_many}), missing", "t.csv", status=1)
        assert "There is no function" not in done.err, name
