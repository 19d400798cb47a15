"""`unsnarl fill`. Its cells come from running the printed expression as SQL."""

import csv
import io
import json
from pathlib import Path

import pytest
from command import recipe, run, tables, write
from example_tasks import TASKS, solve


def test_there_are_enough_tasks():
    assert len(TASKS) >= 150


@pytest.mark.parametrize("name", TASKS)
def test_three_examples_are_enough(name):
    assert solve(TASKS[name]).filled == [row[-1] for row in TASKS[name]]


def filled(text, *flags):
    done = run("fill", write("t.csv", text), "--column", "out", *flags)
    return [row["out"] for row in csv.DictReader(io.StringIO(done.out))], done.err


def test_typed_columns_and_nulls():
    cells, said = filled("day,price,out\n2006-02-25,3.456,Feb 2006: 3.5\n2011-11-03,12.0,\n,1.5,\n")
    assert cells == ["Feb 2006: 3.5", "Nov 2011: 12.0", ""]
    assert "It gives nothing, only a part or a mere guess for 1 row." in said


def test_a_time_with_an_offset_keeps_its_own_day():
    text = "at,out\n2021-03-14T10:09:26-05:00,14 Mar\n2021-03-16T22:00:00-05:00,\n"
    assert filled(text)[0] == ["14 Mar", "16 Mar"]


def test_negative_numbers_get_no_constant():
    assert filled("n,out\n12.5,$12.50\n-7.25,-$7.25\n-3.5,\n4.0,\n")[0] == ["$12.50", "-$7.25", "-$3.50", "$4.00"]


def test_a_constant_from_one_example_is_called_a_guess():
    assert "mere guess" in filled("a,out\nab-cd,cd\nef-gh,gh\n77,none\n88,\n")[1]


def test_examples_count_as_they_are_written():
    assert filled("n,out\n7,007\n42,\n")[0] == ["007", "042"]


def test_a_row_far_down_on_which_two_readings_differ_is_named():
    rows = [f"Ann{chr(97 + row % 26)} Lee," for row in range(30_000)]
    rows[0], rows[25_123] = "Ben Ash,Ash", "Mei Ling Chao,"
    said = filled("\n".join(["name,out", *rows, ""]))[1]
    assert "gives something else for 1 row." in said
    assert "in row 25124." in said


def test_the_step_is_saved_and_replays():
    filled("name,out\nO'Neil Pat,Pat's\nAsh Ben,\n", "--save-recipe", "saved.json")
    assert json.loads(Path("saved.json").read_text())["steps"][-1]["step"] == "compute"
    later = write("t.csv", "name,out\nWu Li,\nAsh Ben,kept\n")
    assert [row["out"] for row in tables(later, "--recipe", "saved.json")["t"]] == ["Li's", "kept"]


def test_it_follows_a_recipe():
    source = write("t.csv", "name,out\nada ash,ash\nli wu,\nx y,\n")
    saved = recipe([source], [{"step": "filter_sql", "table": "t", "expression": "name <> 'x y'"}])
    assert filled(source.read_text(), "--recipe", saved)[0] == ["ash", "wu"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("a,out\nx,red\nx,blue\ny,\n", "Nothing that Unsnarl can learn"),
        ("a,out\nFrance,Paris\nPeru,Lima\nChad,\n", "Nothing that Unsnarl can learn"),
        ("a,out\nFrance,Paris\nPeru,\nChad,\n", "Nothing that Unsnarl can learn"),
        ("a,out\n1,\n2,\n", "no filled cell"),
    ],
)
def test_what_cannot_be_learned_is_refused(text, words):
    done = run("fill", write("t.csv", text), "--column", "out", status=1)
    assert words in done.err
    assert done.out == ""
