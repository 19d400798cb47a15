"""What the reader makes of a close call, what it says about it, and what the fix on offer does."""

import json

import pytest
from command import inspect, run, tables, values, write

# The text, its rows as they are guessed, words of the notice, and the rows after its first fix.
GUESSES = {
    "spellings": ("x\n3.1\n3.10\n", [[3.1], [3.1]], "one value", [["3.1"], ["3.10"]]),
    "version": ("version\n3.1\n3.2\n", [["3.1"], ["3.2"]], "by its name", [[3.1], [3.2]]),
    "list or number": ('a,n\n"1,2",7\n', [["1,2", 7]], "may be a list", [[1.2, 7]]),
    "comma taken": ('a,n\n"45,8",7\n', [[45.8, 7]], "decimal comma", [["45,8", 7]]),
    "rounded": ("x\n52.123456789012345678\n", [[52.123456789012344]], "rounded", None),
    "century": ("x\n4/15/51\n", [["1951-04-15"]], "read as 1951", [["2051-04-15"]]),
    "turn": ("x\n4/15/99\n4/15/04\n", [["1999-04-15"], ["2004-04-15"]], "1999 to 2004", None),
    "day numbers": ("date\n45365\n", [[45365]], "day numbers", [["2024-03-14"]]),
    "months": ("x\n2023-01\n2023-02\n", [["2023-01"], ["2023-02"]], "months", [["2023-01-01"], ["2023-02-01"]]),
    "packed": ("day\n20240131\n", [[20240131]], "20240131", [["2024-01-31"]]),
    "null word": ("n,s\n1,a\nNULL,NULL\n", [[1, "a"], [None, "NULL"]], "stays text", [[1, "a"], [None, None]]),
    "twice": ("s,n\nOrlÃ©ans â€“ Ã‰,1\n", [["OrlÃ©ans â€“ Ã‰", 1]], "twice", [["Orléans – É", 1]]),
    "formula": ('s,n\n="007",1\n', [["007", 1]], "formula", [['="007"', 1]]),
    "wrapped": ('"a,b"\n"1,2"\n', [[1, 2]], "taken off", [["1,2"]]),
    "dump": ("a\tb\nC:\\\\x\t\\N\n", [["C:\\x", None]], "database", [["C:\\\\x", "\\N"]]),
    "one column": (
        "full name\nAnn Lee\nBo Orr\n",
        [["Ann Lee"], ["Bo Orr"]],
        "at spaces",
        [["Ann", "Lee"], ["Bo", "Orr"]],
    ),
    "no header": ("Ann,Rye\nBea,Ayr\n", [["Bea", "Ayr"]], "close call", [["Ann", "Rye"], ["Bea", "Ayr"]]),
    "totals above a note": (
        "item,n\na,1\nb,2\nTotal,3\n\nSource: a count\n",
        [["a", 1], ["b", 2], ["Total", 3]],
        "totals",
        [["a", 1], ["b", 2]],
    ),
}


@pytest.mark.parametrize("name", GUESSES)
def test_a_guess_is_told_and_can_be_undone(name):
    text, rows, words, fixed = GUESSES[name]
    source = write("t.csv", text)
    assert values(tables(source)["t"]) == rows
    [notice] = [notice for notice in inspect(source)["notices"] if words in notice["message"]]
    if fixed:
        assert values(tables(source, *notice["fixes"][0]["flags"])["t"]) == fixed


@pytest.mark.parametrize(
    "text",
    [
        "name,city\nAnn,Rye\nBea,Ayr\n",
        "x,y\n1.0,2.50\n1.25,3.75\n",
        'price,n\n"0,5",1\n"1,2",2\n',
        "tag,n\nStraße“ É»,1\n",
        "colour,n\n#ff0000,1\n#00ff00,2\n",
        "path,n\nC:\\new\\table,1\n",
        "id,n\n{3F2504E0-4F89},1\n{name},2\n",
        "item,a,b\napple,1,2\npear,3,4\nplum,,\n",
    ],
)
def test_an_ordinary_file_gets_no_notice(text):
    report = inspect(write("t.csv", text))
    assert (report["notices"], report["problems"]) == ([], [])
    assert [table["rows"] for table in report["tables"]] == [text.count("\n") - 1]


@pytest.mark.parametrize(
    "day",
    [
        "14 mars 2024",
        "jeudi 14 mars 2024",
        "14. März 2024",
        "14-Mrz-2024",
        "14 de marzo de 2024",
        "14 mar. 2024",
        "14 de março de 2024",
        "14 mrt 2024",
        "2024. 03. 14.",
        "Thu, March 14th, 2024",
    ],
)
def test_dates_in_seven_languages(day):
    assert values(tables(write("t.csv", f"n;x\n1;{day}\n"))["t"]) == [[1, "2024-03-14"]]


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("{1,NULL,3}", [1, None, 3]),
        ('{{a,b},{c,"d \\"e\\""}}', [["a", "b"], ["c", 'd "e"']]),
        ("c(1.5, NA, 2L)", [1.5, None, 2.0]),
        ('list(a = TRUE, b = c("x", "y"))', {"a": True, "b": ["x", "y"]}),
        ("Row(k='a', inner=Row(v=[1]))", {"k": "a", "inner": {"v": [1]}}),
        (json.dumps(json.dumps({"k": 'é "q"', "v": [1]})), {"k": 'é "q"', "v": [1]}),
    ],
)
def test_other_spellings_of_lists_and_records(cell, value):
    source = write("t.csv", 'n,x\n1,"' + cell.replace('"', '""') + '"\n')
    assert values(tables(source, "--keep-nested")["t"]) == [[1, value]]


def test_a_line_out_of_step_with_fixed_columns_is_reported():
    lines = [f"{'Alba ' + 'x' * (n % 4):<12}{n:>4}  {'' if n % 3 else 'a b'}" for n in range(2000)]
    source = write("t.txt", "\n".join(["town           n  note", *lines, "Port of Corrie and Dunn  5  a b\n"]))
    assert [(problem["line"], problem["kind"]) for problem in inspect(source)["problems"]] == [(2002, "misaligned")]
    assert values(tables(source)["t"])[-1] == ["Port of Corrie and Dunn", 5, "a b"]


def test_given_widths_cut_anywhere():
    assert values(tables(write("t.txt", "ab12é\ncd34ü\n"), "--widths", "2,2", "--no-header")["t"]) == [
        ["ab", 12, "é"],
        ["cd", 34, "ü"],
    ]


@pytest.mark.parametrize("lower", ["town,people,\nAlba,12,\n", "town,people\nAlba,12\n", "code\n7\n8\n"])
def test_a_short_or_narrow_table_below_is_its_own(lower):
    found = tables(write("t.csv", "item,qty,bin\napple,3,A\npear,5,B\n\n" + lower))
    assert [len(rows) for _, rows in sorted(found.items())] == [2, lower.count("\n") - 1]


def test_notices_of_one_kind_are_one_line_with_one_fix():
    names = [f"q{n}" for n in range(20)]
    source = write("t.csv", "\n".join(",".join(row) for row in [["n", *names], ["1"] + ["Y"] * 20, ["2"] + ["N"] * 20]))
    [line, fix] = [line for line in run("inspect", source).out.splitlines() if "yes and no" in line or "--type" in line]
    assert "Columns q0, q1, q2, q3, q4 and 15 more hold only yes and no" in line
    assert values(tables(source, *fix.split(": ")[1].split())["t"])[0] == [1] + [True] * 20
    assert [notice["column"] for notice in inspect(source)["notices"]] == names


@pytest.mark.parametrize("chunk_bytes", [5, 40, 1 << 20])
@pytest.mark.parametrize(("line", "added"), [({"line": 23}, [20]), ({}, [10, 21, 32])])
def test_an_edit_with_a_line_lets_in_that_row_alone(line, added, chunk_bytes):
    source = write("t.csv", "a,b\n" + ("1,2\n" * 10 + "7,8,9,10\n") * 3)
    sources = [{"files": ["t.csv"], "options": {"edits": [{"raw": "7,8,9,10", "text": "78,9.5", **line}]}}]
    saved = write("r.json", json.dumps({"format": "unsnarl-recipe", "version": 1, "sources": sources, "steps": []}))
    rows = values(tables(source, "--recipe", saved, "--chunk-bytes", chunk_bytes)["t"])
    assert [place for place, row in enumerate(rows) if row == [78, 9.5]] == added


@pytest.mark.parametrize(
    ("content", "rows"),
    [
        (
            "1::Up (2009)::Kids|Fun\n2::Heat, The::War|Crime\n",
            [[1, "Up (2009)", "Kids|Fun"], [2, "Heat, The", "War|Crime"]],
        ),
        ("1,std::vector\n2,std::map\n", [[1, "std::vector"], [2, "std::map"]]),
        ("| id | name |\n|----|------|\n| 1  | Ann  |\n| 2  | Bo   |\n", [[1, "Ann"], [2, "Bo"]]),
        (" id | name\n----+------\n  1 | Ann\n  2 | Bo B\n(2 rows)\n", [[1, "Ann"], [2, "Bo B"]]),
        (
            "+----+-----+\n| id | x   |\n+----+-----+\n|  1 | Ann |\n|  2 | Bo  |\n+----+-----+\n",
            [[1, "Ann"], [2, "Bo"]],
        ),
        ('id,c\n1,"[1,5; 2,5]"\n', [[1, "[1,5; 2,5]"]]),
        ("code,day,price\n007,2024-01-31,2.5\nA7,,\n", [["007", "2024-01-31", 2.5], ["A7", None, None]]),
        ("id,t\n1,{{name}}\n", [[1, "{{name}}"]]),
        ('id,related_ids\n1,"101,102"\n2,106\n', [[1, "101,102"], [2, "106"]]),
        ("k,d\na,15-01-24\nb,31-03-24\n", [["a", "15-01-24"], ["b", "31-03-24"]]),
        ("k,birth\na,15/01/45\nb,14/03/29\n", [["a", "1945-01-15"], ["b", "1929-03-14"]]),
        ("name;ort\nMüller;Köln\nBär;Düsseldorf\n".encode("cp850"), [["Müller", "Köln"], ["Bär", "Düsseldorf"]]),
    ],
)
def test_text_that_invites_a_wrong_reading(content, rows):
    assert values(tables(write("t.csv", content))["t"]) == rows


def test_a_vector_of_one_is_a_list_among_r_vectors():
    found = tables(write("t.csv", 'id,c\n1,a\n2,"c(""a"", ""b"")"\n3,"c(""b"", ""c"")"\n'))
    assert values(found["t_c"]) == [[1, 0, "a"], [2, 0, "a"], [2, 1, "b"], [3, 0, "b"], [3, 1, "c"]]


def test_a_table_below_may_have_the_same_width():
    found = tables(write("t.csv", "name,city\nAnn,Rye\nBob,Ayr\n\nproduct,colour\nBolt,red\n"))
    assert (len(found["t"]), found["t_2"]) == (2, [{"product": "Bolt", "colour": "red"}])


def test_subtotals_among_the_rows_are_named():
    notices = inspect(write("t.csv", "region,item,n\nN,a,1\nN,b,2\nN Total,,3\nS,a,4\nS,b,5\n"))["notices"]
    assert ['"N Total"' in notice["message"] for notice in notices] == [True]


def test_a_fix_for_a_lower_table_leaves_the_upper_one_alone():
    source = write("t.csv", "a,ok\n1,Y\n2,N\n\nb,c,ok\n3,4,Y\n5,6,N\n")
    offers = [notice for notice in inspect(source)["notices"] if "yes and no" in notice["message"]]
    found = tables(source, *offers[-1]["fixes"][0]["flags"])
    assert (found["t"][0]["ok"], found["t_2"][0]["ok"]) == ("Y", True)


def test_a_lone_row_among_many_remarks_is_not_taken_for_prose_in_silence():
    text = (
        'Table 7\nHarbour\n2024-11-02,"late, again",Kyle,Alba\n"Rough, so far"\n* not audited\nSource: a count\nEnd\n'
    )
    assert any('columns at ","' in notice["message"] for notice in inspect(write("t.csv", text))["notices"])
