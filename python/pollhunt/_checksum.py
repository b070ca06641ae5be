"""A checksum of a Python policy, so that one results folder never mixes two versions of it.

It covers the code, and the constants and helpers that the code names. It cannot see into a list or
another module, so no result rests on it: a stored certificate is always rerun.
"""

import dis
import hashlib
import inspect
import textwrap
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import partial
from types import CodeType, FunctionType, MethodType
from typing import Any

from ._numbers import is_number, text_of

STORES = ("STORE_GLOBAL", "STORE_DEREF")


def checksum(policy: object) -> str:
    module = getattr(underlying(policy), "__module__", None)
    text = "\n".join(_Walk(module).of_callable(policy))
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:16]


def underlying(policy: object) -> object:
    while isinstance(policy, partial):
        policy = policy.func
    return policy


class _Walk:
    """Yields a line for each thing that shapes a policy in `module`."""

    def __init__(self, module: str | None) -> None:
        self.module = module
        self.seen: set[int] = set()

    def of_callable(self, value: object) -> Iterator[str]:
        if id(value) in self.seen:
            return
        self.seen.add(id(value))
        if isinstance(value, partial):
            yield from self.of_callable(value.func)
            yield from self.of_names(dict(enumerate(value.args)) | value.keywords)
        elif isinstance(value, MethodType):
            yield from self.of_callable(value.__func__)
            yield from self.of_callable(value.__self__)
        elif isinstance(value, FunctionType):
            yield from self.of_function(value)
        elif isinstance(value, type):
            for base in value.__mro__[:-1]:
                yield from self.of_names(vars(base))
        else:
            yield from self.of_callable(type(value))
            yield from self.of_names(getattr(value, "__dict__", {}))

    def of_function(self, function: FunctionType) -> Iterator[str]:
        code = function.__code__
        yield from _lines_of(code)
        steps = [step for inner in _nested(code) for step in dis.get_instructions(inner)]
        read = {step.argval for step in steps if step.opname == "LOAD_GLOBAL"}
        names = {name: function.__globals__.get(name) for name in read}
        for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
            with suppress(ValueError):
                names[name] = cell.cell_contents
        # What the policy itself changes, such as a count of its calls, is no part of its version.
        for step in steps:
            if step.opname in STORES:
                names.pop(step.argval, None)
        yield from self.of_names(names)
        yield from self.of_names(dict(enumerate(function.__defaults__ or ())))
        yield from self.of_names(function.__kwdefaults__ or {})

    def of_names(self, names: Mapping[Any, object]) -> Iterator[str]:
        for name in sorted(names, key=str):
            value = names[name]
            value = getattr(value, "fget" if isinstance(value, property) else "__func__", value)
            if (text := _constant(value)) is not None:
                if not str(name).startswith("__"):
                    yield f"{name} = {text}"
            elif callable(value) and getattr(underlying(value), "__module__", "") == self.module:
                yield from self.of_callable(value)


def _constant(value: object) -> str | None:
    if isinstance(value, tuple | frozenset):
        items = [str(_constant(item)) for item in value]
        return str(items if isinstance(value, tuple) else sorted(items))
    if is_number(value):
        return text_of(value)
    return repr(value) if isinstance(value, bool | str | bytes) else None


def _nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _nested(constant)


def _lines_of(code: CodeType) -> Iterator[str]:
    """The source, which is the same in every Python, or else the bytecode."""
    # The source of a lambda is the whole statement around it.
    if code.co_name != "<lambda>":
        with suppress(OSError):
            yield textwrap.dedent(inspect.getsource(code)).strip()
            return
    for inner in _nested(code):
        yield f"{inner.co_code.hex()} {inner.co_names} {_constant(inner.co_consts)}"
