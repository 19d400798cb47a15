"""Exported jobs run on a real local Spark, and their tables must equal ours apart from the order of rows."""

import gzip
import json
import re
import subprocess
import sys
from datetime import date, datetime
from decimal import Decimal
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from command import example, recipe, run, write
from example_tasks import TASKS, solve
from spark_job import FAILURES, assert_same_tables, columns, export, job, rejects, spark
from step_cases import CASES
from test_checks import RULE_SOURCE, RULES

REFUSED = (
    "format_date round calculate conditional bins turn_round transpose header_row sample match extract_table".split()
)


@pytest.mark.parametrize("name", REFUSED)
def test_a_step_with_no_form_on_spark_is_refused_by_name(name):
    assert f"the step {name} has" in run("script", *CASES[name].arguments(), "--to", "pyspark", status=1).err


@pytest.mark.parametrize(
    "name", [name for name in CASES if name.split()[0] not in ("edit_cell", *REFUSED) and name != "join some columns"]
)
def test_step(name):
    args = CASES[name].arguments()
    export(*args)
    job(*args[:-2])
    assert_same_tables(args)
    if raws := [note.removeprefix("Text: ") for note in CASES[name].notes if note.startswith("Text: ")]:
        assert [row["value"] for row in rejects()] == raws


def test_what_is_learned_from_examples_runs_on_spark():
    """Each task's expression is a column, and gets the task's own rows. The other rows of its inputs are null."""
    rows, steps = [], []
    for place, task in enumerate(TASKS.values()):
        expression = re.sub(r'"([abc])"', rf'"\g<1>{place}"', solve(task).expression)
        steps.append({"step": "compute", "table": "all", "into": f"out{place}", "expression": expression})
        rows.append([dict(zip([f"{name}{place}" for name in "abc"], row[:-1], strict=False)) for row in task])
    for start in range(0, len(steps), 20):
        part = rows[start : start + 20]
        columns = {
            name: [task[row][name] if row < len(task) else None for row in range(6)]
            for task in part
            for name in task[0]
        }
        pq.write_table(pa.table(columns), "all.parquet")
        args = ["all.parquet", "--recipe", recipe(["all.parquet"], steps[start : start + 20])]
        export(*args)
        job("all.parquet")
        assert_same_tables(args)


def test_rules_send_the_same_rows_to_the_rejects():
    source = write("t.csv", RULE_SOURCE)
    args = [source, "--recipe", recipe([source], rules=[{**rule, "table": "t"} for rule, _ in RULES])]
    export(*args)
    job(source)
    ours = json.loads(run("validate", *args, "--json", status=1).out)["problems"]
    assert sorted(row["reason"] for row in rejects()) == sorted(problem["step"] for problem in ours)


@pytest.mark.parametrize("name", ["films", "visas"])
def test_example(name):
    export(*example(name))
    job(*example(name)[:-2])
    assert_same_tables(example(name))


def test_the_talks_example_as_a_program_of_its_own():
    done = subprocess.run(
        [sys.executable, export(*example("talks")), *example("talks")[:-2], "--out", "spark"],
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode == 0, done.stderr
    assert_same_tables(example("talks"))


@pytest.mark.parametrize(("name", "damaged"), [("dogs", "annotations.tsv"), ("voters", "voters.csv")])
def test_an_example_that_needs_repairs_is_refused_and_runs_from_parquet(name, damaged):
    *files, flag, saved = example(name)
    assert "--to parquet" in run("script", *files, flag, saved, "--to", "pyspark", status=1).err
    run("convert", saved.parent / damaged, "--keep-nested", "--to", "parquet", "--out", ".")
    files = [Path(path.stem + ".parquet") if path.name == damaged else path for path in files]
    assert ("Random values will not match" in export(*files, flag, saved).read_text()) == (name == "voters")
    job(*files)
    assert_same_tables(example(name), without=["value"])


@pytest.mark.parametrize(
    "text",
    [
        'id,note,code\n1,"a ""b"" \\ c\nd",007\n2, e ,\n3,"\\",010\n',
        'id,note\r\n1,"a\nb"\r\n2,c\r\n',
        'id,note\n1,"say \\"hi\\", ok"\n2,x\n',
        "\ufeffday;price;ok\n31.01.2024;1.234,5;TRUE\n01.02.2024;NA;false\n",
        "at\tlocal\n2024-01-31T09:30:00+02:00\t2024-01-31 09:30:00.25\n",
        "1,2.5\n3,4\n",
        '"","name"\n"1","Ann"\n"2",NA\n',
        "# made by hand\nid,a.b,c`d\n1,2,3\n\n4,5,6\n",
        'id,cell\n1,"{""a"": [1.5, null], ""b"": {""c"": true}}"\n2,"{\'a\': (2,), \'b\': None}"\n',
    ],
    ids=["standard", "crlf", "backslashes", "european", "timestamps", "no header", "r", "comments", "literals"],
)
def test_reading(text):
    source = write("t.csv", text)
    assert ("multiLine=True" in export(source).read_text().split("def read_1")[1]) == (
        "note,code" in text or "\r" in text
    )
    job(source)
    assert_same_tables([source])


def test_globs_and_gzip():
    files = [write("in/t1.csv", "id,name\n1,a\n"), write("in/t2.csv.gz", gzip.compress(b"id,name\n2,b\n"))]
    export(*files, "--stack", "t")
    job("in/t*")
    assert_same_tables([*files, "--stack", "t"])


@pytest.mark.parametrize(
    ("later", "words"),
    [
        ("id,name\nx,b\n", "cannot hold x"),
        ("id,name\n1\n", "MALFORMED"),
        ("id,name\n1,a,b\n", "MALFORMED"),
        ('id,name\n1,"a\n2,b\n', "never closes"),
        ('id,name\n1,"a"b\n', "stray quote"),
        ("name,id\n1,2\n", "header"),
        (b"id,name\n1,\xe9\n", "not UTF-8"),
    ],
)
def test_what_does_not_fit_fails_the_job(later, words):
    export(write("t.csv", "id,name\n1,a\n"))
    with pytest.raises(FAILURES, match=words):
        job(write("later.csv", later))


@pytest.mark.parametrize(
    ("text", "step", "words"),
    [
        ("a,b,c\n1,2,3\n4,5\n", None, "a repair (too few fields)"),
        ("a,b\n1,x\n".encode("utf-16"), None, "the encoding UTF-16LE"),
        (
            "a,b\n1,x\n",
            {"step": "compute", "into": "c", "expression": "levenshtein(b, 'y')"},
            "the function levenshtein",
        ),
        ("a,b\n1,x\n", {"step": "edit_cell", "column": "b", "row": 1, "was": "x", "value": "y"}, "a single cell"),
        ("a,b\n1,x\n", {"step": "compute", "into": "c", "expression": "least([a], [NULL])"}, "the order of lists"),
        ("a,b\n1,x\n", {"step": "extract", "column": "b", "pattern": "(a*)*"}, "can match nothing"),
        ("a,b\n1,x\n", {"step": "sql", "query": "PIVOT t ON b USING sum(a)", "into": "r"}, "PIVOT"),
        ("a,b\n3 févr. 2024,1\n", None, "spelled as neither"),
        ('a,b\n"{x,y}",1\n', None, "spelled as neither"),
        ('a,b\n="007",1\n', None, "a spreadsheet wrapped"),
        ("town      n\nNew Alba  1\nBrae      2\n", None, "fixed width"),
    ],
)
def test_what_cannot_be_carried_over_is_refused_by_name(text, step, words):
    source = write("t.csv", text)
    done = run(
        "script",
        source,
        "--recipe",
        recipe([source], [{**step, "table": "t"}] if step else []),
        "--to",
        "pyspark",
        status=1,
    )
    assert words in done.err
    assert done.out == ""


def steps_on(files, *steps):
    return [*files, "--recipe", recipe(files, [{"table": "t", **step} for step in steps])]


def test_values_that_spark_has_other_rules_for():
    row = {
        "s": "abc",
        "p": Decimal("1.005"),
        "n": 2,
        "l": [5, 6],
        "a": date(2024, 1, 31),
        "b": date(2024, 3, 2),
        "w": "1d",
    }
    pq.write_table(pa.Table.from_pylist([{**row, "g": "aβ", "_metadata": 1}]), "t.parquet")
    wanted = {
        "round(p, 2)": Decimal("1.01"),
        "TRY_CAST(w AS DOUBLE)": None,
        "CAST(date_add(a, n) AS TEXT)": "2024-02-02",
        "element_at(l, n)": 6,
        "b - a > 30": True,
        "day(a) * 86400 * 1000 * 30": 80_352_000_000,
        r"regexp_extract(g, '\p{Greek}', 0)": "β",
        "_metadata + 1": 2,
        "slice(l, -15, 1)": [5],
        "slice(l, 0, 1)": [5],
        r"s LIKE 'a\' || 'b_'": True,
        "CAST(TRY_CAST(concat(' ', a) AS DATE) AS TEXT)": "2024-01-31",
        "TRY_CAST(substr(CAST(a AS TEXT), 1, 4) AS DATE)": None,
        "n IN (SELECT nullif(n, 2) FROM t)": None,
    }
    steps = [{"step": "compute", "into": f"r{place}", "expression": own} for place, own in enumerate(wanted)]
    replace = {"step": "replace", "column": "s", "find": "(.*)", "with": "id_$1", "regex": True}
    export(*steps_on(["t.parquet"], *steps, replace))
    job("t.parquet")
    found = columns("spark/t")
    assert [found[step["into"]][0] for step in steps] == list(wanted.values())
    assert found["s"] == ["id_abc"]


def test_a_later_file_with_a_hidden_name_a_quoted_line_break_and_odd_text():
    export(write("t.csv", "id,_metadata\n1,a\n"))
    job(write("later/_t.csv", 'id,_metadata\r\n1,"a\r\n2,b"\r\n3,\ufffd\r\n4,5" disk\r\n'))
    assert sorted(columns("spark/t")["_metadata"]) == ['5" disk', "a\r\n2,b", "\ufffd"]
    assert [path.name for path in Path("spark").iterdir()] == ["t"]


def test_parquet_with_int96_timestamps():
    moments = [datetime(9999, 12, 31, 1, 2, 3, 4), datetime(1500, 1, 1)]
    pq.write_table(pa.table({"at": moments}), "t.parquet", use_deprecated_int96_timestamps=True, store_schema=False)
    export("t.parquet")
    job("t.parquet")
    assert_same_tables(["t.parquet"])


def test_each_literal_is_parsed_once():
    source = write("t.csv", 'id,l\n1,"[1, 2]"\n2,[3]\n3,[oops\n')
    code, log = export(source).read_text(), Path("parsed.txt").absolute()
    start = "        self.text, self.at = text, 0\n"
    assert start in code
    write("job.py", code.replace(start, f"{start}        with open({str(log)!r}, 'a') as log: print(text, file=log)\n"))
    job(source)
    assert sorted(log.read_text().splitlines()) == ["[1, 2]", "[3]", "[oops"]
    assert [row["value"] for row in rejects()] == ["[oops"]


def test_ids_follow_the_order_of_the_files_however_they_are_split():
    def part(name, first):
        return write(name, "id,l\n" + "".join(f'{id},"[{id}, 0]"\n' for id in range(first, first + 40)))

    files = [part("in/b +1.csv", 0), part("in/_a.csv", 40)]
    assert "Checkpoint" not in export(*files, "--stack", "t").read_text()
    spark().conf.set("spark.sql.files.maxPartitionBytes", 200)
    try:
        job(*files)
    finally:
        spark().conf.unset("spark.sql.files.maxPartitionBytes")
    assert_same_tables([*files, "--stack", "t"])


FAMILY = "k,l\na,\"[{'m': [1, 2]}, {'m': [3]}]\"\nb,\"[{'m': [4]}]\"\n,[]\n"
EXPLODES = [{"step": "explode", "column": "l"}, {"step": "explode", "table": "t_l", "column": "m"}]


@pytest.mark.parametrize(
    ("other", "steps"),
    [
        ("k,n\na,1\na,2\nc,3\n", [{"step": "join", "other": "u", "how": "full", "on": [["K", "k"]]}]),
        (
            "k\na\n",
            [
                {
                    "step": "enforce",
                    "rule": {"rule": "lookup", "table": "t", "other": "u", "on": [["k", "k"]]},
                    "into": "bad",
                }
            ],
        ),
        (
            "k,l\nc,\"[{'z': 1}]\"\n",
            [{"step": "explode", "table": "u", "column": "l"}, {"step": "append", "tables": ["u"]}],
        ),
    ],
    ids=["join", "enforce", "append"],
)
def test_children_follow_their_parents(other, steps):
    args = steps_on([write("t.csv", FAMILY), write("u.csv", other)], *EXPLODES, *steps)
    export(*args)
    job(*args[:2])
    assert_same_tables(args)


def test_append_merges_dicts_by_their_keys():
    files = [write("t.csv", "id,d\n1,\"{'a': 1, 'b': 2}\"\n"), write("u.csv", "id,d\n2.5,\"{'b': 3.5, 'c': 4}\"\n")]
    args = steps_on(files, {"step": "append", "tables": ["u"]})
    export(*args)
    job(*files)
    assert_same_tables(args)


@pytest.mark.parametrize(
    ("first", "to", "later", "words"),
    [
        ("31/01/2024", "date", "01/31/2024", "date order"),
        ("$1.25", "decimal", "$1.255", "decimal places"),
        ("$1.25", "float", '"1,25 €"', "decimal mark"),
    ],
)
def test_a_conversion_that_unsnarl_would_guess_another_way_fails_the_job(first, to, later, words):
    source = write("t.csv", f"id,v\n1,{first}\n")
    export(*steps_on([source], {"step": "convert", "column": "v", "to": to}), "--type", "v=text")
    with pytest.raises(FAILURES, match=words):
        job(write("later.csv", f"id,v\n1,{later}\n"))


def test_spark_reads_our_parquet():
    source = write(
        "t.csv",
        "day,local,instant,price,crew\n2024-01-31,2024-01-31 09:30:00,2024-01-31T09:30:00+02:00,1.10,\"[{'name': 'Ann', 'ids': [1, 2]}]\"\n",
    )
    run("convert", source, "--keep-nested", "--type", "price=decimal", "--to", "parquet", "--out", ".")
    spark().conf.set("spark.sql.session.timeZone", "UTC")
    frame = spark().read.parquet(str(Path("t.parquet").absolute()))
    assert [kind for _, kind in frame.dtypes] == [
        "date",
        "timestamp_ntz",
        "timestamp",
        "decimal(38,2)",
        "array<struct<name:string,ids:array<bigint>>>",
    ]
    assert list(frame.selectExpr(*(f"string({name})" for name in frame.columns)).first()) == [
        "2024-01-31",
        "2024-01-31 09:30:00",
        "2024-01-31 07:30:00",
        "1.10",
        "[{Ann, [1, 2]}]",
    ]
