"""Values as text, and the steps that work on text."""

import re

from pyspark.sql import Column, DataFrame
from pyspark.sql import functions as F
from pyspark.sql import types as T

from .job import col


def stripped(text: Column) -> Column:
    return F.regexp_replace(text, r"(?U)\A\s+|\s+\z", "")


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
    return F.lower(F.hex(col(name))) if isinstance(kind, T.BinaryType) else col(name).cast("string")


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


def title_case(text: Column) -> Column:
    def capitalised(word: Column) -> Column:
        return F.concat(F.upper(F.substring(word, 1, 1)), F.lower(F.substring(word, 2, 2**31 - 1)))

    return F.array_join(F.transform(F.split(text, " "), capitalised), " ")
