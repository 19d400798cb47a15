"""Dates and timestamps as people write them."""

import re
from collections.abc import Callable
from datetime import datetime, timedelta, timezone

from pyspark.sql import Column
from pyspark.sql import functions as F

from .converting import misfit, once
from .numbers import number

MONTHS = "january february march april may june july august september october november december"


WEEKDAYS = "monday tuesday wednesday thursday friday saturday sunday"


def short_forms(names: str) -> list[str]:
    return list(dict.fromkeys(name[:length] for name in names.split() for length in (10, 5, 4, 3)))


def is_foreign(text: Column) -> Column:
    """Whether it may be a date in one of the other languages that Unsnarl reads."""
    names = (
        "janvier januar janner enero gennaio janeiro januari fevrier februar febrero febbraio fevereiro februari mars "
        "marz maerz mrz marzo marco maart mrt avril abril aprile mai mayo maggio maio mei juin juni junio giugno junho "
        "juillet juli julio luglio julho aout agosto augustus septembre septiembre setiembre settembre setembro octobre "
        "oktober octubre ottobre outubro novembre noviembre novembro decembre dezember diciembre dicembre dezembro "
        "lundi montag lunes lunedi segunda maandag mardi dienstag martes martedi terca dinsdag mercredi mittwoch "
        "miercoles mercoledi quarta woensdag jeudi donnerstag jueves giovedi quinta donderdag vendredi freitag viernes "
        "venerdi sexta vrijdag samedi samstag sabado sabato zaterdag dimanche sonntag domingo domenica zondag "
        "mo ma di mi wo do fr vr sa za so zo er de at um om las alle as a"
    )
    words = "|".join(own for own in short_forms(names) if own not in short_forms(f"{MONTHS} {WEEKDAYS}"))
    signs = r"\d\. \d+\. \d|\d\.\d+\.\d+\.(?!\d)|\d[º°]"
    plain = F.translate(F.lower(text), "áàäçéìû", "aaaceiu")
    return plain.rlike(rf"\A(?=\D*\d+\D+\d).*(?:(?<![a-z])(?:{words})(?![a-z])|{signs})")


def needs_order(text: Column) -> Column:
    """Whether it starts with a day and a month that differ, in either order."""
    start, day, month = r"\A(?:\D*\s)?", r"(?:0?[1-9]|[12]\d|3[01])", "(?:0?[1-9]|1[0-2])"
    is_alike = text.rlike(rf"{start}0?(\d\d?)[-/.]0?\1[-/.]")
    return text.rlike(rf"{start}(?:{day}[-/.]{month}|{month}[-/.]{day})[-/.]\d{{4}}") & ~is_alike


def stamp_pattern(order: str, loose: bool) -> str:
    """Each form of date has its own groups for the year, month and day: y1, m1, d1 and so on."""
    month, weekday = (f"(?i:{'|'.join(short_forms(names))})(?![a-zA-Z])" for names in (MONTHS, WEEKDAYS))
    gap, th, year = "[-/., ]*", "(?i:(?:st|nd|rd|th)(?![a-z]))?", r"\d{4}|\d\d" if loose else r"\d{4}"
    first, second = ("m2", "d2") if order == "mdy" else ("d2", "m2")
    dates = [
        r"(?<y1>\d{4})(?<s1>[-/.])(?<m1>\d\d?)\k<s1>(?<d1>\d\d?)",
        rf"(?<{first}>\d\d?)(?<s2>[-/.])(?<{second}>\d\d?)\k<s2>(?<y2>{year})",
        rf"(?<d3>\d\d?){th}{gap}(?<m3>{month}){gap}(?<y3>{year})",
        rf"(?<m4>{month}){gap}(?<d4>\d\d?)(?!\d){th}{gap}(?<y4>{year})",
        rf"(?<y5>\d{{4}}){gap}(?<m5>{month}){gap}(?<d5>\d\d?)",
    ]
    clock = r"(?<hour>\d\d?):(?<minute>[0-5]\d)(?::(?<second>[0-5]\d)(?:[.,](?<fraction>\d{1,9}))?)? *\u202f?"
    zone = r"(?<named>(?i:z|utc|gmt))?(?:(?<sign>[-+])(?<hours>\d\d(?=\d\d\z)|\d\d?(?!\d))(?::?(?<minutes>[0-5]\d))?)?"
    return rf"\A(?:{weekday}[ ,.]*)?(?:{'|'.join(dates)})(?:[T ,] *{clock}(?<half>(?i:[ap]m)(?![a-zA-Z]))? *{zone})?\z"


def moment(kind: str, order: str, loose: bool = False, first_year: int | None = None) -> Callable[[Column], Column]:
    """`order` is dmy, mdy or open. Unless `loose`, a value has a time and a zone only if its type has."""
    pattern = stamp_pattern(order, loose)
    clock = ["hour", "minute", "second", "fraction", "half", "named", "sign", "hours", "minutes"]
    groups = ["".join(f"${{{part}{form}}}" for form in range(1, 6)) for part in "ymd"] + [
        f"${{{own}}}" for own in clock
    ]

    def from_parts(parts: Column, text: Column) -> Column:
        year, month, day, hour, minute, second, fraction, half, named, sign, hours, minutes = (
            parts[at] for at in range(12)
        )

        def count(digits: Column) -> Column:
            return F.coalesce(digits.try_cast("bigint"), F.lit(0))

        short = (
            misfit(text, "A year has two digits")
            if first_year is None
            else first_year + F.pmod(count(year) - first_year, F.lit(100))
        )
        year = F.when(F.length(year) == 2, short).otherwise(count(year))
        by_name = F.find_in_set(
            F.lower(F.substring(month, 1, 3)), F.lit("jan,feb,mar,apr,may,jun,jul,aug,sep,oct,nov,dec")
        )
        date = F.try_make_timestamp(
            year, F.coalesce(month.try_cast("int"), by_name), count(day), F.lit(0), F.lit(0), F.lit(0)
        )
        of_half = F.when(count(hour).between(1, 12), count(hour) % 12 + (F.lower(half) == "pm").cast("int") * 12)
        of_day = F.when(half != "", of_half).when(count(hour) < 24, count(hour))
        offset = F.when(count(hours) <= 18, (count(hours) * 60 + count(minutes)) * F.when(sign == "-", -1).otherwise(1))
        seconds = (of_day * 60 + count(minute) - offset) * 60 + count(second)
        micros = F.unix_micros(date) + seconds * 1_000_000 + count(F.rpad(fraction, 6, "0"))
        is_zoned, is_finer = F.concat(named, sign) != "", fraction.rlike(r"\A\d{6}0*[1-9]")
        fits = year > 0
        if not loose:
            fits &= (hour == "") if kind == "date" else (is_zoned == (kind == "timestamp"))
        if kind == "date":
            return F.when(fits & ~is_finer, from_micros(micros, kind))
        value = F.when(is_finer, misfit(text, "A time has nanoseconds"))
        if loose and kind == "timestamp_ntz":
            value = value.when(is_zoned & micros.isNotNull(), misfit(text, "A time has a zone"))
        return value.when(fits, from_micros(micros, kind))

    def parse(text: Column) -> Column:
        plain = {"date": "", "timestamp_ntz": r"[T ]\d\d:\d\d:[0-5]\d", "timestamp": r"[T ]\d\d:\d\d:[0-5]\dZ"}[kind]
        parts = F.split(F.regexp_replace(text, pattern, "|".join(groups)), r"\|")
        value = F.when(text.rlike(rf"\A[1-9]\d{{3}}-\d\d-\d\d{plain}\z"), text.try_cast(kind))
        if order == "open":
            value = value.when(needs_order(text), misfit(text, "A date needs an order of day and month"))
        value = value.when(text.rlike(pattern), once(parts, lambda own: from_parts(own, text)))
        why = "Spark cannot read a date that is not in English. Convert the file to Parquet first: "
        return value.when(is_foreign(text), F.raise_error(F.concat(F.lit(why), text))) if loose else value

    return parse


def from_micros(micros: Column, kind: str) -> Column:
    day = 86_400_000_000
    fits = micros.between(-719_200 * day, 2_932_900 * day - 1) & ((micros % day == 0) | F.lit(kind != "date"))
    return F.when(fits, F.timestamp_micros(micros).cast(kind))


def epoch(kind: str, places: int) -> Callable[[Column], Column]:
    """A count since 1970, whose microseconds are this many places after the point."""
    count = number(f"decimal(30,{places})", loose=True)
    return lambda text: once((count(text) * 10**places).try_cast("bigint"), lambda micros: from_micros(micros, kind))


def by_pattern(kind: str, pattern: str, loose: bool = False) -> Callable[[Column], Column]:
    """Our date patterns mean what Python's do. When `loose`, names may be short and fractions long."""

    # A cell comes trimmed.
    pattern = pattern.strip() if loose else pattern
    months = [pattern, pattern.replace("%B", "%b")]
    patterns = list(dict.fromkeys([*months, *(own.replace("%A", "%a") for own in months)])) if loose else [pattern]

    def read(text: str, pattern: str) -> datetime | None:
        text = re.sub(r"([.,]\d{6})0{1,3}(?!\d)", r"\1", text) if loose and "%f" in pattern else text
        try:
            value = datetime.strptime(text, pattern)
        except ValueError:
            return None
        has_two_hours = "%H" in pattern and "%p" in pattern and f"{value:%p}" not in text.upper()
        return None if loose and has_two_hours else value

    def micros(text: str | None) -> int | None:
        if text is None or not (value := next(filter(None, (read(text, own) for own in patterns)), None)):
            return None
        since = value.replace(tzinfo=value.tzinfo or timezone.utc) - datetime(1970, 1, 1, tzinfo=timezone.utc)
        return since // timedelta(microseconds=1)

    return lambda text: once(F.udf(micros, "bigint", useArrow=False)(text), lambda own: from_micros(own, kind))
