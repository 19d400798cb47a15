"""Splits delimited text into cells. Spark's own reader mends or drops what is malformed without a word."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from pyspark.sql import Column, DataFrame, Window
from pyspark.sql import functions as F

from .files import Input, input_files, with_place
from .job import ORDER, Job, col
from .texts import stripped


@dataclass
class Dialect:
    """A comment that has as many fields as a row is one only if `comments_are_sure`."""

    sep: str
    quote: str
    escape: str
    multiLine: bool
    comment: str = ""
    comments_are_sure: bool = False

    def patterns(self) -> tuple[str, str, str]:
        """For a separator, a quoted field short of its last quote, and any field."""
        sep, quote, escape = map(re.escape, (self.sep, self.quote, self.escape))
        plain = f"[^{sep}\r\n]*+" if len(self.sep) == 1 else f"(?:(?!{sep})[^\r\n])*+"
        if not quote:
            return sep, "(?!)", plain
        lone_escape = "" if escape == quote else f"|{escape}{escape}?"
        opened = f"{quote}(?:[^{quote}{escape}]++|[{quote}{escape}]{quote}{lone_escape})*+"
        return sep, opened, rf"(?:{opened}{quote} *?(?={sep}|[\r\n]|\z)|(?!{quote}){plain})"

    def is_comment(self, line: Column) -> Column:
        return line.startswith(self.comment) if self.comment else F.lit(False)

    def ends_in_quotes(self, line: Column) -> Column:
        sep, opened, field = self.patterns()
        return line.contains(self.quote) & line.rlike(rf"\A(?:{field}{sep})*+{opened}\z")

    def fields(self, record: Column) -> Column:
        """As they are written, up to the first that is malformed."""
        sep, _, field = self.patterns()
        quoted = F.regexp_extract_all(F.concat(F.lit(self.sep), record), F.lit(rf"\G{sep}({field})"), 1)
        return F.when(record.contains(self.quote), quoted).otherwise(F.split(record, sep))

    def is_quoted(self, field: Column) -> Column:
        return field.startswith(self.quote) if self.quote else F.lit(False)

    def content(self, field: Column) -> Column:
        quote, escape = re.escape(self.quote), re.escape(self.escape)
        if not quote:
            return field
        marks = rf"\A{quote}|[{quote}{escape}]({quote})|{escape}({escape})|{quote} *\z"
        return F.when(self.is_quoted(field), F.regexp_replace(field, marks, "$1$2")).otherwise(field)


def records(job: Job, files: list[Input], dialect: Dialect) -> DataFrame:
    """The text of each record, in the column "record"."""
    urls, line = [own.url for own in files], F.col("record")
    complaint = F.concat(F.lit("A file is not UTF-8: "), F.col("_metadata.file_name"))
    text = F.when(F.is_valid_utf8("value"), F.col("value")).otherwise(F.raise_error(complaint))
    if not dialect.multiLine:
        return with_place(job, job.spark.read.text(urls), files, text.alias("record"))
    with_ends = F.explode(F.split(F.concat(text, F.lit("\n")), r"(?<=\r)(?!\n)")).alias("record")
    lines = with_place(job, job.spark.read.text(urls, lineSep="\n"), files, with_ends)

    # Whether a line ends inside quotes either follows from the line alone, or it keeps or flips what held before.
    opens = ~dialect.is_comment(line) & dialect.ends_in_quotes(line)
    stays = dialect.ends_in_quotes(F.concat(F.lit(dialect.quote), line))
    lines = lines.withColumns({"file": col(ORDER)["file"], "opens": opens.cast("int"), "stays": stays.cast("int")})
    so_far = Window.partitionBy("file").orderBy(col(ORDER)).rowsBetween(Window.unboundedPreceding, Window.currentRow)
    lines = lines.withColumn("flips", F.count_if(F.col("opens") > F.col("stays")).over(so_far))
    known = F.when(F.col("opens") == F.col("stays"), F.col("opens") + F.col("flips"))
    ends = (F.coalesce(F.last(known, ignorenulls=True).over(so_far), F.lit(0)) + F.col("flips")) % 2 == 0
    lines = lines.withColumn("ends", ends)
    lines = lines.withColumn("number", F.count_if("ends").over(so_far) - F.col("ends").cast("int"))
    whole = F.concat_ws("", F.array_sort(F.collect_list(F.struct(col(ORDER), line)))["record"])
    ended = F.regexp_replace(whole, r"(?:\r\n|\r|\n)\z", "")
    return lines.groupBy("file", "number").agg(ended.alias("record"), F.min(col(ORDER)).alias(ORDER))


def quoted_otherwise(
    record: Column, dialect: Dialect, has_header: bool, bare_gaps: Sequence[str], bare_texts: Sequence[str]
) -> Column:
    """Over a file's records: whether Unsnarl would take other quotes for its own, or bare words for other things."""
    (sep, opened, _), quote = dialect.patterns(), re.escape(dialect.quote)

    def field(pattern: str) -> str:
        return rf"(?<=\A|{sep})(?:{pattern})(?={sep}|\z)"

    def rows_with(test: Column) -> Column:
        in_header = F.min_by(test, col(ORDER)).cast("int") if has_header else F.lit(0)
        return F.count_if(test) - in_header

    in_singles = rows_with(record.rlike(field("'[^']+'")))
    is_other = (in_singles > 0) & (in_singles == rows_with(F.lit(True))) & ~F.max(record.contains('"'))
    is_other &= F.lit(dialect.quote != "'")
    if not quote or not (bare_gaps or bare_texts):
        return is_other
    word, bare = (
        field("|".join(map(re.escape, [*bare_gaps, *bare_texts]))),
        F.regexp_replace(record, opened + quote, ""),
    )
    has_needless = F.max(record.rlike(field(rf"{quote}[A-Za-z0-9_. ]+{quote}")))
    has_bare_text = rows_with(F.regexp_replace(bare, word, "").rlike(r"\p{L}")) > 0
    is_against = ~has_needless if bare_gaps else has_needless & ~has_bare_text
    return is_other | (is_against & (rows_with(bare.rlike(word)) > 0))


def read_csv(
    job: Job,
    source: int,
    names: list[str],
    header: list[str] | None,
    dialect: Dialect,
    bare_gaps: Sequence[str] = (),
    bare_texts: Sequence[str] = (),
) -> DataFrame:
    """Every cell as text. A row of the wrong length, a stray quote, a bad byte or another header fails the job.

    Without quotes, the words of `bare_gaps` are null and those of `bare_texts` are not. A file whose quoting says
    otherwise fails the job too.
    """
    files, record, cells = input_files(job, source), F.col("record"), F.col("cells")
    sep, quote, space = dialect.patterns()[0], re.escape(dialect.quote), r"[ \t\n\f\r\x1a]*+"
    padding = "[" + " \t\f\x1a".replace(dialect.sep, "") + "]*+"
    blank = f"(?:{quote}{space}{quote})?{padding}"
    is_blank = record.rlike(rf"\A{blank}(?:{sep}{blank})*+\z" if len(names) > 1 else rf"\A{space}\z")
    is_full = F.size(dialect.fields(record)) == len(names)
    is_sure = F.lit(dialect.comments_are_sure) | record.startswith(dialect.comment + " ") | ~is_full

    def rows(dialect: Dialect) -> DataFrame:
        return records(job, files, dialect).where(~is_blank & ~(dialect.is_comment(record) & is_sure))

    def survey(dialect: Dialect) -> DataFrame:
        first = F.transform(dialect.fields(F.min_by(record, col(ORDER))), lambda own: stripped(dialect.content(own)))
        is_spaced = record.contains(dialect.sep + " ") & ~record.rlike(f"{sep}[^ ]")
        facts = {
            "first": first,
            "start": F.min(col(ORDER)),
            "is_open": F.max(dialect.ends_in_quotes(record)),
            "is_spaced": F.min(is_spaced) & F.lit(len(names) > 1),
            "is_quoted_otherwise": quoted_otherwise(record, dialect, header is not None, bare_gaps, bare_texts),
        }
        return rows(dialect).groupBy(col(ORDER)["file"]).agg(*(fact.alias(name) for name, fact in facts.items()))

    # There is one row for each file. Lines are joined only if some file needs it, since that keeps files from being split.
    surveyed = survey(dialect).collect()
    if not dialect.multiLine and any(file.is_open for file in surveyed):
        dialect = replace(dialect, multiLine=True)
        surveyed = survey(dialect).collect()
    if empty := set(range(len(files))) - {file.start.file for file in surveyed}:
        raise SystemExit(f"{files[min(empty)].name} is empty")
    for file in surveyed:
        if file.is_quoted_otherwise:
            raise SystemExit(f"{file.start.name} is quoted otherwise than the file that this job was made for")
        if file.is_open:
            raise SystemExit(f"{file.start.name} has a quote that never closes")
        if header is not None and file.first != header:
            raise SystemExit(f"{file.start.name} does not start with the header that this job was made for: {header}")
        if file.is_spaced:
            raise SystemExit(f"{file.start.name} has a space after each separator, which this job was not made for")

    def checked_fields(fields: Column) -> Column:
        faults = {
            "a stray quote": F.array_join(fields, dialect.sep) != record,
            f"other than {len(names)} fields": F.size(fields) != len(names),
            "a spreadsheet's formula round a cell": record.rlike(rf'(?:\A|{sep})="[^"]*"(?:{sep}|\z)'),
            "what may be a comment": dialect.is_comment(record),
            "a rule of dashes": record.rlike(rf"\A(?=.*[-=_]{{3}})(?:[-=_+:| ]|{sep})*+\z") & F.lit(len(names) > 1),
        }
        where = F.concat(F.lit("MALFORMED record in "), col(ORDER)["name"])
        errors = (
            F.when(test, F.raise_error(F.concat(where, F.lit(f", with {fault}: "), record)))
            for fault, test in faults.items()
        )
        return F.coalesce(*errors, fields)

    # Exploding keeps Spark from splitting the record again for each use of a cell.
    frame = rows(dialect).select(
        F.explode(F.transform(F.array(dialect.fields(record)), checked_fields)).alias("cells"), col(ORDER)
    )
    if header is not None and len(names) > 1:
        frame = frame.where(~is_heading([dialect.content(cells[place]) for place in range(len(names))], header))
    elif header is not None:
        # In a single column, a value may well equal the column's name.
        starts = [f"{file.start.file} {file.start.block} {file.start.row}" for file in surveyed]
        frame = frame.where(~F.concat_ws(" ", *(col(ORDER)[part] for part in ("file", "block", "row"))).isin(starts))

    def cell(place: int) -> Column:
        own = dialect.content(cells[place])
        return F.when(~stripped(cells[place]).isin(*bare_gaps), own) if bare_gaps else own

    return frame.select(*(cell(place).alias(name) for place, name in enumerate(names)), col(ORDER))


def is_heading(cells: list[Column], header: list[str]) -> Column:
    """Whether a row is the header again, but for spaces, signs and letter case."""

    def letters(text: Column) -> Column:
        return F.coalesce(
            F.nullif(F.lower(F.regexp_replace(text, r"[^\p{IsAlphabetic}\p{N}]", "")), F.lit("")), stripped(text)
        )

    named = [place for place, name in enumerate(header) if name]
    probes = [(stripped(cells[place]) == header[place]) | cells[place].startswith("\ufeff") for place in named[:2]]
    own, wanted = F.array(*cells), F.array(*map(F.lit, header))
    agrees = F.zip_with(own, wanted, lambda cell, name: (stripped(cell) == "") | (letters(cell) == letters(name)))
    filled = F.size(F.filter(own, lambda cell: stripped(cell) != ""))
    is_header = ~F.array_contains(agrees, False) & (filled >= len(named) - (len(named) > 3))
    return F.when(F.array_contains(F.array(F.lit(False), *probes), True), is_header).otherwise(False)
