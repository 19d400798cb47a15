import json

import pytest
from command import recipe, run, tables, values, write

UPPER = {"step": "case", "table": "jan", "column": "name", "to": "upper"}


@pytest.fixture
def saved(in_a_fresh_folder):
    source = write("jan.csv", 'day,name,tags\n31/01/2024,ann,"[1, 2]"\n')
    run("inspect", source, "--save-recipe", "saved.json")
    whole = json.loads(open("saved.json").read())
    return write("saved.json", json.dumps({**whole, "steps": [*whole["steps"], UPPER]}))


def test_next_months_file_gets_the_same_tables_and_date_order(saved):
    found = tables(write("feb.csv", "day;name;tags\n01/02/2024;bo;[3]\n"), "--recipe", saved)
    assert {name: values(rows) for name, rows in found.items()} == {
        "jan": [[1, "2024-02-01", "BO"]],
        "jan_tags": [[1, 0, 3]],
    }


def test_a_column_that_differs_is_named_and_can_be_mapped(saved):
    source = write("feb.csv", "day,person,tags\n01/02/2024,bo,[3]\n")
    assert "--map name=person" in run("inspect", source, "--recipe", saved, status=1).err
    assert tables(source, "--recipe", saved, "--map", "name=person")["jan"][0]["name"] == "BO"


def test_saving_a_recipe_again_changes_nothing(saved):
    run("inspect", "jan.csv", "--recipe", saved, "--save-recipe", "again.json")
    assert json.loads(open("again.json").read()) == json.loads(saved.read_text())


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"version": 1', '"version": 2', "Update Unsnarl"),
        ('"upper"', '"upper', "not a valid recipe"),
        ('"to"', '"too"', "unknown field `too`"),
        ("unsnarl-recipe", "other", "not a valid recipe"),
    ],
)
def test_a_newer_or_damaged_recipe_is_refused_and_left_alone(saved, old, new, words):
    text = saved.read_text().replace(old, new)
    assert words in run("inspect", "jan.csv", "--recipe", write(saved, text), "--save-recipe", saved, status=1).err
    assert saved.read_text() == text


def test_a_cell_edit_never_lands_on_another_value():
    source = write("t.csv", "n,name\n1,Bo\n")
    edit = {"step": "edit_cell", "table": "t", "column": "name", "row": 1, "was": "Ann", "value": "Anne"}
    assert 'now holds "Bo", not "Ann"' in run("inspect", source, "--recipe", recipe([source], [edit]), status=1).err


def test_a_cell_edit_follows_its_row_when_a_sort_before_it_is_gone():
    source = write("t.csv", "name,n\ncy,0\nann,0\nbo,5\n")
    edit = {"step": "edit_cell", "table": "t", "column": "n", "row": 1, "line": 3, "was": "0", "value": "99"}
    assert (
        run("convert", source, "--to", "csv", "--recipe", recipe([source], [edit])).out
        == "name,n\ncy,0\nann,99\nbo,5\n"
    )
    gone = recipe([source], [{**edit, "line": 9}])
    assert "the row from line 9 is gone" in run("inspect", source, "--recipe", gone, status=1).err
