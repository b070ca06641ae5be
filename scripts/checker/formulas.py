"""The language of docs/formulas.md."""

from __future__ import annotations

import operator
import re
from collections.abc import Callable
from fractions import Fraction
from functools import reduce
from typing import Any

from .curves import Curve, Unsure, extremes
from .errors import TooLong, Wrong, claim, expect
from .fields import number
from .model import ONE, ZERO
from .proof.numbers import Num
from .proof.record import Undecided

Formula = Callable[[dict[str, Any]], Any]  # from the variables to a Fraction, a Curve or a Num
CONSTANTS = ["tau", "p_min", "p_max", "k"]
OF_A_JOB = ["p", "r", "w", *CONSTANTS]
VARIABLES = [*OF_A_JOB, "queue", "switch", "waiting"]
OF_A_BACKLOG = ["waiting", "work", "weight", "rate", "shortest", "longest", "oldest"]
OF_A_QUEUE = ["queue", *OF_A_BACKLOG, "switch", "distance"]
OF_A_VISIT = [*CONSTANTS, *OF_A_QUEUE, "total", "at", "heading", "cycle", "now"]
RULES_OF_A_VISIT = ["gate", "limit", "deadline", "linger"]
BEYOND_ARITHMETIC = re.compile(r"[<>=]|\b(abs|if)\s*\(")


def power(base: Any, exponent: Any) -> Any:
    if isinstance(base, Curve):
        count, highest = extremes(exponent)
        if count != highest or count.denominator > 1 or abs(count) > 16:
            raise Unsure
        result = Curve([ONE], [ONE])
        for _ in range(abs(count.numerator)):
            result = result * base if count > 0 else result / base
        return result
    if isinstance(exponent, Num) and (exponent := exponent.constant()) is None:
        raise Undecided("an exponent is not constant")
    claim(exponent.denominator == 1, f"the exponent {exponent} is not a whole number")
    if isinstance(base, Num):
        return base**exponent.numerator
    if (max(abs(base.numerator), base.denominator).bit_length() - 1) * abs(exponent) > 100_000:
        raise TooLong("a power has too many digits")
    return base**exponent.numerator


COMPARISONS = {"<": "lt", "<=": "le", ">": "gt", ">=": "ge", "==": "eq", "!=": "ne"}
OPERATORS: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": power,
    **{symbol: getattr(operator, name) for symbol, name in COMPARISONS.items()},
    "min": min,
    "max": max,
}


def keeps_order(priority: Formula) -> bool:
    """Whether two jobs of one queue rank alike whatever `waiting` is. It runs the formula on names
    of shapes, to see if it is a·job + b: `job` does not read `waiting`, a and b read nothing of
    the job, and a keeps its sign."""
    shapes = dict.fromkeys(VARIABLES, "constant") | dict.fromkeys("prw", "job")
    shapes["waiting"] = "waiting"
    try:
        return bool(priority(shapes) != "other")
    except (ZeroDivisionError, Wrong):  # on a branch that may never be taken
        return False


def shape(symbol: str, a: str, b: str) -> str:
    both, of_queue = {a, b}, {"constant", "waiting", "queue"}
    if "other" in both:
        return "other"
    if both <= of_queue:
        return "constant" if both == {"constant"} else "queue"
    if both <= {"constant", "job"}:
        return "job"
    if symbol in ("+", "-") and "a·job + b" not in both:
        return "job + b"
    if symbol in ("+", "-") and both & of_queue:
        return "a·job + b"
    for value, factor in {"*": [(a, b), (b, a)], "/": [(a, b)]}.get(symbol, []):
        if factor in ("constant", "waiting"):
            return value if factor == "constant" else "a·job + b"
    return "other"


def apply(symbol: str, a: Any, b: Any) -> Any:
    if isinstance(a, str) or isinstance(b, str):
        return shape(symbol, *(x if isinstance(x, str) else "constant" for x in (a, b)))
    if isinstance(a, Curve) or isinstance(b, Curve):
        a, b = (x if isinstance(x, Curve) else Curve([x], [ONE]) for x in (a, b))
    return OPERATORS[symbol](a, b)


def choice(v: dict[str, Any], test: Formula, then: Formula, otherwise: Formula) -> Any:
    value = test(v)
    if isinstance(value, str):  # a shape
        return apply("if", apply("if", value, then(v)), otherwise(v))
    return then(v) if value else otherwise(v)


def read_formula(text: str, names: list[str], parameters: dict[str, Fraction]) -> Formula:
    expect(len(text) <= 1000, "a formula is longer than 1000 characters")
    tokens = ["", *reversed(re.findall(r"[0-9.]+(?:[eE][-+]?[0-9]+)?|\w+|[<>=!]=|\S", text))]

    def node(symbol: str, a: Formula, b: Formula) -> Formula:
        return lambda v: apply(symbol, a(v), b(v))

    def comparison() -> Formula:
        left = chain()
        if tokens[-1] not in COMPARISONS:
            return left
        test = node(tokens.pop(), left, chain())
        return lambda v: Fraction(holds) if isinstance(holds := test(v), bool) else holds

    def chain(symbols: tuple[str, str] = ("+", "-")) -> Formula:
        operand = factor if "*" in symbols else lambda: chain(("*", "/"))
        result = operand()
        while tokens[-1] in symbols:
            result = node(tokens.pop(), result, operand())
        return result

    def take(symbol: str) -> None:
        expect(tokens.pop() == symbol, f"formula {text!r}: expected {symbol or 'the end'}")

    def factor() -> Formula:
        if tokens[-1] in ("+", "-"):
            return node(tokens.pop(), lambda v: ZERO, factor())
        base = atom()
        return node(tokens.pop(), base, factor()) if tokens[-1] == "^" else base

    def call(function: str) -> Formula:
        take("(")
        given = [comparison()]
        while tokens[-1] == ",":
            take(",")
            given.append(comparison())
        take(")")
        wanted = {"abs": 1, "if": 3}.get(function, max(len(given), 2))
        expect(len(given) == wanted, f"formula {text!r}: wrong arguments")
        if function == "abs":
            return lambda v: apply("max", value := given[0](v), apply("-", ZERO, value))
        if function == "if":
            return lambda v: choice(v, *given)
        return reduce(lambda a, b: node(function, a, b), given)

    def atom() -> Formula:
        token = tokens.pop()
        if token == "(":
            inner = comparison()
            take(")")
            return inner
        if token in ("min", "max", "abs", "if") and (tokens[-1] == "(" or token not in parameters):
            return call(token)
        if token in names and token not in parameters:
            return lambda v: v[token]
        expect(
            token in parameters or token[:1] in set("0123456789."), f"formula {text!r}: {token!r}?"
        )
        constant = parameters[token] if token in parameters else number(token)
        return lambda v: constant

    whole_formula = comparison()
    take("")
    return whole_formula


def formula(text: str, **parameters: Fraction) -> Formula:
    return read_formula(text, VARIABLES, parameters)


class OnDemand(dict[str, Any]):
    """The variables of a formula, each computed only if it is read."""

    def __init__(self, value: Callable[[str], Any]) -> None:
        self.value = value

    def __missing__(self, name: str) -> Any:
        return self.value(name)
