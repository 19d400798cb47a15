"""Values as the model of the steps knows them: how they are shown, ordered and compared."""

import json
import math
from dataclasses import dataclass
from datetime import date, datetime, time
from decimal import Decimal
from fractions import Fraction

NUMBERS = (int, float, Decimal)


def is_number(value):
    return type(value) in NUMBERS


def shown(value):
    """The text of a value, as in a CSV file."""
    match value:
        case None | str():
            return value
        case bool():
            return str(value).lower()
        case float() if math.isnan(value):
            return "NaN"
        case float() if 1e-5 <= abs(value) < 1e-4:
            return format(Decimal(repr(value)), "f")
        case float():
            return repr(value).replace("e+", "e").replace("e-0", "e-")
        case Decimal():
            return format(value, "f")
        case datetime() | time():
            places = "microseconds" if value.microsecond % 1000 else "milliseconds" if value.microsecond else "seconds"
            return value.isoformat(timespec=places).replace("+00:00", "Z")
        case list():
            return "[" + ",".join(map(as_json, value)) + "]"
        case dict():
            return "{" + ",".join(f"{as_json(key)}:{as_json(part)}" for key, part in value.items()) + "}"
    return str(value)


def as_json(value):
    if value is None:
        return "null"
    if isinstance(value, float) and not math.isfinite(value):
        return json.dumps(shown(value).replace("inf", "Infinity"))
    is_bare = isinstance(value, (*NUMBERS, list, dict))
    return shown(value) if is_bare else json.dumps(shown(value), ensure_ascii=False)


def order(value):
    """Equal for equal values, and sorts as they do. NaN is above every number, and nulls inside lists come first."""
    match value:
        case None:
            return (0,)
        case float() if math.isnan(value):
            return (2,)
        case list():
            return (1, tuple(map(order, value)))
        case dict():
            return (1, tuple(map(order, value.values())))
        case date() if not isinstance(value, datetime):
            return (1, datetime.combine(value, time()))
    return (1, value)


def exact(value):
    """A finite number as it is shown, which for a float is not quite what it holds."""
    return Fraction(Decimal(shown(value)))


@dataclass
class About:
    """A float whose last digits depend on the order of the arithmetic."""

    value: float
    scale: float


@dataclass
class Kept:
    """A value that may have another type, as long as nothing of it is lost."""

    value: object


def agrees(wanted, found):
    match wanted:
        case About(value, scale) if isinstance(found, float):
            return order(value) == order(found) or abs(value - found) <= 1e-12 * scale
        case Kept(value):
            return is_kept(value, found)
        case list() if isinstance(found, list):
            return len(wanted) == len(found) and all(map(agrees, wanted, found))
        case dict() if isinstance(found, dict):
            return list(wanted) == list(found) and all(map(agrees, wanted.values(), found.values()))
    return type(wanted) is type(found) and shown(wanted) == shown(found)


def is_kept(value, found):
    if value is None or found is None or isinstance(found, str):
        return shown(value) == found
    if isinstance(value, list) and isinstance(found, list):
        return len(value) == len(found) and all(map(is_kept, value, found))
    if isinstance(value, dict) and isinstance(found, dict):
        return value.keys() <= found.keys() and all(is_kept(value.get(key), part) for key, part in found.items())
    if is_number(value) and is_number(found) and shown(value) not in ("-0.0", "NaN", "inf", "-inf"):
        return math.isfinite(found) and (value == found or exact(value) == exact(found))
    if isinstance(value, date) and isinstance(found, date):
        return order(value) == order(found)
    return agrees(value, found)
