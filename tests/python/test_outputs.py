"""No file is replaced, left stale or dropped without a word."""

import itertools
import json
import os
import resource
import signal
import stat
import subprocess
from pathlib import Path

import pyarrow.parquet as pq
import pytest
from command import COMMAND, recipe, run, write

RAGGED = "a,b,c\n1,2,3\n4,5\n6,7,8\n"
LISTS = 'k,l\n1,"[1, 2]"\n'

# For each way to write a file: the arguments, and how the file starts.
WRITERS = {
    "problems": (lambda path: ["inspect", "t.csv", "--problems", path], "file,line"),
    "recipe": (lambda path: ["inspect", "t.csv", "--save-recipe", path], "{"),
    "report": (lambda path: ["validate", "t.csv", "--report", path], "<!doctype"),
    "sql": (lambda path: ["sql", "SELECT a FROM t", "t.csv", "--out", path], "a\n1"),
    "convert": (lambda path: ["convert", "t.csv", "--to", "csv", "--out", Path(path).parent], "a,b\n1,2"),
}
TARGET = Path("out/t.csv")


@pytest.fixture(params=WRITERS)
def writer(request):
    write("t.csv", "a,b\n1,2\n")
    TARGET.parent.mkdir()
    return WRITERS[request.param]


def started(*args, **options):
    return subprocess.Popen([COMMAND, *map(str, args)], **options)


def test_a_replaced_file_is_named_and_keeps_its_permissions(writer):
    arguments, start = writer
    assert "Replaced" not in run(*arguments(TARGET)).err
    write(TARGET, "old").chmod(0o600)
    assert f"Replaced what was in {TARGET}" in run(*arguments(TARGET)).err
    assert TARGET.read_text().startswith(start)
    assert (stat.S_IMODE(TARGET.stat().st_mode), os.listdir("out")) == (0o600, ["t.csv"])


def test_a_read_only_file_is_not_replaced(writer):
    write(TARGET, "old").chmod(0o444)
    assert "read-only" in run(*writer[0](TARGET), status=1).err
    assert TARGET.read_text() == "old"


@pytest.mark.parametrize("kind", ["symbolic", "dangling", "hard"])
def test_a_link_is_written_through(writer, kind):
    arguments, start = writer
    real = Path("real") if kind == "dangling" else write("real", "old" * 99_999)
    TARGET.hardlink_to(real) if kind == "hard" else TARGET.symlink_to("../real")
    run(*arguments(TARGET))
    assert TARGET.samefile(real)
    assert real.read_text().startswith(start)
    assert "oldold" not in real.read_text()


def test_a_circle_of_links_is_refused(writer):
    TARGET.symlink_to(TARGET.name)
    assert "circle" in run(*writer[0](TARGET), status=1).err


def test_a_named_pipe_gets_the_content(writer):
    arguments, start = writer
    os.mkfifo(TARGET)
    reader = os.open(TARGET, os.O_RDONLY | os.O_NONBLOCK)
    run(*arguments(TARGET))
    assert os.read(reader, 99).decode().startswith(start)
    assert TARGET.is_fifo()


@pytest.mark.parametrize("link", [Path.symlink_to, Path.hardlink_to])
def test_an_input_is_known_under_any_name(writer, link):
    link(TARGET, Path("t.csv").absolute())
    assert "is an input" in run(*writer[0](TARGET), status=1).err
    assert Path("t.csv").read_text() == "a,b\n1,2\n"


def test_an_input_is_known_through_a_folder_that_is_new(writer):
    assert "is an input" in run(*writer[0]("new/../t.csv"), status=1).err
    assert sorted(os.listdir()) == ["out", "t.csv"]


def test_a_file_on_standard_input_or_output_is_an_input_too():
    source = write("t.csv", RAGGED)
    with source.open() as stdin:
        assert "is an input" in run("inspect", "-", "--problems", source, stdin=stdin, status=1).err
    with source.open("a") as stdout:
        assert started("convert", source, "--to", "csv", stdout=stdout, stderr=subprocess.DEVNULL).wait() == 1
    assert source.read_text() == RAGGED


@pytest.mark.parametrize("flag", ["--problems", "--report", "--save-recipe"])
def test_a_recipe_or_schema_is_an_input(flag):
    source, schema = write("t.csv", "a,b\n1,2\n"), write("schema.json", '{"fields": [{"name": "a"}, {"name": "b"}]}')
    saved = recipe([source])
    for path in [schema] if flag == "--save-recipe" else [schema, saved]:
        before = path.read_text()
        assert "is an input" in run("validate", source, "--recipe", saved, "--schema", schema, flag, path, status=1).err
        assert path.read_text() == before


def test_a_recipe_can_be_brought_up_to_date():
    source, steps = write("t.csv", RAGGED), [{"step": "drop", "table": "t", "columns": ["a"]}]
    saved = recipe([source], steps)
    assert "Replaced" in run("inspect", source, "--recipe", saved, "--save-recipe", saved).err
    assert json.loads(saved.read_text())["steps"] == steps


@pytest.mark.parametrize("flags", [*itertools.combinations(["--problems", "--report", "--save-recipe"], 2)])
def test_two_outputs_at_one_path(flags):
    source = write("t.csv", RAGGED)
    assert "two outputs" in run("validate", source, flags[0], "x", flags[1], "./x", status=1).err
    assert os.listdir() == ["t.csv"]


def test_no_output_takes_the_place_of_a_table():
    convert = ["convert", write("t.csv", RAGGED), "--to", "csv"]
    assert "two outputs" in run(*convert, "--out", "out", "--problems", "out/t.csv", status=1).err
    assert "both a file and a folder" in run(*convert, "--out", "out", "--problems", "out", status=1).err
    assert "two outputs" in run(*convert, "--problems", "-", status=1).err
    assert os.listdir() == ["t.csv"]
    with open("p.csv", "w") as stdout:
        assert started(*convert, "--problems", "p.csv", stdout=stdout, stderr=subprocess.DEVNULL).wait() == 1


@pytest.mark.parametrize("name", ["-", "stdout"])
def test_problems_can_be_printed(name):
    Path("stdout").symlink_to("/dev/stdout")
    done = run("convert", write("t.csv", RAGGED), "--to", "csv", "--out", "out", "--problems", name)
    assert done.out.startswith("file,line,column,kind,action,raw,step\nt.csv,3,")
    assert Path("stdout").is_symlink()


def test_a_file_that_the_shell_opened_is_added_to():
    log = write("log", "before\n")
    with log.open("a") as opened:
        run("inspect", write("t.csv", RAGGED), "--problems", f"/dev/fd/{opened.fileno()}", pass_fds=[opened.fileno()])
    assert log.read_text().startswith("before\nfile,line")


def test_the_problems_of_validate_include_the_failures_of_rules():
    source = write("t.csv", RAGGED)
    saved = recipe([source], rules=[{"rule": "range", "table": "t", "column": "a", "max": "5"}])
    run("validate", source, "--recipe", saved, "--problems", "p.jsonl", status=1)
    found = [json.loads(line) for line in Path("p.jsonl").read_text().splitlines()]
    assert [(problem["line"], problem["kind"]) for problem in found] == [(3, "short_row"), (4, "range")]


@pytest.mark.parametrize("to", ["csv", "spreadsheet-csv", "jsonl", "parquet", "xlsx"])
@pytest.mark.parametrize("verb", [["convert"], ["sql", "SELECT * FROM t"]])
def test_a_closed_pipe_hides_nothing(verb, to):
    source = write("t.csv", RAGGED + "".join(f"{n},{n * n},{n / 7}\n" for n in range(3000)))
    reader, pipe = os.pipe()
    os.close(reader)
    process = started(*verb, source, "--to", to, "--problems", "p.csv", stdout=pipe, stderr=subprocess.PIPE)
    assert "1 problem" in process.communicate()[1].decode()
    assert process.returncode == 0
    assert "short_row" in Path("p.csv").read_text()


@pytest.mark.parametrize(
    ("verb", "status"), [(["convert", "--to", "csv"], 0), (["inspect", "--json"], 0), (["validate"], 1)]
)
def test_both_streams_closed(verb, status):
    reader, pipe = os.pipe()
    os.close(reader)
    assert started(*verb, write("t.csv", RAGGED), "--problems", "p.csv", stdout=pipe, stderr=pipe).wait() == status
    assert Path("p.csv").exists()


@pytest.mark.parametrize("to", ["csv", "parquet"])
def test_a_write_that_fails_names_the_file_and_replaces_nothing(to):
    def cap():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))

    source = write("t.csv", "a,b\n" + "".join(f"{n},{n / 7}\n" for n in range(3000)))
    old = write("p.csv", "old")
    done = run("convert", source, "--to", to, "--out", "out", "--problems", old, preexec_fn=cap, status=1)
    assert f"out/t.{to}" in done.err
    assert (sorted(os.listdir()), old.read_text()) == (["p.csv", "t.csv"], "old")


def test_files_of_an_earlier_run_are_named():
    convert = ["convert", "--to", "csv", "--out", "out"]
    assert "Not from" not in run(*convert, write("t.csv", LISTS), write("u.csv", RAGGED)).err
    error = run(*convert, write("t.csv", "k,l\n5,\n")).err
    assert "named like child tables, in out: t_l.csv." in error
    assert "Not from this run, in out: u.csv." in error
    assert sorted(os.listdir("out")) == ["t.csv", "t_l.csv", "u.csv"]


@pytest.mark.parametrize("flags", [[], ["--table", "t"], ["--table", "t", "--out", "out"]])
def test_child_tables_that_are_left_out_are_named(flags):
    assert "its lists, which are in t_l" in run("convert", write("t.csv", LISTS), "--to", "csv", *flags).err


def test_tables_whose_file_names_would_be_one():
    names = ["a/b", "A:B", "caf\u00e9", "cafe\u0301"]
    steps = [{"step": "sql", "table": "t", "query": f"SELECT {n} AS n", "into": own} for n, own in enumerate(names)]
    source = write("t.csv", RAGGED)
    convert = ["convert", source, "--recipe", recipe([source], steps), "--to", "csv", "--out"]
    assert "Wrote all/A_B_2.csv: 1 row of A:B." in run(*convert, "all").err
    files = ["a_b", "A_B_2", "caf\u00e9", "caf\u00e9_2"]
    assert [Path(f"all/{file}.csv").read_text() for file in files] == [f"n\n{n}\n" for n in range(4)]
    run(*convert, "one", "--table", "A:B")
    assert os.listdir("one") == ["A_B_2.csv"]


@pytest.mark.parametrize(
    ("flags", "file", "content"),
    [
        (["--out", "r.csv"], "r.csv", "n\n3\n"),
        (["--out", "deep/r.JSONL"], "deep/r.JSONL", '{"n":3}\n'),
        (["--out", "r.txt", "--to", "jsonl"], "r.txt", '{"n":3}\n'),
        (["--out", "r.csv", "--to", "spreadsheet-csv"], "r.csv", "\ufeffn\n3\n"),
        (["--out", "."], "result.csv", "n\n3\n"),
        (["--out", "new", "--to", "jsonl"], "new/result.jsonl", '{"n":3}\n'),
        (["--out", "v1.2/"], "v1.2/result.csv", "n\n3\n"),
    ],
)
def test_a_query_is_written_to_a_file(flags, file, content):
    assert run("sql", "SELECT count(*) AS n FROM t", write("t.csv", RAGGED), *flags).out == ""
    assert Path(file).read_text() == content


def test_the_out_of_a_query():
    query = ["sql", "SELECT count(*) AS n FROM t", write("t.csv", RAGGED)]
    assert "no format .tsv" in run(*query, "--out", "r.tsv", status=2).err
    assert "--to asks for parquet" in run(*query, "--out", "r.csv", "--to", "parquet", status=2).err
    run("sql", "SELECT z FROM t", "t.csv", "--out", "new/r.csv", status=1)
    assert run(*query, "--out", "-").out == "n\n3\n"
    assert os.listdir() == ["t.csv"]
    run(*query, "--out", "r.parquet")
    assert pq.read_table("r.parquet").to_pylist() == [{"n": 3}]


@pytest.mark.parametrize("comment", ["-- rows", "--n=3, they said", "--", "-----"])
def test_a_query_may_start_with_a_comment(comment):
    query, source = f"{comment}\nSELECT count(*) AS n FROM t", write("t.csv", RAGGED)
    assert run("sql", query, source, "--to", "jsonl").out == '{"n":3}\n'
    assert run("sql", "--to", "jsonl", query, source).out == '{"n":3}\n'


def test_a_misspelt_flag_is_not_a_query():
    assert "no such flag" in run("sql", "--plna", "SELECT 1", write("t.csv", RAGGED), status=2).err
