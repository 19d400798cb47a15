"""Date patterns against Python's strptime and strftime."""

import csv
import datetime as dt
import json
import os
import random

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from command import json_lines, recipe, run, tables, write

CASES = int(os.environ.get("UNSNARL_CASES", "400"))
SEED = int(os.environ.get("UNSNARL_SEED", "0"))
TEXTS = 25
DAYS = ["Ymd", "dmY", "mdy", "ybd", "dBY", "AdBY", "Ym", "Y", "md", "Yj", "GVu", "GVa", "YUw", "YWA", "yWu", "YV", "x"]
TIMES = ["", "", "H", "HM", "HMS", "HMSf", "IMp", "pI", "IM", "MS", "X", "HMSz", "HMSfz", "HMz", "HMZ"]
GAPS = ["", "", "-", "/", ".", " ", " ", ":", "T", ", ", "  ", "%%", "é", "0", "(", "\t"]
OFFSETS = ["Z", "z", "+0100", "-05:30", "+01", "+23:59", "+2400", "-00:00:30", "+010203.5", "+01:0030", "+0160"]


def some_pattern(chance):
    letters = list(chance.choice(DAYS) + chance.choice(TIMES))
    if chance.random() < 0.2:
        chance.shuffle(letters)
    if chance.random() < 0.03:
        letters = ["c"]
    return "".join(f"{chance.choice(GAPS) if place else ''}%{letter}" for place, letter in enumerate(letters))


def some_moment(chance):
    year = chance.choice([1000, 1900, 1968, 1969, 2000, 2023, 2024, 2068, 2069, 9998, chance.randint(1000, 9998)])
    day = chance.choice([0, 1, 2, 3, 58, 59, 363, 364, 365, chance.randrange(365), chance.randrange(365)])
    seconds = chance.choice([0, 43_200, 86_399, chance.randrange(86_400), chance.randrange(86_400)])
    micros = chance.choice([0, 500_000, 123_000, 7, chance.randrange(10**6)])
    return dt.datetime(year, 1, 1, tzinfo=dt.UTC) + dt.timedelta(day, seconds, micros)


def some_text(chance, pattern):
    text = some_moment(chance).strftime(pattern.replace("%z", chance.choice(OFFSETS)))
    for _ in range(chance.choice([0, 0, 1, 1, 2])):
        at = chance.randrange(len(text) + 1)
        text = chance.choice(
            [
                text[:at] + text[at + 1 :],
                text[:at] + chance.choice("0123456789 ") + text[at:],
                text[:at] + chance.choice("012369") + text[at + 1 :],
                text[:at] + text[at:].replace("0", "", 1),
                text.swapcase(),
            ]
        )
    return text.strip() or "?"


def by_python(text, pattern):
    try:
        moment = dt.datetime.strptime(text, pattern)
    except ValueError:
        return None
    return moment.astimezone(dt.UTC) if moment.tzinfo else moment


def read(columns):
    """Each pattern's texts as the reader takes them."""
    with open("t.csv", "w", newline="", encoding="utf-8") as file:
        names = [f"c{index}" for index in range(len(columns))]
        rows = zip(*(texts for _, texts in columns), strict=True)
        csv.writer(file, quoting=csv.QUOTE_ALL).writerows([names, *rows])
    declared = {name: {"type": "timestamp", "date_format": own} for name, (own, _) in zip(names, columns, strict=True)}
    options = {"delimiter": ",", "header": 1, "skip": 0, "skip_end": 0, "columns": declared}
    source = {"files": ["t.csv"], "options": options}
    saved = write("r.json", json.dumps({"format": "unsnarl-recipe", "version": 1, "sources": [source], "steps": []}))
    found = tables("t.csv", "--recipe", saved)["t"]
    return [[row[name] for row in found] for name in names]


def is_wider_for_cells(text, pattern):
    """Whether the text may be one that docs/reading.md lets a cell have, though Python refuses it."""
    short = pattern.replace("%B", "%b").replace("%A", "%a")
    variants = {pattern.replace("%B", "%b"), pattern.replace("%A", "%a"), short, pattern}
    cuts = [text[:at] + text[at + size :] for at in range(len(text)) for size in (1, 2, 3)] if "%f" in pattern else []
    return any(by_python(own, variant) for variant in variants for own in [text, *cuts])


@pytest.mark.parametrize("start", range(0, CASES, 400))
def test_the_reader_takes_a_pattern_as_python_does(start):
    chance = random.Random(f"{SEED} {start}")
    patterns = [some_pattern(chance) for _ in range(min(400, CASES - start))]
    columns = [(pattern, [some_text(chance, pattern) for _ in range(TEXTS)]) for pattern in patterns]
    agreed = 0
    for (pattern, texts), values in zip(columns, read(columns), strict=True):
        for text, value in zip(texts, values, strict=True):
            wanted = by_python(text, pattern)
            if wanted is None and value is not None and is_wider_for_cells(text, pattern):
                continue
            found = value and dt.datetime.fromisoformat(value)
            assert (found and found.replace(tzinfo=None)) == (wanted and wanted.replace(tzinfo=None)), (pattern, text)
            agreed += wanted is not None
    assert agreed > len(patterns) * TEXTS / 4


@pytest.mark.parametrize("start", range(0, CASES, 400))
def test_a_rule_takes_a_pattern_exactly_as_python_does(start):
    chance = random.Random(f"rules {SEED} {start}")
    patterns = {f"c{place}": some_pattern(chance) for place in range(min(400, CASES - start) // 2)}
    columns = {name: [some_text(chance, pattern) for _ in range(TEXTS)] for name, pattern in patterns.items()}
    pq.write_table(pa.table(columns), "t.parquet")
    rules = [
        {"rule": "type", "table": "t", "column": name, "to": "timestamp", "format": own}
        for name, own in patterns.items()
    ]
    report = json.loads(
        run("validate", "t.parquet", "--recipe", recipe(["t.parquet"], rules=rules), "--json", status=1).out
    )
    cells = [(patterns[name], text) for name, texts in columns.items() for text in texts]
    refused = {(patterns[problem["column"]], problem["raw"]) for problem in report["problems"]}
    assert refused == {(pattern, text) for pattern, text in cells if by_python(text, pattern) is None}


def selected(values, calls):
    """For each call on the column `v`, its result for each of the values."""
    pq.write_table(pa.table({"v": values}), "t.parquet")
    query = f"SELECT {', '.join(f'{call} AS c{place}' for place, call in enumerate(calls))} FROM t"
    rows = json_lines(run("sql", query, "t.parquet", "--to", "jsonl").out)
    return [[row[f"c{place}"] for row in rows] for place in range(len(calls))]


@pytest.mark.parametrize("start", range(0, CASES, 400))
def test_sql_writes_a_pattern_as_python_does(start):
    chance = random.Random(f"writing {SEED} {start}")
    others = [f"%{directive}" for directive in [*"CgeklPFTDRrh", "-d", "-m", "-H", "-I", "-j", "_m", "_H", "0e"]]
    patterns = [f"{some_pattern(chance)} {chance.choice(others)}" for _ in range(min(400, CASES - start) // 2)]
    moments = [some_moment(chance).replace(year=year, day=day) for year in range(2015, 2030) for day in (1, 28)]
    moments += [some_moment(chance) for _ in range(60)]
    # The ISO year of these days may be 999, which Python pads on some systems only.
    moments = [moment for moment in moments if moment.year > 1000]
    found = selected(moments, [f"strftime(v, '{pattern}')" for pattern in patterns])
    for pattern, texts in zip(patterns, found, strict=True):
        assert texts == [moment.strftime(pattern) for moment in moments], pattern


KNOWN = [
    ("%d/%m/%Y", "01/02/24", None),
    ("%S.%f %F", "05.123 2024-03-01", "2024-03-01T00:00:05.123"),
    ("%F %T.%f", "2024-03-01 10:00:00.123456000", "2024-03-01T10:00:00.123456"),
    ("%F %H", "2024-03-01 10", "2024-03-01T10:00:00"),
    ("%F %H:%M %p", "2024-03-01 01:00 PM", None),
    ("%F %H:%M %p", "2024-03-01 13:00 PM", "2024-03-01T13:00:00"),
    ("%F %T %Z", "2024-03-01 10:00:00 EST", None),
    ("%e %B %Y", "1 Mar 2024", "2024-03-01T00:00:00"),
    ("%FT%T%.f", "2024-03-01T10:00:00", "2024-03-01T10:00:00"),
    ("%FT%T%.f", "2024-03-01T10:00:00.25", "2024-03-01T10:00:00.250"),
    ("%Y%m%d%H%M%S%3f", "20240301100000025", "2024-03-01T10:00:00.025"),
    ("%F %R%:z", "2024-03-01 10:00+01:30", "2024-03-01T08:30:00Z"),
    ("%F %R%#z", "2024-03-01 10:00-02", "2024-03-01T12:00:00Z"),
    ("%+", "2024-03-01 10:00:00.5 UTC", "2024-03-01T10:00:00.500Z"),
    ("%s", "1700000000", "2023-11-14T22:13:20Z"),
    ("%-d.%-m.%C%y %l%P", "1.3.1924  4pm", "1924-03-01T16:00:00"),
    ("%D %r", "03/01/24 12:00:01 AM", "2024-03-01T00:00:01"),
    ("%v", "1-Mar-2024", "2024-03-01T00:00:00"),
    ("%Y Q%q", "2024 Q3", "2024-07-01T00:00:00"),
    ("%F (%d)", "2024-03-01 (02)", None),
]


def test_known_patterns_and_those_that_python_lacks():
    found = read([(pattern, [text]) for pattern, text, _ in KNOWN])
    assert [(pattern, text, value) for (pattern, text, _), (value,) in zip(KNOWN, found, strict=True)] == KNOWN


@pytest.mark.parametrize(("pattern", "named"), [("%Y-%Q", "%Q"), ("%Y%", "% is"), ("%-b", "%-b"), ("%é", "%é")])
def test_an_unknown_directive_is_refused_by_name(pattern, named):
    assert f": {named}" in run("inspect", write("t.csv", "d\n1\n"), "--date-format", f"d={pattern}", status=2).err
