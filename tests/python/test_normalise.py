"""Extracted tables, and the SQLite databases that hold them with their keys."""

import json
import math
import random
import sqlite3
from datetime import date, datetime
from decimal import Decimal
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from command import example, inspect, recipe, run, tables, values, write

ROLES = "film,id,name,born\nA,1,Ada,1970\nA,2,Bo,1981\nB,1,Ada,1970\nB,3,Cy,\nC,1,Ada,1970\nC,2,Bo,1981\n"
PEOPLE = {"step": "extract_table", "table": "t", "columns": ["id", "name", "born"], "into": "people"}


def arguments(*steps, text=ROLES):
    source = write("t.csv", text)
    return [source, "--recipe", recipe([source], [PEOPLE, *({"table": "t", **step} for step in steps)])]


def database(*args):
    done = run("convert", *args, "--to", "sqlite", "--out", "all.db")
    own = sqlite3.connect("all.db")
    assert own.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
    assert own.execute("PRAGMA foreign_key_check").fetchall() == []
    return own, done.err


def foreign_keys(own, table):
    return own.execute('SELECT "from", "table", "to" FROM pragma_foreign_key_list(?)', [table]).fetchall()


CELLS = [
    [None, "", "a", "A", "a ", "é", "null"],
    [None, 0, 1, -1, 2**62],
    [None, 0.0, -0.0, 1.5, math.nan, math.inf],
    [None, True, False],
    [None, date(2020, 1, 1), date(1969, 12, 31)],
    [None, [], [1], [1, None]],
    [None, Decimal("1.10"), Decimal("-0.01")],
]


@pytest.mark.parametrize("seed", range(25))
def test_joining_back_gives_the_original(seed):
    draw = random.Random(seed)
    count = draw.choice([0, 1, 7, 200, 40_000])
    pools = {f"c{place}": pool for place, pool in enumerate(draw.choices(CELLS, k=draw.randint(1, 5)))}
    flat = pa.table({name: pa.array(draw.choices(pool, k=count), pa.array(pool).type) for name, pool in pools.items()})
    pq.write_table(flat, "t.parquet", row_group_size=draw.choice([50, 30_000]))
    moved = draw.sample(list(pools), draw.randint(1, len(pools)))
    step = {"step": "extract_table", "table": "t", "columns": moved, "into": "e"}
    run(
        "convert",
        "t.parquet",
        "--keep-nested",
        "--recipe",
        recipe(["t.parquet"], [step]),
        "--to",
        "parquet",
        "--out",
        "out",
    )
    extracted = {row.pop("_id"): row for row in pq.read_table("out/e.parquet").to_pylist()}
    joined = [row | extracted[row["e_id"]] for row in pq.read_table("out/t.parquet").to_pylist()]
    assert [repr([row[name] for name in pools]) for row in joined] == [repr(row) for row in values(flat.to_pylist())]
    assert len({repr(row) for row in extracted.values()}) == len(extracted)


def test_one_id_with_two_spellings_is_a_problem_and_both_are_kept():
    args = arguments(text=ROLES + "D,1,Adda,1970\n")
    assert [row["name"] for row in tables(*args)["people"]] == ["Ada", "Bo", "Cy", "Adda"]
    [problem] = inspect(*args)["problems"]
    assert (problem["kind"], problem["line"], problem["column"]) == ("disagreement", 8, "name")
    assert problem["raw"] == "Adda, but id 1 also has Ada"
    assert inspect(*arguments())["problems"] == []


def test_a_summary_uses_the_columns_of_linked_tables_after_renames():
    steps = [
        {"step": "extract_table", "table": "people", "columns": ["born"], "into": "years"},
        {"step": "rename_table", "table": "people", "to": "actors"},
        {"step": "rename", "column": "people_id", "to": "who"},
        {"step": "sort", "table": "actors", "by": [{"column": "name", "descending": True}]},
        {
            "step": "group",
            "groups": [{"column": "name", "linked": "actors"}],
            "measures": [{"aggregate": "count"}, {"aggregate": "max", "of": {"column": "born", "linked": "years"}}],
            "into": "sums",
        },
    ]
    assert values(tables(*arguments(*steps))["sums"]) == [["Ada", 3, 1970], ["Bo", 2, 1981], ["Cy", 1, None]]


@pytest.mark.parametrize(
    "step",
    [
        {"step": "filter_sql", "table": "people", "expression": "id > 1"},
        {"step": "compute", "table": "people", "into": "_id", "expression": "4 - _id"},
        {"step": "compute", "into": "people_id", "expression": "people_id + 1"},
        {"step": "convert", "column": "people_id", "to": "text"},
        {"step": "drop", "columns": ["people_id"]},
        {"step": "drop_table", "table": "people"},
        {"step": "append", "tables": ["people"]},
    ],
)
def test_a_link_that_no_longer_holds_is_cut_with_a_note(step):
    own, said = database(*arguments(step))
    assert foreign_keys(own, "t") == []
    assert "t is no longer linked to people." in said


def test_a_database_has_every_table_with_its_keys():
    own, _ = database(*arguments({"step": "sort", "table": "people", "by": [{"column": "name", "descending": True}]}))
    assert foreign_keys(own, "t") == [("people_id", "people", "_id")]
    assert own.execute("SELECT name FROM people").fetchall() == [("Cy",), ("Bo",), ("Ada",)]
    assert own.execute("SELECT name FROM pragma_table_info('people') WHERE pk").fetchall() == [("_id",)]


@pytest.mark.parametrize("name", ["films", "talks"])
def test_a_database_of_exploded_tables(name):
    own, _ = database(*example(name))
    for table in inspect(*example(name))["tables"]:
        assert own.execute(f'SELECT count(*) FROM "{table["name"]}"').fetchone() == (table["rows"],)
        assert [key[1] for key in foreign_keys(own, table["name"])] == ([table["parent"]] if table["parent"] else [])


def test_every_type_keeps_its_values():
    columns = {
        'te"xt': (["007", "a\0'b", None], "TEXT", None),
        "integer": ([2**63 - 1, -(2**63), None], "INTEGER", None),
        "float": ([0.1 + 0.2, -math.inf, math.nan], "REAL", [0.1 + 0.2, -math.inf, "NaN"]),
        "money": ([Decimal("12.50"), Decimal("-0.01"), None], "DECIMAL", [12.5, -0.01, None]),
        "long": ([Decimal("12345678901234567.8"), None, None], "TEXT", ["12345678901234567.8", None, None]),
        "flag": ([True, False, None], "BOOLEAN", [1, 0, None]),
        "day": ([date(2020, 2, 29), None, None], "DATE", ["2020-02-29", None, None]),
        "at": ([datetime(2020, 2, 29, 1, 2, 3), None, None], "TIMESTAMP", ["2020-02-29T01:02:03", None, None]),
        "bytes": ([b"\0\xff", b"", None], "BLOB", None),
        "list": ([[1, 2], [], None], "TEXT", ["[1,2]", "[]", None]),
    }
    pq.write_table(pa.table({name: own[0] for name, own in columns.items()}), "sqlite_x.parquet")
    own, said = database("sqlite_x.parquet", "--keep-nested")
    declared = own.execute("SELECT name, type FROM pragma_table_info('table_sqlite_x')").fetchall()
    assert [(name, kind.split("(")[0]) for name, kind in declared] == [(name, own[1]) for name, own in columns.items()]
    cells = zip(*own.execute("SELECT * FROM table_sqlite_x"), strict=True)
    assert [list(column) for column in cells] == [own[2] or own[0] for own in columns.values()]
    for words in ("NaN", "long of sqlite_x is text", "list of sqlite_x is JSON", "that table is table_sqlite_x"):
        assert words in said


def test_where_a_database_goes():
    printed = run("convert", *arguments(), "--to", "sqlite").stdout
    run("convert", *arguments(), "--to", "sqlite", "--out", "folder")
    assert printed == Path("folder/t.sqlite").read_bytes()
    own, _ = database(*arguments(), "--table", "t")
    assert own.execute("SELECT name FROM sqlite_schema").fetchall() == [("t",)]
    run("sql", "SELECT 1 AS one", "t.csv", "--out", "result.sqlite")
    assert sqlite3.connect("result.sqlite").execute("SELECT one FROM result").fetchall() == [(1,)]


def test_too_many_columns_are_refused():
    source = write("t.jsonl", json.dumps({f"c{place}": place for place in range(2001)}))
    assert "SQLite allows no more" in run("convert", source, "--to", "sqlite", status=1).err
