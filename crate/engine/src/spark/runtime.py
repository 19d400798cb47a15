"""What exported jobs are made from. A job gets the imports and only the definitions that it uses."""

import argparse
import ast
import io
import re
import tokenize
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import reduce
from typing import Any

from pyspark.sql import Column, DataFrame, SparkSession, Window
from pyspark.sql import functions as F
from pyspark.sql import types as T

ORDER = "unsnarl order"


NULL_WORDS = [
    "NA",
    "N/A",
    "n/a",
    "#N/A",
    "<NA>",
    "NULL",
    "null",
    "Null",
    "None",
    "nan",
    "NaN",
    "NAN",
    "NaT",
    "\\N",
    "-",
]


def col(name: str) -> Column:
    return F.col("`" + name.replace("`", "``") + "`")


@dataclass
class Job:
    """The tables. Each has a column ORDER, which stands for the order of its rows and is not written."""

    spark: SparkSession
    inputs: list[list[str]]
    tables: dict[str, DataFrame] = field(default_factory=dict)
    rejects: list[DataFrame] = field(default_factory=list)

    def __getitem__(self, name: str) -> DataFrame:
        return self.tables[name]

    def __setitem__(self, name: str, frame: DataFrame) -> None:
        self.tables[name] = frame

    def reject(self, rows: DataFrame, table: str, column: str, value: Column, reason: str) -> None:
        parts = [F.lit(table), F.lit(column), value.cast("string"), F.lit(reason)]
        self.rejects.append(rows.select(*parts).toDF("table", "column", "value", "reason"))


def session() -> SparkSession:
    settings = {
        "spark.sql.ansi.enabled": "true",  # An overflow or a bad cast fails, and is not a null.
        "spark.sql.csv.parser.columnPruning.enabled": "false",  # Else a row of the wrong length can pass.
        "spark.sql.session.timeZone": "UTC",
        "spark.sql.legacy.timeParserPolicy": "CORRECTED",
        "spark.sql.parquet.outputTimestampType": "TIMESTAMP_MICROS",
        "spark.sql.parquet.datetimeRebaseModeInRead": "CORRECTED",
        "spark.sql.parquet.datetimeRebaseModeInWrite": "CORRECTED",
    }
    spark = SparkSession.builder.appName("unsnarl").getOrCreate()
    for key, value in settings.items():
        spark.conf.set(key, value)
    return spark


def arguments(sources: list[str]) -> tuple[list[list[str]], str]:
    """The paths for each source, and the output folder. Paths go by name, digits aside, else by place."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "inputs", nargs="+", metavar="INPUT", help="files or globs, for: " + ", ".join(sources).replace("%", "%%")
    )
    parser.add_argument("--out", required=True, metavar="DIR", help="gets a Parquet folder for each table")
    given = parser.parse_args()

    def letters(path: str) -> str:
        return re.sub(r"[\W\d_]", "", re.split(r"[/\\]", path.rstrip("/"))[-1].split(".")[0].lower())

    inputs = [
        [path for path in given.inputs if len(sources) == 1 or letters(path) == letters(name)] for name in sources
    ]
    if not all(inputs) or sum(map(len, inputs)) != len(given.inputs):
        if len(given.inputs) != len(sources):
            parser.error(f"give one file or quoted glob for each of these, in this order: {', '.join(sources)}")
        inputs = [[path] for path in given.inputs]
    return inputs, given.out


def with_place(frame: DataFrame) -> DataFrame:
    """Rows are in the order of their files' paths, then of their places in the files."""
    place = [
        F.col("_metadata.file_path"),
        F.col("_metadata.file_block_start"),
        F.monotonically_increasing_id().alias("row"),
    ]
    return frame.withColumn(ORDER, F.struct(*place))


def read_csv(job: Job, source: int, names: list[str], header: list[str] | None, **dialect: str | bool) -> DataFrame:
    """Every cell as text. A row of the wrong length, a stray quote, a bad byte or another header fails the job."""
    schema = T.StructType([T.StructField(name, T.StringType()) for name in names])
    options: dict[str, Any] = {
        "mode": "FAILFAST",
        "unescapedQuoteHandling": "RAISE_ERROR",
        "encoding": "UTF-8",
        "header": False,
        "maxColumns": 60000,
    }
    spaces = {"ignoreLeadingWhiteSpace": False, "ignoreTrailingWhiteSpace": False}
    frame = with_place(job.spark.read.options(**options, **spaces, **dialect).schema(schema).csv(job.inputs[source]))
    cells = [stripped(F.coalesce(col(name), F.lit(""))) for name in names]
    is_blank = F.concat(*cells) == ""
    is_garbled = F.concat(*cells).contains("\ufffd")
    frame = frame.where(
        F.when(is_garbled, F.raise_error("A file is not UTF-8")).otherwise(~is_blank | F.lit(len(names) == 1))
    )
    if header is not None:
        is_header = F.array(F.regexp_replace(cells[0], '^\ufeff"?(.*?)"?$', "$1"), *cells[1:]) == F.array(
            *map(F.lit, header)
        )
        firsts = frame.groupBy(col(ORDER)["file_path"]).agg(F.min_by(is_header, col(ORDER)).alias("is_header"))
        if not firsts.where(~F.col("is_header")).isEmpty():
            raise SystemExit(f"A file does not start with the header that this job was made for: {header}")
        if len(names) > 1:
            return frame.where(~is_header)
        # In a single column, a value may well equal the column's name.
        firsts = frame.groupBy(col(ORDER)["file_path"]).agg(F.min(col(ORDER)).alias(ORDER))
        return frame.join(F.broadcast(firsts.select(col(ORDER))), ORDER, "left_anti")
    return frame


def read_parquet(job: Job, source: int, names: list[str]) -> DataFrame:
    frame = job.spark.read.option("mergeSchema", "true").parquet(*job.inputs[source])
    if sorted(frame.columns) != sorted(names):
        raise SystemExit(f"This job was made for the columns {names}, not {frame.columns}")
    return with_place(frame)


def file_name() -> Column:
    return F.url_decode(F.regexp_replace(F.substring_index(col(ORDER)["file_path"], "/", -1), r"\+", "%2B"))


def stripped(text: Column) -> Column:
    return F.regexp_replace(text, r"(?U)\A\s+|\s+\z", "")


def without(text: Column, words: Sequence[str]) -> Column:
    """Null for an empty cell, and for one of the words."""
    return F.when(
        (text != "") & ~F.array_contains(F.array(*map(F.lit, words)).cast("array<string>"), stripped(text)), text
    )


def number(kind: str, mark: str = ".", loose: bool = False) -> Callable[[Column], Column]:
    """Only when `loose` may a number have leading zeros, a currency or percent sign, or an accountant's brackets."""
    point, group = re.escape(mark), "[" + ("," if mark == "." else ".") + " '\u00a0\u202f]"
    whole = rf"(?:[1-9]\d{{0,2}}(?:{group}\d{{3}})+|" + (r"\d+)" if loose else r"0|[1-9]\d*)")
    fraction = "" if kind == "bigint" and not loose else rf"(?:{point}\d*)?(?:[eE][-+]?\d+)?"
    valid = rf"\A[-+]?(?:{whole}{fraction}|{point}\d+)\z"

    def parse(text: Column) -> Column:
        text = F.regexp_replace(text, "\u2212", "-")
        is_percent = text.endswith("%") if loose else F.lit(False)
        if loose:
            text = F.regexp_replace(text, r"\A\((.*)\)\z|\A(.*)-\z", "-$1$2")
            text = F.regexp_replace(
                text, r"(?U)\s*(?:%\z|US\$|[RAC]?\$|[€£¥₹₩₽₺₪]|zł|kr|USD|EUR|GBP|JPY|CHF|CAD|AUD)\s*", ""
            )
        digits = F.when(text.rlike(valid), F.translate(F.regexp_replace(text, group, ""), mark, "."))
        digits = F.when(is_percent, F.concat(digits, F.lit("e-2"))).otherwise(digits)
        if kind == "double":
            return F.coalesce(digits, F.when(text.rlike(r"\A[-+]?[iI]nf(inity)?\z"), text)).try_cast(kind)
        # A cast would round away digits, so the value has to be the same with more of them.
        exact = digits.try_cast("decimal(38,18)")
        value = digits.try_cast("decimal(38,0)" if kind == "bigint" else kind)
        return F.when(exact.isNull() | (exact == value.try_cast("decimal(38,18)")), value.try_cast(kind))

    return parse


def boolean(text: Column) -> Column:
    word = F.lower(text)
    return F.when(word.isin("true", "t", "yes", "y", "1", "1.0", "on"), True).when(
        word.isin("false", "f", "no", "n", "0", "0.0", "off"), False
    )


def moment(kind: str, order: str) -> Callable[[Column], Column]:
    """`order` is dmy, mdy, iso, epoch, epoch_ms or a Spark pattern. Years have four digits."""

    def parse(text: Column) -> Column:
        if order.startswith("epoch"):
            value = F.timestamp_micros(
                (text.try_cast("decimal(28,6)") * (1000 if order == "epoch_ms" else 1000000)).try_cast("bigint")
            )
        elif order in ("dmy", "mdy", "iso"):
            iso = F.regexp_replace(text, r"\A(\d{4})[./](\d\d?)[./](\d\d?)", "$1-$2-$3")
            if order != "iso":
                iso = F.regexp_replace(
                    iso, r"\A(\d\d?)[-./](\d\d?)[-./](\d{4})", "$3-$2-$1" if order == "dmy" else "$3-$1-$2"
                )
            zone = r"(?: ?(?:Z|UTC|[-+]\d\d(?::?\d\d)?))?" if kind == "timestamp" else ""
            valid = iso.rlike(rf"\A\d{{4}}-\d\d?-\d\d?(?:[T ]\d\d?:\d\d(?::\d\d(?:\.\d{{1,6}}0*)?)?{zone})?\z")
            full = F.regexp_replace(iso, r"([T ]\d\d?:\d\d)(?![:\d])", "$1:00")
            named = [
                f"{day}[ H:mm[:ss]]"
                for month in ("MMM", "MMMM")
                for day in (f"{month} d[,] yyyy", f"d {month} yyyy", f"d-{month}-yyyy")
            ]
            others = (F.try_to_timestamp(iso, F.lit(pattern)) for pattern in [*named, "yyyy-M-d h:mm[:ss] a"])
            value = F.coalesce(F.when(valid, full.try_cast("timestamp")), *others)
        else:
            value = F.try_to_timestamp(text, F.lit(order))
        return F.when(value == F.date_trunc("day", value), value.cast("date")) if kind == "date" else value.cast(kind)

    return parse


def literal(kind: str) -> Callable[[Column], Column]:
    """Reads JSON and Python literals from their syntax tree. Nothing in a cell is ever run."""
    schema = T.DataType.fromDDL(kind)
    words = {
        "null": None,
        "nan": None,
        "NaN": None,
        "NaT": None,
        "true": True,
        "false": False,
        "inf": 1e999,
        "Infinity": 1e999,
    }
    wrappers = (
        r"(np|numpy)\.\w+|array|Decimal|frozenset|set|list|tuple|Timestamp|ObjectId|UUID|\w+Path|tensor|float|int"
    )

    def scalar(node: ast.expr) -> Any:
        if isinstance(node, ast.UnaryOp) and isinstance(node.op, (ast.USub, ast.UAdd)):
            return scalar(node.operand) * (-1 if isinstance(node.op, ast.USub) else 1)
        value = node.value if isinstance(node, ast.Constant) else words[ast.unparse(node).removeprefix("np.")]
        return value.encode("utf-16", "surrogatepass").decode("utf-16") if isinstance(value, str) else value

    def fit(node: ast.expr, wanted: T.DataType, source: str) -> Any:
        if isinstance(node, ast.Call) and re.fullmatch(wrappers, ast.unparse(node.func)) and len(node.args) <= 1:
            inner = node.args[0] if node.args else ast.List([])
            is_spelled = (
                isinstance(inner, ast.Constant) and isinstance(inner.value, str) and isinstance(wanted, T.NumericType)
            )
            return fit(ast.parse(scalar(inner), mode="eval").body if is_spelled else inner, wanted, source)
        if isinstance(node, (ast.List, ast.Tuple, ast.Set)) and isinstance(wanted, T.ArrayType):
            return [fit(item, wanted.elementType, source) for item in node.elts]
        if isinstance(node, ast.Dict) and not isinstance(wanted, T.StringType):
            pairs = [
                (fit(key or node, T.StringType(), source), value)
                for key, value in zip(node.keys, node.values, strict=True)
            ]
            if isinstance(wanted, T.ArrayType) and isinstance(items := wanted.elementType, T.StructType):
                return [(key, fit(value, items["value"].dataType, source)) for key, value in pairs]
            if isinstance(wanted, T.StructType):
                found = {key: fit(value, wanted[key].dataType, source) for key, value in pairs}
                return tuple(found.get(name) for name in wanted.names)
        is_plain = isinstance(node, (ast.Constant, ast.UnaryOp, ast.Name, ast.Attribute))
        value = scalar(node) if is_plain else node
        if isinstance(wanted, T.StringType) and value is not None and not isinstance(value, str):
            return value.decode("latin-1") if isinstance(value, bytes) else ast.get_source_segment(source, node)
        if type(value) is int and isinstance(wanted, T.DoubleType) and float(value) == value:
            return float(value)
        fits = {str: T.StringType, bool: T.BooleanType, int: T.LongType, float: T.DoubleType}.get(type(value))
        if value is None or (fits is type(wanted) and (type(value) is not int or -(2**63) <= value < 2**63)):
            return value
        raise ValueError(source)

    def parse(text: str | None) -> Any:
        try:
            source = re.sub(r"\\(.)", lambda pair: "/" if pair[1] == "/" else pair[0], text or "None")
            if re.search(r"""['"]\s+u?['"]""", source):
                # NumPy prints no commas, and Python would join two such strings into one.
                parts = [part for part in tokenize.generate_tokens(io.StringIO(source).readline) if part.string.strip()]
                pairs = list(zip(parts, parts[1:], strict=False))
                if any(one.type == two.type == tokenize.STRING for one, two in pairs):
                    source = (
                        "".join(one.string + "," * (one.type == two.type == tokenize.STRING) for one, two in pairs)
                        + parts[-1].string
                    )
            return fit(ast.parse(source, mode="eval").body, schema, source)
        except (SyntaxError, ValueError, KeyError, TypeError, RecursionError, tokenize.TokenError):
            return None

    return lambda text: F.udf(parse, schema, useArrow=False)(text)


def checked(cell: Column, name: str, parse: Callable[[Column], Column], words: Sequence[str] = NULL_WORDS) -> Column:
    """The cell in its type. A value that does not fit fails the job."""
    text = without(stripped(cell), words)
    value = parse(text)
    return F.when(
        text.isNotNull() & value.isNull(), F.raise_error(F.concat(F.lit(f"Column {name} cannot hold "), text))
    ).otherwise(value)


def convert(
    job: Job, table: str, name: str, parse: Callable[[Column], Column], words: Sequence[str] = NULL_WORDS
) -> None:
    """A value that does not fit becomes null, and goes to the rejects."""
    text = without(stripped(as_text(job[table], name)), words)
    job.reject(job[table].where(text.isNotNull() & parse(text).isNull()), table, name, text, "does not fit the type")
    job[table] = job[table].withColumn(name, parse(text))


def as_text(frame: DataFrame, name: str) -> Column:
    """Spark's own spelling of floats and timestamps is another."""
    kind = frame.select(col(name)).schema[0].dataType

    def shortest(value: float | None) -> str | None:
        text = None if value is None else re.sub(r"e\+?(-?)0*", r"e\1", repr(value)).replace("nan", "NaN")
        return text and re.sub(r"^(-?)(\d)\.?(\d*)e-5$", r"\g<1>0.0000\2\3", text)

    if isinstance(kind, T.DoubleType):
        return F.udf(shortest, "string", useArrow=False)(col(name))
    if isinstance(kind, (T.TimestampType, T.TimestampNTZType)):
        text = F.regexp_replace(F.date_format(col(name), "yyyy-MM-dd'T'HH:mm:ss.SSSSSS"), r"\.0{6}$|000$", "")
        return F.concat(text, F.lit("Z" if isinstance(kind, T.TimestampType) else ""))
    return col(name).cast("string")


def numbered(frame: DataFrame, *by: Column) -> DataFrame:
    """Sets ORDER to 0, 1, 2 and so on, without bringing all rows to one machine."""
    keys = [*by, col(ORDER)]
    frame = frame.orderBy(*keys).withColumn(ORDER, F.monotonically_increasing_id()).localCheckpoint()
    part = "unsnarl part"
    frame = frame.withColumn(part, F.shiftright(col(ORDER), 33))
    above = F.sum("count").over(Window.orderBy(col(part))) - F.col("count")
    offsets = frame.groupBy(col(part)).count().select(col(part), above.alias("unsnarl above"))
    place = col("unsnarl above") + col(ORDER).bitwiseAND(2**33 - 1)
    return frame.join(F.broadcast(offsets), part).withColumn(ORDER, place).drop(part, "unsnarl above")


def explode(frame: DataFrame, name: str, outer: bool = False) -> DataFrame:
    """One row for each item, which takes the list's place. Its index is in ORDER."""
    items = (F.posexplode_outer if outer else F.posexplode)(col(name)).alias("unsnarl index", "unsnarl item")
    order = F.struct(col(ORDER).alias("row"), col("unsnarl index").cast("bigint").alias("index"))
    return (
        frame.select("*", items)
        .withColumns({name: col("unsnarl item"), ORDER: order})
        .drop("unsnarl index", "unsnarl item")
    )


def follow(job: Job, child: str, link: str, parent: str, key: str) -> None:
    """Children go when their parents do."""
    job[child] = job[child].join(
        job[parent].select(col(key).alias("unsnarl key")), col(link) == col("unsnarl key"), "left_semi"
    )


def from_parent(frame: DataFrame, link: Column, parent: DataFrame, key: str, name: str, alias: str) -> DataFrame:
    values = parent.groupBy(col(key).alias("unsnarl key")).agg(F.min_by(col(name), col(ORDER)).alias("unsnarl value"))
    return (
        frame.join(values, link == col("unsnarl key"), "left")
        .withColumn(alias, col("unsnarl value"))
        .drop("unsnarl key", "unsnarl value")
    )


def is_first(frame: DataFrame, names: list[str]) -> DataFrame:
    """Adds the column "unsnarl first": whether no earlier row is equal in these columns."""
    return frame.withColumn(
        "unsnarl first", F.row_number().over(Window.partitionBy(*map(col, names)).orderBy(col(ORDER))) == 1
    )


def in_order(value: Column) -> Column:
    """The values of a group as a list, nulls included."""
    pairs = F.collect_list(F.struct(col(ORDER).alias("order"), value.alias("value")))
    return F.transform(F.array_sort(pairs), lambda pair: pair["value"])


def joined(texts: Column, separator: str) -> Column:
    return F.when(F.exists(texts, lambda text: text.isNotNull()), F.array_join(texts, separator))


def parts(text: Column, separator: str | None, most: int = -1, from_end: bool = False) -> Column:
    """Trimmed parts. Without a separator, the cuts are at runs of white space."""
    pattern = re.escape(separator[:: -1 if from_end else 1]) if separator else r"(?U)\s+"
    text = text if separator else stripped(text)
    pieces = (
        F.reverse(F.transform(F.split(F.reverse(text), pattern, most), F.reverse))
        if from_end
        else F.split(text, pattern, most)
    )
    return F.transform(pieces, lambda piece: stripped(piece))


def part(pieces: Column, place: int) -> Column:
    return F.nullif(F.try_element_at(pieces, F.lit(place)), F.lit(""))


def replaced(value: Column, pairs: list[tuple[Column, Column]]) -> Column:
    cases = F.when(F.lit(False), value)
    for old, new in pairs:
        cases = cases.when(value == old, new)
    return cases.otherwise(value)


def filled_down(frame: DataFrame, name: str) -> DataFrame:
    """Fills within blocks of rows, and then from the last value of the blocks above."""
    frame = numbered(frame).withColumn("unsnarl block", F.shiftright(col(ORDER), 20))
    lasts = frame.groupBy("unsnarl block").agg(
        F.max_by(col(name), F.when(col(name).isNotNull(), col(ORDER))).alias("last")
    )
    above = F.last("last", ignorenulls=True).over(
        Window.orderBy("unsnarl block").rowsBetween(Window.unboundedPreceding, -1)
    )
    frame = frame.join(F.broadcast(lasts.select("unsnarl block", above.alias("unsnarl above"))), "unsnarl block")
    near = F.last(col(name), ignorenulls=True).over(Window.partitionBy("unsnarl block").orderBy(col(ORDER)))
    return frame.withColumn(name, F.coalesce(near, col("unsnarl above"))).drop("unsnarl block", "unsnarl above")


def stacked(frames: list[DataFrame]) -> DataFrame:
    placed = [
        numbered(frame).withColumn(ORDER, F.struct(F.lit(place).alias("table"), col(ORDER).alias("row")))
        for place, frame in enumerate(frames)
    ]
    return reduce(lambda upper, lower: upper.unionByName(lower, allowMissingColumns=True), placed)


def show_to_sql(job: Job, tables: dict[str, list[str]]) -> None:
    for table, names in tables.items():
        job[table].select(*map(col, names)).createOrReplaceTempView("`" + table.replace("`", "``") + "`")


def write(job: Job, out: str, table: str, folder: str, names: list[str], is_sorted: bool = False) -> None:
    frame = job[table].orderBy(col(ORDER)) if is_sorted else job[table]
    frame.select(*map(col, names)).write.parquet(f"{out}/{folder}")


def write_rejects(job: Job, out: str, folder: str) -> None:
    rejects = reduce(DataFrame.unionByName, job.rejects).cache()
    if count := rejects.count():
        rejects.write.parquet(f"{out}/{folder}")
        print(f"{count} values or rows were rejected. They are in {out}/{folder}")
