"""A file with few nested values, or none, gets the types that the recipe saved."""

import csv
import json

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from command import run, tables, write


def month(name, cells):
    with open(name, "w", newline="") as file:
        csv.writer(file).writerows([("id", "v"), *enumerate(cells, 1)])
    return name


def saved_from(cells, *flags):
    run("inspect", month("jan.csv", cells), *flags, "--save-recipe", "r.json")
    return ["--recipe", "r.json"]


def schemas(*args):
    run("convert", *args, "--strict", "--to", "parquet", "--out", args[0] + ".out")
    return {name: pq.read_schema(f"{args[0]}.out/{name}.parquet").remove_metadata() for name in tables(*args)}


@pytest.mark.parametrize("flags", [[], ["--keep-nested"]])
@pytest.mark.parametrize(
    ("first", "later"),
    [
        ('[{"p": 1.5}]', ['[{"p": 1}]']),
        ('{"a": 1.5}', ['{"a": 1}']),
        ("[1]", ["[]", "[]"]),
        ("[1]", ["[null]"]),
        ("[1]", []),
        ("[1]", ["NA", "null"]),
        ('[{"p": 1, "t": [true]}]', ["[]", ""]),
        ('[{"p": 1, "t": [true]}]', ["", ""]),
        ('[{"p": 1, "t": [true]}]', ["[{}]"]),
        ('[{"p": 1, "t": [true]}]', ['[{"p": null, "t": []}]']),
        ('{"a": 1, "a.b": {"c\\"[": [2.5]}, "": 3}', ["", ""]),
        ('{"a": 1, "b": {"c": 2}}', ['{"a": 1, "b": null}']),
        ('{"a": 1}', ["{}", ""]),
        ('{"a": 1}', []),
        ('{"2024": 1.5}', ["{}"]),
    ],
)
def test_the_saved_tables_and_types_hold(first, later, flags):
    saved = saved_from([first, first], *flags)
    assert schemas(month("feb.csv", later), *saved) == schemas("jan.csv", *saved)


@pytest.mark.parametrize(
    ("first", "later"),
    [
        ('[{"p": 1.5}]', [{"p": 1}, {"p": None}]),
        ("[]", [1]),
        ("[]", [{"p": [1]}]),
        ('{"a": 1, "b": null}', {"a": 1, "b": 2}),
        ('{"a": 1, "b": {}}', {"a": 1, "b": {"c": 2}}),
        ("[1]", []),
    ],
)
def test_values_come_through_as_they_are(first, later):
    saved = saved_from([first, first], "--keep-nested")
    assert tables(month("feb.csv", [json.dumps(later)]), *saved, "--strict")["jan"] == [{"id": 1, "v": later}]


@pytest.mark.parametrize(
    ("first", "later", "said"),
    [
        ("[1.5]", "[9007199254740993]", "v[] was float and is now integer"),
        ("[1]", "[1.5]", "v[] was integer and is now float"),
        ('{"a": 1, "b": null}', '{"a": 1}', "keys that the file lacks: v.b"),
        ('{"b": null}', '{"b": 1, "bb": 2}', "keys that the recipe lacks: v.bb"),
        ("[1]", "elm", "v was list and is now text"),
        ('{"a": 1}', "[]", "v was struct and is now list"),
    ],
)
def test_values_that_do_not_fit_are_still_named(first, later, said):
    saved = saved_from([first, first], "--keep-nested")
    assert said in run("inspect", month("feb.csv", [later]), *saved, "--strict", status=1).err


@pytest.mark.parametrize("cell", ["[]", ""])
def test_a_roll_up_of_no_children_runs(cell):
    saved = saved_from(['[{"p": 1.5}]'] * 2)
    with open("r.json") as file:
        recipe = json.load(file)
    recipe["steps"].append({"step": "roll_up", "table": "jan_v", "gather": "max", "column": "p", "into": "most"})
    write("r.json", json.dumps(recipe))
    found = tables(month("feb.csv", [cell]), *saved, "--strict")
    assert (found["jan"][0]["most"], found["jan_v"]) == (None, [])


def test_text_that_the_user_asks_for_stays_text():
    saved = saved_from(['{"a": 1}'] * 2, "--keep-nested")
    assert tables(month("feb.csv", ["{}"]), *saved, "--type", "v=text")["jan"] == [{"id": 1, "v": "{}"}]


def test_parquet_with_empty_lists_gets_the_saved_items():
    pq.write_table(pa.table({"id": [1], "v": [[{"p": 1.5}]]}), "jan.parquet")
    pq.write_table(pa.table({"id": [1], "v": [[]]}), "feb.parquet")
    run("inspect", "jan.parquet", "--save-recipe", "r.json")
    assert schemas("feb.parquet", "--recipe", "r.json") == schemas("jan.parquet", "--recipe", "r.json")
