import re

import pytest
from command import ROOT, recipe, run, tables, write, written
from step_cases import CASES, NUMBERS, step


@pytest.mark.parametrize("name", CASES)
def test_step(name):
    case = CASES[name]
    found = written("csv", *case.arguments())
    assert {table: found[table] for table in case.tables} == case.tables
    for note in case.notes:
        assert note in run("inspect", *case.arguments()).out


@pytest.mark.parametrize(
    "name", [name for name in CASES if name.split()[0] not in ("edit_cell", "pivot", "transpose", "header_row")]
)
def test_step_keeps_its_columns_with_no_rows(name):
    case = CASES[name]
    found = written("csv", *case.arguments([step("filter_sql", table=table, expression="false") for table in "tu"]))
    assert {table: found[table] for table in case.tables} == {
        table: text.split("\n")[0] + "\n" for table, text in case.tables.items()
    }


def test_steps_that_depend_on_the_values_with_no_rows():
    empty = [step("filter_sql", expression="false")]
    assert written("csv", *CASES["pivot"].arguments(empty))["t"] == "n\n"
    assert written("csv", *CASES["transpose"].arguments(empty))["t"] == "k\na\nb\n"
    assert "there is no row 2" in run("inspect", *CASES["header_row"].arguments(empty), status=1).err
    assert "the table has no row 2" in run("inspect", *CASES["edit_cell"].arguments(empty), status=1).err


def test_every_step_has_a_case_and_an_example_in_the_docs():
    source = write("t.csv", NUMBERS)
    error = run("inspect", source, "--recipe", recipe([source], [step("?", table="t")]), status=1).err
    known = set(re.findall(r"`(\w+)`", error))
    assert known == {each["step"] for case in CASES.values() for each in case.steps}
    assert known == set(re.findall(r'"step": "(\w+)"', (ROOT / "docs/steps.md").read_text()))


def test_random_values_depend_only_on_the_seed():
    source = write("t.csv", "a,b\n" + "1,2\n" * 2000)

    def drawn(seed, *flags):
        saved = recipe([source], [step("compute", table="t", into="r", expression="random()", seed=seed)])
        return [row["r"] for row in tables(source, "--recipe", saved, *flags)["t"]]

    assert drawn(1) == drawn(1, "--chunk-bytes", 99) != drawn(2)
    assert len(set(drawn(1))) == 2000
