"""Each rule of a recipe against a plain model, on typed columns of awkward values."""

import datetime as dt
import json
import math
import os
import random
import re
import subprocess
from decimal import Decimal

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from command import COMMAND, recipe, run, write

CASES = int(os.environ.get("UNSNARL_CASES", "40"))
SEED = int(os.environ.get("UNSNARL_SEED", "0"))
NOON = dt.datetime(2024, 3, 1, 12)
# Each column's type and values, and further bounds that the type cannot hold.
COLUMNS = {
    "whole": (pa.int64(), [0, 1, -1, 2024, 2**53, 2**53 + 1, 2**63 - 1], [Decimal("0.5"), Decimal("-1.5"), 2**64]),
    "real": (pa.float64(), [0.0, -0.0, 1.0, 0.1, -2.5, 1e300, math.inf, -math.inf, math.nan], []),
    "money": (pa.decimal128(9, 2), [*map(Decimal, ["0.00", "0.12", "0.13", "1.00", "-1.00"])], [Decimal("0.125")]),
    "word": (pa.string(), ["", "a", "A", "ab", "a\n", "é€", " 1", "12", "2024", "1.5", "true", "2024-03-01"], []),
    "day": (pa.date32(), [dt.date(1, 1, 1), dt.date(2024, 3, 1), dt.date(2024, 3, 2), dt.date(9999, 12, 31)], []),
    "moment": (pa.timestamp("us"), [NOON, NOON.replace(microsecond=1), NOON.replace(year=9999, hour=0)], []),
    "truth": (pa.bool_(), [True, False], []),
}
SPELLINGS = {
    "integer": r"\s*[-+]?\d+\s*",
    "float": r"\s*[-+]?\d+(\.\d+)?\s*",
    "boolean": "true|false",
    "year": r"\d{4}",
    "date": r"\d{4}-\d\d-\d\d",
}


def spelled(value):
    return (
        value.isoformat()
        if isinstance(value, dt.date)
        else str(value).lower()
        if isinstance(value, bool)
        else str(value)
    )


def key(value):
    """NaN is one value among keys."""
    return "NaN" if value != value else value


def repeats(rows, names):
    keys = [tuple(key(row[name]) for name in names) for row in rows]
    return [own in keys[:place] for place, own in enumerate(keys)]


def some_range(chance, name):
    _, values, others = COLUMNS[name]
    bounds = [value for value in values + others if value == value and (name != "word" or value.isalpha())]
    low, high = (chance.choice([None, *chance.choices(bounds, k=2)]) for _ in range(2))
    low, exclusive = chance.choice(bounds) if high is None else low, chance.random() < 0.4
    rule = {side: spelled(bound) for side, bound in [("min", low), ("max", high)] if bound is not None}

    def holds(value):
        is_within = (low is None or value >= low) and (high is None or value <= high)
        return is_within and not (exclusive and value in (low, high))

    return {"rule": "range", "exclusive": exclusive, **rule}, holds


def some_value_rule(chance):
    """A rule on one column, and whether a value that is not null meets it."""
    name = chance.choice([*COLUMNS])
    match chance.choice(["range", "range", "allowed", "length", "pattern", "type"]):
        case "range":
            return name, *some_range(chance, name)
        case "allowed":
            listed = chance.choices(COLUMNS[name][1], k=chance.randint(0, 3))
            return (
                name,
                {"rule": "allowed", "values": [*map(spelled, listed)]},
                lambda own: key(own) in map(key, listed),
            )
        case "length":
            low, high = sorted(chance.choices(range(4), k=2))
            return "word", {"rule": "length", "min": low, "max": high}, lambda own: low <= len(own) <= high
        case "pattern":
            pattern = chance.choice(["a|ab", r"\d+", ".*", "", r"\w."])
            return "word", {"rule": "pattern", "pattern": pattern}, lambda own: re.fullmatch(pattern, own)
    to = chance.choice([*SPELLINGS])
    return "word", {"rule": "type", "to": to}, lambda own: re.fullmatch(SPELLINGS[to], own)


def some_rule(chance, rows, others):
    """A rule, and for each row whether it fails."""
    names = chance.sample([*COLUMNS], chance.randint(1, 2))
    gaps = [any(row[name] is None for name in names) for row in rows]
    again = list(zip(repeats(rows, names), gaps, strict=True))
    match chance.choice(["required", "unique", "primary_key", "lookup", "sql", *["value"] * 6]):
        case "required":
            return {"rule": "required", "column": names[0]}, [row[names[0]] is None for row in rows]
        case "unique":
            return {"rule": "unique", "columns": names}, [repeat and not gap for repeat, gap in again]
        case "primary_key":
            return {"rule": "primary_key", "columns": names}, [repeat or gap for repeat, gap in again]
        case "lookup":
            known = {tuple(key(row[name]) for name in names) for row in others}
            is_lost = [tuple(key(row[name]) for name in names) not in known for row in rows]
            rule = {"rule": "lookup", "other": "u", "on": [[name, name] for name in names]}
            return rule, [lost and not gap for lost, gap in zip(is_lost, gaps, strict=True)]
        case "sql":
            fails = [row["truth"] is False and row["whole"] is not None and row["whole"] <= 0 for row in rows]
            return {"rule": "sql", "expression": "truth OR whole > 0"}, fails
    name, rule, holds = some_value_rule(chance)
    return {**rule, "column": name}, [row[name] is not None and not holds(row[name]) for row in rows]


def write_table(chance, name, count):
    rows = [{own: chance.choice([*values, None]) for own, (_, values, _) in COLUMNS.items()} for _ in range(count)]
    schema = pa.schema({own: kind for own, (kind, _, _) in COLUMNS.items()})
    pq.write_table(pa.Table.from_pylist(rows, schema), name)
    return rows


@pytest.mark.parametrize("case", range(CASES))
def test_the_rows_that_fail_are_those_of_the_model(case):
    chance = random.Random(f"{SEED} {case}")
    rows = write_table(chance, "t.parquet", chance.choice([0, 1, 30, 30, 30]))
    others = write_table(chance, "u.parquet", chance.choice([0, 6, 6]))
    rules = [some_rule(chance, rows, others) for _ in range(40)]
    saved = recipe(["t.parquet", "u.parquet"], rules=[{**rule, "table": "t"} for rule, _ in rules])
    command = [COMMAND, "validate", "t.parquet", "u.parquet", "--recipe", saved, "--json"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    report = json.loads(done.stdout or pytest.fail(done.stderr))
    problems = iter(report["problems"])
    for (rule, fails), ours in zip(rules, report["rules"], strict=True):
        assert ours["error"] is None, (rule, ours)
        lines = [next(problems)["line"] for _ in range(ours["failed"])]
        assert lines == [line for line, is_failing in enumerate(fails, 1) if is_failing], rule
    assert done.returncode == any(any(fails) for _, fails in rules)


def test_a_key_with_a_null_in_it_is_no_repeat():
    source = write("t.csv", "a,b\n1,\n1,\n2,x\n")
    run(
        "validate",
        source,
        "--recipe",
        recipe([source], rules=[{"rule": "unique", "table": "t", "columns": ["a", "b"]}]),
    )
