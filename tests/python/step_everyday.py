"""What the steps on dates and numbers make of one value."""

import math
import operator
from datetime import datetime, time
from decimal import Decimal
from fractions import Fraction

from step_tables import Unfit
from step_values import About, Kept, exact


def date_part(value, part):
    value = value if isinstance(value, datetime) else datetime.combine(value, time())
    named = {
        "quarter": (value.month + 2) // 3,
        "month_name": f"{value:%B}",
        "week": value.isocalendar().week,
        "week_year": value.isocalendar().year,
        "weekday": f"{value:%A}",
        "day_of_year": value.timetuple().tm_yday,
    }
    return named[part] if part in named else getattr(value, part)


def like(model, number):
    """A fraction as a value of the model's type, unless it is too large for that."""
    if isinstance(model, float):
        return float(number)
    if isinstance(model, int) and not -(2**63) <= number < 2**63 or abs(number) > 10**30:
        raise Unfit
    return int(number) if isinstance(model, int) else Kept(Decimal(f"{int(number * 10**12)}e-12"))


def rounded(value, places, way):
    if not math.isfinite(value) or not value:
        return Kept(value) if isinstance(value, Decimal) else value
    units = exact(value) * Fraction(10) ** places
    nearest = math.floor(abs(units) + Fraction(1, 2)) * (1 if units > 0 else -1)
    whole = {"nearest": nearest, "down": math.floor(units), "up": math.ceil(units)}[way]
    return like(value, whole / Fraction(10) ** places)


def calculated(left, operation, right):
    if left is None or right is None or (operation == "divide" and right == 0):
        return None
    work = {"add": operator.add, "subtract": operator.sub, "multiply": operator.mul, "divide": operator.truediv}
    if operation == "divide" or float in (type(left), type(right)):
        result = work[operation](float(left), float(right))
        return About(result, sum(abs(own) for own in (float(left), float(right), result) if math.isfinite(own)))
    return like(right if isinstance(left, int) else left, work[operation](Fraction(left), Fraction(right)))


def sampled(total, wanted, seed):
    """For each row, whether it is drawn."""
    for row in range(total):
        mixed = (seed + (row + 1) * 0x9E3779B97F4A7C15) % 2**64
        for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1)):
            mixed = (mixed ^ mixed >> shift) * factor % 2**64
        is_drawn = mixed % (total - row) < wanted
        wanted -= is_drawn
        yield is_drawn
