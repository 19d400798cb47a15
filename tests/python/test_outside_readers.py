"""What we write, read by other programs, must equal what Python's own parsers make of the source."""

import ast
import csv
import datetime
import decimal
import json
import random

import duckdb
import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from command import run, tables, write

LETTERS = "ab Z,;'\"\\\n\r\t{}[]:é漢😀\x00\x7f\u2028"


def text(rng):
    return "".join(rng.choices(LETTERS, k=rng.randrange(9)))


def maker(rng, depth):
    """A function that draws values of one random shape."""
    kind = rng.choice(
        ["list", "dict"] if depth == 0 else ["text", "int", "float", "bool", "list", "dict"][: 6 if depth < 3 else 4]
    )
    if kind == "list":
        item = maker(rng, depth + 1)
        return lambda: [item() if rng.random() > 0.1 else None for _ in range(rng.randrange(4))]
    if kind == "dict":
        parts = {f"k{place}{rng.choice(LETTERS)}x": maker(rng, depth + 1) for place in range(rng.randint(1, 3))}
        return lambda: {key: part() if rng.random() > 0.1 else None for key, part in parts.items()}
    return {
        "text": lambda: text(rng),
        "int": lambda: rng.randint(-(2**63), 2**63 - 1) >> rng.randrange(64),
        "float": lambda: rng.uniform(-1, 1) * 10 ** rng.randint(-30, 30),
        "bool": lambda: rng.random() < 0.5,
    }[kind]


def write_rows(name, rows):
    with open(name, "w", encoding="utf-8", newline="") as out:
        csv.writer(out).writerows(rows)
    return name


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize(
    ("spell", "parse"),
    [(repr, ast.literal_eval), (ascii, ast.literal_eval), (json.dumps, json.loads)],
    ids=["repr", "ascii", "json"],
)
def test_generated_literals_agree_with_python(seed, spell, parse):
    draw = maker(random.Random(seed), 0)
    cells = [spell(draw()) for _ in range(60)]
    source = write_rows("t.csv", [["id", "cell"], *enumerate(cells)])
    assert [row["cell"] for row in tables(source, "--keep-nested", "--chunk-bytes", 999)["t"]] == [
        parse(cell) for cell in cells
    ]


def by_pyarrow(path):
    return pq.read_table(path).to_pylist()


def by_duckdb(path):
    result = duckdb.execute("SELECT * FROM read_parquet(?)", [path])
    return [dict(zip([column[0] for column in result.description], row, strict=True)) for row in result.fetchall()]


@pytest.mark.parametrize("read", [by_pyarrow, by_duckdb])
@pytest.mark.parametrize("compression", ["zstd", "snappy"])
def test_parquet_equals_the_source_cell_for_cell(read, compression):
    rng = random.Random(1)
    rows = [
        [
            n,
            f"t{text(rng)}",
            rng.choice(["new", "old", ""]),
            repr([{"name": text(rng), "votes": n} for _ in range(n % 4)]),
        ]
        for n in range(3000)
    ]
    write_rows("t.csv", [["n", "title", "state", "ratings"], *rows])
    run("convert", "t.csv", "--to", "parquet", "--compression", compression, "--out", "out", "--chunk-bytes", 20_000)
    with open("t.csv", encoding="utf-8", newline="") as lines:
        source = list(enumerate(csv.DictReader(lines), 1))
    assert read("out/t.parquet") == [
        {"_id": id, "n": int(row["n"]), "title": row["title"], "state": row["state"] or None} for id, row in source
    ]
    assert read("out/t_ratings.parquet") == [
        {"_parent": id, "_index": index, **item}
        for id, row in source
        for index, item in enumerate(ast.literal_eval(row["ratings"]))
    ]
    column = pq.ParquetFile("out/t.parquet").metadata.row_group(0).column(1)
    assert (column.compression.lower(), column.statistics.min, column.statistics.max) == (compression, 0, 2999)


def test_parquet_has_the_right_logical_types():
    source = write(
        "t.csv",
        'd,t,local,instant,price,years\n2024-01-31,09:30:00,2024-01-31 09:30,2024-01-31T09:30:00+02:00,1.10,"[1999, 2001]"\n',
    )
    run("convert", source, "--to", "parquet", "--out", ".", "--type", "price=decimal", "--keep-nested")
    assert list(by_pyarrow("t.parquet")[0].values()) == [
        datetime.date(2024, 1, 31),
        datetime.time(9, 30),
        datetime.datetime(2024, 1, 31, 9, 30),
        datetime.datetime(2024, 1, 31, 7, 30, tzinfo=datetime.timezone.utc),
        decimal.Decimal("1.10"),
        [1999, 2001],
    ]


def test_arrow_holds_what_parquet_holds():
    rng = random.Random(2)
    rows = [
        [n, text(rng), rng.choice(["new", ""]), f"2024-01-{n % 28 + 1:02}T09:30:00Z", repr([{"a": n}] * (n % 3))]
        for n in range(3000)
    ]
    source = [
        write_rows("t.csv", [["n", "title", "state", "at", "items"], *rows]),
        "--keep-nested",
        "--chunk-bytes",
        20_000,
    ]
    for to in ("arrow", "parquet"):
        run("convert", *source, "--to", to, "--out", ".")
    table = pa.ipc.open_file("t.arrow").read_all()
    table.validate(full=True)
    assert (table.num_rows, table.to_pylist()) == (3000, by_pyarrow("t.parquet"))
    run("sql", "SELECT n FROM t WHERE n < 0", "t.csv", "--out", "none.arrow")
    assert pa.ipc.open_file("none.arrow").read_all() == pa.table({"n": pa.array([], pa.int64())})


FORMULAS = "=name,code,n,day,big\n=1+1,007,-5,2024-01-31,9007199254740993\n@x,-a,2,2024-02-01,1\n"


def test_a_workbook_keeps_text_as_text():
    run("convert", write("t.csv", FORMULAS), "--to", "xlsx", "--out", ".")
    head, first, _ = openpyxl.load_workbook("t.xlsx")["t"].rows
    assert [(cell.value, cell.data_type) for cell in (head[0], *first)] == [
        ("=name", "s"),
        ("=1+1", "s"),
        ("007", "s"),
        (-5, "n"),
        (datetime.datetime(2024, 1, 31), "d"),
        ("9007199254740993", "s"),
    ]


def test_csv_for_spreadsheets_runs_no_formula_and_plain_csv_says_that_it_would():
    source = write("t.csv", FORMULAS)
    safe = list(csv.reader(run("convert", source, "--to", "spreadsheet-csv").out.removeprefix("\ufeff").splitlines()))
    assert [row[:3] for row in safe] == [["'=name", "code", "n"], ["'=1+1", "007", "-5"], ["'@x", "'-a", "2"]]
    plain = run("convert", source, "--to", "csv")
    assert plain.out == FORMULAS
    assert "4 cells start like a formula" in plain.err


@pytest.mark.parametrize("to", ["xlsx", "spreadsheet-csv"])
@pytest.mark.parametrize(
    ("content", "limit"),
    [("a,b\n1," + "x" * 32_768, "32767"), ("a\n" + "1\n" * 1_048_576, "1048576")],
    ids=["cell", "rows"],
)
def test_the_limits_of_a_spreadsheet_are_told_not_cut(to, content, limit, tmp_path):
    assert f"the limit is {limit}" in run("convert", write("t.csv", content), "--to", to, "--out", "out", status=1).err
    assert not (tmp_path / "out").exists()
