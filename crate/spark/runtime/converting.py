"""Turns columns of text into their types. A parser gives null for what does not fit."""

from collections.abc import Callable, Sequence

from pyspark.sql import Column
from pyspark.sql import functions as F

from .job import Job, col

NULL_WORDS = ["NA", "N/A", "n/a", "#N/A", "<NA>", "NULL", "null", "Null", "None", "nan", "NaN", "NAN", "NaT", "\\N", "-"]  # fmt: skip


def once(value: Column, use: Callable[[Column], Column]) -> Column:
    """Spark would work the value out again for each use."""
    return F.transform(F.array(value), lambda own: use(own))[0]


def trimmed(text: Column) -> Column:
    return F.btrim(text, F.lit(" \t\n\f\r\u00a0"))


def without(text: Column, words: Sequence[str] = ()) -> Column:
    """Null for an empty cell, and for one of the words."""
    return F.when((text != "") & ~trimmed(text).isin(*words) if words else text != "", text)


def misfit(text: Column, why: str) -> Column:
    """Fails the job, for a value that Unsnarl would keep, but in another type than this job was made for."""
    return F.raise_error(F.concat(F.lit(f"{why}. Export the job again from a file that has it: "), text))


def boolean(loose: bool = False) -> Callable[[Column], Column]:
    yes, no = ("true|t|yes|y|1|1\\.0|on", "false|f|no|n|0|0\\.0|off") if loose else ("true", "false")
    return lambda text: F.when(text.rlike(rf"(?i)\A({yes})\z"), True).when(text.rlike(rf"(?i)\A({no})\z"), False)


def parsed(text: Column, parse: Callable[[Column], Column]) -> Column:
    return once(without(trimmed(text), NULL_WORDS), parse)


def reject_items(
    job: Job, table: str, name: str, text: Callable[[Column], Column], parse: Callable[[Column], Column]
) -> None:
    """Rejects the items of a list in which `text` finds what does not fit."""
    texts = (
        job[table]
        .select(F.explode(col(name)).alias("item"))
        .select(without(trimmed(text(col("item"))), NULL_WORDS).alias("text"))
    )
    job.reject(
        texts.where(col("text").isNotNull() & parse(col("text")).isNull()),
        table,
        name,
        col("text"),
        "does not fit the type",
    )


def checked(name: str, parse: Callable[[Column], Column], words: Sequence[str] = NULL_WORDS) -> Column:
    """The column in its type. A value that does not fit fails the job."""
    text = without(trimmed(col(name)), words)
    complaint = F.concat(F.lit(f"Column {name} cannot hold "), text)
    return F.coalesce(parse(text), F.when(text.isNotNull(), F.raise_error(complaint)))


def convert(
    job: Job,
    table: str,
    parsers: dict[str, Callable[[Column], Column]],
    words: Sequence[str] = NULL_WORDS,
    is_slow: bool = False,
) -> None:
    """A value that does not fit becomes null, and goes to the rejects. A slow parser sees each cell once."""
    texts = {name: without(trimmed(col(name)), words) for name in parsers}
    misfits = {name: f"unsnarl misfit {place}" for place, name in enumerate(parsers)}
    frame = job[table].withColumns({misfits[name]: text for name, text in texts.items()})
    frame = frame.withColumns({name: parse(col(misfits[name])) for name, parse in parsers.items()})
    frame = frame.withColumns({own: F.when(col(name).isNull(), col(own)) for name, own in misfits.items()})
    frame = job.fixed(frame) if is_slow else frame
    for name, own in misfits.items():
        job.reject(frame.where(col(own).isNotNull()), table, name, col(own), "does not fit the type")
    job[table] = frame.drop(*misfits.values())


def hold_convention(
    job: Job, table: str, name: str, own: Callable[[Column], Column], rival: Callable[[Column], Column], ties: str
) -> None:
    """Fails the job if Unsnarl would guess another date order or decimal mark for these values.

    Where both fit as many, `own` holds for the values that match the pattern `ties`.
    """
    text = without(trimmed(col(name)), NULL_WORDS)
    both = job[table].select(own(text).alias("own"), rival(text).alias("rival"), text.rlike(ties).alias("is_settled"))
    lead = F.count("own") - F.count("rival")
    is_open = F.count_if((F.col("own") != F.col("rival")) & ~F.col("is_settled")) > 0
    if both.agg((lead < 0) | ((lead == 0) & is_open)).collect()[0][0]:
        raise SystemExit(
            f"Column {name} does not show the date order or decimal mark that this job was made for. Set it in the recipe."
        )
