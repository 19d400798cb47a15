"""Each folder of tests/cases holds a file, and in expected.json its right reading and the reason.

The right readings are model-labelled. A null among them leaves that part open."""

import json
import re

import pytest
from command import ROOT, inspect, tables, values


@pytest.mark.parametrize("flags", [[], ["--chunk-bytes", 4096], ["--chunk-bytes", 257]], ids=str)
@pytest.mark.parametrize("folder", sorted((ROOT / "tests/cases").iterdir()), ids=lambda folder: folder.name)
def test_case(folder, flags):
    expected = json.loads((folder / "expected.json").read_bytes())
    source = folder / expected["file"]
    report, found = inspect(source, *flags), tables(source, *flags)
    columns = {table["name"]: [column["name"] for column in table["columns"]] for table in report["tables"]}
    assert columns == {name: table["columns"] or columns[name] for name, table in expected["tables"].items()}
    for name, table in expected["tables"].items():
        assert len(found[name]) == table["count"]
        last = values(found[name])[table["count"] - len(table["last_rows"]) :]
        assert last == table["last_rows"]
        assert [[type(cell) is bool for cell in row] for row in last] == [
            [type(cell) is bool for cell in row] for row in table["last_rows"]
        ]
    if expected["problem_lines"] is not None:
        assert sorted({problem["line"] for problem in report["problems"]}) == expected["problem_lines"]
    if "notice" in expected:
        assert any(re.search(expected["notice"], notice["message"], re.I) for notice in report["notices"])
    account = report["account"]
    assert account["records"] == account["in_tables"] + account["held_out"] + account["set_aside"]
