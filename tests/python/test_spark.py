"""Exported jobs run on a real local Spark, and their tables must equal ours apart from the order of rows."""

import gzip
import json
import os
import runpy
import subprocess
import sys
from pathlib import Path

import pyarrow.parquet as pq
import pytest
from command import example, recipe, run, write
from py4j.protocol import Py4JJavaError
from pyspark.errors import PySparkException
from pyspark.sql import SparkSession
from step_cases import CASES
from test_checks import RULE_SOURCE, RULES

os.environ.update(SPARK_LOCAL_IP="127.0.0.1", PYSPARK_PYTHON=sys.executable)


@pytest.fixture(scope="module")
def spark(tmp_path_factory):
    """Jobs that run in this process find this session, which spares each the start of a JVM."""
    builder = SparkSession.builder.master("local[2]").config(
        "spark.sql.warehouse.dir", tmp_path_factory.mktemp("spark")
    )
    session = builder.config(
        map={"spark.ui.enabled": False, "spark.sql.shuffle.partitions": 2, "spark.ui.showConsoleProgress": False}
    ).getOrCreate()
    session.sparkContext.setLogLevel("OFF")
    yield session
    session.stop()


def export(*args):
    return write("job.py", run("script", *args, "--to", "pyspark").out)


@pytest.fixture
def job(spark, monkeypatch):
    def start(*inputs):
        monkeypatch.setattr(
            sys,
            "argv",
            ["job.py", *(str(Path(path).absolute()) for path in inputs), "--out", str(Path("spark").absolute())],
        )
        runpy.run_path("job.py", run_name="__main__")

    return start


def contents(path, without=()):
    table = pq.read_table(path)
    table = table.drop_columns([name for name in without if name in table.column_names])
    return table.column_names, sorted(
        repr(row).replace("zoneinfo.ZoneInfo(key='UTC')", "datetime.timezone.utc") for row in table.to_pylist()
    )


def assert_same_tables(args, without=()):
    run("convert", *args, "--to", "parquet", "--out", "ours")
    ours = {path.stem: contents(path, without) for path in Path("ours").iterdir()}
    assert {path.name: contents(path, without) for path in Path("spark").iterdir() if path.name != "rejects"} == ours


def rejects():
    return pq.read_table("spark/rejects").to_pylist()


@pytest.mark.parametrize("name", sorted(CASES.keys() - {"edit_cell"}))
def test_step(name, job):
    args = CASES[name].arguments()
    export(*args)
    job(*args[:-2])
    assert_same_tables(args)
    if raws := [note.removeprefix("Text: ") for note in CASES[name].notes if note.startswith("Text: ")]:
        assert [row["value"] for row in rejects()] == raws


def test_rules_send_the_same_rows_to_the_rejects(job):
    source = write("t.csv", RULE_SOURCE)
    args = [source, "--recipe", recipe([source], rules=[{**rule, "table": "t"} for rule, _ in RULES])]
    export(*args)
    job(source)
    ours = json.loads(run("validate", *args, "--json", status=1).out)["problems"]
    assert sorted(row["reason"] for row in rejects()) == sorted(problem["step"] for problem in ours)


@pytest.mark.parametrize("name", ["films", "visas"])
def test_example(name, job):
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
def test_an_example_that_needs_repairs_is_refused_and_runs_from_parquet(name, damaged, job):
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
def test_reading(text, job):
    source = write("t.csv", text)
    assert ("multiLine=True" in export(source).read_text()) == ("note,code" in text or "\r" in text)
    job(source)
    assert_same_tables([source])


def test_globs_and_gzip(job):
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
        ("name,id\n1,2\n", "header"),
        (b"id,name\n1,\xe9\n", "not UTF-8"),
    ],
)
def test_what_does_not_fit_fails_the_job(later, words, job):
    export(write("t.csv", "id,name\n1,a\n"))
    with pytest.raises((Py4JJavaError, PySparkException, SystemExit), match=words):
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


def test_spark_reads_our_parquet(spark):
    source = write(
        "t.csv",
        "day,local,instant,price,crew\n2024-01-31,2024-01-31 09:30:00,2024-01-31T09:30:00+02:00,1.10,\"[{'name': 'Ann', 'ids': [1, 2]}]\"\n",
    )
    run("convert", source, "--keep-nested", "--type", "price=decimal", "--to", "parquet", "--out", ".")
    spark.conf.set("spark.sql.session.timeZone", "UTC")
    frame = spark.read.parquet(str(Path("t.parquet").absolute()))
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
