"""Awkward tables for generated queries, and how two results are compared."""

import math
from datetime import date, datetime, timedelta
from decimal import Decimal

import pyarrow as pa
import pyarrow.parquet as pq

WORDS = ["", " ", "a", "A", "b", "York", "york ", "Ayr", "Émile", "日本", "a_b%", "x,y,,z", "12", "it's", "a b c"]
DAYS = [
    date(1969, 12, 31),
    date(2023, 12, 31),
    date(2024, 1, 31),
    date(2024, 2, 29),
    date(2024, 3, 1),
    date(2021, 1, 3),
]
DAYS += [date(1600, 2, 29), date(9999, 12, 31)]
TIMES = [timedelta(), timedelta(hours=12), timedelta(seconds=86399), timedelta(hours=1, microseconds=250_000)]
JSON = ['{"a": 1, "b": {"c": "x\\"y"}, "l": [1, null, [2]]}', "[1, 2.5, true]", '{"a": null}', "{}", '"text"', "7"]

COLUMNS = {
    "k": (pa.string(), ["York", "Ayr", "Bath", "", "ayr"]),
    "s": (pa.string(), WORDS),
    "n": (pa.int64(), [0, 1, 2, 3, -1, -7, 10, 25]),
    "big": (pa.int64(), [0, 5, 2**53, 2**53 + 1, -(2**53) - 1, 2**62]),
    "x": (pa.float64(), [0.0, -0.0, 1.0, 2.5, -0.5, 0.07, 3.0, 1e6, math.nan, math.inf, -math.inf]),
    "y": (pa.float64(), [0.0, -0.0, 0.5, 1.25, -2.5, 3.0, 100.0, 7.75]),
    "p": (pa.decimal128(18, 3), [Decimal(own) for own in ["0", "0.1", "1.005", "-2.5", "0.07", "3", "12345.678"]]),
    "d": (pa.date32(), DAYS),
    "ts": (pa.timestamp("us"), [datetime(day.year, day.month, day.day) + time for day in DAYS for time in TIMES]),
    "b": (pa.bool_(), [True, False]),
    "l": (pa.list_(pa.int64()), [[], [1], [3, 1, 2], [2, None, 2], [5, 5]]),
    "js": (pa.string(), JSON),
}
SMALL = ["k", "n", "x", "y", "d"]
TABLES = {"t": list(COLUMNS), "u": SMALL, "e": SMALL}


def write_tables(rng, folder):
    """Each has a unique `id`, and several row groups, which are read as several chunks."""
    sizes = {"t": rng.choice([1, 9, 40, 40, 150]), "u": rng.choice([3, 12, 25]), "e": 0}
    for name, columns in TABLES.items():
        rows = sizes[name]
        table = {"id": pa.array(rng.sample(range(1, rows + 6), rows), pa.int64())}
        for column in columns:
            kind, values = COLUMNS[column]
            nulls = rng.choice([0, 0.15, 0.15, 0.15, 0.5])
            table[column] = pa.array([None if rng.random() < nulls else rng.choice(values) for _ in range(rows)], kind)
        pq.write_table(pa.table(table), folder / f"{name}.parquet", row_group_size=rng.choice([4, 16, 1000]))
    return [folder / f"{name}.parquet" for name in TABLES]


def plain(column):
    """A column's values in terms that both engines share. Python's own dates end at the year 9999."""
    kind = column.type
    if pa.types.is_date(kind) or pa.types.is_timestamp(kind):
        micros = column.cast(pa.timestamp("us")).cast(pa.int64()).to_pylist()
        return [None if own is None else f"moment {own}" for own in micros]
    return column.to_pylist()


def rows_of(table):
    return list(zip(*map(plain, table.columns), strict=True))


def is_number(value):
    return isinstance(value, int | float | Decimal) and not isinstance(value, bool)


def same(ours, theirs):
    if isinstance(ours, list | tuple) and isinstance(theirs, list | tuple):
        return len(ours) == len(theirs) and all(map(same, ours, theirs))
    if not (is_number(ours) and is_number(theirs)):
        return ours == theirs and type(ours) is type(theirs)
    if not isinstance(ours, float) and not isinstance(theirs, float):
        return ours == theirs
    both_nan = math.isnan(ours) and math.isnan(theirs)
    return both_nan or math.isclose(ours, theirs, rel_tol=1e-9, abs_tol=1e-7)


def order(value):
    if isinstance(value, list | tuple):
        return (3, [order(item) for item in value])
    if is_number(value):
        return (1, 0) if math.isnan(value) else (0, float(f"{float(value):.7g}") if abs(value) > 1e-7 else 0)
    return (2, repr(value))


def agree(ours, theirs, is_ordered):
    if is_ordered or same(sorted(ours, key=order), sorted(theirs, key=order)):
        return not is_ordered or same(ours, theirs)
    # Rounding may have sorted two close rows apart.
    left = list(theirs)
    for row in ours:
        match = next((at for at, other in enumerate(left) if same(row, other)), None)
        if match is None:
            return False
        del left[match]
    return not left
