"""No step rounds, merges or drops a value without a word."""

import json
import math
from datetime import date, datetime
from decimal import Decimal

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from command import json_lines, recipe, run
from step_cases import step

CENTS = pa.array([Decimal("1.00"), Decimal("1.01"), None], pa.decimal128(5, 2))
DAYS = [date(2024, 1, 1), date(2024, 1, 2), None]
STAMPS = [datetime(2024, 1, 1), datetime(2024, 1, 2, 10), None]


def applied(values, *steps, other=(0,), status=0):
    """Runs steps on tables `t` and `o`, each with the one column `v`."""
    for name, own in {"t": values, "o": other}.items():
        pq.write_table(pa.table({"v": own}), f"{name}.parquet")
    files = ["t.parquet", "o.parquet"]
    saved = recipe(files, [{"table": "t", **own} for own in steps])
    return run("convert", *files, "--recipe", saved, "--to", "jsonl", "--table", "t", status=status)


def shown(done):
    """The last column, as JSON has it."""
    return [line.removesuffix("}").split('":', len(json.loads(line)))[-1] for line in done.out.splitlines()]


@pytest.mark.parametrize(
    ("values", "test", "texts", "rows"),
    [
        (CENTS, "greater", ["1.005"], [2]),
        (CENTS, "at_most", ["1.0099"], [1]),
        (CENTS, "is", ["1.005", "1.010"], [2]),
        (CENTS, "between", ["-1e99", "1e99"], [1, 2]),
        (DAYS, "less", ["2024-01-01 12:00:00"], [1]),
        (DAYS, "is", ["2024-01-01 12:00:00"], []),
        (STAMPS, "between", ["2024-01-01 12:00:00", "2024-01-02"], [2]),
        (STAMPS, "at_least", ["2024-01-01 00:00:00.0000001"], [2]),
        (pa.array(STAMPS, pa.timestamp("ns")), "less", ["9999-12-31 00:00:00"], [1, 2]),
        ([2**53, 2**53 + 1], "greater", ["9007199254740992.5"], [2]),
        ([2**63 - 1], "less", ["9223372036854775808"], [1]),
        (pa.array([0, 255], pa.uint8()), "is", ["-1", "255", "256"], [2]),
        ([2.0**53], "is", ["9007199254740993"], []),
        (pa.array([0.1, 2**24], pa.float32()), "is", ["0.1", "16777217"], [1]),
        ([-0.0, 0.0, 1.0], "is", ["0"], [1, 2]),
        ([-0.0, 0.0, -1.0], "less", ["0"], [3]),
        ([-math.nan, math.nan, 1.0], "greater", ["5"], [1, 2]),
    ],
)
def test_a_condition_is_exact(values, test, texts, rows):
    kept = step("filter", conditions=[{"column": "v", "test": test, "values": texts}])
    assert [row["n"] for row in json_lines(applied(values, step("row_id", into="n"), kept).out)] == rows


@pytest.mark.parametrize(
    ("values", "text", "wanted", "words"),
    [
        ([-0.0, 0.0, None], "9", ["-0.0", "0.0", "9.0"], ""),
        (CENTS, "0.125", ["1.000", "1.010", "0.125"], "now has 3 decimal places"),
        ([0.5, None], "9007199254740993", None, "not a valid float"),
        ([0.5, None], "0.12345678901234567890", ["0.5", "0.12345678901234568"], "The nearest float"),
        ([1, None], "2.5", None, "not a valid integer"),
        (DAYS, "2024-01-01 12:00:00", None, "not a valid date"),
        (STAMPS, "2024-01-01 12:00:00+02:00", None, "not a valid timestamp with no zone"),
        ([["a"], None], "[]", ['["a"]', "[]"], ""),
        ([["a"], None], "none", ['["a"]', '["none"]'], ""),
        ([[1], None], "[0.5]", ["[1.0]", "[0.5]"], "widened"),
        ([{"a": 1}, None], "{'b': 2}", ['{"a":1,"b":null}', '{"a":null,"b":2}'], "widened"),
        ([{"a": 1}, None], "[2]", None, "not a valid struct"),
    ],
)
def test_a_new_value_is_held_or_refused(values, text, wanted, words):
    done = applied(values, step("fill_nulls", column="v", value=text), status=0 if wanted else 1)
    assert shown(done) == (wanted or [])
    assert words in done.err


def test_only_equal_values_are_replaced():
    assert shown(applied(CENTS, step("replace_values", column="v", values=[["1.005", "7"]]))) == [
        "1.00",
        "1.01",
        "null",
    ]
    assert shown(applied([-0.0, 0.0], step("replace_values", column="v", values=[["0", "7"]]))) == ["7.0", "7.0"]


def test_zeros_are_equal_inside_lists():
    lists = [[0.0, 2.0], [-0.0, 3.0], [-0.0, 2.0], [0.0, 1.0]]
    done = applied(lists, step("dedupe"), step("sort", by=[{"column": "v"}]))
    assert shown(done) == ["[0.0,1.0]", "[0.0,2.0]", "[-0.0,3.0]"]


@pytest.mark.parametrize(
    ("ours", "theirs", "wanted"),
    [
        ([{"a": 1, "b": 2}], [{"b": 3, "c": 4}], ['{"a":1,"b":2,"c":null}', '{"a":null,"b":3,"c":4}']),
        ([[{"a": 1}]], [[{"a": "x", "b": 2.5}]], ['[{"a":"1","b":null}]', '[{"a":"x","b":2.5}]']),
        ([[True]], [[1]], ['["true"]', '["1"]']),
        ([2**53 + 1], [0.5], ['"9007199254740993"', '"0.5"']),
        ([10**6], CENTS, ["1000000.00", "1.00", "1.01", "null"]),
        ([date(9999, 12, 31)], pa.array([1], pa.timestamp("ns")), ['"9999-12-31"', '"1970-01-01T00:00:00.000000001"']),
    ],
)
def test_append_keeps_every_value_under_its_own_name(ours, theirs, wanted):
    done = applied(ours, step("append", tables=["o"]), other=theirs)
    assert shown(done) == wanted
    assert "Column v differs" in done.err


@pytest.mark.parametrize(
    ("values", "to", "words"),
    [
        ([2**53 + 1, 2**53], "float", "rounded in 1 row of v, such as 9007199254740993"),
        (["$1,234,567,890,123,456.78"], "float", "rounded in 1 row"),
        (["007", "7", "0.5"], "float", "Leading zeros were dropped in 1 row"),
        (["$5", "5 €", "5"], "decimal", "v mixes $, €"),
        (STAMPS, "date", "The time of day was dropped in 1 row"),
        (pa.array([0], pa.timestamp("us", "UTC")), "date", "The zone was dropped"),
        (pa.array([1], pa.timestamp("ns")), "time", "finer than a microsecond was dropped in 1 row"),
        (["2024-01-01T22:00:00-02:00"], "date", "The zone was dropped"),
        (["2024-01-01T10:00:00+02:00", "2024-01-01T10:00:00"], "timestamp", "taken as UTC in 1 row"),
    ],
)
def test_a_conversion_says_what_it_loses(values, to, words):
    assert words in applied(values, step("convert", column="v", to=to)).err


@pytest.mark.parametrize(
    ("values", "to"),
    [
        (["0.1", "0.10000000000000001", "1e300", "-0.05", ".05", "1,000.5"], "float"),
        (["$5", "($6)", "-$7", "8"], "decimal"),
        (STAMPS[:1], "date"),
        (["2024-01-01T10:00:00+02:00", "2024-01-01 10:00:00 UTC", "2024-01-01T10:00:00.5Z"], "timestamp"),
    ],
)
def test_a_conversion_that_loses_nothing_is_quiet(values, to):
    assert "Convert v" not in applied(values, step("convert", column="v", to=to)).err


def test_a_pivot_names_the_values_that_have_to_share_a_name():
    done = applied(["a", "A", "a"], step("pivot", pivot={"column": "v"}, measures=[{"aggregate": "count"}]))
    assert json_lines(done.out) == [{"A": 1, "a_2": 2}]
    assert "The name a is taken, so its column is a_2." in done.err


def test_sums_and_medians_at_the_ends_of_their_types():
    def measured(values, aggregate, **options):
        return applied(values, step("group", measures=[{"aggregate": aggregate, "of": {"column": "v"}}]), **options)

    large = Decimal(9 * 10**37)
    assert shown(measured([large, large, large.copy_negate()], "sum")) == [str(large)]
    assert "more than 38 digits" in measured([large] * 4, "sum", status=1).err
    assert shown(measured([-1e308, 1e308], "median")) == ["0.0"]
    assert shown(measured([-math.inf, 1.0], "median")) == ['"-Infinity"']
    assert shown(measured([-math.nan, 1.0, 2.0], "median")) == ["2.0"]
