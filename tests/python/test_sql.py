import duckdb
import pytest
from command import json_lines, run, values, write


@pytest.fixture(autouse=True)
def tables(in_a_fresh_folder):
    write(
        "Talks.csv", "Name,count,cast,order,Run Time,day\nAnn Lee,7,x,1,9223372036854775807,2024-02-29\nBo,2,y,2,1,\n"
    )


@pytest.mark.parametrize(
    ("query", "rows"),
    [
        ("select NAME from TALKS t where T.name = 'Bo'", [["Bo"]]),
        ("SELECT count / 2, 1 / 0 FROM talks", [[3.5, None], [1.0, None]]),
        ('SELECT `run time`, "RUN TIME" + 1 FROM talks WHERE order = 2', [[1, 2]]),
        ("SELECT cast, sum(count), count(*) FROM talks GROUP BY cast ORDER BY cast DESC", [["y", 2, 1], ["x", 7, 1]]),
        ("SELECT order, CAST(count AS text) FROM talks ORDER BY order DESC", [[2, "2"], [1, "7"]]),
        (
            "SELECT year(day), datediff(day, DATE '2024-01-01'), date_add(day, 1) FROM talks",
            [[2024, 59, "2024-03-01"], [None] * 3],
        ),
        ("SELECT length(name), size(split(name, ' +')), length(split(name, ' ')) FROM talks", [[7, 2, 2], [2, 1, 1]]),
        (
            "SELECT split(name, ' ')[1], list_last(split(name, ' ')), array_join(slice(split(name, ' '), 2, 5), '-') FROM talks",
            [["Ann", "Lee", "Lee"], ["Bo", "Bo", ""]],
        ),
        (
            "SELECT substr(name, -2), substr(name, 2, 3), substr(name, -9, 4), count % 0 FROM talks",
            [["ee", "nn ", "An", None], ["Bo", "o", "", None]],
        ),
        (
            "SELECT date_format(day, 'yyyy-MM'), to_char(day, 'd MMM YYYY'), to_date('1.3.2024', 'd.M.yyyy') FROM talks LIMIT 1",
            [["2024-02", "29 Feb 2024", "2024-03-01"]],
        ),
        (
            "SELECT dayofweek(day), dayname(day), weekofyear(day), last_day(date_add(day, INTERVAL 1 DAY)), date_diff('day', DATE '2024-02-01', day) FROM talks LIMIT 1",
            [[5, "Thursday", 9, "2024-03-31", 28]],
        ),
        (
            "SELECT count_if(name RLIKE '^B'), max_by(name, order), size(collect_list(day)), size(collect_set(order > 0)), first(name) FROM talks",
            [[1, "Bo", 1, 1, "Ann Lee"]],
        ),
        ("SELECT explode(split(name, ' ')) FROM talks", [["Ann"], ["Lee"], ["Bo"]]),
        ("FROM (SELECT name, order FROM talks)", [["Ann Lee", 1], ["Bo", 2]]),
        ("SELECT regexp_extract(name, '(\\w+) '), median(count) OVER () FROM talks", [["Ann", 4.5], ["", 4.5]]),
        (
            "WITH a AS (SELECT count FROM talks) SELECT (SELECT max(count) FROM a), rank() OVER (ORDER BY count) FROM a",
            [[7, 1], [7, 2]],
        ),
    ],
)
def test_query(query, rows):
    assert values(json_lines(run("sql", query, "Talks.csv", "--to", "jsonl").out)) == rows


def test_windows_over_many_rows_agree_with_duckdb():
    source = write("t.csv", "id,k,x\n" + "".join(f"{n},k{n % 7},{n * 31 % 997 or ''}\n" for n in range(70_000)))
    query = """SELECT id, rank() OVER w AS a, dense_rank() OVER w AS b, lag(id) OVER (ORDER BY x, id) AS c
        FROM t WINDOW w AS (PARTITION BY k ORDER BY x DESC)"""
    ours = values(json_lines(run("sql", query, source, "--to", "jsonl").out))
    assert sorted(map(tuple, ours)) == sorted(duckdb.sql(query.replace("FROM t", "FROM 't.csv'")).fetchall())


def test_results_keep_the_spelling_of_names():
    assert (
        run("sql", "SELECT name, count AS Votes, max(order) FROM talks GROUP BY 1, 2 LIMIT 0", "Talks.csv").out
        == "Name,Votes,max(order)\n"
    )


@pytest.mark.parametrize(
    ("query", "words"),
    [
        ('SELECT * FROM talks WHERE name = "Inspiring"', "write 'Inspiring' in single quotes"),
        ("SELECT nmae FROM talks", "Did you mean Name?\n    SELECT nmae FROM talks\n           ^^^^"),
        ("SELECT date_format(day, 'yyyy-mm') FROM talks", "pattern 'yyyy-mm' is not known"),
        ("SELECT datediff(day) FROM talks", "datediff cannot be called with these"),
        ("SELECT * FROM tlaks", "Did you mean Talks?"),
        ("SELECT `run time` + 1 FROM talks", "overflow"),
        ("SELECT `run time` * 2 FROM talks", "overflow"),
        ("SELECT sum(`run time`) FROM talks", "overflow"),
        ("SELECT -(-`run time` - 1) FROM talks", "overflow"),
        ("SELECT abs(-`run time` - 1) FROM talks", "overflow"),
        ("SELECT * FROM 'Talks.csv'", "There is no table"),
        ("CREATE EXTERNAL TABLE x STORED AS CSV LOCATION 'Talks.csv'", "Only queries"),
        ("COPY talks TO 'out.csv'", "Only queries"),
        ("SELECT 1; DROP TABLE talks", "Expected the end"),
    ],
)
def test_error(query, words):
    assert words in run("sql", query, "Talks.csv", status=1).err


def test_the_plan_is_given_on_request():
    assert "AggregateExec" in run("sql", "SELECT cast, count(*) FROM talks GROUP BY 1", "Talks.csv", "--plan").out
