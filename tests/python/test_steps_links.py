"""Children stay with their parents. Each case is a recipe on two small files with a list in each row."""

import pytest
from command import inspect, recipe, run, write, written
from step_cases import step

FILES = {"t.csv": 'k,l\n1,"[10, 20]"\n2,[30]\n', "o.csv": "k,l\n1,[40]\n1,[]\n5,[50]\n"}
EXPLODE_T, EXPLODE_O = step("explode", column="l"), step("explode", table="o", column="l")
APPEND, APPEND_CHILDREN = step("append", tables=["o"]), step("append", table="t_l", tables=["o_l"])
BOTH = "_id,k\n1,1\n2,2\n3,1\n4,1\n5,5\n"
ALL_CHILDREN = "_parent,_index,value\n1,0,10\n1,1,20\n2,0,30\n3,0,40\n5,0,50\n"


def arguments(*steps, **contents):
    files = [write(name, contents.get(name[0], content)) for name, content in FILES.items()]
    return [*files, "--recipe", recipe(files, [{"table": "t", **own} for own in steps])]


def result(*steps, **contents):
    return written("csv", *arguments(*steps, **contents))


def parents(*steps):
    return {table["name"]: table["parent"] for table in inspect(*arguments(*steps))["tables"]}


def test_a_repeated_parent_gets_an_id_and_children_of_its_own():
    found = result(EXPLODE_T, step("join", other="o", how="full", on=[["k", "k"]]), step("keep", columns=["k"]))
    assert found["t"] == "_id,k\n1,1\n3,1\n2,2\n4,5\n"
    assert found["t_l"] == "_parent,_index,value\n1,0,10\n1,1,20\n2,0,30\n3,0,10\n3,1,20\n"


@pytest.mark.parametrize("steps", [[APPEND], [APPEND, APPEND_CHILDREN], [APPEND_CHILDREN, APPEND]])
def test_append_brings_each_child_once(steps):
    found = result(EXPLODE_T, EXPLODE_O, *steps)
    assert (found["t"], found["t_l"]) == (BOTH, ALL_CHILDREN)


@pytest.mark.parametrize("more", [[], [{**APPEND_CHILDREN, "into": "both_l"}]])
def test_append_into_a_new_family(more):
    steps = [EXPLODE_T, EXPLODE_O, {**APPEND, "into": "both"}, *more]
    assert (result(*steps)["both"], result(*steps)["both_l"]) == (BOTH, ALL_CHILDREN)
    assert parents(*steps) == {"t": None, "t_l": "t", "o": None, "o_l": "o", "both": None, "both_l": "both"}


def test_children_that_changed_after_they_came_along():
    changed = step("rename", table="o_l", column="value", to="n")
    error = run("inspect", *arguments(EXPLODE_T, EXPLODE_O, APPEND, changed, APPEND_CHILDREN), status=1).err
    assert "o_l came into t_l with their parents, and have changed since" in error


def test_append_keeps_a_column_that_is_only_named_like_the_key():
    assert result(EXPLODE_T, APPEND, o="_id,k\nabc,7\n")["t"] == "_id,k,o__id\n1,1,\n2,2,\n3,7,abc\n"


def test_enforce_moves_children_with_their_parents():
    found = result(
        EXPLODE_T, step("enforce", rule={"rule": "range", "table": "t", "column": "k", "max": "1"}, into="bad")
    )
    assert (found["bad"], found["bad_l"]) == ("_id,k\n2,2\n", "_parent,_index,value\n2,0,30\n")
    assert found["t_l"] == "_parent,_index,value\n1,0,10\n1,1,20\n"


def test_children_follow_an_id_that_is_changed():
    found = result(EXPLODE_T, step("compute", into="_id", expression="3 - _id"))
    assert found["t_l"] == "_parent,_index,value\n2,0,10\n2,1,20\n1,0,30\n"
    assert (
        "may not repeat"
        in run("inspect", *arguments(EXPLODE_T, step("compute", into="_id", expression="7")), status=1).err
    )


def test_a_child_that_points_to_no_parent_is_unlinked():
    assert parents(EXPLODE_T, step("compute", table="t_l", into="_parent", expression="_parent + 1"))["t_l"] is None


def test_a_row_with_no_parent_is_not_lost():
    joined = step("join", table="t_l", other="o", how="full", on=[["value", "k"]])
    found = result(EXPLODE_T, joined, step("filter_sql", expression="false"), o="k,x\n7,y\n")
    assert found["t_l"] == "_parent,_index,value,x\n,,7,y\n"


@pytest.mark.parametrize(
    ("query", "parent"),
    [
        ("SELECT * FROM t WHERE k > 1 ORDER BY k LIMIT 1", "t"),
        ("WITH a AS (SELECT DISTINCT _id AS n, k FROM t) SELECT n AS _id, rank() OVER (ORDER BY k) AS r FROM a", "t"),
        ("SELECT t._id, count(*) AS n FROM o JOIN t ON o.k = t.k GROUP BY 1", "t"),
        ("SELECT * FROM t UNION ALL SELECT NULL, 9", "t"),
        ("SELECT * FROM t UNION ALL SELECT * FROM o", None),
        ("SELECT o._id, t.k FROM t JOIN o ON o.k = t.k", None),
        ("SELECT 3 - _id AS _id, k FROM t", None),
        ("SELECT k AS _id FROM t", None),
    ],
)
def test_a_query_keeps_the_link_only_with_the_tables_own_ids(query, parent):
    assert parents(EXPLODE_T, EXPLODE_O, step("sql", query=query))["t_l"] == parent


def test_dropping_a_table_leaves_one_that_is_no_longer_its_child():
    steps = [step("compute", into="m", expression="l"), EXPLODE_T, step("explode", column="m")]
    assert [*parents(*steps, step("drop", table="t_l", columns=["_parent"]), step("drop_table"))] == ["t_l", "o"]


def test_an_items_own_index_is_data():
    content = "k,l\n1,\"[{'_index': 'a', 'n': 1}, {'_index': 'b', 'n': 1}]\"\n"
    found = result(EXPLODE_T, step("dedupe", table="t_l"), t=content)
    assert found["t_l"] == "_parent,_index_2,_index,n\n1,0,a,1\n1,1,b,1\n"


def refusal(*steps):
    return run("inspect", *arguments(*steps), status=1).err


def named_key(table, expression, name):
    return [
        step("compute", table=table, into="_id", expression=expression),
        step("rename", table=table, column="_id", to=name),
    ]


def test_append_keeps_ids_that_do_not_clash():
    keys = [*named_key("t", "_id * 1000", "no"), *named_key("o", "_id * 1000 + 500", "no")]
    found = result(EXPLODE_T, EXPLODE_O, *keys, APPEND)
    assert found["t"] == "no,k\n1000,1\n2000,2\n1500,1\n2500,1\n3500,5\n"
    assert found["t_l"].endswith("2000,0,30\n1500,0,40\n3500,0,50\n")


def test_append_says_how_far_ids_moved():
    assert "so 2 was added to each" in run("convert", *arguments(EXPLODE_T, EXPLODE_O, APPEND), "--to", "csv").err


def test_append_keeps_a_key_that_has_another_name():
    found = result(EXPLODE_T, EXPLODE_O, step("rename", table="o", column="_id", to="key"), APPEND)
    assert (found["t"], found["t_l"]) == ("_id,k,key\n1,1,\n2,2,\n3,1,1\n4,1,2\n5,5,3\n", ALL_CHILDREN)


@pytest.mark.parametrize(
    "change",
    [
        step("compute", table="t_l", into="src", expression="'jan'"),
        step("filter_sql", table="t_l", expression="value < 30"),
    ],
)
def test_a_change_between_the_two_appends_is_refused(change):
    assert "a step has changed that table since" in refusal(EXPLODE_T, EXPLODE_O, APPEND, change, APPEND_CHILDREN)
    assert result(EXPLODE_T, EXPLODE_O, change, APPEND, APPEND_CHILDREN) == result(EXPLODE_T, EXPLODE_O, change, APPEND)


def test_append_of_a_copy_adds_no_column():
    steps = [EXPLODE_T, step("copy_table", into="c"), step("append", tables=["c"])]
    assert result(*steps)["t"] == "_id,k\n1,1\n2,2\n3,1\n4,2\n"
    steps.insert(2, step("compute", table="c", into="_id", expression="k * 7"))
    assert result(*steps)["t"] == "_id,k,c__id\n1,1,\n2,2,\n3,1,7\n4,2,14\n"


def test_children_that_were_appended_first_are_linked_again():
    assert parents(EXPLODE_T, EXPLODE_O, APPEND_CHILDREN, APPEND) == {"t": None, "t_l": "t", "o": None, "o_l": "o"}
    steps = [EXPLODE_T, EXPLODE_O, {**APPEND_CHILDREN, "into": "both_l"}, {**APPEND, "into": "both"}]
    assert parents(*steps) == {"t": None, "t_l": "t", "o": None, "o_l": "o", "both": None, "both_l": "both"}
    assert result(*steps)["both_l"] == ALL_CHILDREN


def test_parents_that_changed_after_their_children_were_appended():
    change = step("filter_sql", expression="k = 1")
    assert "already appended in t_l" in refusal(EXPLODE_T, EXPLODE_O, APPEND_CHILDREN, change, APPEND)


@pytest.mark.parametrize(
    "naming", [step("copy_table", table="o", into="bad_l"), step("rename_table", table="o", to="bad_l")]
)
def test_a_name_that_was_made_up_gives_way(naming):
    moved = step("enforce", rule={"rule": "range", "table": "t", "column": "k", "max": "1"}, into="bad")
    found = result(EXPLODE_T, moved, naming)
    assert found["bad_l"].startswith("k,l\n")
    assert found["bad_l_2"] == "_parent,_index,value\n2,0,30\n"
    assert parents(EXPLODE_T, moved, naming)["bad_l_2"] == "bad"
