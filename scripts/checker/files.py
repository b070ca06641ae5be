"""Reads a file, and tells what it looks like."""

from __future__ import annotations

import gzip
from pathlib import Path
from typing import Any

from .errors import expect


def read_bytes(path: Path, named: bool = False) -> bytes:
    expect(named or path.is_file(), "a broken link, or no regular file")
    data = path.read_bytes()
    return gzip.decompress(data) if data.startswith(b"\x1f\x8b") else data


def kind_of(file: Any) -> str | None:
    """What a JSON file looks like, whether or not it is well formed."""
    file = file[0] if isinstance(file, list) and file else file
    keys = {key.lower(): value for key, value in file.items()} if isinstance(file, dict) else {}

    def has(names: str) -> bool:
        return not keys.keys().isdisjoint(names.split())

    kind = keys.get("kind")
    if kind == "family" or (kind is None and has("jobs") and has("policy") and has("class")):
        return "family"
    if kind == "curve" or (kind is None and has("pieces") and has("parameter") and has("format")):
        return "curve"
    has_nodes = has("nodes") and has("lower_bound benchmark p_min")
    if kind == "strategy" or has_nodes or (has("lower_bound") and has("class format")):
        return "strategy"
    if isinstance(kind, str) and kind != "certificate" and has("format") and not has("instance"):
        return "later"
    is_ours = has("instance online offline") or (has("format class") and has("policy ratio"))
    return "certificate" if is_ours else None
