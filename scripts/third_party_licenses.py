"""Prints the licences of the crates that the command and the wheel link, on any platform.

usage: python3 scripts/third_party_licenses.py > crates/pollhunt/THIRD-PARTY-LICENSES
"""

import json
import re
import subprocess
import sys
from collections import defaultdict
from pathlib import Path
from typing import Any

HEAD = """pollhunt is built with Rust's standard library (MIT OR Apache-2.0, copyright the
Rust Project contributors) and with the crates below. Each text follows the
crates that it applies to.
"""
LICENCE_FILE = re.compile("licen[cs]e|copying|copyright|notice", re.IGNORECASE)


def cargo(*arguments: str) -> str:
    command = ["cargo", *arguments, "--locked"]
    root = Path(__file__).parents[1]
    return subprocess.run(command, cwd=root, check=True, stdout=subprocess.PIPE).stdout.decode()


def linked_crates() -> list[dict[str, Any]]:
    """The package links the command, and so all that the command does."""
    edges = ["--edges", "normal,no-proc-macro", "--target", "all", "--prefix", "none"]
    tree = cargo("tree", "--package", "pollhunt-py", *edges)
    linked = {tuple(line.split()[:2]) for line in tree.splitlines()}
    crates = json.loads(cargo("metadata", "--format-version", "1"))["packages"]
    return [c for c in crates if c["source"] and (c["name"], f"v{c['version']}") in linked]


def texts_of(crate: dict[str, Any]) -> list[str]:
    files = sorted(Path(crate["manifest_path"]).parent.iterdir())
    files = [file for file in files if LICENCE_FILE.match(file.name) and file.is_file()]
    return [file.read_text(encoding="utf-8").strip("\n") for file in files]


def is_plain_apache(text: str) -> bool:
    return text.split()[:2] == ["Apache", "License"] and text.endswith("TERMS AND CONDITIONS")


def main() -> None:
    users: dict[str, list[str]] = defaultdict(list)
    layouts: dict[str, str] = {}
    crates = sorted(linked_crates(), key=lambda crate: crate["name"])
    # This text names no holder, so it also serves the crates that offer it and ship no file.
    apache = next(text for crate in crates for text in texts_of(crate) if is_plain_apache(text))
    for crate in crates:
        if not (texts := texts_of(crate)) and "Apache-2.0" not in crate["license"].split(" OR "):
            sys.exit(f"{crate['name']} comes with no text of its licence, {crate['license']}")
        for text in texts or [apache]:
            # Many copies of one text differ only in their spaces.
            first = layouts.setdefault(" ".join(text.split()), text)
            users[first].append(f"{crate['name']} ({crate['license']})")
    rule = "=" * 80
    parts = (
        "\n".join([rule, *dict.fromkeys(names), rule, "", text, ""])
        for text, names in users.items()
    )
    sys.stdout.buffer.write("\n".join([HEAD, *parts]).encode())


if __name__ == "__main__":
    main()
