"""Policies written in Python, as the compiled part runs them."""

import hashlib
import inspect
import math
import numbers
import re
import sys
import textwrap
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import Any, TypeAlias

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
        inner = _underlying(code)
        name = getattr(inner, "__name__", type(inner).__name__).strip("<>")
        _check_shape(name, code)
        defaults = {key: text_of(value) for key, value in _parameters(code).items()}
        return cls(re.sub(r"\W", "_", name) or "policy", code, _checksum(code), defaults), keys

    def starter(self, parameters: Mapping[str, str]) -> Callable[[], Decide]:
        """What makes the policy afresh for each instance, with these values of its parameters."""
        defaults, arguments = _parameters(self.code), {}
        self.is_used = True
        for key, text in parameters.items():
            if key not in defaults:
                raise InputError(f"`{self.name}` has no parameter `{key}`, which the file sets")
            value = fraction(text)
            # A default is passed too, since a float is not the fraction that the file states.
            is_count = isinstance(defaults[key], numbers.Integral) and value.denominator == 1
            arguments[key] = int(value) if is_count else value
        code = partial(self.code, **arguments) if arguments else self.code
        if not inspect.isclass(_underlying(code)):
            return lambda: code
        return (lambda: code().decide) if hasattr(_underlying(code), "decide") else code


def _underlying(code: object) -> object:
    while isinstance(code, partial):
        code = code.func
    return code


def _checksum(code: Code) -> str:
    """That of the function that decides. What it reads or calls shows only in what it does."""
    inner, source = _underlying(code), ""
    if not inspect.isroutine(inner):
        owner = inner if inspect.isclass(inner) else type(inner)
        inner = getattr(owner, "decide", owner.__call__)
    # The source of a lambda is the whole statement around it.
    if inspect.isroutine(inner) and inner.__name__ != "<lambda>":
        with suppress(OSError, TypeError):
            source = textwrap.dedent(inspect.getsource(inner)).strip()
    return hashlib.sha256(source.encode(errors="replace")).hexdigest()[:16]


def _is_finite(value: Any) -> bool:
    return is_number(value) and -math.inf < value < math.inf


def _signature(code: Code) -> inspect.Signature | None:
    try:
        if sys.version_info >= (3, 14):
            from annotationlib import Format

            # An annotation may name what only a type checker imports.
            return inspect.signature(code, annotation_format=Format.FORWARDREF)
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
    inner = _underlying(code)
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
