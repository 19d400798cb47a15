"""Random expressions, patterns, conversions and queries on awkward values. The job gives what Unsnarl does, or is refused."""

import re
from datetime import date, datetime, timezone
from decimal import Decimal

import pyarrow as pa
import pyarrow.parquet as pq
from command import recipe, write
from spark_job import FAILURES, agree, attempt, cause, columns, job, ours, seeded

TEXTS = ["", " ", "abc", "a,b,,c", " Ann  LEE ", "aXb\n", "a\r\nb", "ßİǅΣ ΑΣ", "é\u0301😀x😀", "αβγ ٣", "a_b%c\\E", "\ufffd$1", "aab", "K\u212aſ"]  # fmt: skip
SPELLED = ["1", " 12 ", "-0", "+7", "1d", "1f", "1.0", "2.5", ".5", "5.", "1e3", "1e", "0x1p3", "NaN", "-nan", "inf", "-Infinity", "", "\x011", "9223372036854775808", "1.005", "1_0", "٣", "true", " Y", "tr", "off", "2024", "2024-02", "2024-02-30", "2024-2-3", "20240203", " 2024-02-03", "2024-02-03T", "2024-02-03 x", "2024-02-03 10:30", "2024-02-03T23:30:00-02:00", "2024-02-03 10:30:01.1234567Z", "2024-02-03 103001", "2024-02-03 1:2:3", "10:30:00", "9999-12-31 23:59:59"]  # fmt: skip
DAYS = [
    date(2024, 2, 29),
    date(2023, 12, 31),
    date(1970, 1, 1),
    date(1582, 10, 10),
    date(9999, 11, 30),
    date(2021, 1, 3),
]
MOMENTS = [datetime(2024, 1, 31, 23, 59, 59, 999999), datetime(1969, 12, 31, 12, 0, 0, 500000), datetime(2024, 2, 29), datetime(9999, 6, 1, 1, 2, 3)]  # fmt: skip
COLUMNS = {
    "n": ("integer", pa.int64(), [0, 1, -1, 2, 3, -3, 7, 25, -15, 100]),
    "small": ("integer", pa.int32(), [0, 1, -2, 5, 2**31 - 1]),
    "big": ("wide", pa.int64(), [2**53 + 1, -(2**62), 2**31, 3 * 10**9, 0]),
    "x": ("float", pa.float64(), [0.0, -0.0, 0.5, -2.5, 1.005, 0.1, 2.675, 1e15 + 0.5, 100.0, 1.0]),
    "odd": ("float", pa.float64(), [float("nan"), float("inf"), -float("inf"), 1e300, 5e-324, -0.0, 1.5, 1e19]),
    "p": ("decimal", pa.decimal128(38, 3), [*map(Decimal, ["1.005", "-2.500", "0", "0.070", "12345678.999", "3"])]),
    "q": ("decimal", pa.decimal128(9, 5), [*map(Decimal, ["1.00499", "-0.00005", "7", "0.33333"])]),
    "s": ("text", pa.string(), TEXTS),
    "sep": ("text", pa.string(), ["", ",", "a", "b", " ", "😀", "\\E", "ab"]),
    "w": ("spelled", pa.string(), SPELLED),
    "b": ("boolean", pa.bool_(), [True, False]),
    "d": ("date", pa.date32(), DAYS),
    "e": ("date", pa.date32(), DAYS),
    "at": ("timestamp", pa.timestamp("us"), MOMENTS),
    "utc": ("timestamp", pa.timestamp("us", "UTC"), [own.replace(tzinfo=timezone.utc) for own in MOMENTS]),
    "l": ("list", pa.list_(pa.int64()), [[], [1], [3, None, 1], [1, 2, 3, 4, 5]]),
    "words": ("texts", pa.list_(pa.string()), [[], ["a", None, ""], ["abc", "b"]]),
}
LITERALS = {
    "integer": ["0", "1", "2", "-1", "-2", "3", "30", "86400"],
    "wide": ["3000000000", "9007199254740993"],
    "float": ["1e0", "2.5e0", "-0.5e0"],
    "decimal": ["0.07", "1.005", "2.5", "-0.10", "0.1"],
    "text": ["''", "'a'", "','", "' '", "'b'", "'😀'", "'a''\\${x}'"],
    "spelled": ["'12'", "'2024-02-03'"],
    "boolean": ["true", "false", "NULL"],
    "date": ["DATE '2024-01-31'"],
    "timestamp": ["TIMESTAMP '2024-02-29 00:00:00'"],
    "list": ["[1, 2]"],
    "texts": ["['a', 'b']"],
}
CHOICES = {
    "number": ["integer", "integer", "wide", "float", "decimal"],
    "moment": ["date", "timestamp"],
    "any": [*LITERALS],
}
WORDS = {
    "plus": ["+", "-", "*", "%"],
    "is": ["=", "<>", "<", "<=", ">", ">=", "IS DISTINCT FROM"],
    "days": ["INTERVAL '1' DAY", "INTERVAL 1 MONTH", "INTERVAL '2 weeks'", "INTERVAL '-1 year'"],
    "hours": ["INTERVAL '36' HOUR", "INTERVAL '90 minutes'", "INTERVAL '1 month 1 second'"],
    "shape": ["'a%'", "'%b_'", "'_'", "'%\\%%'", "'%\\_%'", "'%\\E'", "'k%'", "'%σ'", "'%x_'"],
    "unit": ["'day'", "'week'", "'month'", "'quarter'", "'year'"],
    "places": ["0", "1", "2", "-1", "4"],
    "over": ["()", "(PARTITION BY b)", "(ORDER BY n)", "(PARTITION BY b ORDER BY x DESC)", "(ORDER BY d NULLS FIRST, id ROWS BETWEEN 2 PRECEDING AND 1 FOLLOWING)", "(ORDER BY n RANGE 2 PRECEDING)"],
    "ordered": ["(ORDER BY id DESC)", "(PARTITION BY b ORDER BY n, id)", "(PARTITION BY x ORDER BY id)"],
}  # fmt: skip
EITHER = "coalesce(<same>, <same>); nullif(<same>, <same>); greatest(<same>, <same>); least(<same>, <same>); if(<boolean>, <same>, <same>); CASE <integer> WHEN 1 THEN <same> WHEN <number> THEN <same> END"
FORMS = {
    "integer": """<integer> <plus> <integer>; -<integer>; abs(<integer>); length(<text>); size(<list>); cardinality(<list>); array_length(<texts>); strpos(<text>, <text>); position(<text> IN <text>)
        year(<moment>); month(<moment>); day(<moment>); quarter(<moment>); week(<moment>); dayofweek(<moment>); dayofyear(<moment>); hour(<timestamp>); minute(<timestamp>); second(<timestamp>); extract(dow FROM <moment>)
        datediff(<moment>, <moment>); <date> - <date>; element_at(<list>, <integer>); (<list>)[<integer>]; list_first(<list>); list_last(<list>); round(<integer>, <places>)
        TRY_CAST(<spelled> AS INT); TRY_CAST(<number> AS INT); CAST(<boolean> AS INT); CAST(<decimal> AS BIGINT)
        <integer> // <integer>; mod(<integer>, <integer>); locate(<text>, <text>); weekday(<moment>); isodow(<moment>); date_diff(<unit>, <moment>, <moment>)""",
    "wide": "<wide> <plus> <integer>; day(<date>) * 86400 * 1000 * 30; TRY_CAST(<spelled> AS BIGINT); TRY_CAST(<float> AS BIGINT)",
    "float": """<float> <plus> <number>; <number> <plus> <float>; <number> / <number>; -<float>; abs(<float>); sign(<number>); round(<float>); round(<float>, <places>); floor(<number>); ceil(<number>)
        exp(<integer>); pow(<number>, <integer>); power(<float>, <float>); CAST(<number> AS DOUBLE); TRY_CAST(<spelled> AS DOUBLE); coalesce(<float>, <number>)""",
    "decimal": """<decimal> <plus> <decimal>; <decimal> <plus> <integer>; round(<decimal>, <places>); round(<decimal>); abs(<decimal>); -<decimal>; coalesce(<decimal>, <integer>)
        TRY_CAST(<number> AS DECIMAL(10,2)); TRY_CAST(<spelled> AS DECIMAL(10,2))""",
    "text": """lower(<text>); upper(<text>); reverse(<text>); trim(<text>); ltrim(<text>); rtrim(<text>, <text>); trim(BOTH <text> FROM <text>); <text> || <text>; <text> || <integer>; concat(<text>, <any>); concat_ws(<text>, <text>, <integer>)
        left(<text>, <integer>); right(<text>, <integer>); substr(<text>, <integer>); substr(<text>, <integer>, <integer>); lpad(<text>, n, <text>); rpad(<text>, n); repeat(<text>, n); replace(<text>, <text>, <text>)
        split_part(<text>, <text>, 2); split_part(<text>, <text>, -1); regexp_extract(<text>, '<pattern>', 0); regexp_extract(<text>, '(<pattern>)'); array_join(<list>, '-'); array_to_string(<texts>, <text>); element_at(<texts>, <integer>)
        CAST(<any> AS TEXT); dayname(<moment>); monthname(<moment>); md5(<text>); sha256(<text>); strftime(<moment>, '%Y%m%d $1 %-d %b %a %j %I:%M:%S.%f %p'); date_format(<moment>, 'yyyy-MM')""",
    "spelled": "trim(<spelled>); upper(<spelled>)",
    "boolean": """<number> <is> <number>; <text> <is> <text>; <moment> <is> <moment>; <date> <is> '2024-01-01'; <timestamp> <is> '2024-02-29'; <integer> <is> '2'; <boolean> AND <boolean>; <boolean> OR <boolean>; NOT <boolean>; <boolean> IS NOT TRUE
        <any> IS NULL; <number> BETWEEN <number> AND <number>; <number> IN (<number>, <number>, NULL); <float> NOT IN (0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11); <text> IN ('a', 'abc'); <date> - <date> > 30; <timestamp> - <timestamp> > INTERVAL '1' DAY
        <text> LIKE <shape>; <text> LIKE <text>; <text> NOT ILIKE <shape>; <text> RLIKE '<pattern>'; contains(<text>, <text>); starts_with(<text>, <text>); ends_with(<text>, <text>); array_contains(<list>, <number>); array_has(<texts>, <text>); isnan(<float>)
        TRY_CAST(<spelled> AS BOOLEAN); CAST(<number> AS BOOLEAN)""",
    "date": "date_add(<moment>, n); date_sub(<date>, 3); <date> + n; <date> - 1; <date> + <days>; date_sub(<date>, <days>); last_day(<moment>); add_months(<date>, n); date(<moment>); CAST(<timestamp> AS DATE); TRY_CAST(<spelled> AS DATE)",
    "timestamp": "date_trunc(<unit>, <moment>); <timestamp> + <days>; <moment> - <hours>; CAST(<moment> AS TIMESTAMP); TRY_CAST(<spelled> AS TIMESTAMP)",
    "list": "slice(<list>, <integer>, <integer>); [<integer>, <integer>]; <list> || <list>",
    "texts": "split(<text>, '<pattern>'); string_split(<text>, <text>); string_to_array(<text>, <text>)",
}
ACROSS_ROWS = """sum(<number>) OVER <over>; avg(<number>) OVER <over>; min(<any>) OVER <over>; max(<number>) OVER <over>; count(<any>) OVER <over>; count_if(<boolean>) OVER <over>; median(n) OVER (PARTITION BY b)
    rank() OVER <over>; dense_rank() OVER <over>; percent_rank() OVER <over>; row_number() OVER <ordered>; row_number() OVER (); ntile(4) OVER <ordered>; lag(<any>) OVER <ordered>; lead(<integer>, 2, 0) OVER <ordered>
    sum(n) FILTER (WHERE <boolean>) OVER <over>; <integer> IN (SELECT n FROM u); <integer> NOT IN (SELECT n FROM u WHERE n > 0); <number> - (SELECT max(n) FROM u)"""
QUERIES = """SELECT <any> AS k, count(*) AS c, sum(<integer>), avg(<decimal>), min(<text>), count(DISTINCT <float>) FROM t GROUP BY 1
    SELECT b, n % 2 AS k, median(n), round(stddev(n), 6), max(<moment>) FROM t WHERE <boolean> GROUP BY b, k HAVING count(*) > 1
    SELECT <boolean> AS k, sum(p) AS total FROM t GROUP BY ALL ORDER BY total DESC, k LIMIT 2
    SELECT DISTINCT <any> AS k FROM t ORDER BY k DESC LIMIT 3 OFFSET 1
    SELECT id, <any> FROM t WHERE <boolean> ORDER BY <number> DESC, id LIMIT 5
    SELECT id, n, label FROM t <join> JOIN u USING (n); SELECT * FROM (SELECT id, n FROM t) AS a <join> JOIN u USING (n)
    SELECT t.id, u.n, u.label FROM t <join> JOIN u ON t.n = u.n AND id % 2 = 0
    SELECT <integer> AS k FROM t <set> SELECT n FROM u; SELECT <number> AS k FROM t <set> SELECT <number> FROM t
    WITH own AS (SELECT id, <integer> AS k FROM t) SELECT a.id, b.id AS other FROM own AS a, own AS b WHERE a.k = b.k AND a.id + 1 = b.id
    SELECT id, (SELECT count(*) FROM u WHERE u.n = t.n) AS c FROM t WHERE NOT EXISTS (SELECT 1 FROM u WHERE u.n = t.n + 1)
    SELECT id, <integer> AS k FROM t QUALIFY row_number() OVER (PARTITION BY b ORDER BY id DESC) <= 2
    SELECT count(*), sum(<wide> % 1000), max(<float>) FROM t WHERE <boolean>; SELECT * EXCLUDE (label), 1.5 AS x FROM u
    SELECT id, n % 2 AS n FROM t QUALIFY row_number() OVER (PARTITION BY n ORDER BY id) = 1
    SELECT id, -id AS n FROM t ORDER BY rank() OVER (ORDER BY n), id LIMIT 5
    SELECT id, id * 1.005 AS gross, round(gross, 2) AS billed, id * 0.1 AS fee, fee * 3 > 0.3 AS is_over FROM t
    SELECT id, lag(n, 1, 0.5) OVER (ORDER BY id) AS a, lead(p, 2, 0.5) OVER (ORDER BY id) AS b, lag(d, 1, '2024-01-01') OVER (ORDER BY id) AS c FROM t
    SELECT id, power(1, odd) AS a, power(-1, odd) AS b, strftime(DATE '9999-12-01' + id, '%Y %F') AS c FROM t
    SELECT * FROM (VALUES (1, 'a'), (2.5, NULL)) AS v (k, word)"""
WORDS |= {
    "join": ["", "LEFT", "RIGHT", "FULL"],
    "set": ["UNION", "UNION ALL", "EXCEPT", "INTERSECT", "EXCEPT ALL", "INTERSECT ALL"],
}
ATOMS = ["a", "b", "k", "ß", "σ", "😀", ",", " ", ".", r"\w", r"\W", r"\d", r"\s", r"\pL", r"\p{Greek}", r"\P{Lu}", "[^a]", "[a-c&&[^b]]", "[[:alpha:]]", r"[\w--a]", r"\n", r"\\", r"\x{e9}", r"\$"]  # fmt: skip
ANCHORS = ["^", "$", r"\b", r"\B", r"\<", r"\>", "(?m:$)", "(?m:^)", "(?i)", "(?s)", "(?U)", r"(?-u:\b)"]


def forms(text):
    return [form.strip() for form in re.split("[;\n]", text)]


def pattern(chance, depth=2):
    def piece():
        if chance.random() < 0.15:
            return chance.choice(ANCHORS)
        is_group = depth and chance.random() < 0.3
        own = chance.choice(["(", "(?:"]) + pattern(chance, depth - 1) + ")" if is_group else chance.choice(ATOMS)
        return own + chance.choice(["", "", "", "*", "+", "?", "*?", "{2}", "{1,2}"])

    return "|".join("".join(piece() for _ in range(chance.randint(1, 2))) for _ in range(chance.choice([1, 1, 2])))


def filled(chance, form, depth, same=None):
    def part(found):
        kind = same if found[1] == "same" else found[1]
        if kind == "pattern":
            return pattern(chance, 1)
        if kind in WORDS:
            return chance.choice(WORDS[kind])
        return expression(chance, chance.choice(CHOICES.get(kind, [kind])), depth)

    return re.sub("<([a-z]+)>", part, form)


def expression(chance, kind, depth):
    if depth == 0 or chance.random() < 0.4:
        names = [name for name, (own, *_) in COLUMNS.items() if own == kind]
        own = chance.choice(LITERALS[kind] if chance.random() < 0.25 else names)
        return f"({own})" if own.startswith("-") else own
    return (
        "("
        + filled(chance, chance.choice(forms(FORMS[kind] if chance.random() < 0.85 else EITHER)), depth - 1, kind)
        + ")"
    )


def awkward_tables(chance):
    def cells(values):
        own = ([*values, None] * 48)[:48]
        return chance.sample(own, len(own))

    own = {name: pa.array(cells(values), kind) for name, (_, kind, values) in COLUMNS.items()}
    pq.write_table(pa.table({"id": range(48), **own}), "t.parquet")
    pq.write_table(pa.table({"n": [1, 1, 2, None, 50], "label": ["a", "b", "c", "d", None]}), "u.parquet")
    return ["t.parquet", "u.parquet"]


def in_recipe(step):
    """A step that can only change its table gets a copy, in which a last step numbers the rows to show their order."""
    if step["step"] not in ("filter", "sort", "dedupe", "fill_down", "fill_nulls", "replace_values", "trim", "split"):
        return [{"table": "t", **step}]
    own = {"table": step["into"], **step, "into": step.get("parts")}
    return [
        {"step": "copy_table", "table": "t", "into": step["into"]},
        {key: value for key, value in own.items() if key != "parts" and value is not None},
        {"step": "row_id", "table": step["into"], "into": "place"},
    ]


def exported(files, steps):
    """Leaves out the steps that fail in Unsnarl or are refused. Returns the others, and the recipe's arguments."""
    while True:
        args = [*files, "--recipe", recipe(files, [own for step in steps for own in in_recipe(step)])]
        done = attempt("script", *args, "--to", "pyspark")
        if done.returncode == 0:
            write("job.py", done.stdout)
            return steps, args
        owners = [place for place, step in enumerate(steps) for _ in in_recipe(step)]
        named = {owners[int(number) - 1] for number in re.findall(r"Step (\d+)", done.stderr.decode())}
        assert named, done.stderr
        steps = [step for place, step in enumerate(steps) if place not in named]


def differences(files, steps, compare):
    """Runs the steps in one job. If that crashes, halves them until the cause is found."""
    steps, args = exported(files, steps)
    try:
        job(*files)
    except FAILURES as failure:
        if len(steps) <= 1:
            return len(steps), [f"{steps} crashes: {cause(failure)}"]
        halves = [differences(files, half, compare) for half in (steps[: len(steps) // 2], steps[len(steps) // 2 :])]
        return len(steps), halves[0][1] + halves[1][1] or [f"{steps} crash together: {cause(failure)}"]
    assert ours(args).returncode == 0
    return len(steps), list(compare(steps))


def new_columns(steps):
    own, theirs = columns("ours/t.parquet"), columns("spark/t")
    places = {id: place for place, id in enumerate(theirs["id"])}
    for step in steps:
        used = [name for name in own if re.search(rf"\b{name}\b", step.get("expression", step.get("column")))]
        for row, id in enumerate(own["id"]):
            mine, other = own[step["into"]][row], theirs[step["into"]][places[id]]
            if not agree(mine, other):
                yield f"{step} on { ({name: own[name][row] for name in used}) }: {mine!r}, but {other!r} on Spark"
                break


def new_tables(steps):
    def key(row):
        return repr([float(f"{cell + 0.0:.9g}") if isinstance(cell, float) else cell for cell in row])

    for step in steps:
        own, theirs = columns(f"ours/{step['into']}.parquet"), columns(f"spark/{step['into']}")
        rows = [sorted(zip(*side.values(), strict=True), key=key) for side in (own, theirs)]
        if list(own) != list(theirs) or not agree(*rows):
            first = next((pair for pair in zip(*rows, strict=False) if not agree(*pair)), None)
            yield f"{step}: {[len(side) for side in rows]} rows here and on Spark, of {list(theirs)[:4]}: {first}"


def assert_matches(files, steps, compare, batch, least_share):
    named = [{**step, "into": f"r{place}"} for place, step in enumerate(steps)]
    results = [differences(files, named[start : start + batch], compare) for start in range(0, len(named), batch)]
    faults = [fault for _, own in results for fault in own]
    assert not faults, "\n".join(faults)
    assert sum(count for count, _ in results) >= least_share * len(steps), "too many were refused to prove much"


def test_expressions():
    """Each form once on plain columns, and then nested at random."""
    chance, count = seeded(80)
    plain = [filled(chance, form, 0) for own in FORMS.values() for form in forms(own)]
    nested = [filled(chance, chance.choice(forms(FORMS[chance.choice([*FORMS])])), 2) for _ in range(count)]
    steps = [{"step": "compute", "expression": own} for own in plain + nested]
    assert_matches(awkward_tables(chance), steps, new_columns, batch=40, least_share=0.75)


def test_windows_and_subqueries():
    chance, count = seeded(100)
    own = forms(ACROSS_ROWS) * max(count // 100, 1)
    steps = [{"step": "compute", "expression": filled(chance, form, 1)} for form in own]
    assert_matches(awkward_tables(chance), steps, new_columns, batch=10, least_share=0.7)


def test_queries():
    chance, count = seeded(100)
    steps = [{"step": "sql", "query": filled(chance, form, 1)} for form in forms(QUERIES) * max(count // 100, 1)]
    assert_matches(awkward_tables(chance), steps, new_tables, batch=8, least_share=0.7)


def test_patterns_and_text_steps():
    chance, count = seeded(100)

    def step():
        regex, column = pattern(chance), {"column": "s"}
        replace = {"step": "replace", **column, "any_case": chance.random() < 0.3}
        return chance.choice(
            [
                {**replace, "regex": True, "find": regex, "with": chance.choice(["", "<$0>", "$", "\\", "$01"])},
                {**replace, "regex": True, "find": f"({regex})", "with": chance.choice(["id_$1", r"\12"])},
                {**replace, "find": chance.choice(TEXTS)[:2], "with": "$1\\"},
                {"step": "extract", **column, "pattern": regex},
            ]
        )

    others = [{"step": "case", "column": "s", "to": to} for to in ("lower", "upper", "title")]
    others += [{"step": "split_list", "column": "s", "separator": own} for own in (None, ",", "😀", "\\E", " ")]
    others += [{"step": "extract", "column": "s", "pattern": "(.){2}#|^"}]
    assert_matches(
        awkward_tables(chance), others + [step() for _ in range(count)], new_columns, batch=55, least_share=0.8
    )


def test_steps_on_rows():
    chance, count = seeded(100)
    numbers = ["0", "-0.0", "1.005", "2.5", "1e30", "-1e30", "NaN", "9007199254740993", "1.0049"]
    moments = ["2024-02-29", "2024-01-31 23:59:59.9999995", "2023-12-31 12:00:00", "1582-10-10"]
    given = dict.fromkeys(["N", "small", "big", "x", "odd", "p", "q"], numbers) | dict.fromkeys(
        ["d", "at", "utc"], moments
    )
    given |= {"s": TEXTS, "b": ["true"]}
    tests = [
        "is",
        "is_not",
        "less",
        "at_most",
        "greater",
        "at_least",
        "between",
        "contains",
        "starts_with",
        "ends_with",
    ]

    def step(kind):
        name, other = chance.sample([*given], 2)
        values = chance.choices(given[name], k=2)
        measure = {
            "aggregate": chance.choice(["sum", "average", "median", "min", "max", "distinct"]),
            "of": {"column": chance.choice(["n", "x", "p", "b"])},
        }
        options = {
            "filter": {"conditions": [{"column": name, "test": chance.choice(tests), "values": values}]},
            "sort": {"by": [{"column": name, "descending": chance.random() < 0.5}]},
            "dedupe": {"columns": [name]},
            "fill_down": {"columns": [name]},
            "fill_nulls": {"column": name, "value": values[0]},
            "replace_values": {"column": name, "values": [values]},
            "split": {
                "column": "s",
                "separator": chance.choice([None, ",", "a"]),
                "from_end": chance.random() < 0.5,
                "parts": [["one", "text"], ["two", "text"]],
            },
            "group": {"groups": [{"column": name}], "measures": [measure]},
            "pivot": {"pivot": {"column": name}, "groups": [{"column": "b"}], "measures": [measure]},
            "unpivot": {"columns": [name, other], "names": "which"},
            "join": {"other": "u", "how": chance.choice(["left", "full", "anti"]), "on": [[name, "n"]]},
        }
        return {"step": kind, **options[kind]}

    kinds = (
        "filter filter filter sort dedupe fill_down fill_nulls replace_values split group pivot unpivot join".split()
    )
    steps = [step(kind) for kind in kinds * max(count // 100, 1)]
    assert_matches(awkward_tables(chance), steps, new_tables, batch=7, least_share=0.6)


def spelled(chance, parts):
    return "".join(chance.choice(part.split("|")) for part in parts)


def test_conversions():
    chance, count = seeded(100)
    number = ["|||||-|+|−|(|$|-$|€ |kr", "0|7|007|12|1,234|1.234|1 234 567|123 456 789|12,34,567|1'000|192.168.100.200|9223372036854775808||1,23", "|||.|.5|,5|.50|,000|.125", "|||||e3|E-2|e+400", "||||||%| %|)|-| EUR|d|\u00a0"]  # fmt: skip
    day = ["||||Mon, |thurs ", "2024-02-29|2023-02-29|2024/1/5|0000-01-01|9999-12-31|01/02/2024|31.1.2024|12-31-2024|5/6/24|1-2-70|Jan 5th, 2024|5 Sept 2024|1st-MARCH-99|2024 Feb 3|May 2024|20240105"]  # fmt: skip
    clock = [
        "||| 0:00|T10:30| 23:59:59|, 12:05 AM| 1:02:03pm| 24:00| 13:00 PM|T01:02:03.250| 01:02:03,123456000| 1:02:60"
    ]
    zone = ["|||Z| UTC|+01:00| -0530|+5| GMT+2|+19:00"]
    kinds = {
        "number": number,
        "day": day + clock,
        "zoned": day + clock + zone,
        "word": ["| ", "Y|no|TRUE|1.0|off|2|İ|NA|ſ"],
    }
    kinds["seconds"] = ["|-", "0|1700000000|253402300800|86400", "||.5|.125"]
    cells = {name: [spelled(chance, parts) for _ in range(count * 10)] for name, parts in kinds.items()}
    pq.write_table(pa.table({"id": range(count * 10), **cells}), "t.parquet")
    options = [("number", {"to": to, "decimal_mark": mark}) for to in ("integer", "float", "decimal") for mark in ".,"]
    options += [("day", {"to": to, "date_format": order}) for to in ("date", "timestamp") for order in ("dmy", "mdy")]
    options += [
        ("day", {"to": "timestamp", "date_format": own}) for own in ("%d/%m/%y %H:%M", "%FT%T.%f", "%a, %B %dth, %Y")
    ]
    options += [("zoned", {"to": "timestamp", "date_format": "dmy"}), ("word", {"to": "boolean"})]
    options += [("seconds", {"to": "timestamp", "date_format": unit}) for unit in ("epoch", "epoch_ms")]
    steps = [{"step": "convert", "column": column, **own} for column, own in options]
    assert_matches(["t.parquet"], steps, new_columns, batch=6, least_share=1)
