"""Table Schema against frictionless, on every type, format and constraint."""

import csv
import datetime as dt
import json
import os
import random
import subprocess

import frictionless
import pytest
from command import COMMAND, run, write

CASES = int(os.environ.get("UNSNARL_CASES", "60"))
SEED = int(os.environ.get("UNSNARL_SEED", "0"))
ROWS = 30
JUNK = ["x", "NA", "-", " NA", "1", "0", "1.5", "true", "2024", "[]", "{}", "2024-03", "é", "12:00"]
MISSING = [["", "NA"], ["", "-", "0"], ["NA"], [], [""]]
POINT = {"type": "Point", "coordinates": [1, 2.5]}
RING = [[0, 0], [1, 0], [1, 1], [0, 0]]
FEATURE = {"type": "Feature", "geometry": POINT, "properties": None}
UUID = "123e4567-e89b-12d3-a456-426614174000"


def as_json(*values):
    return [json.dumps(value) for value in values]


# For each type and format: texts that are mostly of it. None is one of the differences that docs/checks.md lists.
TEXTS = {
    ("string", "default"): ["a", "ab", "abc", "AB-1", "AB-22", " a", "é€", "a\nb", 'q"', "007"],
    ("any", "default"): ["a", "1", "01"],
    ("string", "email"): [
        *["a@b.co", "a.b+c@d-e.example.org", "é@bücher.de", '"a,b"@c.de', "A@B.CO", "a@b", "a@@b.co", "a b@c.de"],
        *["a..b@c.de", ".a@c.de", "a@-b.de", "a@b.c", "a@b.de.", "a@1.2.3.4", "@b.de", "a@b_c.de", "a" * 65 + "@b.de"],
    ],
    ("string", "uri"): ["https://example.org/a?b#c", "mailto:a@b.de", "urn:x:1", "a+b:", "example.org", "//a", "1a:b"],
    ("string", "uuid"): [UUID, UUID.upper(), UUID.replace("-", ""), f"{{{UUID}}}", f"urn:uuid:{UUID}", UUID[1:] + "g"],
    ("string", "binary"): ["aGk=", "aA==", "aGV5", "aGV5\naGV5", "aGk", "a", "aA=", "aGV5a"],
    ("integer", "default"): ["1", "01", "+1", " 2 ", "-0", "0", "-7", "30", "1.0", "1e3", str(2**63), str(-(2**70))],
    ("number", "default"): ["1", "1.0", "1.50", "-0.0", "0", ".5", "5.", "1e3", "-2E-2", "INF", "-inf", "1,5", "1e"],
    ("boolean", "default"): ["true", "True", "TRUE", "1", "false", "FALSE", "0", "tRue", "yes", " true", "Y", "N"],
    ("date", "default"): ["2024-02-29", "2024-2-9", "2024-02-09", "0001-01-01", "9999-12-31", "2023-02-29", "24-01-05"],
    ("time", "default"): ["10:00:00", "00:00:00", "24:00:00", "23:59:59.5", "23:59:59,500", "1:00:00", "10:00:60"],
    ("datetime", "default"): [
        *["2024-03-01T10:00:00", "2024-03-01 10:00:00.000", "2024-02-29T24:00:00", "2024-03-01T00:00:00"],
        *["9999-12-31T23:59:59.1234567", "2024-03-01T10:00", "2024-03-01", "2024-3-01T10:00:00", "2024-02-30T10:00:00"],
    ],
    ("datetime", "zoned"): [
        *["2024-03-01T10:00:00Z", "2024-03-01T11:00:00+01:00", "2024-03-01T05:30:00-0430", "2024-03-01T10:00:00+02"],
        *["2024-03-01T10:00:00+24:00", "2024-03-01T10:00:00 Z"],
    ],
    ("date", "any"): ["2024-03-01", "1 March 2024", "03/01/2024", "13/01/2024", "Mar 2, 2024", "2024-13-45"],
    ("year", "default"): ["2024", "0001", "1999", "9999", "24", "12345", "-200"],
    ("yearmonth", "default"): ["2024-03", "2024-3", "1999-12", "0999-01", "2024-13", "2024-00", "2024-03-01"],
    ("duration", "default"): ["P1Y", "P13M", "PT1H", "PT60M", "P1W", "P7D", "-P1D", "PT0,5S", "P1Y2M3DT4H", "P", "1D"],
    ("geopoint", "default"): ["1,2", "1.0, 2", "-180,90", "181,0", "0,-91", "1,2,3", "a,b", "nan,0"],
    ("geopoint", "array"): ["[1, 2]", "[1.0,2]", '["3", 4]', "[181, 0]", "[1]", "[1, 2, 3]"],
    ("geopoint", "object"): as_json({"lon": 1, "lat": 2}, {"lat": 2, "lon": 1.0}, {"lon": 0, "lat": 91}, {"lon": 1}),
    ("geojson", "default"): as_json(
        *[POINT, FEATURE, {"type": "FeatureCollection", "features": [FEATURE]}, {"type": "Point"}],
        *[{"type": kind, "coordinates": [RING]} for kind in ["Polygon", "MultiLineString", "MultiPolygon", "Circle"]],
        *[{"type": "Polygon", "coordinates": [RING[1:]]}, {"type": "LineString", "coordinates": RING[:1]}],
        *[{"type": "GeometryCollection", "geometries": [POINT]}, {"type": "Feature", "geometry": None}],
    ),
    ("object", "default"): ['{"a": 1, "b": [2]}', '{"b":[2.0],"a":1}', '{"a": null}', "{}", "{'a': 1}", '{"a": 1'],
    ("array", "default"): ["[1, 2]", "[1,2.0]", '["a"]', "[[], {}, 3]", "[]", "[1,]", "(1, 2)"],
}
PATTERNS = {
    "date": ["%d.%m.%Y", "%m/%d/%y", "%Y-%m", "%d %b %Y", "%Y%m%d", "%Y-%j", "%Y-%m-%d %H:%M%z"],
    "time": ["%H:%M", "%I:%M %p", "%H%M%S.%f"],
    "datetime": ["%d/%m/%Y %H:%M", "%Y-%m-%dT%H:%M:%S%z", "%Y-%m-%d %H:%M:%S.%f", "%Y-%m-%d"],
}
BOUNDS = ["minimum", "maximum", "exclusiveMinimum", "exclusiveMaximum"]
# frictionless cannot compare these values with each other.
UNHASHABLE = ["object", "array", "geojson", "list"]


def by_pattern(chance, pattern):
    zones = [dt.UTC, dt.timezone(dt.timedelta(hours=-5))]
    start = dt.datetime(chance.choice([1968, 1999, 2024]), 2, 27, 22, tzinfo=chance.choice(zones))
    texts = [(start + dt.timedelta(hours=chance.randrange(900), seconds=0.25)).strftime(pattern) for _ in range(6)]
    return [*texts, texts[0].replace("0", "", 1), texts[1][:-2], texts[2].lower()]


def some_field(chance, name):
    """A field without constraints, and texts for its cells."""
    roll = chance.random()
    if roll < 0.15:
        kind = chance.choice([*PATTERNS])
        pattern = chance.choice(PATTERNS[kind])
        return {"name": name, "type": kind, "format": pattern}, by_pattern(chance, pattern) + JUNK[:3]
    if roll < 0.2:
        kind, delimiter = chance.choice(["string", "integer", "number", "boolean", "date", "time"]), chance.choice(";|")
        texts = [delimiter.join(chance.choices(TEXTS[kind, "default"], k=chance.randint(1, 3))) for _ in range(9)]
        return {"name": name, "type": "list", "itemType": kind, "delimiter": delimiter}, texts
    kind, form = chance.choice([*TEXTS, *[(kind, "default") for kind in ["integer", "number", "boolean"]] * 2])
    field = {"name": name, "type": kind, "format": "default" if form == "zoned" else form}
    texts = TEXTS[kind, form] + chance.sample(JUNK[:3] if form in ("any", "binary") else JUNK, 2)
    if form == "binary":
        texts = [text for text in texts if text != "-"]
    if kind == "boolean" and chance.random() < 0.7:
        field |= chance.choice([{"trueValues": ["Y", "yes"], "falseValues": ["N"]}, {"trueValues": ["Y"]}])
    if kind == "number" and chance.random() < 0.6:
        field |= chance.choice([{"decimalChar": ","}, {"groupChar": ","}, {"decimalChar": ",", "groupChar": "."}])
        texts += ["1.234,5", "1,234.5", "1,500", "1.500", "-0,25"]
    if kind in ("integer", "number") and chance.random() < 0.3:
        field["bareNumber"] = False
        texts += ["$5", "95%", "EUR -3 net", "a1b2"]
    return field, texts


def add_constraints(chance, field, texts):
    theirs = frictionless.Field.from_descriptor(field)
    sound = [text for text in texts if theirs.read_cell(text)[0] is not None] or None
    options = {"required": True, "minLength": chance.randint(1, 3), "maxLength": chance.randint(1, 3)}
    options["pattern"] = chance.choice(["[a-z]+", r"[A-Z]{2}-\d", "(a|ab)", ".*@.*", r"\w*"])
    if sound:
        options |= {key: chance.choice(sound) for key in BOUNDS} | {"enum": chance.sample(sound, min(len(sound), 3))}
    if field["type"] in ("integer", "number", "year") and chance.random() < 0.5:
        options |= {key: chance.choice([0, 1, 2024]) for key in BOUNDS} | {"enum": [0, 1, 30, 2024]}
    keys = [key for key in theirs.supported_constraints if key in options]
    field["constraints"] = {key: options[key] for key in chance.sample(keys, chance.randint(0, min(3, len(keys))))}
    if field["type"] not in UNHASHABLE and chance.random() < 0.25:
        field["constraints"]["unique"] = True


def some_case(chance):
    """A schema, and the rows of a file."""
    fields, columns = [{"name": "row", "type": "integer"}], [[str(row) for row in range(ROWS)]]
    for place in range(12):
        field, texts = some_field(chance, f"f{place}")
        add_constraints(chance, field, texts)
        if chance.random() < 0.2:
            field["missingValues"] = chance.choice(MISSING)
        fields.append(field)
        columns.append(chance.choices([*texts, ""], k=ROWS))
    schema = {"fields": fields}
    if chance.random() < 0.4:
        schema["missingValues"] = chance.choice([words for words in MISSING if "0" not in words])
    keys = [field["name"] for field in fields[1:] if field["type"] not in UNHASHABLE]
    if chance.random() < 0.3:
        schema["primaryKey"] = [chance.choice(keys)]
    if chance.random() < 0.4:
        place = int(chance.choice(keys)[1:]) + 1
        fields.append({**fields[place], "name": "link", "constraints": {}})
        columns.append(chance.choices(columns[place], k=ROWS))
        columns[place] = chance.choices(columns[place][:4], k=ROWS)
        schema["foreignKeys"] = [{"fields": ["link"], "reference": {"resource": "", "fields": [fields[place]["name"]]}}]
    return schema, [[field["name"] for field in fields], *zip(*columns, strict=True)]


def write_rows(rows):
    with open("t.csv", "w", newline="", encoding="utf-8") as file:
        csv.writer(file, quoting=csv.QUOTE_ALL).writerows(rows)


def their_report(schema):
    resource = {
        # Only the second version has exclusive bounds. The address is a name, and is not fetched.
        "$schema": "https://datapackage.org/profiles/2.0/dataresource.json",
        **{"name": "t", "path": "t.csv", "encoding": "utf-8", "schema": schema},
        "dialect": {"csv": {"delimiter": ",", "skipInitialSpace": False}},
    }
    return frictionless.Resource.from_descriptor(resource).validate(limit_errors=10**6)


def our_report(schema, *flags):
    command = [COMMAND, "validate", "t.csv", "--schema", write("s.json", json.dumps(schema)), "--json", *flags]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    report = json.loads(done.stdout or pytest.fail(done.stderr))
    assert done.returncode == (not report["valid"])
    return report


THEIR_KINDS = {"type-error": "type", "unique-error": "unique", "primary-key": "primary_key", "foreign-key": "lookup"}
CONSTRAINTS = {"required": "required", "pattern": "pattern", "enum": "allowed", "minLength": "length"}
CONSTRAINTS |= {"maxLength": "length"} | dict.fromkeys(BOUNDS, "range")


def their_failures(schema):
    """Each failing row, field and kind of rule."""
    failures = set()
    for kind, row, name, note in their_report(schema).flatten(["type", "rowNumber", "fieldName", "note"]):
        assert row, note
        name = name or {"primary-key": schema.get("primaryKey"), "foreign-key": ["link"]}[kind][0]
        failures.add((row - 2, name, THEIR_KINDS.get(kind) or CONSTRAINTS[note.split('"')[1]]))
    return failures


@pytest.mark.parametrize("case", range(CASES))
def test_each_cell_fails_the_constraints_that_it_does_in_frictionless(case):
    schema, rows = some_case(random.Random(f"{SEED} {case}"))
    write_rows(rows)
    report = our_report(schema, "--header", "1", "--delimiter", ",")
    assert [rule for rule in report["rules"] if rule["error"] or rule["rule"] == "unchecked"] == []
    lines = [2]
    for row in rows[1:]:
        lines.append(lines[-1] + 1 + "".join(row).count("\n"))
    ours = {(lines.index(own["line"]), own["column"], own["kind"]) for own in report["problems"]}
    theirs = their_failures(schema)
    fields = {field["name"]: field for field in schema["fields"]}
    differences = [
        ("ours" if (row, name, kind) in ours else "theirs", kind, rows[row + 1][rows[0].index(name)], fields[name])
        for row, name, kind in sorted(ours ^ theirs)
    ]
    assert not differences, differences[0]
    assert theirs


@pytest.mark.parametrize("mode", ["exact", "equal", "subset", "superset", "partial"])
@pytest.mark.parametrize("is_required", [False, True])
def test_fields_match_as_in_frictionless(mode, is_required):
    fields = [{"name": "a", "type": "integer"}, {"name": "b", "type": "year", "constraints": {"required": is_required}}]
    schema = {"fields": fields, "fieldsMatch": mode}
    for names in ["ab", "ba", "a", "b", "abc", "ac", "cb", "cd", "Ab"]:
        for cell in ["2024", "1"]:
            write_rows([names, [cell] * len(names)])
            assert our_report(schema, "--header", "1")["valid"] == their_report(schema).valid, (names, cell)


@pytest.mark.parametrize(
    ("field", "sound", "unsound"),
    [
        ({"type": "integer", "groupChar": ","}, "1,000", "1.5"),
        ({"type": "integer", "categories": [{"value": 1, "label": "one"}]}, "01", "2"),
        ({"type": "number", "constraints": {"minimum": 0}}, "INF", "NaN"),
        ({"type": "number", "constraints": {"exclusiveMinimum": 0}}, "1e-9", "-0.0"),
        ({"type": "integer"}, "1000", "1_000"),
        ({"type": "time", "constraints": {"maximum": "10:00:00"}}, "11:00:00+01:00", "10:00:00-01:00"),
        ({"type": "time", "format": "any"}, "4:30 pm", "25:00"),
        ({"format": "uri"}, "http://a/b%20c", "http://a/b c"),
        ({"format": "binary"}, "aGk=", "!!!!"),
        ({"type": "duration"}, "PT1S", "P1DT"),
        ({"constraints": {"pattern": "a|b"}}, "b", "ax"),
        ({"type": "geojson"}, '{"type": "Point", "coordinates": [1, 2, 3]}', '{"type": "Point", "coordinates": [1]}'),
        ({"type": "object", "constraints": {"enum": [{"a": 1, "b": 2}]}}, '{"b": 2, "a": 1}', '{"a": 1}'),
        ({"type": "geopoint", "constraints": {"enum": [[1, 2]]}}, "1.0, 2", "2, 1"),
    ],
)
def test_what_frictionless_cannot_show(field, sound, unsound):
    write_rows([["n", "v"], [1, sound], [2, unsound]])
    report = our_report({"fields": [{"name": "n"}, {"name": "v", **field}]})
    assert [problem["line"] for problem in report["problems"]] == [3]


@pytest.mark.parametrize(
    ("field", "part"),
    [
        ({"type": "object", "constraints": {"jsonSchema": {"required": ["a"]}}}, "constraint jsonSchema"),
        ({"format": "wkt"}, "format wkt"),
        ({"type": "geojson", "format": "topojson"}, "format topojson"),
        ({"type": "date", "format": "%Q"}, "format %Q"),
        ({"type": "money"}, "type money"),
        ({"constraints": {"pattern": "(?=a).*"}}, "constraint pattern"),
        ({"required": True}, "required"),
    ],
)
def test_a_schema_with_a_part_that_is_not_checked_is_not_valid(field, part):
    write_rows([["n", "v"], [1, "{}"]])
    report = our_report({"fields": [{"name": "n"}, {"name": "v", **field}]})
    assert (report["valid"], report["unchecked"], report["problems"]) == (False, 1, [])
    said = run("validate", "t.csv", "--schema", "s.json", "--report", "r.html", "--save-recipe", "r.json", status=1).out
    assert said.splitlines()[-1].startswith("Not fully checked")
    assert run("validate", "t.csv", "--recipe", "r.json", status=1).out == said
    for text in said, open("r.html", encoding="utf-8").read():
        assert f"Not checked: {part}, in field v" in text


def test_a_property_of_the_schemas_own_is_named_and_fails_nothing():
    write_rows([["n", "v"], [1, 2]])
    assert our_report({"fields": [{"name": "n"}, {"name": "v", "unit": "kg"}]})["valid"]
    said = run("validate", "t.csv", "--schema", "s.json").out
    assert "not checked: unit, in field v" in said
    assert "Valid." not in said


def test_a_foreign_key_is_compared_as_its_type():
    write("days.csv", "day,n\n01.03.2024,1\n02.03.2024,2\n")
    write_rows([["n", "day"], [1, "1.3.2024"], [2, "03.03.2024"]])
    fields = [{"name": "n"}, {"name": "day", "type": "date", "format": "%d.%m.%Y"}]
    keys = [{"fields": "day", "reference": {"resource": "days", "fields": "day"}}]
    assert [own["line"] for own in our_report({"fields": fields, "foreignKeys": keys}, "days.csv")["problems"]] == [3]


def test_missing_values_hold_beside_a_recipe():
    write_rows([["n", "v"], [1, "?"], [2, "5"]])
    run("inspect", "t.csv", "--save-recipe", "r.json")
    schema = {"fields": [{"name": "n"}, {"name": "v", "type": "integer"}], "missingValues": ["", "?"]}
    assert our_report(schema, "--recipe", "r.json")["valid"]
