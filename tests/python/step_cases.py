"""Each kind of step on a small table with nulls. test_steps.py checks the results, and test_spark.py runs the same cases."""

from dataclasses import dataclass

from command import recipe, write

TEXTS = 'id,s\n1," ann  LEE "\n2,\n3,"Rye, Kent"\n'
NUMBERS = "k,n\na,2\nb,\na,2\n,5\n"
RECORDS = "id,crew\n1,\"[{'job': 'dir', 'name': 'Ann'}, {'job': 'cut', 'name': 'Bo'}]\"\n2,[]\n3,\n"
DAYS = "id,day\n1,2024-03-09\n2,\n3,2021-01-01\n"
OTHER = "k,label\na,first\nc,third\n"


@dataclass
class Case:
    """The steps are on `t` unless they say otherwise. `tables` has the CSV of each table that is checked."""

    source: str
    steps: list
    tables: dict
    notes: tuple = ()

    def arguments(self, first=()):
        files = [write("t.csv", self.source), write("u.csv", OTHER)]
        return [*files, "--recipe", recipe(files, [{"table": "t", **step} for step in [*first, *self.steps]])]


def step(kind, /, **settings):
    return {"step": kind, **settings}


def case(source, steps, t=None, notes=(), **others):
    return Case(source, steps if isinstance(steps, list) else [steps], ({"t": t} if t else {}) | others, notes)


def join(how, t):
    return case(
        NUMBERS,
        step("join", other="u", how=how, on=[["k", "k"]]),
        t,
        ["Matched: 2 of 4 rows here, and 1 of 2 rows in u."],
    )


def convert(cells, wanted, notes=(), **settings):
    def table(own):
        return "id,v\n" + "".join(f"{id},{cell}\n" for id, cell in enumerate([*own, ""], 1))

    return case(table(cells), step("convert", column="v", **settings), table(wanted), notes)


EXPLODE = step("explode", column="crew")
N_IS_2 = {"column": "n", "test": "is", "values": ["2"]}

CASES = {
    "rename": case(NUMBERS, step("rename", column="K", to="a `key`.x"), "a `key`.x,n\na,2\nb,\na,2\n,5\n"),
    "move": case(NUMBERS, step("move", column="n", before="k"), "n,k\n2,a\n,b\n2,a\n5,\n"),
    "drop": case(TEXTS, step("drop", columns=["s"]), "id\n1\n2\n3\n"),
    "keep": case(TEXTS, step("keep", columns=["id"]), "id\n1\n2\n3\n"),
    "convert to boolean": convert(
        ["Y", "n", "maybe"], ["true", "false", ""], ["t.csv, line 4, column v", "Text: maybe"], to="boolean"
    ),
    "convert a date": convert(["01/02/2024", "03/04/2024"], ["2024-02-01", "2024-04-03"], to="date", date_format="dmy"),
    "convert a date by pattern": convert(["d20240131"], ["2024-01-31"], to="date", date_format="d%Y%m%d"),
    "convert epoch seconds": convert(["1700000000"], ["2023-11-14T22:13:20Z"], to="timestamp", date_format="epoch"),
    "convert currency": convert(['"$1,234.50"', "($2.05)"], ["1234.50", "-2.05"], to="decimal"),
    "convert percent": convert(["12.5%", "7%"], ["0.125", "0.07"], to="float"),
    "convert a fraction to integer": convert(["1.0", "2.5"], ["1", ""], ["Text: 2.5"], to="integer"),
    "convert to text": convert(["1.5", "1e21"], ["1.5", "1e21"], to="text"),
    "compute": case(
        NUMBERS,
        step("compute", into="x", expression="CASE WHEN k = 'a' THEN n / 4 ELSE length(k) END"),
        "k,n,x\na,2,0.5\nb,,1.0\na,2,0.5\n,5,\n",
    ),
    "compute with a window": case(
        NUMBERS,
        step("compute", into="n", expression="n + sum(n) OVER (PARTITION BY k) + (SELECT count(*) FROM u)"),
        "k,n\na,8\nb,\na,8\n,12\n",
    ),
    "compute with odd text": case(
        NUMBERS,
        step("compute", into="k", expression="concat(k, '''\\${x}\"')"),
        'k,n\n"a\'\\${x}""",2\n"b\'\\${x}""",\n"a\'\\${x}""",2\n"\'\\${x}""",5\n',
    ),
    "row_id": case(NUMBERS, step("row_id", into="id", start=10), "id,k,n\n10,a,2\n11,b,\n12,a,2\n13,,5\n"),
    "trim": case(TEXTS, step("trim", columns=["s"], collapse=True), 'id,s\n1,ann LEE\n2,\n3,"Rye, Kent"\n'),
    "case": case(TEXTS, step("case", column="s", to="title"), 'id,s\n1, Ann  Lee \n2,\n3,"Rye, Kent"\n'),
    "replace": case(
        TEXTS,
        step("replace", column="s", find="e", any_case=True, **{"with": "$1"}),
        'id,s\n1, ann  L$1$1 \n2,\n3,"Ry$1, K$1nt"\n',
    ),
    "replace by regex": case(
        TEXTS,
        step("replace", column="s", find=r"(\w+), (\w+)", regex=True, **{"with": "$2/$1"}),
        "id,s\n1, ann  LEE \n2,\n3,Kent/Rye\n",
    ),
    "extract": case(
        TEXTS,
        step("extract", column="s", pattern=r", (\w+)$"),
        "id,s\n1,\n2,\n3,Kent\n",
        ["No match, so null, in 1 row."],
    ),
    "split": case(
        "id,s\n1,a-b-7\n2,\n3,c\n",
        step("split", column="s", separator="-", into=[["x", "text"], ["y", "integer"]], from_end=True),
        "id,x,y\n1,a-b,7\n2,,\n3,c,\n",
    ),
    "split_list": case(
        TEXTS, step("split_list", column="s"), 'id,s\n1,"[""ann"",""LEE""]"\n2,\n3,"[""Rye,"",""Kent""]"\n'
    ),
    "merge": case(
        NUMBERS, step("merge", columns=["k", "n"], separator="-", into="m"), "k,n,m\na,2,a-2\nb,,b\na,2,a-2\n,5,5\n"
    ),
    "filter": case(NUMBERS, step("filter", conditions=[N_IS_2], remove=True), "k,n\nb,\n,5\n"),
    "filter on any": case(
        NUMBERS,
        step(
            "filter",
            conditions=[
                {"column": "k", "test": "starts_with", "values": ["B"]},
                {"column": "n", "test": "greater", "values": ["2.5"]},
            ],
            any=True,
        ),
        "k,n\nb,\n,5\n",
    ),
    "filter takes children along": case(
        RECORDS,
        [EXPLODE, step("filter_sql", expression="id > 1")],
        "_id,id\n2,2\n3,3\n",
        ["2 rows of t_crew went with their parents."],
        t_crew="_parent,_index,job,name\n",
    ),
    "filter_sql": case(NUMBERS, step("filter_sql", expression="n > 2 OR k = 'b'"), "k,n\nb,\n,5\n"),
    "sort": case(
        NUMBERS,
        [step("sort", by=[{"column": "n", "descending": True}]), step("row_id", into="id")],
        "id,k,n\n1,,5\n2,a,2\n3,a,2\n4,b,\n",
    ),
    "dedupe": case(NUMBERS, step("dedupe"), "k,n\na,2\nb,\n,5\n"),
    "dedupe compares children": case(
        'id,crew\n1,"[1, 2]"\n1,[1]\n1,"[1, 2]"\n',
        [EXPLODE, step("dedupe")],
        "_id,id\n1,1\n2,1\n",
        t_crew="_parent,_index,value\n1,0,1\n1,1,2\n2,0,1\n",
    ),
    "drop_nulls": case(NUMBERS, step("drop_nulls", columns=["n"]), "k,n\na,2\na,2\n,5\n"),
    "fill_nulls": case(NUMBERS, step("fill_nulls", column="n", value="0"), "k,n\na,2\nb,0\na,2\n,5\n"),
    "fill_down": case(NUMBERS, step("fill_down", columns=["k", "n"]), "k,n\na,2\nb,2\na,2\na,5\n"),
    "replace_values": case(
        NUMBERS, step("replace_values", column="k", values=[["a", "b"], ["b", ""]]), "k,n\nb,2\n,\nb,2\n,5\n"
    ),
    "filter_by_whole_days": case(
        "k,at\na,2024-01-31 10:00:00\nb,2024-02-01 00:00:00\nc,\n",
        [
            step("filter", conditions=[{"column": "at", "test": "at_most", "values": ["2024-01-31"]}]),
            step("keep", columns=["k"]),
        ],
        "k\na\n",
    ),
    "filter_text_by_a_number": case(
        "k,v\n1,9\n2,100\n3,none yet\n",
        step("filter", conditions=[{"column": "v", "test": "less", "values": ["50"]}]),
        "k,v\n2,100\n",
        ["v is text, so 9 comes after 50. To compare numbers, convert it first."],
    ),
    "compute_from_the_end": case(
        TEXTS,
        [
            step("compute", into="c", expression="concat(substr(s, -4, 3), id % (id - 1))"),
            step("keep", columns=["id", "c"]),
        ],
        "id,c\n1,LEE\n2,0\n3,Ken1\n",
    ),
    "edit_cell": case(NUMBERS, step("edit_cell", column="n", row=2, was=None, value="9"), "k,n\na,2\nb,9\na,2\n,5\n"),
    "explode": case(
        RECORDS, EXPLODE, "_id,id\n1,1\n2,2\n3,3\n", t_crew="_parent,_index,job,name\n1,0,dir,Ann\n1,1,cut,Bo\n"
    ),
    "explode in place": case(
        RECORDS, step("explode", column="crew", in_place=True), "id,crew_job,crew_name\n1,dir,Ann\n1,cut,Bo\n2,,\n3,,\n"
    ),
    "flatten": case("id,d\n1,\"{'a': 1, 'b': 'x'}\"\n2,\n", step("flatten", column="d"), "id,d_a,d_b\n1,1,x\n2,,\n"),
    "parse": case(
        "id,s\n1,x[1]\n2,\n3,x[oops\n",
        [step("replace", column="s", find="x"), step("parse", column="s")],
        "id,s\n1,[1]\n2,\n3,\n",
        ["Text: [oops"],
    ),
    "pluck": case(
        RECORDS, step("pluck", column="crew", field="name", gather="list"), 'id,crew\n1,"[""Ann"",""Bo""]"\n2,[]\n3,\n'
    ),
    "pluck with a condition": case(
        RECORDS,
        step("pluck", column="crew", field="name", where_field="job", equals="cut", gather="text"),
        "id,crew\n1,Bo\n2,\n3,\n",
    ),
    "split_items": case(
        "id,d\n1,\"['pug:3', None]\"\n2,\n",
        step("split_items", column="d", separator=":", into=[["b", "text"], ["x", "integer"]]),
        'id,d\n1,"[{""b"":""pug"",""x"":3},{""b"":null,""x"":null}]"\n2,\n',
    ),
    "roll_up": case(
        RECORDS,
        [
            EXPLODE,
            step("roll_up", table="t_crew", gather="text", column="name", into="names"),
            step("roll_up", table="t_crew", gather="count", into="n"),
        ],
        '_id,id,names,n\n1,1,"Ann, Bo",2\n2,2,,0\n3,3,,0\n',
    ),
    "inner join": join("inner", "k,n,label\na,2,first\na,2,first\n"),
    "left join": join("left", "k,n,label\na,2,first\nb,,\na,2,first\n,5,\n"),
    "full join": join("full", "k,n,label\na,2,first\nb,,\na,2,first\n,5,\nc,,third\n"),
    "semi join": join("semi", "k,n\na,2\na,2\n"),
    "anti join": join("anti", "k,n\nb,\n,5\n"),
    "append": case(NUMBERS, step("append", tables=["u"]), "k,n,label\na,2,\nb,,\na,2,\n,5,\na,,first\nc,,third\n"),
    "group": case(
        NUMBERS,
        step(
            "group",
            groups=[{"column": "k"}],
            measures=[{"aggregate": "count"}, {"aggregate": "sum", "of": {"column": "n"}}],
            ranked=True,
        ),
        "k,count,sum_n\n,1,5\na,2,4\nb,1,\n",
    ),
    "pivot": case(
        NUMBERS,
        step("pivot", pivot={"column": "k"}, groups=[{"column": "n"}], measures=[{"aggregate": "count"}]),
        "n,a,b,null\n2,2,,\n,,1,\n5,,,1\n",
    ),
    "unpivot": case("id,a,b\n1,2,\n", step("unpivot", columns=["a", "b"]), "id,name,value\n1,a,2\n1,b,\n"),
    "sql": case(
        NUMBERS,
        step("sql", query="SELECT k, sum(n) / 8 AS Share FROM t JOIN u USING (k) GROUP BY k", into="r"),
        r="k,Share\na,0.5\n",
    ),
    "enforce": case(
        NUMBERS,
        step("enforce", rule={"rule": "lookup", "table": "t", "other": "u", "on": [["k", "k"]]}, into="bad"),
        "k,n\na,2\na,2\n,5\n",
        bad="k,n\nb,\n",
    ),
    **{
        f"date_part {part}": case(
            DAYS, step("date_part", column="day", part=part), f"id,day\n1,{first}\n2,\n3,{last}\n"
        )
        for part, first, last in [
            ("year", 2024, 2021),
            ("month_name", "March", "January"),
            ("weekday", "Saturday", "Friday"),
            ("week", 10, 53),
            ("week_year", 2024, 2020),
        ]
    },
    "format_date": case(
        DAYS, step("format_date", column="day", format="%-d %B %Y"), "id,day\n1,9 March 2024\n2,\n3,1 January 2021\n"
    ),
    "round": case("id,x\n1,2.675\n2,\n3,-0.5\n", step("round", column="x", places=2), "id,x\n1,2.68\n2,\n3,-0.5\n"),
    "calculate": case(
        "a,b\n1,0\n,2\n3,2\n",
        step("calculate", column="a", operation="divide", into="c", **{"with": "b"}),
        "a,c,b\n1,,0\n,,2\n3,1.5,2\n",
        ["Division by zero gave null in 1 row."],
    ),
    "calculate by the digits": case(
        "id,x\n1,19.99\n2,1.005\n",
        step("calculate", column="x", operation="multiply", number="100"),
        "id,x\n1,1999.0\n2,100.5\n",
    ),
    "header_row types as the reader does": case(
        "a,b,c,d\n" + "1,2,3,4\n" * 9 + "born,n,version,2023\n13/02/51,NA,3.10,1.5\n14/02/88,9,3.1,2\n",
        step("header_row", row=10),
        "born,n,version,2023\n1951-02-13,,3.10,1.5\n1988-02-14,9,3.1,2.0\n",
    ),
    "conditional": case(
        NUMBERS,
        step("conditional", cases=[{"conditions": [N_IS_2], "value": "two"}], otherwise_column="k", into="c"),
        "k,n,c\na,2,two\nb,,b\na,2,two\n,5,\n",
    ),
    "bins": case(
        NUMBERS, step("bins", column="n", edges=["2", "5"]), "k,n\na,2 to under 5\nb,\na,2 to under 5\n,5 and up\n"
    ),
    "turn_round": case(TEXTS, step("turn_round", column="s"), "id,s\n1, ann  LEE \n2,\n3,Kent Rye\n"),
    "tidy_names": case(
        "Order ID,unitPrice (%),order_id\n1,2,3\n",
        step("tidy_names"),
        "order_id_2,unit_price_percent,order_id\n1,2,3\n",
    ),
    "transpose": case("k,a,b\nx,1,2\ny,3,\n", step("transpose", names_from="k"), "k,x,y\na,1,3\nb,2,\n"),
    "header_row": case(NUMBERS, step("header_row", row=2), "b,n\na,2\n,5\n", ["1 row above it went too."]),
    "sample": case(NUMBERS, step("sample", rows=2, which="last"), "k,n\na,2\n,5\n"),
    "explode text": case(
        "id,s\n1,a| b\n2,\n3,c\n",
        step("explode", column="s", separator="|"),
        "_id,id\n1,1\n2,2\n3,3\n",
        t_s="_parent,_index,value\n1,0,a\n1,1,b\n3,0,c\n",
    ),
    "join some columns": case(
        DAYS,
        step("join", other="t", how="left", on=[["id", "id"]], columns=[{"column": "day", "bucket": "year"}]),
        "id,day,day_year\n1,2024-03-09,2024\n2,,\n3,2021-01-01,2021\n",
    ),
    "match": case(
        "id,s\n1,FIRST\n2,\n3,second\n4,3rd\n",
        step("match", other="u", on=[["s", "label"]], choices=[["3rd", "third"]]),
        "id,s,k,label,match_score\n1,FIRST,a,first,0.99\n2,,,,\n3,second,,,\n4,3rd,c,third,1.0\n",
        ["Matched: 2 of 4 rows"],
    ),
    "extract_table": case(
        NUMBERS,
        step("extract_table", columns=["k"], into="e"),
        "e_id,n\n1,2\n2,\n1,2\n3,5\n",
        e="_id,k\n1,a\n2,b\n3,\n",
    ),
    "copy_table": case(NUMBERS, step("copy_table", into="c"), NUMBERS, c=NUMBERS),
    "rename_table": case(NUMBERS, step("rename_table", to="r"), r=NUMBERS),
    "drop_table": case(NUMBERS, [step("drop_table"), step("rename_table", table="u", to="t")], OTHER),
}
