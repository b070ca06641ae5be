"""Instances, families and configs, as the compiled part takes them."""

import json
import math
import numbers
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeAlias, TypedDict

from ._numbers import Number, fraction, is_number, text_of

PathLike: TypeAlias = str | os.PathLike[str]


class LogOptions(TypedDict, total=False):
    """How to read a CSV or SWF job log. These are the command's flags."""

    #: One time, or one for each queue.
    setup: Number | Iterable[Number]
    queue_by: str
    first: int
    release_column: str
    processing_column: str
    count_column: str
    weight_column: str
    decimal: str
    unit: str


@dataclass(frozen=True)
class Source:
    """A file, or the text of one."""

    #: What messages call it.
    name: str
    path: Path | None = None
    text: str = ""
    options: dict[str, str] = field(default_factory=dict)
    is_dict: bool = False

    @classmethod
    def of_path(cls, path: PathLike) -> "Source":
        return cls(printable(path), path_of(path))

    @classmethod
    def of(cls, value: object, name: str) -> "Source":
        """A dict, the text of a JSON file, or a path. Messages call the first two `name`."""
        if isinstance(value, Mapping):
            return cls(name, text=json_of(value, name), is_dict=True)
        if isinstance(value, str) and value.lstrip().startswith("{") and not os.path.exists(value):
            return cls(name, text=value)
        if isinstance(value, str | os.PathLike):
            return cls.of_path(value)
        raise TypeError(f"{name} must be a dict or a path, and not {type(value).__name__}")


def path_of(path: PathLike) -> Path:
    """No shell has expanded a `~` in it."""
    return Path(os.path.expanduser(path))


def printable(path: PathLike) -> str:
    return os.fsencode(path).decode(errors="replace")


def is_list(value: object) -> bool:
    """Whether it is several values, such as a list, a range or an array."""
    is_scalar = getattr(value, "ndim", None) == 0
    is_one = isinstance(value, str | bytes | Mapping) or callable(value) or is_scalar
    return isinstance(value, Iterable) and not is_one


def as_list(value: Any) -> list[Any]:
    return list(value) if is_list(value) else [value]


def json_of(value: object, name: str) -> str:
    return json.dumps(_plain(value, name))


def _plain(value: Any, place: str) -> object:
    if value is None or isinstance(value, bool | str):
        return value
    if isinstance(value, tuple) and hasattr(value, "_asdict"):
        value = value._asdict()
    if isinstance(value, Mapping):
        return {str(key): _plain(item, f"{place}.{key}") for key, item in value.items()}
    if is_number(value):
        if isinstance(value, numbers.Integral) and abs(int(value)) < 2**63:
            return int(value)
        return value if isinstance(value, float) and math.isfinite(value) else text_of(value)
    if is_list(value):
        return [_plain(item, f"{place}[{index}]") for index, item in enumerate(value)]
    raise TypeError(f"{place} must be a number, text, list or dict, and not {type(value).__name__}")


def instance_of(file: Mapping[str, Any]) -> dict[str, Any]:
    """An instance as pollhunt writes it, with its times and weights as fractions."""

    def exact(item: Any) -> Any:
        if isinstance(item, list):
            return list(map(exact, item))
        if isinstance(item, Mapping):
            return {key: exact(value) for key, value in item.items()}
        return fraction(item) if isinstance(item, str) else item

    return dict(exact(file))
