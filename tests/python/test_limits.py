"""Input past a limit is refused, and input that is merely large is not. Each run has a cap on memory and on
processor time, far above what it needs, which a blow-up or a quadratic cost would pass."""

import gzip
import json
import resource

import pytest
from command import recipe, run, write


def capped(*args, status=0):
    def cap():
        resource.setrlimit(resource.RLIMIT_DATA, (2 << 30, 2 << 30))
        resource.setrlimit(resource.RLIMIT_CPU, (120, 120))

    return run(*args, status=status, preexec_fn=cap)


def test_deep_nesting_is_a_problem_of_its_cell():
    source = write("t.csv", "n,cell\n" + "1,[1]\n" * 30 + "2," + "[" * 200_000 + "]" * 200_000 + "\n")
    assert [
        (problem["line"], problem["kind"])
        for problem in json.loads(capped("inspect", source, "--json").out)["problems"]
    ] == [(32, "bad_literal")]


@pytest.mark.parametrize("columns", [50_001, 5_000_000])
def test_too_many_columns(columns):
    assert "the limit is 50000" in capped("inspect", write("t.csv", ("1," * columns + "1\n") * 2), status=1).err


def test_too_long_a_record():
    source = write("t.csv.gz", gzip.compress(b"a,b\n1,2\n3,") + gzip.compress(b"x" * (1 << 20)) * 300)
    assert "limit of 256 MB" in capped("inspect", source, status=1).err


def test_a_packing_bomb():
    source = write("t.csv.gz", gzip.compress(b"1,2\n" * (4 << 20)) * 100)
    assert "unpacks to more than 1024 MB" in capped("inspect", source, status=1).err


def test_archives_inside_archives():
    content = b"a,b\n1,2\n"
    for _ in range(9):
        content = gzip.compress(content)
    assert "4 levels" in capped("inspect", write("t.gz", content), status=1).err


@pytest.mark.parametrize(
    ("query", "words"),
    [
        ("SELECT " + "(" * 500 + "1" + ")" * 500, "50 levels"),
        ("SELECT " + "+".join(["a"] * 900), "200 parts"),
        ("SELECT " + "+".join(["a"] * 30_000), "too long"),
        (" UNION ".join(["SELECT 1"] * 200), "100 selects"),
    ],
    ids=["brackets", "chain", "length", "selects"],
)
def test_too_deep_a_query(query, words):
    assert words in capped("sql", query, write("t.csv", "a,b\n1,2\n"), status=1).err


def test_ten_thousand_columns():
    header, row = ",".join(f"c{n}" for n in range(10_000)), ",".join(map(str, range(10_000)))
    source = write("t.csv", f"{header}\n" + f"{row}\n" * 50)
    assert capped("convert", source, "--to", "csv").out == source.read_text()
    assert capped("sql", "SELECT sum(c9999) AS s FROM t", source).out == "s\n499950\n"


def test_the_header_of_forty_thousand_columns_is_found_in_linear_time():
    rows = [[f"v{(n + row) % 13}" if n % 2 else str(n * row % 97) for n in range(40_000)] for row in range(40)]
    source = write("t.csv", "\n".join(map(",".join, [[f"c{n}" for n in range(40_000)], *rows])))
    assert "1 header row" in capped("inspect", source).out


def test_a_cell_of_100_mb():
    source = write("t.csv", 'a,b\n1,"' + "word, word\n" * 9_500_000 + '"\n2,x\n')
    assert capped("sql", "SELECT sum(octet_length(b)) AS n FROM t", source).out == "n\n104500001\n"


def test_a_million_problems():
    source = write("t.csv", "a,b\n" + "x,1\n" * 1_000_000)
    assert "1,000,000 problems" in capped("inspect", source, "--type", "a=integer", "--header", 1).out


@pytest.mark.parametrize(("flags", "table", "total"), [(["--stack", "t"], "t", 499500), ([], "f999", 999)])
def test_a_thousand_files(flags, table, total):
    for n in range(1000):
        write(f"in/f{n}.csv", f"n,name\n{n},x\n")
    assert capped("sql", f"SELECT sum(n) AS s FROM {table}", "in", *flags).out == f"s\n{total}\n"


def numbers(count):
    return json.dumps(list(range(count)))


ALL_EQUAL = {"step": "join", "table": "t", "other": "t", "how": "full", "on": [["k", "k"]]}


@pytest.mark.parametrize(
    ("content", "steps", "words"),
    [
        ("k,n\n" + "1,2\n" * 40_000, [ALL_EQUAL], "would be 1600000000, and the limit is"),
        ("k,n\n" + "1,2\n" * 20_000, [ALL_EQUAL], "not enough memory"),
        (
            f'k,l\n1,"{numbers(20_000)}"\n',
            [{"step": "explode", "column": "l"}, {**ALL_EQUAL, "other": "t_l", "on": [["_id", "_parent"]]}],
            "not enough memory",
        ),
        (
            f'a,b\n"{numbers(50_000)}","{numbers(50_000)}"\n',
            [{"step": "explode", "column": "a", "in_place": True}],
            "not enough memory",
        ),
        (
            "k,n\n" + "".join(f"{n},{n % 1000}\n" for n in range(200_000)),
            [
                {
                    "step": "pivot",
                    "pivot": {"column": "n"},
                    "groups": [{"column": "k"}],
                    "measures": [{"aggregate": "count"}],
                }
            ],
            "not enough memory",
        ),
    ],
    ids=["row limit", "join", "copies of children", "explode", "pivot"],
)
def test_a_step_that_multiplies_rows_is_refused_before_it_allocates(content, steps, words):
    source = write("t.csv", content)
    saved = recipe([source], [{"table": "t", **step} for step in steps])
    assert words in capped("inspect", source, "--recipe", saved, status=1).err


@pytest.mark.parametrize(
    ("query", "words"),
    [
        ("SELECT * FROM t a, t b", "would be 1600000000, and the limit is"),
        ("SELECT list(a.s) FROM t a JOIN t b USING (k)", "not enough memory"),
        (
            "SELECT max(length(a.s || b.s)) FROM (SELECT c.s, k FROM t c JOIN t d USING (k)) a FULL JOIN (SELECT c.s, k FROM t c JOIN t d USING (k)) b USING (k)",
            "not enough memory",
        ),
        ("SELECT count(*) OVER (), a.s FROM t a JOIN t b USING (k)", "not enough memory"),
        ("SELECT list(s) OVER () FROM t", "not enough memory"),
    ],
    ids=["row limit", "aggregate", "join", "window", "a list in each row"],
)
def test_too_large_a_query_is_refused(query, words):
    source = write("t.csv", "k,s\n" + "".join(f"1,{'long ' * 100}{n}\n" for n in range(40_000)))
    assert words in capped("sql", query, source, status=1).err


def test_too_long_an_unpivot():
    names = [f"c{n}" for n in range(2000)]
    source = write("t.csv", ",".join(names) + "\n" + (",".join("1" * 2000) + "\n") * 1000)
    steps = [{"step": "append", "tables": ["t"] * 299}, {"step": "unpivot", "columns": names}]
    saved = recipe([source], [{"table": "t", **step} for step in steps])
    assert "not enough memory" in capped("inspect", source, "--recipe", saved, status=1).err


def test_two_hundred_steps():
    source = write("t.csv", "n,m\n" + "0,1\n" * 1000)
    steps = [{"step": "compute", "table": "t", "into": "n", "expression": "n + m"}] * 200
    assert capped("sql", "SELECT sum(n) AS s FROM t", source, "--recipe", recipe([source], steps)).out == "s\n200000\n"
