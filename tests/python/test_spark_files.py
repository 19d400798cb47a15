"""Later files that differ from the one that a job was made for. The job gives Unsnarl's replay, or fails."""

import gzip
import shutil
from pathlib import Path

import pytest
from command import run, write
from spark_job import FAILURES, both_sides, cause, contents, export, job, ours, seeded

NAMES = [
    "_metadata",
    "a.b",
    "c`d",
    "count",
    "value",
    "record",
    "cells",
    "file",
    "größe",
    "a b",
    "${x}",
    "select",
    "[0]",
]
FILES = ["t.csv", "_t.csv", ".t.csv", "t[1].csv", "t{a,b}.csv", "t 1,2.csv", "t+%41.csv", "t*.csv", "tü#?.csv", "_t.csv.gz", "t.csv.gz"]  # fmt: skip

# For each kind of column: the cells of the first file, others that a job should take, and drifting ones.
CELLS = {
    "text": (
        ["Ann", "Bo Lee", "x, y", "Rye"],
        ["", " pad ", 'say "hi"', "two\nlines", "cr\r\nlf", "lone\rcr", "\ufffd", "😀", "back\\", "NA", "a;b\tc", "\0", '"\n"', "#x"],
        [],
    ),
    "integer": (["1", "25", "-3"], ["", "NA", " 7 ", "+4", "9223372036854775807", "-0"], ["007", "1.5", "1,234", "1e3", "x", "9223372036854775808", "$5", "+4912345678"]),
    "float": (["1.5", "-2.25", "10.75"], ["", "3", "1e-3", "inf", "-0.0", ".5", "0.30000000000000004", "1,234.5"], ["1,5", "1d", "9007199254740993", "1234567890123456.7", "1e999", "5%"]),
    "comma": (["1,55", "-2,25", "1.234,5"], ["", "3", "0,125"], ["1.5", "1.234", "1,234.5"]),
    "boolean": (["true", "False"], ["", "TRUE", "null"], ["yes", "1", "t"]),
    "date": (["2024-01-31", "2023-12-01"], ["", "9999-12-31", "2024/2/3", "Jan 5th, 2024", "0001-01-01"], ["01/02/2024", "12/31/2024", "2024-02-30", "2024-01-31 10:00", "1/2/24", "3 févr. 2024"]),
    "day first": (["31/01/2024", "01/02/2024"], ["", "3/4/2024", "2024-05-06"], ["12/31/2024", "01/02/24", "31.01.2024"]),
    "timestamp": (["2024-01-31 09:30:00", "2024-02-01T00:00:01.5"], ["", "2024-01-31 9:30 PM", "1582-10-10 00:00:00"], ["2024-01-31T09:30:00Z", "2024-01-31 09:30:00.123456789", "2024-01-31 24:00:00"]),
    "zoned": (["2024-01-31T09:30:00Z", "2024-01-31T09:30:00+02:00"], ["", "2024-01-31 09:30 UTC"], ["2024-01-31 09:30:00"]),
    "list": (["[1, 2]", "[3]"], ["", "[]", "(4,)", "[1 2]", "[None, 5L]", "array([1], dtype=int64)", "{7}"], ["[1.5]", "['a']", "[1,", "{1,x}", "c(1, 2)", "[0x1]", "[1_0]", "[--1]", "[007]"]),
    "dict": (
        ["{'id': 1, 'ID': 'a'}", '{"id": 2, "ID": "b"}'],
        ["", "{}", "{'ID': '\\u00e9\\/\\q'}", "{'id': 1, 'id': 2}", '{"ID": "\\ud83d\\ude00"}', "{'ID': r'\\n', 'id': nan}", "{'ID': 'two\nlines'}"],
        ["{'new': 1}", "{'id': 'x'}", "{'ID': 'a' 'b'}", "{'ID': '\\ud83d'}", "{'ID': [1,  2]}", "{'id': 1} # x"],
    ),
}  # fmt: skip


def line(cells, separator, quotes_all=False):
    def field(cell):
        is_quoted = quotes_all or any(sign in cell for sign in (separator, '"', "\n", "\r"))
        return '"' + cell.replace('"', '""') + '"' if is_quoted else cell

    return separator.join(map(field, cells))


def damaged(chance, lines, separator):
    """One fault that Unsnarl repairs, sets aside or refuses."""
    at = chance.randrange(1, len(lines))
    own, (head, _, tail) = lines[at], lines[at].rpartition(separator)
    faults = [f'{head}{separator}"{tail}', f'{own}"', f'"{own}', f'{head}{separator}"a"b', f'{head}{separator}"a" ', head, own + separator, own + separator + "x", "# note", "\x1a", "\udce9" + own, separator.join(["---"] * (own.count(separator) + 1))]  # fmt: skip
    return chance.choice([[*lines[:at], fault, *lines[at + 1 :]] for fault in faults] + [lines[1:], lines[:1], []])


def later_file(chance, names, kinds, separator):
    """Its bytes, and whether a job has to take it."""
    trouble = chance.choice([None, None, "drift", "damage"])
    rows = [
        [str(row), *(chance.choice(CELLS[kind][0] + CELLS[kind][1] * (row > 1)) for kind in kinds)] for row in range(8)
    ]
    place = chance.randrange(len(kinds))
    if trouble == "drift" and CELLS[kinds[place]][2]:
        for row in chance.sample(rows, chance.choice([1, 8])):
            row[place + 1] = chance.choice(CELLS[kinds[place]][2])
    lines = [line(row, separator) for row in [names, *rows]]
    if chance.random() < 0.3:
        lines.insert(chance.randint(2, 8), chance.choice(["", " ", separator * len(kinds), lines[0]]))
    lines = damaged(chance, lines, separator) if trouble == "damage" else lines
    end = chance.choice(["\n", "\n", "\r\n", "\r"])
    text = chance.choice(["", "", "\ufeff"]) + end.join(lines) + chance.choice([end, end, "", end * 2])
    return text.encode(errors="surrogateescape"), trouble is None


def difference(path, must_work):
    try:
        job(path)
    except FAILURES as failure:
        return f"fails: {cause(failure)}" if must_work else None
    if ours([path, "--recipe", "recipe.json"]).returncode != 0:
        has_rows = any(contents(folder)[1] for folder in Path("spark").iterdir())
        return "gives rows that Unsnarl does not" if has_rows else None
    our_tables, their_tables = both_sides()
    return None if our_tables == their_tables else f"gives {their_tables}\n  and not {our_tables}"


def test_later_files():
    chance, count = seeded(16)
    faults = []
    for _ in range(0, count, 4):
        kinds = [*chance.sample([*CELLS], 2), "text"]
        names, separator = ["id", *chance.sample(NAMES, len(kinds))], chance.choice(",,;\t|")
        rows = [[str(row), *(CELLS[kind][0][row % len(CELLS[kind][0])] for kind in kinds)] for row in range(6)]
        first = write("t.csv", "".join(line(row, separator) + "\n" for row in [names, *rows]))
        Path("recipe.json").unlink(missing_ok=True)
        run("convert", first, "--keep-nested", "--save-recipe", "recipe.json", "--to", "jsonl")
        export(first, "--recipe", "recipe.json")
        for _ in range(4):
            (content, must_work), name = later_file(chance, names, kinds, separator), chance.choice(FILES)
            shutil.rmtree("later", ignore_errors=True)
            path = write(f"later/{name}", gzip.compress(content) if name.endswith(".gz") else content)
            if fault := difference(path, must_work):
                faults.append(f"{name} with {content!r} {fault}")
    assert not faults, "\n".join(faults)


@pytest.mark.parametrize(
    ("first", "later", "why"),
    [
        ("1,Ann,2024-01-02", '2,="007",2024-01-03', "formula round a cell"),
        ("1,Ann,2024-01-02", '2,"Bo",2024-01-03\n3,NULL,2024-01-04', "quoted otherwise"),
        ("1,Ann,2024-01-02", "2,'Bo',2024-01-03\n3,'Cy',2024-01-04", "quoted otherwise"),
        ('1,"Ann",2024-01-02', "2,Bo,2024-01-03\n3,NULL,2024-01-04", "quoted otherwise"),
        ("1,Ann,2024-01-02", "2,Bo,01/02/2024", "order of day and month"),
        ("1,Ann,2024-01-02", None, "is empty"),
    ],
)
def test_a_later_file_that_unsnarl_reads_otherwise_fails_the_job(first, later, why):
    export(write("t.csv", f"id,name,day\n{first}\n{first}\n"))
    with pytest.raises(FAILURES) as failure:
        job(write("later/t.csv", f"id,name,day\n{later}\n" if later else ""))
    assert why in cause(failure.value)
