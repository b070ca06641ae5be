"""Validates the project's configs, families, certificates and their instances against schemas/.

It also tries unusual spellings, each of which the binary and the schema must both accept.
"""

import json
import subprocess
import sys
import tempfile
import tomllib
from collections.abc import Iterator
from pathlib import Path

from jsonschema import Draft202012Validator

ROOT = Path(__file__).parents[1]
UNUSUAL_CONFIG = """
[problem]
policy = "mine"
queues = ["2", 3.0]
gamma = [inf, "Infinity", "∞", "3/2"]
omega = inf
weights = "queue"
sigma = 1.5
objective = ["flow"]
[search]
evaluations = "1_00"
max_count = "1e2"
time = 1.5
[policies.mine]
priority = 1
hold = 0.5
not_before = 2
"""
UNUSUAL_INSTANCE = """{"queues": "2", "setup": " 1e0 ", "p_min": null,
    "jobs": [{"queue": "1", "release": 0, "processing": ".5", "count": "2e0"}]}"""
UNUSUAL_CERTIFICATE = """{"format": 1, "policy": "fcfs", "benchmark": "srpt", "ratio": "7/3",
    "class": {"queues": "2", "gamma": "INF", "theta": "+inf"}, "instance": INSTANCE,
    "online": {"cost": 3.5, "runs": [{"batch": "0", "start": 1, "count": 2.0}]},
    "offline": {"cost": "3/2"}}""".replace("INSTANCE", UNUSUAL_INSTANCE)
UNUSUAL_FAMILY = """{"format": 1, "kind": "family", "policy": "fcfs", "setup": 0.5, "p_min": null,
    "class": {"queues": "2", "gamma": "INF", "theta": 4}, "from": "2", "multiple_of": 2.0,
    "jobs": [{"queue": "1", "release": 0, "processing": 1, "count": 3},
             {"repeat": 2, "jobs": [{"queue": 2, "release": "i / n", "processing": "1e0"}]}],
    "offline_order": [{"entries": [1], "count": 1}, 0, {"entries": [1], "by": "size"}]}"""


def unusual_documents(binary: Path) -> Iterator[tuple[str, Path, object]]:
    for kind, name, text, command in [
        ("config", "a.toml", UNUSUAL_CONFIG, "search a.toml --out out"),
        ("instance", "a.json", UNUSUAL_INSTANCE, "simulate a.json"),
        ("certificate", "a.json", UNUSUAL_CERTIFICATE, "verify a.json"),
        ("family", "a.json", UNUSUAL_FAMILY, "certify a.json --out out"),
    ]:
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, name).write_text(text, encoding="utf-8")
            subprocess.run(
                [binary, *command.split()], cwd=folder, check=True, stdout=subprocess.DEVNULL
            )
        read = tomllib.loads if kind == "config" else json.loads
        yield kind, Path(f"the unusual {kind}"), read(text)


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit("usage: check_schemas.py BINARY")
    documents: list[tuple[str, Path, object]] = [
        ("config", path, tomllib.loads(path.read_text())) for path in ROOT.glob("configs/**/*.toml")
    ]
    places = ["results/**", "configs/families", "crates/pollhunt/tests/fixtures/weights-1/**"]
    for path in (path for place in places for path in ROOT.glob(f"{place}/*.json")):
        document = json.loads(path.read_text())
        if document.get("kind") in ("family", "curve"):
            documents.append((document["kind"], path, document))
        elif "online" in document:
            documents += [("certificate", path, document), ("instance", path, document["instance"])]
    documents += unusual_documents(Path(sys.argv[1]).resolve())
    validators = {
        path.name.split(".")[0]: Draft202012Validator(json.loads(path.read_text()))
        for path in ROOT.glob("schemas/*.schema.json")
    }
    for kind, path, document in documents:
        for error in validators[kind].iter_errors(document):
            sys.exit(f"{path}: {error.json_path}: {error.message}")
    print(f"{len(documents)} documents match their schemas")


if __name__ == "__main__":
    main()
