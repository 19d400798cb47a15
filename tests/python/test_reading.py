import datetime
import gzip
import io
import json
import zipfile

import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from command import inspect, json_lines, recipe, run, tables, values, write

SAVED_BY = {
    "excel": '\ufeffid,name,price,day,ok\r\n1,"Zoë, Jr",1234.5,1/31/2024,TRUE\r\n2,"5"" nail",,2/1/2024,FALSE\r\n3,,0.25,12/13/2024,\r\n'.encode(),
    "excel unicode text": 'id\tname\tprice\tday\tok\r\n1\t"Zoë, Jr"\t1234.5\t1/31/2024\tTRUE\r\n2\t"5"" nail"\t\t2/1/2024\tFALSE\r\n3\t\t0.25\t12/13/2024\t\r\n'.encode(
        "utf-16"
    ),
    "r": '"id","name","price","day","ok"\n1,"Zoë, Jr",1234.5,2024-01-31,TRUE\n2,"5"" nail",NA,2024-02-01,FALSE\n3,NA,0.25,2024-12-13,NA\n'.encode(),
    "pandas": 'id,name,price,day,ok\n1,"Zoë, Jr",1234.5,2024-01-31,True\n2,"5"" nail",,2024-02-01,False\n3,,0.25,2024-12-13,\n'.encode(),
    "spark": 'id,name,price,day,ok\n1,"Zoë, Jr",1234.5,2024-01-31,true\n2,"5\\" nail",,2024-02-01,false\n3,,0.25,2024-12-13,\n'.encode(),
    "european": 'id;name;price;day;ok\r\n1;Zoë, Jr;1.234,5;31.01.2024;TRUE\r\n2;"5"" nail";;01.02.2024;FALSE\r\n3;;0,25;13.12.2024;\r\n'.encode(
        "cp1252"
    ),
}


@pytest.mark.parametrize("program", SAVED_BY)
def test_one_table_reads_the_same_whatever_saved_it(program):
    assert values(tables(write("t.csv", SAVED_BY[program]))["t"]) == [
        [1, "Zoë, Jr", 1234.5, "2024-01-31", True],
        [2, '5" nail', None, "2024-02-01", False],
        [3, None, 0.25, "2024-12-13", None],
    ]


@pytest.mark.parametrize(
    ("text", "flags", "rows"),
    [
        ("a;b,c\n1;2,3\n", ["--delimiter", ";", "--all-text"], [{"a": "1", "b,c": "2,3"}]),
        ('a,b\n"x",y\n', ["--quote", ""], [{"a": '"x"', "b": "y"}]),
        ("a,b\n~x,y~,z\n", ["--quote", "~"], [{"a": "x,y", "b": "z"}]),
        ('a,b\n"x\\\\",z\n', ["--escape", "backslash"], [{"a": "x\\", "b": "z"}]),
        ("a,b\n!x,y\nu,v\n", ["--comment", "!"], [{"a": "u", "b": "v"}]),
        ("a,b\n", ["--no-header"], [{"column_1": "a", "column_2": "b"}]),
        ("x,y\na,b\n1,2\n3,4\n", ["--skip", 1, "--skip-end", 1], [{"a": 1, "b": 2}]),
        ("a,b\n-999,?\n", ["--null", "-999", "--null", "?"], [{"a": None, "b": None}]),
        ("a,b\n1,2\n", ["--type", "a=text"], [{"a": "1", "b": 2}]),
        ("a,b\n01/02/2024,x\n", ["--date-format", "a=dmy"], [{"a": "2024-02-01", "b": "x"}]),
        ("a;b\n1.234;x\n", ["--decimal-mark", "a=,"], [{"a": 1234, "b": "x"}]),
        ("a,b\nЖ,x\n".encode("koi8-r"), ["--encoding", "koi8-r"], [{"a": "Ж", "b": "x"}]),
    ],
)
def test_a_flag_overrides_its_guess(text, flags, rows):
    assert tables(write("t.csv", text), *flags)["t"] == rows


def test_a_declared_type_and_a_required_column_make_problems():
    report = inspect(write("t.csv", 'a,b\n1,"x\ny"\noops,z\n3,\n'), "--type", "a=integer", "--required", "b")
    found = [(problem["line"], problem["column"], problem["kind"], problem["raw"]) for problem in report["problems"]]
    assert found == [(4, "a", "bad_value", "oops"), (5, "b", "missing_value", "")]


def test_the_fix_of_a_notice_works():
    source = write("t.csv", "day,n\n01/02/2024,1\n03/04/2024,2\n")
    fixes = [fix["flags"] for notice in inspect(source)["notices"] for fix in notice["fixes"]]
    assert {tables(source, *flags)["t"][0]["day"] for flags in fixes} == {"2024-02-01", "2024-01-02"}


def test_stacking_unifies_types_and_leaves_other_files_alone():
    write("in/jan.csv", "id,price\n1,5\n")
    write("in/feb.csv.gz", gzip.compress(b"price;id\n2,5;2\n"))
    write("in/towns.csv", "town,size\nRye,4\n")
    found = tables("in", "--stack", "sales")
    assert found["sales"] == [
        {"price": 2.5, "id": 2, "source_file": "feb.csv.gz"},
        {"price": 5.0, "id": 1, "source_file": "jan.csv"},
    ]
    assert found["towns"] == [{"town": "Rye", "size": 4}]
    assert tables("in/*.csv").keys() == {"jan", "towns"}


def test_each_data_file_of_a_zip_is_opened_whatever_its_name():
    with zipfile.ZipFile("bundle.dat", "w", zipfile.ZIP_DEFLATED) as bundle:
        bundle.writestr("x/a.csv", "n,m\n1,2\n")
        bundle.writestr("__MACOSX/x/._a.csv", b"\0\5\26\7")
        bundle.writestr("b.csv.gz", gzip.compress(b"k,v\n1,") + gzip.compress(b"4\n"))
    assert tables("bundle.dat") == {"a": [{"n": 1, "m": 2}], "b": [{"k": 1, "v": 4}]}


def test_each_sheet_of_a_workbook_is_typed_and_exploded():
    book = openpyxl.Workbook()
    book.active.title = "orders"
    for row in [["Orders"], [], ["code", "day", "tags"], ["007", datetime.date(2024, 1, 31), "['a', 'b']"]]:
        book.active.append(row)
    other = book.create_sheet("rates")
    for row in [["rate", "note"], [0.25, "two\nlines"]]:
        other.append(row)
    book.save("book.xlsx")
    assert {name: values(rows) for name, rows in tables("book.xlsx").items()} == {
        "book_orders": [[1, "007", "2024-01-31"]],
        "book_orders_tags": [[1, 0, "a"], [1, 1, "b"]],
        "book_rates": [[0.25, "two\nlines"]],
    }


RECORDS = [
    {"id": 1, "code": "12", "owner": {"name": "Ann"}, "tags": ["a"]},
    {"id": 2, "code": "", "owner": None, "tags": []},
]


def parquet(records):
    out = io.BytesIO()
    pq.write_table(pa.Table.from_pylist(records), out)
    return out.getvalue()


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("t.json", json.dumps(RECORDS, indent=2)),
        ("t.jsonl", "\n".join(map(json.dumps, RECORDS))),
        ("t.parquet", parquet(RECORDS)),
    ],
    ids=["json", "jsonl", "parquet"],
)
def test_other_formats_are_exploded_alike(name, content):
    assert tables(write(name, content)) == {
        "t": [
            {"_id": 1, "id": 1, "code": "12", "owner_name": "Ann"},
            {"_id": 2, "id": 2, "code": "", "owner_name": None},
        ],
        "t_tags": [{"_parent": 1, "_index": 0, "value": "a"}],
    }


def test_a_broken_json_line_is_held_out_with_its_line():
    report = inspect(write("t.jsonl", '{"a": 1}\n{"a": \n{"a": 3}\n'))
    assert report["tables"][0]["rows"] == 2
    assert [(problem["line"], problem["action"]) for problem in report["problems"]] == [(2, "held_out")]


def test_a_cell_of_many_megabytes_survives_small_chunks():
    cell = 'line, with "quotes"\n' * 300_000
    source = write("t.csv", 'id,text\n1,"' + cell.replace('"', '""') + '"\n2,x\n')
    assert values(tables(source, "--chunk-bytes", 500_000)["t"]) == [[1, cell], [2, "x"]]


def test_every_problem_is_counted_and_can_be_exported():
    source = write("t.csv", "a,b,c\n" + "1,2,3\n4,5\n" * 50_000)
    assert "50,000 problems" in run("convert", source, "--to", "csv", "--problems", "problems.jsonl").err
    problems = json_lines(open("problems.jsonl").read())
    assert [problem["line"] for problem in problems] == list(range(3, 100_002, 2))


def test_a_space_after_every_separator_but_those_before_quotes():
    source = write("t.csv", 'id, name, town\n1, Ann, Rye\n2,"Lee, Bo", Ayr\n')
    assert values(tables(source)["t"]) == [[1, "Ann", "Rye"], [2, "Lee, Bo", "Ayr"]]


def test_a_point_that_may_group_thousands_among_semicolons_is_mentioned():
    notices = inspect(write("t.csv", "wage;lat\n71.000;37.1\n109.300;38.5\n"))["notices"]
    assert [notice["column"] for notice in notices] == ["wage"]


def test_a_first_table_whose_header_ends_in_a_separator_is_no_title():
    upper, lower = "run,a,b,c,\n" + "1,x,y,z\n" * 5, "run,total\n" + "1,2\n" * 30
    assert [table["rows"] for table in inspect(write("t.csv", upper + lower))["tables"]] == [5, 30]


def test_a_header_in_two_rows_apart_that_comes_again_below():
    section = "day,town,fares,,total\n,,,,\n,,bus,rail,\n" + "".join(f"d{n},t{n},{n},2,{n + 2}\n" for n in range(30))
    columns = inspect(write("t.csv", section + section.replace("total", "sum")))["tables"][0]["columns"]
    assert [column["name"] for column in columns] == ["day", "town", "fares bus", "fares rail", "total"]


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("a\tb\ng1\t1\t2\ng2\t3\t4\ng3\t5\t6\n", ["column_1", "a", "b"]),
        ("name,amount\na,1,200\nb,2,300\n", ["name", "amount", "column_3"]),
    ],
)
def test_a_header_that_is_one_name_short_is_mentioned(text, names):
    report = inspect(write("t.csv", text))
    assert [column["name"] for column in report["tables"][0]["columns"]] == names
    assert any("more fields than the header has names" in notice["message"] for notice in report["notices"])


def test_pound_signs_before_numbers_are_no_polish_letters():
    source = write("t.csv", "name,price\nCafé,£5\nTea,£3\n".encode("cp1252"))
    assert values(tables(source)["t"]) == [["Café", "£5"], ["Tea", "£3"]]


def test_a_server_log_is_split_at_spaces():
    line = '10.0.0.{0} - - [10/Oct/2023:13:55:{0} -0700] "GET /a HTTP/1.0" 200 2326\n'
    assert inspect(write("t.log", "".join(map(line.format, range(10, 60)))))["files"][0]["delimiter"] == " "


def test_details_above_a_short_table_do_not_outvote_it():
    details = "Konto:;Giro;\n\nVon:;01.01.2024;\nBis:;31.01.2024;\nStand:;5 EUR;\n\n"
    source = write("t.csv", details + "Text;Betrag;Saldo;Ort;\nMiete;-12,5;1;Ulm;\nLohn;25,5;2;Aue;\n")
    assert values(tables(source)["t"]) == [["Miete", -12.5, 1, "Ulm"], ["Lohn", 25.5, 2, "Aue"]]


def test_a_postgres_array_whose_numbers_differ_only_in_zeros_gets_a_notice():
    def notices(cell):
        return [own["message"] for own in inspect(write("t.csv", f"id;v\n1;{cell}\n2;{cell}\n"))["notices"]]

    assert any("3.10 and 3.1 are one value" in message for message in notices("{1.10,1.1}"))
    assert notices("{1.25,1.1}") == []


def test_stray_numbers_among_lists_give_no_notice_of_their_zeros():
    rows = ["3.10", "3.1", *(f"[{n}]" for n in range(300))]
    found = inspect(write("t.csv", "id;v\n" + "".join(f"{n};{cell}\n" for n, cell in enumerate(rows))))
    assert [table["name"] for table in found["tables"]] == ["t", "t_v"]
    assert not any("one value" in own["message"] for own in found["notices"])


@pytest.mark.parametrize("pattern", [" %d/%m/%Y", "%d/%m/%Y ", "%t%d/%m/%Y  "])
def test_white_space_round_a_date_pattern_is_trimmed_as_the_cell_is(pattern):
    source = write("t.csv", 'id,d\n1," 05/01/2024"\n2,"05/01/2024 "\n')
    step = {"step": "convert", "table": "t", "column": "d", "to": "date", "date_format": pattern}
    for flags in ["--date-format", f"d={pattern}"], ["--recipe", recipe([source], [step])]:
        assert [row["d"] for row in tables(source, *flags, "--strict")["t"]] == ["2024-01-05"] * 2


@pytest.mark.parametrize(
    ("cell", "is_rounded"),
    [
        ("9007199254740993", True),
        ("$9007199254740993", True),
        ("0.12345678901234567891234", True),
        ("9007199254740992", False),
        ("10000000000000000000000", False),
        ("1e20", False),
        ("007", False),
    ],
)
def test_a_declared_float_says_when_it_rounds(cell, is_rounded):
    notices = inspect(write("t.csv", f"id,v\n1,{cell}\n2,3\n"), "--type", "v=float")["notices"]
    assert any("rounded" in notice["message"] for notice in notices) == is_rounded
