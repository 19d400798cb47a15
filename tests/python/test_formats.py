"""Containers, and the formats that have cells of their own, as other programs write them."""

import bz2
import datetime
import gzip
import io
import json
import lzma
import random
import tarfile
import zipfile
from pathlib import Path

import duckdb
import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from command import inspect, run, tables, values, write

TEXT = b"item,qty\n" + b"".join(b"i%d,%d\n" % (n, n * n) for n in range(300))
ROWS = [[f"i{n}", n * n] for n in range(300)]


def messages(*args):
    return " ".join(notice["message"] for notice in inspect(*args)["notices"])


def zstd(content):
    return pa.compress(content, "zstd", asbytes=True)


def tarred(files, mode="w", **options):
    out = io.BytesIO()
    with tarfile.open(fileobj=out, mode=mode, **options) as archive:
        for name, content in files.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(content)
            archive.addfile(entry, io.BytesIO(content))
    return out.getvalue()


def zipped(files, method=zipfile.ZIP_DEFLATED):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", method) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return out.getvalue()


PACKED = {
    "bzip2": bz2.compress(TEXT[:99]) + bz2.compress(TEXT[99:]),
    "xz": lzma.compress(TEXT[:99]) + lzma.compress(TEXT[99:]),
    "zstd": zstd(TEXT[:99]) + zstd(TEXT[99:]),
    "tar": tarred({"./x/._t.csv": b"\0\5", "x/t.csv": TEXT}, format=tarfile.USTAR_FORMAT),
    "long names": tarred({"folder/" * 30 + "t.csv": TEXT}, "w:gz"),
    "tar.xz": tarred({"t.csv.gz": gzip.compress(TEXT)}, "w:xz", format=tarfile.GNU_FORMAT),
    "zip bzip2": zipped({"t.csv": TEXT}, zipfile.ZIP_BZIP2),
    "zip lzma": zipped({"t.csv": TEXT}, zipfile.ZIP_LZMA),
}


@pytest.mark.parametrize("kind", PACKED)
def test_a_container_is_known_by_its_bytes(kind):
    assert {name: values(rows) for name, rows in tables(write("t.dat", PACKED[kind])).items()} == {"t": ROWS}


@pytest.mark.parametrize("kind", PACKED)
def test_a_cut_off_container_is_refused_in_plain_words(kind):
    content = PACKED[kind].rstrip(b"\0")
    error = run("inspect", write("t.dat", content[: len(content) * 3 // 4]), status=1).err
    assert "cut off" in error
    assert not set("{[") & set(error)


def workbook(*sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    return book


def saved(book):
    book.save("t.xlsx")
    return "t.xlsx"


@pytest.mark.parametrize("chunk_bytes", [7, 300, 1 << 20])
def test_random_cells_of_a_sheet_come_back_as_openpyxl_has_them(chunk_bytes):
    dice = random.Random(1)
    kinds = {
        "version": lambda: dice.choice([1.234, 3.1, 45.001, dice.random() * 10 ** dice.randint(-12, 14)]),
        "whole": lambda: dice.randint(-(10**14), 10**14),
        "digits": lambda: dice.choice(["1.10", "1.1", "1,234", "12", "1e5"]),
        "words": lambda: dice.choice(['say "hi"', "a,b", "two\nlines", '="007"x', "2024-01-31", "true"]).lstrip("="),
        "day": lambda: datetime.date(1950, 1, 1) + datetime.timedelta(dice.randint(0, 40_000)),
        "length": lambda: datetime.time(dice.randint(0, 23), dice.randint(1, 59)),
        "ok": lambda: dice.random() < 0.5,
    }
    rows = [[n, *(None if dice.random() < 0.1 else make() for make in kinds.values())] for n in range(200)]
    source = saved(workbook([["n", *kinds], *rows]))

    def plain(cell):
        return cell.isoformat().removesuffix("T00:00:00") if hasattr(cell, "isoformat") else cell

    wanted = [list(map(plain, row)) for row in openpyxl.load_workbook(source).active.iter_rows(2, values_only=True)]
    assert values(tables(source, "--chunk-bytes", chunk_bytes)["t"]) == wanted


def test_a_decimal_comma_is_for_the_text_cells_alone():
    source = saved(workbook([["kg"], [1.234], ["2,5"]]))
    assert values(tables(source, "--type", "kg=float")["t"]) == [[1.234], [2.5]]


def test_merged_cells_name_a_column_once_and_fill_its_rows():
    book = workbook([["Region", "Sales", None], [None, "Q1", "Q2"], ["North", 1, 2], [None, 3, 4], ["South", 5, 6]])
    for cells in ["A1:A2", "B1:C1", "A3:A4"]:
        book.active.merge_cells(cells)
    rows = tables(saved(book))["t"]
    assert list(rows[0]) == ["Region", "Sales Q1", "Sales Q2"]
    assert values(rows) == [["North", 1, 2], ["North", 3, 4], ["South", 5, 6]]


def test_a_formula_with_no_result_is_named_by_its_cell():
    assert "2 formulas (B2, B3)" in messages(saved(workbook([["a", "b"], [1, "=A2"], [2, "=A3"]])))


def test_an_opendocument_sheet():
    def text(value, more=""):
        return f'<table:table-cell office:value-type="string" {more}><text:p>{value}</text:p></table:table-cell>'

    def typed(kind, attribute, value, shown):
        return (
            f'<table:table-cell office:value-type="{kind}" office:{attribute}="{value}">'
            f"<text:p>{shown}</text:p></table:table-cell>"
        )

    rows = [
        "".join(map(text, ["region", "zip", "kg", "day", "at"])),
        text("North", 'table:number-rows-spanned="2"')
        + typed("float", "value", 501, "00501")
        + typed("float", "value", 1.234, "1,23")
        + typed("date", "date-value", "2024-01-31", "31.1.24")
        + typed("time", "time-value", "PT09H30M00S", "9:30"),
        "<table:covered-table-cell/>" + typed("float", "value", 10001, "10001") + typed("float", "value", 2, "2"),
    ]
    body = "".join(f"<table:table-row>{row}</table:table-row>" for row in rows)
    files = {
        "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
        "META-INF/manifest.xml": "<manifest:manifest/>",
        "content.xml": f'<office:document-content><table:table table:name="S">{body}</table:table>'
        "</office:document-content>",
    }
    assert values(tables(write("t.ods", zipped(files)))["t"]) == [
        ["North", "00501", 1.234, "2024-01-31", "09:30:00"],
        ["North", "10001", 2.0, None, None],
    ]


def test_the_tables_of_a_web_page():
    page = """<!DOCTYPE html><script>"<table><tr><td>no"</script><p>Prices
    <table><caption>Stock</caption><tr><th rowspan=2>Town<th colspan=2>Sold<tr><th>May<th>June
    <tr><td rowspan=2>Caf&eacute;  &amp;\n bar<br>B&uuml;hl<td>1<td>&nbsp;<tr><td>3<td><b>4</b></table>
    <table><tr><td>name<td>age<tr><td>Zoë<td>21</table>"""
    assert tables(write("t.xls", page.encode("cp1252"))) == {
        "t": [
            {"Town": "Café & bar\nBühl", "Sold May": 1, "Sold June": None},
            {"Town": "Café & bar\nBühl", "Sold May": 3, "Sold June": 4},
        ],
        "t_2": [{"name": "Zoë", "age": 21}],
    }


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("<!DOCTYPE html><html><p>Please log in</html>", "a web page"),
        ("<html><table><tr><td>a<td>b<tr><td>1", "cut off"),
        ('<?xml version="1.0"?>\n<rows><row a="1"/></rows>', "an XML document"),
        (zipped({"[Content_Types].xml": "", "word/document.xml": ""}), "other than a workbook"),
    ],
    ids=["login", "cut off", "xml", "docx"],
)
def test_what_holds_no_whole_table_is_refused(content, words):
    assert words in run("inspect", write("t.xls", content), status=1).err


def test_markup_in_a_cell_is_no_web_page():
    source = write("t.csv", "<b>a</b>,n\n<table><tr></tr></table>,1\n")
    assert values(tables(source)["t"]) == [["<table><tr></tr></table>", 1]]


def test_json_states_its_numbers_and_strings():
    records = [{"kg": 1.234, "code": "1.10", "version": 3.1}, {"kg": 2.5, "code": "1.1", "version": 3.25}]
    assert tables(write("t.json", json.dumps(records)))["t"] == records
    mixed = write("u.jsonl", '{"kg": 1.234}\n{"kg": "2,5"}\n')
    assert values(tables(mixed, "--type", "kg=float")["u"]) == [[1.234], [2.5]]


def test_json_arrays_under_names_are_held_to_their_width():
    report = inspect(write("t.json", '[\n["a", "b"],\n[1, 2],\n[3],\n[4, 5, 6]\n]'))
    assert [(problem["line"], problem["action"]) for problem in report["problems"]] == [(4, "padded"), (5, "held_out")]
    assert [report["account"][key] for key in ["records", "in_tables", "held_out", "set_aside"]] == [4, 2, 1, 1]


def test_far_dates_of_int96_inside_lists_and_beside_nanoseconds():
    far = datetime.datetime(9999, 12, 31, 23, 59, 59)
    table = pa.table({"near": pa.array([1], pa.timestamp("ns")), "ends": [[far, datetime.datetime(1, 1, 1)]]})
    pq.write_table(table, "t.parquet", use_deprecated_int96_timestamps=True, store_schema=False)
    assert tables("t.parquet", "--keep-nested")["t"] == [
        {"near": "1970-01-01T00:00:00.000000001", "ends": ["9999-12-31T23:59:59", "0001-01-01T00:00:00"]}
    ]


def test_int96_is_microseconds_whatever_its_years_so_that_files_stack():
    for name, year in [("near", 2024), ("far", 9999)]:
        table = pa.table({"at": [datetime.datetime(year, 12, 31, 1, 2, 3, 4)]})
        pq.write_table(table, f"{name}.parquet", use_deprecated_int96_timestamps=True, store_schema=False)
    run("convert", "near.parquet", "--to", "parquet", "--out", "out")
    assert pq.read_schema("out/near.parquet").field("at").type == pa.timestamp("us")
    stacked = tables("near.parquet", "far.parquet", "--stack", "t")["t"]
    assert sorted(row["at"] for row in stacked) == ["2024-12-31T01:02:03.000004", "9999-12-31T01:02:03.000004"]


def test_intervals_keep_their_months():
    spans = "(1, INTERVAL '1 year 2 months 3 days 04:05:06.5'), (2, NULL), (3, INTERVAL 0 DAY)"
    duckdb.connect().sql(f"COPY (SELECT n, span, [span] AS spans FROM (VALUES {spans}) t(n, span)) TO 't.parquet'")
    assert values(tables("t.parquet", "--keep-nested")["t"]) == [
        [1, "P1Y2M3DT4H5M6.5S", ["P1Y2M3DT4H5M6.5S"]],
        [2, None, [None]],
        [3, "P0D", ["P0D"]],
    ]
    assert "intervals with months" in messages("t.parquet")


@pytest.mark.parametrize("kind", ["parquet", "csv", "zip"])
def test_folders_named_key_and_value_give_columns(kind):
    rows = [(1, 2023, "a/b c"), (2, 2024, None), (3, 2024, "x")]
    data = pa.table(list(zip(*rows, strict=True)), names=["n", "year", "town"])
    if kind == "csv":
        duckdb.connect().from_arrow(data).write_csv("t", partition_by=["year", "town"], header=True)
    else:
        pq.write_to_dataset(data, "t", partition_cols=["year", "town"])
    source = "t"
    if kind == "zip":
        source = write("t.zip", zipped({str(path): path.read_bytes() for path in Path("t").rglob("*.parquet")}))
    found = tables(source, "--stack", "all")["all"]
    assert sorted((row["n"], row["year"], row["town"]) for row in found) == rows


def test_archives_that_were_joined_or_padded_are_read_whole():
    joined = tarred({"a.csv": TEXT}) + tarred({"b.csv": TEXT})
    assert {name: values(rows) for name, rows in tables(write("t.tar", joined)).items()} == {"a": ROWS, "b": ROWS}
    assert values(tables(write("t.csv.bz2", bz2.compress(TEXT) + bytes(512)))["t"]) == ROWS


def test_a_parquet_page_that_fails_its_checksum_is_refused():
    table = pa.table({"s": ["first value", "other value"]})
    pq.write_table(table, "t.parquet", compression="none", write_statistics=False, write_page_checksum=True)
    done = run("inspect", write("t.parquet", Path("t.parquet").read_bytes().replace(b"first", b"worst")), status=1)
    assert "its checksum is wrong" in done.err


@pytest.mark.parametrize(
    ("value", "number_format", "shown"),
    [
        (12345678, "000-00-0000", "012-34-5678"),
        (7, '"ID-"0000', "ID-0007"),
        (datetime.timedelta(hours=-2), "[h]:mm:ss", "-02:00:00"),
    ],
)
def test_a_number_format_that_shows_a_code_or_a_duration(value, number_format, shown):
    book = openpyxl.Workbook()
    book.active.append(["k", "v"])
    book.active.append(["a", value])
    book.active["B2"].number_format = number_format
    book.save("t.xlsx")
    assert values(tables("t.xlsx")["t"]) == [["a", shown]]


@pytest.mark.parametrize(
    ("body", "rows"),
    [
        ("<tr><td>x<td>120<sup>1</sup>", [["x", "120^1"]]),
        ('<tr><td>x<td><span style="display:none">009</span>9', [["x", 9]]),
        ("<tfoot><tr><td>z<td>3</tfoot><tbody><tr><td>x<td>1</tbody>", [["x", 1], ["z", 3]]),
        ("<tbody><tr><td rowspan=5>x<td>1</tbody><tbody><tr><td>y<td>2</tbody>", [["x", 1], ["y", 2]]),
        ("<tr><td>Łódź<td>1", [["Łódź", 1]]),
    ],
)
def test_a_web_page_is_read_as_a_browser_shows_it(body, rows):
    page = f'<html><meta charset="windows-1250"><table><thead><tr><th>a<th>b</thead>{body}</table></html>'
    assert values(tables(write("t.html", page.encode("cp1250")))["t"]) == rows


def test_the_split_layout_of_pandas():
    source = write("t.json", json.dumps({"columns": ["k", "v"], "index": [5, 6], "data": [["a", 1.5], ["b", 2.5]]}))
    assert tables(source)["t"] == [{"index": 5, "k": "a", "v": 1.5}, {"index": 6, "k": "b", "v": 2.5}]


@pytest.mark.parametrize("chunk_bytes", [7, 1 << 20])
def test_the_problems_of_one_line_of_json_come_in_the_order_of_the_file(chunk_bytes):
    source = write("t.json", '[{"a": "1", "b": "x"}, {"a": "y", "b": "z"}]')
    report = inspect(source, "--type", "a=integer", "--type", "b=integer", "--chunk-bytes", chunk_bytes)
    assert [problem["raw"] for problem in report["problems"]] == ["x", "y", "z"]
