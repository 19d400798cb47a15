"""Steps on only some rows. The generated chains cover more."""

import pytest
from command import recipe, run, tables, values, write

TEXT = "kind,day,site,n\nus,01/02/2024,Rye Kent,1\nuk,01/02/2024,Ayr Fife,x\nus,,Ely,3\n"
US = [{"column": "kind", "test": "is", "values": ["us"]}]


def arguments(*steps):
    source = write("t.csv", TEXT)
    return [source, "--recipe", recipe([source], [{"table": "t", "where": US, **step} for step in steps])]


def test_dates_of_two_orders_are_mended_in_turn():
    def convert(order, kind):
        where = [{"column": "kind", "test": "is", "values": [kind]}]
        return {"step": "convert", "column": "day", "to": "date", "date_format": order, "where": where}

    given = arguments(convert("mdy", "us"), convert("dmy", "uk"))
    assert [row["day"] for row in tables(*given)["t"]] == ["2024-01-02", "2024-02-01", None]
    assert "day is text, which holds the new values and those of the other rows" in run("inspect", *given).out


def test_an_expression_never_sees_the_other_rows():
    found = tables(*arguments({"step": "compute", "into": "twice", "expression": "CAST(n AS INT) * 2"}))["t"]
    assert [row["twice"] for row in found] == [2, None, 6]


def test_a_column_that_a_split_would_remove_stays_for_the_other_rows():
    given = arguments({"step": "split", "column": "site", "into": [["town", "text"], ["county", "text"]]})
    assert [list(row)[2:5] for row in values(tables(*given)["t"])] == [
        ["Rye Kent", "Rye", "Kent"],
        ["Ayr Fife", None, None],
        ["Ely", "Ely", None],
    ]


def test_children_follow_ids_that_change_in_some_rows():
    source = write("t.csv", 'kind,tags\nus,"[1, 2]"\nuk,[3]\n')
    steps = [
        {"step": "explode", "column": "tags"},
        {"step": "compute", "into": "_id", "expression": "_id + 10", "where": US},
    ]
    found = tables(source, "--recipe", recipe([source], [{"table": "t", **step} for step in steps]))
    assert [row["_id"] for row in found["t"]] == [11, 2]
    assert [(row["_parent"], row["value"]) for row in found["t_tags"]] == [(11, 1), (11, 2), (2, 3)]


@pytest.mark.parametrize("step", [{"step": "drop", "columns": ["n"]}, {"step": "dedupe"}])
def test_a_step_on_the_whole_table_refuses_conditions(step):
    assert "takes no conditions" in run("inspect", *arguments(step), status=1).err


def test_lists_in_some_rows_need_a_new_column():
    assert "Name a new column" in run("inspect", *arguments({"step": "split_list", "column": "site"}), status=1).err


def test_the_spark_job_refuses_it_by_name():
    done = run("script", *arguments({"step": "trim", "columns": ["site"]}), "--to", "pyspark", status=1)
    assert "Step 1, Trim site, where kind is" in done.err
    assert "only some rows" in done.err
