"""A date order or decimal mark that a step finds is named, and holds once the recipe is saved."""

import json
from pathlib import Path

import pytest
from command import json_lines, recipe, run, write
from step_cases import step


def converted(texts, *flags, status=0):
    file = write("t.csv", "id;v\n" + "".join(f"{row};{text}\n" for row, text in enumerate(texts)))
    return run("convert", file, "--all-text", "--to", "jsonl", *flags, status=status)


def steps(*own):
    return "--recipe", recipe(["t.csv"], [{"table": "t", **each} for each in own])


def column(done):
    return [row["v"] for row in json_lines(done.out)]


def split(to, **settings):
    return step("split", column="v", into=[["word", "text"], ["v", to]], **settings)


@pytest.mark.parametrize("texts", [["€1.500", "€950"], ["1.500%"], ["(1.500)"], ["1.500"], ["$1,500", "$2.25"]])
def test_a_number_that_reads_both_ways_is_noted_once(texts):
    assert converted(texts, *steps(step("convert", column="v", to="float"))).err.count("taken to be a point") == 1


def test_a_plain_number_needs_no_note():
    assert "taken to be" not in converted(["1.5", "2"], *steps(step("convert", column="v", to="float"))).err


@pytest.mark.parametrize("is_split", [False, True])
@pytest.mark.parametrize(
    ("to", "january", "note", "february", "values"),
    [
        ("date", ["13/01/2024", "01/02/2024"], "day first", ["02/13/2024", "01/02/2024"], [None, "2024-02-01"]),
        ("float", ["€1.500", "€2,25"], "to be a comma", ["€2.25", "€1.500"], [None, 1500]),
    ],
)
def test_what_was_found_holds_for_the_next_file(is_split, to, january, note, february, values):
    own, prefix = (split(to), "x ") if is_split else (step("convert", column="v", to=to), "")
    january, february = ([prefix + text for text in texts] for texts in (january, february))
    assert note in converted(january, *steps(own), "--save-recipe", "saved.json").err
    assert column(converted(february, "--recipe", "saved.json")) == values
    assert "strict" in converted(february, "--recipe", "saved.json", "--strict", status=1).err


@pytest.mark.parametrize(("to", "text"), [("date", "2024-01-02"), ("float", "15")])
def test_nothing_is_saved_that_the_values_do_not_show(to, text):
    converted([text], *steps(step("convert", column="v", to=to)), "--save-recipe", "saved.json")
    assert not {"date_format", "decimal_mark"} & set(json.loads(Path("saved.json").read_text())["steps"][0])


def test_a_split_takes_the_date_format_that_it_asks_for():
    assert "date_format" in converted(["x 01/03/2024"], *steps(split("date")), status=1).err
    assert column(converted(["x 01/03/2024"], *steps(split("date", date_format="mdy")))) == ["2024-01-03"]
