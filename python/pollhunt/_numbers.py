"""Numbers, to and from the exact text that the compiled part reads and writes."""

import math
import numbers
import sys
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias

#: A number as an argument. A float is read as the decimal that it prints as, so 0.1 is 1/10.
Number: TypeAlias = int | float | Fraction | Decimal | str
#: A `Fraction`, or `math.inf`.
Bound: TypeAlias = Fraction | float
#: Seconds, or a text such as "10m".
Duration: TypeAlias = int | float | str | timedelta


def fraction(text: str | int) -> Fraction:
    """Reads a whole number or `a/b`, also past Python's limit on the digits of an `int`."""
    if isinstance(text, int) or len(text) < sys.int_info.str_digits_check_threshold:
        return Fraction(text)
    up, _, down = text.partition("/")
    return Fraction(int(Decimal(up)), int(Decimal(down or 1)))


def bound(text: str) -> Bound:
    return math.inf if text == "inf" else fraction(text)


def optional_bound(text: str | None) -> Bound | None:
    return None if text is None else bound(text)


def is_number(value: object) -> bool:
    is_real = isinstance(value, numbers.Real | Decimal)
    return is_real and not isinstance(value, bool) and not _has_unit(value)


def _has_unit(value: object) -> bool:
    """NumPy counts its `timedelta64` among the integers."""
    return isinstance(value, timedelta) or type(value).__name__ == "timedelta64"


def duration_text(value: Any) -> str:
    """A budget of time, as it would be typed for the command."""
    if not _has_unit(value):
        return text_of(value)
    second = timedelta(seconds=1) if isinstance(value, timedelta) else type(value)(1, "s")
    return f"{value / second:f}"


def text_of(value: object) -> str:
    """An argument as it would be typed for the command, which judges it."""
    if _has_unit(value):
        raise TypeError(f"{value!r} has a unit of its own; give a number in the instance's unit")
    if is_number(value) and value == math.inf:
        return "inf"
    if is_number(value) and isinstance(value, numbers.Rational):
        up, down = Decimal(int(value.numerator)), Decimal(int(value.denominator))
        return f"{up}" if down == 1 else f"{up}/{down}"
    return str(value)


def time_text(value: Any) -> str | None:
    """The exact value of a time that a policy gives, or `None` for infinity."""
    if not is_number(value):
        raise TypeError(f"until must be a number or None, and not {type(value).__name__}")
    if value == math.inf:
        return None
    if value != value or value == -math.inf:
        raise ValueError(f"until must be a time, and not {value}")
    is_exact = isinstance(value, numbers.Rational)
    return text_of(value if is_exact else Fraction(*value.as_integer_ratio()))


def rounded_down(value: Bound | None) -> float:
    """A float that is not above a lower bound. `None` becomes NaN."""
    if value is None or isinstance(value, float):
        return math.nan if value is None else value
    near = float(min(value, Fraction(sys.float_info.max)))
    return near if near <= value else math.nextafter(near, -math.inf)


def rounded_up(value: Bound | None) -> float:
    """A float that is not below an upper bound. `None` becomes NaN."""
    below = rounded_down(value)
    return math.nextafter(below, math.inf) if value is not None and below < value else below


def nearest(value: Bound) -> float:
    return float(value) if value <= sys.float_info.max else math.inf


def shown(value: Bound) -> str:
    """A lower bound for a `repr`: the fraction if that is short, and else six decimals."""
    if isinstance(value, float) or value.denominator < 10**12 > value.numerator:
        return str(value)
    return f"{Decimal(value * 10**6 // 1).scaleb(-6)}…"
