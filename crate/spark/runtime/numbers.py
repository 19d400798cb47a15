"""Numbers as people write them."""

import re
from collections.abc import Callable

from pyspark.sql import Column
from pyspark.sql import functions as F

from .converting import misfit, once


def number_pattern(mark: str, loose: bool) -> str:
    """Only when `loose` may a number have leading zeros, a currency or percent sign, or an accountant's brackets."""
    point, group = re.escape(mark), "," if mark == "." else r"\."
    octet = r"\.(?:1\d\d|2[0-4]\d|25[0-5])"
    is_no_id = rf"(?!\d{{3}}(?: \d{{3}}){{2,}}+(?![\d.,eE])|\d+(?:{octet}){{3}}(?![\d.,eE]))"
    in_threes = "|".join(rf"(?:{own}\d{{3}})+" for own in (group, " ", "\u00a0", "\u202f", "\u2009", "'", "\u2019"))
    indian = r"[1-9]\d?(?:,\d\d)+,\d{3}|" if mark == "." else ""
    whole = rf"(?:{indian}{is_no_id}[1-9]\d{{0,2}}(?:{in_threes})|" + (r"\d+)" if loose else r"0|[1-9]\d*)")
    digits = rf"(?:{whole}(?:{point}\d*)?|{point}\d+)" if mark == "." else rf"{whole}(?:,\d+)?"
    body, sign = rf"{digits}(?:[eE][-+]?\d{{1,4}})?", "[-+\u2212]"
    if not loose:
        return rf"\A(?!\+\d{{7,}}\z){sign}?{body}\z"
    space, currency = "[ \t\n\f\r\u00a0]*", r"(?:US\$|[RAC]?\$|[€£¥₹₩₽₺₪]|zł|kr|USD|EUR|GBP|JPY|CHF|CAD|AUD)"
    before, after = f"(?:{currency}{space})", f"(?:{space}(?:%|{currency}))?"
    unsigned = f"{before}{{0,2}}{body}{after}"
    return rf"\A(?:{unsigned}-?|{before}?\({unsigned}\)|(?:{sign}{before}?|{before}{sign}){body}{after})\z"


def number(kind: str, mark: str = ".", loose: bool = False) -> Callable[[Column], Column]:
    valid = number_pattern(mark, loose)

    def standard(text: Column) -> Column:
        """As `-1234.5e-2`."""
        mantissa = F.regexp_replace(F.regexp_replace(text, r"(?<=[\d.])[eE][-+]?\d+", ""), rf"[^\d{mark}]", "")
        power = F.coalesce(F.regexp_extract(text, r"[\d.][eE]([-+]?\d+)", 1).try_cast("int"), F.lit(0))
        sign = F.when(text.rlike("\\A\\D*[-\u2212(]|-\\z"), "-").otherwise("")
        power -= text.contains("%").cast("int") * 2
        return F.when(
            text.rlike(valid) & (F.octet_length(text) <= 96),
            F.concat(sign, F.translate(mantissa, mark, "."), F.lit("e"), power.cast("string")),
        )

    def places(digits: Column, written: bool = False) -> Column:
        """How many decimal places it needs, or is written with."""
        mantissa = F.substring_index(digits, "e", 1)
        zeros = F.lit(0) if written else F.length(F.regexp_extract(F.translate(mantissa, ".", ""), r"0*\z", 0))
        own = (
            F.length(F.regexp_extract(mantissa, r"\.(\d*)", 1)) - zeros - F.substring_index(digits, "e", -1).cast("int")
        )
        return F.when(mantissa.rlike("[1-9]") | F.lit(written), own).otherwise(0)

    def as_float(digits: Column, text: Column) -> Column:
        value, figures = digits.cast("double"), F.length(F.regexp_replace(digits, r"\A[-0.]*|[0.]*e.*|\.", ""))
        fits = (F.abs(value) < float("inf")) & ((value != 0) | (figures == 0))
        if loose:
            return F.when(fits, value)
        # A column in which a float would change a digit is text to Unsnarl, unless that digit is far down a fraction.
        exact, units = digits.try_cast("decimal(38,18)"), F.floor(value).try_cast("decimal(20,0)")
        error = F.abs(exact - units - (value - units.cast("double")).try_cast("decimal(19,18)")).cast("double")
        is_exact = (figures <= 17) & F.coalesce(error * 2 < F.pow(10.0, -places(digits)), F.lit(True))
        is_kept = (figures <= 15) | ((figures <= 20) & (places(digits, written=True) >= 11)) | is_exact
        is_whole = ~text.rlike(f"[{mark}eE]")
        return F.when(fits & F.when(is_whole, F.abs(exact) <= 2**53).otherwise(is_kept), value)

    def exactly(digits: Column, text: Column) -> Column:
        digits = F.when(F.substring_index(digits, "e", -1).cast("int") <= 38, digits)
        if kind == "bigint":
            is_whole = places(digits) <= 0 if loose else ~text.rlike(f"[{mark}eE]")
            return F.when(is_whole, digits.try_cast("decimal(38,0)").try_cast(kind))
        scale = int(kind.rstrip(")").split(",")[1])
        too_fine = misfit(text, f"A number has more than {scale} decimal places")
        return F.when(places(digits) > scale, too_fine).otherwise(digits.try_cast(kind))

    def parse(text: Column) -> Column:
        is_plain = text.rlike(
            r"\A-?(?:0|[1-9]\d{0,8})" + (r"(?:\.\d{1,6})?\z" if (kind, mark) == ("double", ".") else r"\z")
        )
        value = F.when(is_plain, text.try_cast(kind))
        if kind == "double":
            value = value.when(text.rlike(r"\A[-+]?[iI]nf(inity)?\z"), text.try_cast(kind))
        return value.otherwise(
            once(standard(text), lambda digits: (as_float if kind == "double" else exactly)(digits, text))
        )

    return parse
