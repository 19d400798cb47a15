import html
import json
import random
import re

import duckdb
import frictionless
import pytest
from command import recipe, run, write

SCHEMA = {
    "fields": [
        {"name": "id", "type": "integer"},
        {
            "name": "code",
            "type": "string",
            "constraints": {"required": True, "pattern": "[A-Z]{2}-[0-9]+", "unique": True},
        },
        {"name": "name", "type": "string", "constraints": {"minLength": 2, "maxLength": 6}},
        {"name": "size", "type": "number", "constraints": {"minimum": 0, "maximum": 99.5}},
        {"name": "colour", "type": "string", "constraints": {"enum": ["red", "blue"]}},
        {"name": "day", "type": "date", "format": "%d.%m.%Y", "constraints": {"minimum": "01.01.2020"}},
        {"name": "ok", "type": "boolean"},
    ],
    "primaryKey": "id",
    "missingValues": ["", "?"],
}
FAULTS = [
    ["1", "x", "2.5"],
    ["", "ab-1", "AB-1", "?"],
    ["x", "Bartholomew", "?"],
    ["-1", "100", "big", "NA"],
    ["green", "Red"],
    ["31.02.2024", "2024-01-01", "05.05.2019"],
    ["yes", "2"],
]


def validate(*args, status=1):
    return json.loads(run("validate", *args, "--json", status=status).out)


@pytest.mark.parametrize("seed", range(5))
def test_failures_agree_with_frictionless(seed):
    rng = random.Random(seed)
    sound = [
        [f"{n}", f"AB-{n}", "Ann", f"{n % 90}.5", "red", f"{n % 28 + 1:02}.03.2024", "true"] for n in range(1, 200)
    ]
    rows = [
        [
            rng.choice(faults) if n > 2 and rng.random() < 0.05 else cell
            for cell, faults in zip(row, FAULTS, strict=True)
        ]
        for n, row in enumerate(sound)
    ]
    write("t.csv", "\n".join(map(",".join, [[field["name"] for field in SCHEMA["fields"]], *rows])))
    report = frictionless.Resource("t.csv", schema=frictionless.Schema.from_descriptor(SCHEMA)).validate()
    theirs = {(line, field or "id") for line, field in report.flatten(["rowNumber", "fieldName"])}
    ours = validate("t.csv", "--schema", write("schema.json", json.dumps(SCHEMA)))["problems"]
    assert len(theirs) > 30
    assert {(problem["line"], problem["column"]) for problem in ours} == theirs


def test_a_foreign_key_and_what_is_not_supported():
    schema = {
        "fields": [{"name": "town"}, {"name": "spot", "format": "wkt"}],
        "foreignKeys": [{"fields": "town", "reference": {"resource": "towns", "fields": "name"}}],
    }
    files = write("t.csv", "town,spot\nRye,a\nOz,b\n"), write("towns.csv", "name,size\nRye,4\n")
    report = validate(*files, "--schema", write("schema.json", json.dumps(schema)))
    assert [(problem["file"], problem["line"], problem["raw"]) for problem in report["problems"]] == [
        ("t.csv", 3, "Oz")
    ]
    assert [rule["text"] for rule in report["rules"] if rule["rule"] == "unchecked"] == [
        "Not checked: format wkt, in field spot"
    ]


RULE_SOURCE = 'id,code,n\n1,"A\n1",5\n2,B2,\n2,12,50\n,B2,7\n'
RULES = [
    ({"rule": "required", "column": "n"}, [4]),
    ({"rule": "unique", "columns": ["code"]}, [6]),
    ({"rule": "primary_key", "columns": ["id"]}, [5, 6]),
    ({"rule": "type", "column": "code", "to": "integer"}, [2, 4, 6]),
    ({"rule": "range", "column": "n", "min": "6", "max": "49"}, [2, 5]),
    ({"rule": "length", "column": "code", "max": 2}, [2]),
    ({"rule": "pattern", "column": "code", "pattern": "[A-Z]\\d"}, [2, 5]),
    ({"rule": "allowed", "column": "n", "values": ["5", "7"]}, [5]),
    ({"rule": "lookup", "other": "t", "on": [["n", "id"]]}, [2, 5, 6]),
    ({"rule": "sql", "expression": "n > 10 * id"}, [2]),
    ({"rule": "row_count", "min": 5}, [None]),
    ({"rule": "columns", "columns": ["id", "name"]}, [None]),
]


@pytest.mark.parametrize(("rule", "lines"), RULES, ids=[rule["rule"] for rule, _ in RULES])
def test_a_failure_keeps_its_line_through_a_sort(rule, lines):
    source = write("t.csv", RULE_SOURCE)
    sort = {"step": "sort", "table": "t", "by": [{"column": "id", "descending": True}]}
    report = validate(source, "--recipe", recipe([source], [sort], [{**rule, "table": "t"}]))
    assert sorted(problem["line"] for problem in report["problems"]) == lines
    assert report["rules"][0]["failed"] == len(lines)


def test_a_sound_file_is_valid_and_a_ragged_one_is_not():
    assert validate(write("t.csv", RULE_SOURCE), status=0)["valid"]
    assert [problem["kind"] for problem in validate(write("t.csv", RULE_SOURCE + "9,x\n"))["problems"]] == ["short_row"]


def report_of(source):
    run("validate", source, "--report", "report.html")
    return open("report.html", encoding="utf-8").read()


@pytest.mark.parametrize("seed", range(3))
def test_profile_figures_agree_with_duckdb(seed):
    rng = random.Random(seed)
    source = write(
        "t.csv",
        "x,y\n" + "".join(f"{'' if rng.random() < 0.1 else round(rng.gauss(50, 20), 1)},a\n" for _ in range(1000)),
    )
    figures = {
        "Min": "min(x)",
        "Lower quartile": "quantile_cont(x, 0.25)",
        "Median": "median(x)",
        "Upper quartile": "quantile_cont(x, 0.75)",
        "Max": "max(x)",
        "Average": "avg(x)",
    }
    gaps, distinct, *theirs = duckdb.execute(
        f"SELECT count(*) - count(x), count(DISTINCT x), {', '.join(figures.values())} FROM 't.csv'"
    ).fetchone()
    row = re.search(r"<td>x</td><td>float</td>.*?</tr>", report_of(source), re.S)[0]
    assert f"<td>{gaps}</td><td>{distinct}</td>" in row
    assert [float(re.search(rf"{label}\W+?(-?[\d.]+\d)", row)[1]) for label in figures] == pytest.approx(theirs)


def test_the_report_keeps_text_as_text_and_needs_no_other_file():
    markup = "<script>alert(1)</script>"
    report = report_of(write("<img src=x>.csv", f"id,{markup}\n1,{markup}\n"))
    assert not re.search("<script|<img|<link|url\\(", report)
    assert markup in html.unescape(report)
