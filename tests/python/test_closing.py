"""Fixing and accepting a whole kind of problem, as a recipe has it."""

import json

from command import inspect, run, tables, values, write

ROWS = "".join(f"{n},name {n},town\n" for n in range(1, 40))
TEXT = f'id,name,town\n{ROWS}40,"Bo"b,Rye\n41,Cy,Rye,Kent\n{ROWS}'


def arguments(**source):
    whole = {"format": "unsnarl-recipe", "version": 1, "sources": [{"files": ["t.csv"], **source}], "steps": []}
    return [write("t.csv", TEXT), "--recipe", write("recipe.json", json.dumps(whole))]


def odd_rows(**source):
    return [row for row in values(tables(*arguments(**source))["t"]) if row[0] >= 40]


def test_accepting_changes_no_data_and_keeps_the_problem_listed():
    problems = inspect(*arguments(accepted=["long_row"]))["problems"]
    assert [(own["line"], own.get("accepted")) for own in problems] == [(41, None), (42, True)]
    assert odd_rows(accepted=["long_row"]) == odd_rows()
    run(
        "convert", *arguments(accepted=["long_row", "stray_quote"]), "--to", "csv", "--out", "out", "--strict", status=1
    )


def test_a_kind_can_be_let_in_or_held_out():
    options = {"remedies": {"long_row": "let_in", "stray_quote": "hold_out"}}
    assert odd_rows(options=options) == [[41, "Cy", "Rye,Kent"]]
    account = inspect(*arguments(options=options))["account"]
    assert (account["records"], account["in_tables"], account["held_out"]) == (81, 79, 1)


def test_a_repaired_row_can_be_edited():
    edits = [{"raw": '40,"Bo"b,Rye', "text": "40,Bob,Rye"}]
    assert odd_rows(options={"edits": edits})[0] == [40, "Bob", "Rye"]


def test_letting_in_makes_no_number_of_two_fields():
    path, *saved = arguments(options={"remedies": {"long_row": "let_in"}})
    write(path, "a,b,c\n1,x,2\n2,y,3\n3,p,4,500\n4,z,5\n")
    assert [row["c"] for row in tables(path, *saved)["t"]] == ["2", "3", "4,500", "5"]


def test_a_remedy_for_no_kind_is_refused():
    assert "too_few" in run("inspect", *arguments(options={"remedies": {"too_few": "let_in"}}), status=1).err
