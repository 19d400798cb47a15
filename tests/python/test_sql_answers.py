"""Queries that DataFusion alone gets wrong, Spark's own forms, and what is refused by name."""

import pytest
from command import json_lines, run, values, write


@pytest.fixture(autouse=True)
def tables(in_a_fresh_folder):
    write("t.csv", "id,city,x,interval\n1,York,0.07,4\n2,Bath,-0.0,4\n3,York,0.0,4\n4,Ayr,,4\n")
    write("o.csv", "id,city\n1,York\n9,Hull\n")


DAY = "DATE '2024-01-31'"
TIME = "TIMESTAMP '2024-01-31 13:45:10.25'"
LAST = "TIMESTAMP '9999-12-31 23:59:59'"
CHAIN = "coalesce(" * 20 + "x" + ", 1) / 2" * 20
# Two NaNs, whose signs differ.
NANS = "(SELECT id, CASE id WHEN 1 THEN 'NaN'::DOUBLE ELSE -'NaN'::DOUBLE END AS k FROM t WHERE id < 3)"


@pytest.mark.parametrize(
    ("query", "rows"),
    [
        ("SELECT DISTINCT city FROM t ORDER BY city LIMIT 2", [["Ayr"], ["Bath"]]),
        (
            "SELECT * FROM (SELECT id FROM t WHERE id < 3) FULL JOIN o USING (id) ORDER BY id",
            [[1, "York"], [2, None], [9, "Hull"]],
        ),
        ("SELECT id FROM t RIGHT JOIN o USING (id) ORDER BY 1", [[1], [9]]),
        ("SELECT city FROM t EXCEPT ALL SELECT city FROM o ORDER BY 1", [["Ayr"], ["Bath"], ["York"]]),
        ("SELECT city FROM t INTERSECT ALL SELECT city FROM o", [["York"]]),
        ("WITH s AS (SELECT id FROM t ORDER BY id DESC) SELECT id FROM s LIMIT 2", [[4], [3]]),
        ("SELECT first(id), any_value(city ORDER BY id) FROM (SELECT * FROM t ORDER BY id DESC)", [[4, "York"]]),
        ("SELECT id FROM t WHERE x BETWEEN 0.06 - 0.01 AND 0.06 + 0.01", [[1]]),
        (
            "SELECT 12345678901234567890123 + 1, 3 * 0.1, CAST(0.1 AS DECIMAL(3, 1)) + 0.2 = 0.3",
            [[12345678901234567890124, 0.3, True]],
        ),
        (
            "SELECT floor(9007199254740993), avg(CAST(id = 1 OR id = 3 AS INT)::DECIMAL(3, 0)) FROM t WHERE id < 4",
            [[9007199254740993, 0.6667]],
        ),
        ("SELECT count(*) OVER (PARTITION BY x) FROM t ORDER BY id", [[1], [2], [2], [1]]),
        ("SELECT count(DISTINCT x) FROM t", [[2]]),
        (f"SELECT count(*) FROM (SELECT DISTINCT k FROM {NANS})", [[1]]),
        (f"SELECT count(*) FROM {NANS} n GROUP BY n.k, k + 1", [[2]]),
        (
            f"SELECT count(*), grouping(k), k IS NULL FROM {NANS} GROUP BY ROLLUP (k) ORDER BY 2",
            [[2, 0, False], [2, 1, True]],
        ),
        (f"SELECT count(*) FROM {NANS} a JOIN {NANS} b ON a.k = b.k", [[4]]),
        (f"SELECT count(*) FROM (SELECT k FROM {NANS} WHERE id = 1 EXCEPT SELECT k FROM {NANS} WHERE id = 2)", [[0]]),
        (f"SELECT count(*) FROM (SELECT k FROM {NANS} UNION SELECT k FROM {NANS})", [[1]]),
        (f"SELECT count(*) FROM {NANS} WHERE k NOT IN (SELECT k FROM {NANS} WHERE id = 1)", [[0]]),
        (f"SELECT (SELECT count(*) FROM {NANS} b WHERE b.k = a.k) FROM {NANS} a", [[2], [2]]),
        (f"SELECT count(*) FROM {NANS} WHERE k = -k AND k IN (1, 2, 3, 4, 'NaN'::DOUBLE)", [[2]]),
        ("SELECT sum(k) FROM (SELECT DISTINCT k FROM (VALUES (1e0), (1e0), (2e0)) z(k))", [[3.0]]),
        ("SELECT count(CASE 0 WHEN x THEN 1 END), count(CASE x WHEN 0 THEN 1 END) FROM t", [[2, 2]]),
        (
            "SELECT sum(v) OVER (ORDER BY n ROWS 1 PRECEDING) FROM (VALUES (1, 1e300), (2, 1e0), (3, 2e0)) z(n, v) OFFSET 2",
            [[3.0]],
        ),
        ("SELECT lag(nullif(id, 2) IGNORE NULLS) OVER (ORDER BY id) FROM t", [[None], [1], [1], [3]]),
        ("SELECT ARRAY(SELECT id FROM o ORDER BY id DESC), string_split('', ',')", [[[9, 1], [""]]]),
        ("SELECT interval - 1, interval + id FROM t LIMIT 1", [[3, 5]]),
        (f"SELECT {CHAIN} FROM t WHERE id = 4", [[2**-20]]),
        (
            f"SELECT {DAY} + INTERVAL 36 HOUR, {DAY} + INTERVAL 1 QUARTER, CAST({TIME} AS TEXT)",
            [["2024-02-01T12:00:00", "2024-04-30", "2024-01-31 13:45:10.25"]],
        ),
        (f"SELECT {TIME} - {DAY} + INTERVAL 0 DAY > INTERVAL 1 DAY, extract(hour FROM {LAST} - {TIME})", [[False, 10]]),
        (f"SELECT date_trunc('month', {LAST}), {LAST} > {DAY}", [["9999-12-01T00:00:00", True]]),
        (
            "SELECT strptime('2024-01-01 10', '%Y-%m-%d %H'), strptime('1.5', '%S.%f')",
            [["2024-01-01T10:00:00", "1900-01-01T00:00:01.500"]],
        ),
        (
            f"SELECT to_char({TIME}, 'HH12:MI'), date_format({TIME}, 'ss.SS'), to_char({TIME}, 'DD Mon YYYY')",
            [["01:45", "10.25", "31 Jan 2024"]],
        ),
        ("SELECT city, count(*) FROM o GROUP BY 1 WITH ROLLUP ORDER BY 1", [["Hull", 1], ["York", 1], [None, 2]]),
        ("SELECT lag(id, 1, 0.5) OVER (ORDER BY id) FROM o", [[0.5], [1.0]]),
        ("SELECT count(DISTINCT city, x), max(if(id = 1, id, 'none')) FROM t", [[3, "none"]]),
        (
            f"SELECT to_char({TIME}, 'yyyy-mm-dd hh24:mi'), to_char({DAY}, 'Month DD')",
            [["2024-01-31 13:45", "January 31"]],
        ),
        (
            "SELECT coalesce(1e15 + x, 1::DECIMAL(9, 3)), x * 1e-30 > 0::DECIMAL(9, 3) FROM t LIMIT 1",
            [[1e15 + 0.07, True]],
        ),
        (
            "SELECT ifnull(NULL::DATE, '2024-01-01 10:00:00')::TEXT, ifnull(NULL::DATE, '2024-01-01')::TEXT,"
            " ifnull(NULL::DECIMAL(5, 2), '1.555')::TEXT",
            [["2024-01-01 10:00:00", "2024-01-01", "1.555"]],
        ),
        ("SELECT TOP 1 id FROM t ORDER BY id DESC", [[4]]),
        (
            "SELECT id, pos, c FROM o LATERAL VIEW OUTER posexplode(filter(array(1, 2), v -> v > id)) z AS pos, c",
            [[1, 0, 2], [9, None, None]],
        ),
        (
            "SELECT -7 div 2, pmod(-7, 3), bround(2.5), exists(array(1, 2), v -> v > 1), sequence(2, 1)",
            [[-3, 2, 2.0, True, [2, 1]]],
        ),
        (
            f"SELECT months_between({DAY}, DATE '2023-11-15'), datediff(MONTH, {DAY}, DATE '2024-02-29'), trunc({DAY}, 'MM')",
            [[2.51612903, 0, "2024-01-01"]],
        ),
        (
            "SELECT get_json_object('{\"a\": 12345678901234567890.5}', '$.a'), get_json_object('{', '$')",
            [["12345678901234567890.5", None]],
        ),
        (
            "SELECT skewness(id), round(kurtosis(id), 2), first(nullif(id, 1), true), mode(city) FROM t",
            [[0.0, -1.36, 2, "York"]],
        ),
    ],
)
def test_answer(query, rows):
    assert values(json_lines(run("sql", query, "t.csv", "o.csv", "--to", "jsonl").out)) == rows


def test_a_pivot_keeps_the_spelling_of_values():
    assert run("sql", "PIVOT o ON city USING max(id)", "o.csv").out == "Hull,York\n9,1\n"


def test_the_sides_of_a_union_keep_their_order():
    write("n.csv", "n\n" + "".join(f"{n}\n" for n in range(20_000)))
    out = run("sql", "SELECT n FROM n UNION ALL SELECT -n FROM n", "n.csv", "--chunk-bytes", 9000).out
    assert out.split()[1:] == [str(sign * n) for sign in (1, -1) for n in range(20_000)]


@pytest.mark.parametrize(
    ("query", "words"),
    [
        ("SELECT id FROM t FOR UPDATE", "A FOR clause"),
        ("SELECT id FROM t ORDER BY id FETCH FIRST 1 ROWS WITH TIES", "WITH TIES"),
        ("SELECT id FROM t WITH (nolock)", "A hint on a table"),
        ("SELECT city FROM t GROUP BY city WITH TOTALS", "WITH TOTALS"),
        ("SELECT * FROM t POSITIONAL JOIN o", "POSITIONAL JOIN"),
        ("SELECT upper(city) FILTER (WHERE id > 1) FROM t", "takes no FILTER"),
        ("SELECT abs(id) OVER () FROM t", "takes no OVER"),
        ("SELECT rank() FILTER (WHERE id > 1) OVER () FROM t", "FILTER or DISTINCT on the window function rank"),
        ("SELECT list(id LIMIT 1) FROM t", "LIMIT 1 inside list"),
        ("SELECT count(DISTINCT *) FROM t", "only as count(*)"),
        (f"SELECT {DAY} > 20240101", "A date cannot be compared with a number"),
        (f"SELECT count(*) OVER (ORDER BY {TIME} RANGE 6 PRECEDING)", "needs a unit"),
        ("SELECT regexp_replace(city, 'Y', 'US$x') FROM t", "no group $x"),
        ("SELECT x * 1e-30 IN (SELECT 0::DECIMAL(9, 3)) FROM t", "A float would be rounded"),
        ("SELECT city COLLATE nocase FROM t", "COLLATE"),
        ("SELECT INTERVAL '1-2' YEAR TO MONTH", "An interval with TO"),
        ("SELECT random() AS r, r + 1", "r is random"),
        ("SELECT (SELECT id FROM t WHERE t.city = o.city) FROM o", "finds several rows"),
        ("SELECT * FROM t, LATERAL (SELECT o.id FROM o WHERE o.id > t.id LIMIT 1)", "uses the outer row"),
        ("SELECT date_diff('day', 1, 2)", "date_diff needs a date or timestamp"),
        ("SELECT sum(city) FROM t", "The function sum does not take (text)"),
        (f"SELECT date_format({DAY}, 'yyyy-DD')", "pattern 'yyyy-DD' is not known"),
        ("SELECT repeat('x', 3000000000)", "not enough memory"),
        ("SELECT range(100000000000)", "not enough memory"),
        ("SELECT " + "coalesce(" * 20 + "x" + ", x + 1) + 1" * 20 + " FROM t", "nests too many calls"),
    ],
)
def test_refusal(query, words):
    message = run("sql", query, "t.csv", "o.csv", status=1).err
    assert words in message
    assert "Span(" not in message
