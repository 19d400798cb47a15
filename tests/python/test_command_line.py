import gzip
import os
import pty
import subprocess
import zipfile
from pathlib import Path

import pytest
from command import COMMAND, inspect, run, tables, write

RAGGED = "a,b,c\n1,2,3\n4,5\n6,7,8\n"


def test_inspect_has_the_fields_that_scripts_rely_on():
    report = inspect(write("t.csv", "Title\n\n" + RAGGED))
    assert [report["files"][0][key] for key in ("encoding", "delimiter", "quote")] == ["UTF-8", ",", '"']
    assert report["tables"] == [
        {"name": "t", "rows": 3, "parent": None, "columns": [{"name": name, "type": "integer"} for name in "abc"]}
    ]
    assert [(problem["line"], problem["kind"], problem["raw"]) for problem in report["problems"]] == [
        (5, "short_row", "4,5")
    ]
    assert any("line 1" in notice["message"] for notice in report["notices"])
    assert "6 records read = 3 in tables + 0 held out + 3 set aside" in run("inspect", "t.csv").out


def test_problems_are_summed_up_on_standard_error():
    done = run("convert", "-", "--to", "csv", input=RAGGED.encode())
    assert done.out == "a,b,c\n1,2,3\n4,5,\n6,7,8\n"
    assert "1 problem" in done.err
    assert "line 3" in done.err


@pytest.mark.parametrize(
    "verb",
    [
        ["inspect"],
        ["convert", "--to", "csv", "--out", "out"],
        ["sql", "SELECT 1"],
        ["validate"],
        ["script", "--to", "pyspark"],
    ],
)
def test_strict_stops_at_the_first_problem_and_writes_nothing(verb):
    done = run(*verb, write("t.csv", RAGGED), "--strict", status=1)
    assert "line 3" in done.err
    assert (done.out, os.listdir()) == ("", ["t.csv"])


@pytest.mark.parametrize(
    "args",
    [
        [],
        ["convert", "t.csv"],
        ["inspect", "t.csv", "--type", "a=colour"],
        ["inspect", "t.csv", "--type", "z=text"],
        ["inspect", "t.csv", "--encoding", "klingon"],
    ],
)
def test_wrong_usage_gives_status_2(args):
    write("t.csv", RAGGED)
    assert run(*args, status=2).err


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"\n \n", "empty"),
        (bytes(range(256)) * 9, "binary"),
        (b"%PDF-1.7\n", "PDF"),
        (gzip.compress(RAGGED.encode() * 99)[:-12], "cut off"),
        (b"PK\3\4" + bytes(40), "cut off"),
        (b"PAR1" + bytes(40), "Parquet"),
    ],
    ids=["empty", "blank", "binary", "pdf", "gzip", "zip", "parquet"],
)
def test_a_refusal_names_the_file_and_the_cause(content, cause):
    error = run("inspect", write("t.csv", content), status=1).err
    assert "t.csv" in error
    assert cause in error


def test_a_failed_run_leaves_no_part_and_overwrites_nothing():
    kept = write("out/a.xlsx", "precious")
    run(
        "convert",
        write("a.csv", RAGGED),
        write("b.csv", "n,text\n1," + "x" * 40_000),
        "--to",
        "xlsx",
        "--out",
        "out",
        status=1,
    )
    assert (os.listdir("out"), kept.read_text()) == (["a.xlsx"], "precious")


def test_an_input_is_never_overwritten():
    assert "is an input" in run("convert", write("t.csv", RAGGED), "--to", "csv", "--out", ".", status=1).err
    assert Path("t.csv").read_text() == RAGGED


def test_no_name_in_a_file_writes_outside_the_folder():
    with zipfile.ZipFile("t.zip", "w") as bundle:
        bundle.writestr("../../x.csv", 'id,../y,..\\z\n1,"[1, 2]","[3, 4]"\n')
    run("convert", "t.zip", "--to", "csv", "--out", "deep/out")
    assert sorted(str(path) for path in Path().rglob("*.csv")) == [
        "deep/out/x.csv",
        "deep/out/x_.._y.csv",
        "deep/out/x_.._z.csv",
    ]


def test_a_file_cannot_send_codes_to_the_terminal():
    assert "\x1b" not in run("inspect", write("t.csv", "a\x1b[2J,b,c\n1,2,3\n4,\x1b[2J\n")).out


def test_spilled_tables_give_the_same_result():
    source = write("t.csv", "n,tags\n" + "".join(f"{n},\"['a{n % 9}', 'b']\"\n" for n in range(5000)))
    assert tables(source, "--memory", 0, "--chunk-bytes", 9000) == tables(source)


def test_a_terminal_gets_a_progress_bar():
    reader, terminal = pty.openpty()
    source = write("t.csv", "a,b\n" + "1,x\n" * 2_000_000)
    subprocess.run(
        [COMMAND, "convert", source, "--to", "csv", "--out", "out"],
        stderr=terminal,
        check=True,
        env={**os.environ, "TERM": "xterm"},
    )
    assert "Reading t.csv" in os.read(reader, 1 << 16).decode(errors="replace")
