"""The policies of one call: names, dicts of formulas, and Python code."""

import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import count
from typing import Any, TypeAlias

from ._core import taken_names
from ._errors import InputError
from ._inputs import PathLike, Source, as_list, json_of
from ._numbers import is_number, text_of
from ._programs import Code, Program

#: `name[:key=value,…]`, a dict of formulas with an optional "name", or Python code.
Policy: TypeAlias = str | Mapping[str, Any] | Code
#: Policies by name, or the path of a TOML file that has them under `[policies.NAME]`.
Definitions: TypeAlias = Mapping[str, Mapping[str, Any] | Code] | PathLike

TAKEN = frozenset(taken_names())


@dataclass
class Policies:
    """What the names in a call mean, beside the built-in ones."""

    file: Source | None = None
    #: The JSON of each formula policy.
    formulas: dict[str, str] = field(default_factory=dict)
    programs: dict[str, Program] = field(default_factory=dict)

    @classmethod
    def of(cls, definitions: Definitions | None) -> "Policies":
        if isinstance(definitions, str | os.PathLike):
            return cls(Source.of_path(definitions))
        if not isinstance(definitions, Mapping | None):
            raise TypeError("policies must be a dict of policies by name, or a path")
        policies = cls()
        for name, definition in (definitions or {}).items():
            if isinstance(definition, Mapping):
                policies.formulas[name] = _formulas(name, definition)
            elif callable(definition):
                program, keys = Program.of(definition)
                defaults = program.defaults | keys
                policies.programs[name] = replace(program, name=name, defaults=defaults)
            else:
                raise TypeError(f"policies[{name!r}] must be a dict of formulas, or Python code")
        return policies

    @classmethod
    def to_rerun(cls, policy: object, definitions: Definitions | None) -> "Policies":
        """The Python policies that files may be about. Any other policy is in the files."""
        policies = cls.of(definitions)
        for code in [] if policy is None else as_list(policy):
            if isinstance(code, str | Mapping):
                raise TypeError("only Python code is passed as `policy`; a file holds any other")
            policies.add(code)
        return policies

    def add(self, policy: object) -> str:
        """Takes in a policy, and returns what the command would call it."""
        if isinstance(policy, str):
            return policy
        if isinstance(policy, Mapping):
            return self._add_formulas(dict(policy))
        if callable(policy):
            return self._add_code(policy)
        if hasattr(policy, "decide"):
            raise TypeError(
                f"pass the class {type(policy).__name__} itself, so that it is built afresh for "
                "each instance. `functools.partial` can give it arguments"
            )
        kind = type(policy).__name__
        raise TypeError(f"a policy is a name, a dict, a function or a class, and not {kind}")

    def unused(self) -> list[str]:
        """The Python policies that no call has needed."""
        return [name for name, program in self.programs.items() if name and not program.is_used]

    def _add_formulas(self, definition: dict[str, Any]) -> str:
        given = definition.pop("name", None)
        text = _formulas(given or "formula", definition)
        for name in _numbered("formula") if given is None else [str(given)]:
            if name not in self.programs and self.formulas.setdefault(name, text) == text:
                return name
        raise InputError(f"two policies have the name `{given}`")

    def _add_code(self, code: Code) -> str:
        program, keys = Program.of(code)
        stem = f"python-{program.name}" if program.name.lower() in TAKEN else program.name
        for name in _numbered(stem):
            named = replace(program, name=name)
            if name not in self.formulas and self.programs.setdefault(name, named) == named:
                break
        settings = ",".join(f"{key}={value}" for key, value in keys.items())
        return f"{name}:{settings}" if settings else name


def _numbered(stem: str) -> Iterator[str]:
    yield stem
    yield from (f"{stem}-{number}" for number in count(2))


def _formulas(name: str, definition: Mapping[str, Any]) -> str:
    texts = {key: text_of(item) if is_number(item) else item for key, item in definition.items()}
    return json_of(texts, f"policy `{name}`")
