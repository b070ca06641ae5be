"""Policies written in Python, as the compiled part runs them."""

import inspect
import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial
from typing import Any, TypeAlias

from ._checksum import checksum, underlying
from ._core import Serve, Setup, View, Wait
from ._errors import InputError
from ._numbers import fraction, is_number, text_of

Decide: TypeAlias = Callable[[View], Serve | Setup | Wait]
#: A function of a view, or a class whose objects have the method `decide(view)`.
Code: TypeAlias = Callable[..., Any]


@dataclass
class Program:
    """A Python policy. Its parameters are the arguments that have a number as their default."""

    name: str
    code: Code
    checksum: str
    defaults: dict[str, str]
    is_used: bool = field(default=False, compare=False)

    @classmethod
    def of(cls, code: Code) -> tuple["Program", dict[str, str]]:
        """Also returns the parameters that a `functools.partial` sets."""
        keys: dict[str, str] = {}
        if isinstance(code, partial):
            known = _parameters(partial(code.func, *code.args))
            rest = dict(code.keywords)
            for key, value in code.keywords.items():
                if key in known and _is_finite(value):
                    keys[key] = text_of(rest.pop(key))
            code = partial(code.func, *code.args, **rest) if rest or code.args else code.func
        inner = underlying(code)
        name = getattr(inner, "__name__", type(inner).__name__).strip("<>")
        _check_shape(name, code)
        defaults = {key: text_of(value) for key, value in _parameters(code).items()}
        return cls(re.sub(r"\W", "_", name) or "policy", code, checksum(code), defaults), keys

    def starter(self, parameters: Mapping[str, str]) -> Callable[[], Decide]:
        """What makes the policy afresh for each instance, with these values of its parameters."""
        defaults, arguments = _parameters(self.code), {}
        self.is_used = True
        for key, text in parameters.items():
            if key not in defaults:
                raise InputError(f"`{self.name}` has no parameter `{key}`, which the file sets")
            value = fraction(text)
            if value != Fraction(text_of(defaults[key])):
                is_count = isinstance(defaults[key], int) and value.denominator == 1
                arguments[key] = int(value) if is_count else value
        code = partial(self.code, **arguments) if arguments else self.code
        if not inspect.isclass(underlying(code)):
            return lambda: code
        return (lambda: code().decide) if hasattr(underlying(code), "decide") else code


def _is_finite(value: Any) -> bool:
    return is_number(value) and -math.inf < value < math.inf


def _signature(code: Code) -> inspect.Signature | None:
    try:
        return inspect.signature(code)
    except ValueError:
        return None


def _parameters(code: Code) -> dict[str, Any]:
    signature = _signature(code)
    return {
        key: parameter.default
        for key, parameter in (signature.parameters.items() if signature else ())
        if key.isascii()
        and _is_finite(parameter.default)
        and parameter.kind != parameter.POSITIONAL_ONLY
    }


def _check_shape(name: str, code: Code) -> None:
    inner = underlying(code)
    is_class = inspect.isclass(inner)
    methods = {method for base in getattr(inner, "__mro__", ()) for method in vars(base)}
    if is_class and not methods & {"decide", "__call__"}:
        raise TypeError(f"the class {name} needs a method `decide(self, view)`")
    try:
        if signature := _signature(code):
            signature.bind(*([] if is_class else [None]))
    except TypeError as why:
        call = f"{name}()" if is_class else f"{name}(view)"
        raise TypeError(f"a policy is called as {call}: {why}") from None
