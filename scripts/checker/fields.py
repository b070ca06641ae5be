"""Reads the values of a file. JSON numbers arrive as their text, never as floats."""

from __future__ import annotations

import re
from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache
from typing import Any, TypeVar

from .errors import Unreadable, expect

T = TypeVar("T")


def fields(value: Any, place: str, required: str, optional: str = "") -> dict[str, Any]:
    expect(isinstance(value, dict), f"{place} must be an object")
    given = {key: entry for key, entry in value.items() if entry is not None}
    wrong = (given.keys() - set(optional.split())) ^ set(required.split())
    expect(not wrong, f"{place}: missing or unknown keys {sorted(wrong)}")
    return given


def named(place: str, read: Callable[..., T], *arguments: Any) -> T:
    """Adds the place to what `read` complains of."""
    try:
        return read(*arguments)
    except Unreadable as why:
        raise Unreadable(f"{place}: {why}") from None


def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    expect(len(dict(pairs)) == len(pairs), "a key is given twice")
    return dict(pairs)


DECIMAL = re.compile(r"\s*[-+]?(?=\.?[0-9])[0-9]*(\.[0-9]*)?([eE][-+]?0*[0-9]{1,5})?\s*")


def number(text: Any) -> Fraction:
    if not isinstance(text, str):
        raise Unreadable(f"{text!r:.60} is not a number")
    return parsed(text)


@lru_cache(maxsize=1024)  # a long instance repeats its queues, sizes and counts
def parsed(text: str) -> Fraction:
    parts = text.split("/") if len(text) < 130_000 else []
    if len(parts) not in (1, 2) or not all(map(DECIMAL.fullmatch, parts)):
        raise Unreadable(f"{text!r:.60} is not a number, or is too long")
    top, *bottom = map(Fraction, parts)
    expect(all(bottom), "a fraction's denominator is zero")
    return top / bottom[0] if bottom else top


def time(text: Any) -> Fraction:
    expect(number(text) >= 0, f"{text!r:.60} is negative")
    return number(text)


def positive(text: Any) -> Fraction:
    expect(number(text) > 0, f"{text!r:.60} is not positive")
    return number(text)


def whole(text: Any, least: int = 0, most: int = 2**64 - 1) -> int:
    value = number(text)
    if value.denominator > 1 or not least <= value.numerator <= most:
        raise Unreadable(f"{text!r:.60} is not a whole number from {least} to {most}")
    return value.numerator


def bound(text: Any, least: int) -> Fraction | None:
    if str(text).strip().lower() in ("inf", "+inf", "infinity", "∞"):
        return None
    expect(number(text) >= least, f"{text!r:.60} is below {least}")
    return number(text)


def read_setups(value: Any, queues: int, read: Callable[[Any], T]) -> list[T]:
    """One for each queue, or one for all."""
    if not isinstance(value, list):
        return [named("setup", read, value)]
    expect(len(value) == queues, f"setup: the list has {len(value)} times for {queues} queues")
    return [named(f"setup[{index}]", read, item) for index, item in enumerate(value)]
