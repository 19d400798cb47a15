"""Each folder of tests/released holds a recipe that the first release saved, its files, and the tables that it gave."""

import json

import pytest
from command import ROOT, inspect, json_lines, run, tables, values, write


@pytest.mark.parametrize("folder", sorted((ROOT / "tests/released").iterdir()), ids=lambda folder: folder.name)
def test_a_recipe_of_the_first_release_gives_its_tables_also_once_saved_again(folder):
    files = sorted((folder / "in").iterdir())
    wanted = {path.stem: json_lines(path.read_bytes().decode()) for path in (folder / "out").iterdir()}
    assert tables(*files, "--recipe", folder / "recipe.json", "--save-recipe", "again.json") == wanted
    assert tables(*files, "--recipe", "again.json") == wanted


def first_release(columns, **detected):
    """A recipe as the first release wrote it, for a file that it read as these columns."""
    usual = {"encoding": "UTF-8", "delimiter": ",", "quote": '"', "escape": "double", "skip_space": False}
    table = {
        "name": "t",
        "detected": {**usual, "comment": None, "header": 1, "skip": 0, **detected},
        "columns": [{"name": name, "type": kind} for name, kind in columns.items()],
    }
    sources = [{"files": ["t.csv"], "options": {}, "tables": [table]}]
    return write("old.json", json.dumps({"format": "unsnarl-recipe", "version": 1, "sources": sources, "steps": []}))


@pytest.mark.parametrize(
    ("text", "columns", "detected", "last_row"),
    [
        ("town     n\nNew Alba  12\nBrae       8\n", {"town     n": "text"}, {}, ["Brae       8"]),
        (
            "region,2021,2022\nNorth,1540,1720\nWest,1980,2010\n",
            {"column_1": "text", "column_2": "integer", "column_3": "integer"},
            {"header": 0},
            ["West", 1980, 2010],
        ),
        ("a~|~b\n1~|~2\n", {"a~": "text", "~b": "text"}, {"delimiter": "|"}, ["1~", "~2"]),
        ("version,n\n3.1,1\n3.25,2\n", {"version": "float", "n": "integer"}, {}, [3.25, 2]),
        ("length,n\n3:45,1\n", {"length": "time", "n": "integer"}, {}, ["03:45:00", 1]),
        ("due,n\n4/15/51,1\n", {"due": "date", "n": "integer"}, {}, ["2051-04-15", 1]),
        ("<table>\n<tr><td>1</td></tr>\n</table>\n", {"<table>": "text"}, {}, ["</table>"]),
    ],
    ids=["fixed width", "years", "long separator", "versions", "lengths", "century", "html"],
)
def test_a_better_guess_leaves_an_old_recipe_its_table(text, columns, detected, last_row):
    source = write("t.csv", text)
    rows = tables(source, "--recipe", first_release(columns, **detected))["t"]
    assert rows[-1] == dict(zip(columns, last_row, strict=True))
    assert tables(source)["t"] != rows


def test_the_older_reading_is_mentioned():
    source = write("t.csv", '"a,b"\n"1,2"\n')
    notices = inspect(source, "--recipe", first_release({"a,b": "text"}))["notices"]
    assert [notice["message"] for notice in notices if "recipe" in notice["message"]] == [
        "The file was read as it was when the recipe was made, to suit its steps. "
        "On its own it would get the columns a, b."
    ]


@pytest.mark.parametrize("folder", sorted((ROOT / "tests/cases").iterdir()), ids=lambda folder: folder.name)
def test_a_recipe_that_is_saved_today_changes_nothing(folder):
    source = folder / json.loads((folder / "expected.json").read_bytes())["file"]
    fresh = tables(source, "--save-recipe", "saved.json")
    assert tables(source, "--recipe", "saved.json") == fresh


def test_a_wrong_number_is_corrected_and_the_change_is_named():
    old = json.loads(first_release({"salary": "float", "choices": "text"}).read_text())
    old["sources"][0]["tables"][0]["columns"][0]["decimal_mark"] = ","
    source, saved = write("t.csv", 'salary,choices\n"45,000","1,2"\n'), write("old.json", json.dumps(old))
    assert values(tables(source, "--recipe", saved)["t"]) == [[45000.0, "1,2"]]
    assert "was read with a decimal comma" in run("inspect", source, "--recipe", saved).out
