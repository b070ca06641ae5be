"""Reads a policy from its name, keys and definition."""

from __future__ import annotations

import re
from fractions import Fraction
from typing import Any

from .errors import NotChecked, Unreadable, claim, expect
from .fields import fields, number, unique, whole
from .formulas import (
    OF_A_JOB,
    OF_A_VISIT,
    RULES_OF_A_VISIT,
    VARIABLES,
    formula,
    read_formula,
)
from .jobs import JobPolicy, OneMachine, shifted_hold
from .phases import Doubling, Penalised
from .polling import ORDERS, RULES, Polling
from .scope import Scope
from .server import Policy, Server
from .shipped import SHIPPED
from .visits import VisitPolicy

POLLING_KEYS = "order routing table skip_empty seed"
KEYS = {
    **dict.fromkeys(["fcfs", "spt", "shifted-spt", "om", "mom"], ""),
    **dict.fromkeys(["exhaustive", "gated"], f"{POLLING_KEYS} linger"),
    "limited": f"{POLLING_KEYS} limit",
    "delayed-spt": "alpha",
    "doubling": "base",
    "penalised": "clock rho",
}


BASELINE_KEYS = "benchmark rival rival_definition"
FOR_EQUAL_SETUPS = ("shifted-spt", "doubling", "penalised")


def check_carries_over(file: dict[str, Any], scope: Scope) -> None:
    """Refuses a benchmark, policy or rival that has no meaning in the class."""
    is_bound = file.get("benchmark") != "srpt" or scope.has_equal_weights()
    claim(is_bound, "srpt is no benchmark in a class whose weights may differ")
    for key, definition in [("policy", "definition"), ("rival", "rival_definition")]:
        name = file.get(key, "").partition(":")[0].strip()
        is_defined = name not in FOR_EQUAL_SETUPS or definition in file or scope.has_equal_setups()
        claim(is_defined, f"{name} is not defined in a class whose setups may differ")


def read_rival(file: dict[str, Any]) -> Policy | None:
    """None for a benchmark."""
    if "rival" in file:
        expect("benchmark" not in file, "with a rival, benchmark must be left out")
        return read_known_policy(file["rival"], file.get("rival_definition"))
    expect("rival_definition" not in file, "there is a rival_definition, but no rival")
    expect(file.get("benchmark", "opt") in ("opt", "srpt"), "benchmark must be opt or srpt")
    return None


def read_known_policy(text: str, definition: Any) -> Policy:
    """Where a policy cannot be one written in Rust, a shipped one needs no definition."""
    shipped = SHIPPED.get(text.partition(":")[0].strip())
    policy = read_policy(text, shipped if definition is None else definition)
    if not policy:
        raise Unreadable(f"the policy {text!a} is unknown")
    return policy


def read_policy(text: str, definition: Any) -> Policy | None:
    """None for a name that has no definition, as a policy written in Rust has."""
    name, colon, rest = (part.strip() for part in text.partition(":"))
    if definition is None and name not in KEYS:
        return None
    pairs = [pair.partition("=") for pair in rest.split(",")] if colon else []
    keys = unique([(key.strip(), value.strip()) for key, _, value in pairs])
    if definition is not None:
        return read_definition(definition, keys)
    fields(keys, f"policy {name}", "", KEYS[name])
    if name == "penalised":
        clock, rho = keys.get("clock", "slow"), number(keys.get("rho", "2.97"))
        expect(clock == "slow" or (clock == "doubling" and "rho" not in keys), "bad clock or rho")
        expect(Fraction(13, 5) <= rho <= 4, "rho is out of range")
        return Penalised(rho if clock == "slow" else None)
    alpha, base = number(keys.get("alpha", "1")), number(keys.get("base", "2"))
    expect(alpha >= 0 and Fraction(101, 100) <= base <= 1000, "alpha or base is out of range")
    policies: dict[str, Policy] = {
        "fcfs": JobPolicy(formula("r"), formula("0")),
        "spt": JobPolicy(formula("p"), formula("0")),
        "delayed-spt": JobPolicy(formula("p"), formula("alpha * p", alpha=alpha)),
        "shifted-spt": JobPolicy(formula("p"), shifted_hold),
        "om": OneMachine(formula("0")),
        "mom": OneMachine(formula("p + tau * switch")),
        "doubling": Doubling(base),
    }
    return policies.get(name) or read_polling(name, keys)


def read_polling(name: str, keys: dict[str, str]) -> Polling:
    def choice(key: str, *values: str) -> str:
        expect(keys.get(key, values[0]) in values, f"unknown value of {key}")
        return keys.get(key, values[0])

    routing = choice("routing", "cyclic", "random", *RULES)
    for key, needed in [("table", "cyclic"), ("skip_empty", "cyclic"), ("seed", "random")]:
        expect(key not in keys or routing == needed, f"{key} has no effect with routing={routing}")
    return Polling(
        gated=name == "gated",
        limit=whole(keys.get("limit", "1"), least=1) if name == "limited" else None,
        order=choice("order", *ORDERS),
        routing=routing,
        table=[whole(queue) for queue in keys["table"].split("-")] if "table" in keys else [],
        skip_empty=choice("skip_empty", "true", "false") == "true",
        linger=choice("linger", "false", "true") == "true",
        seed=whole(keys.get("seed", "0")),
    )


def read_definition(definition: Any, keys: dict[str, str]) -> Policy:
    if isinstance(definition, dict) and "own_code" in definition:
        fields(definition, "definition", "own_code checksum", "parameters")
        fields(keys, "the policy", "", " ".join(definition.get("parameters", {})))
        return own_code
    if isinstance(definition, dict) and definition.get("route") is not None:
        names = dict.fromkeys(["route", *RULES_OF_A_VISIT], OF_A_VISIT)
        names |= {"hold": [name for name in OF_A_VISIT if name != "now"], "order": OF_A_JOB}
    else:
        names = {"priority": VARIABLES, "hold": [*OF_A_JOB, "queue"], "not_before": VARIABLES}
    required, *optional = [*names, "parameters"]
    definition = fields(definition, "definition", required, " ".join(optional))
    defaults = definition.get("parameters", {})
    expect(keys.keys() <= defaults.keys(), "the policy has a key that is no parameter")
    parameters = {key: number(value) for key, value in {**defaults, **keys}.items()}
    given = names.keys() & definition.keys()
    rules = {key: read_formula(definition[key], names[key], parameters) for key in given}
    if "route" in rules:
        words = {key: re.findall(r"\w+|\S", definition[key]) for key in given}
        is_gated = words.get("gate") in (["now"], ["cycle"]) and "cycle" not in words["route"]
        return VisitPolicy(
            rules,
            reads_cycle=any("cycle" in each for each in words.values()),
            is_only_gated=is_gated and given <= {"route", "gate", "order"},
            orders_by_release="r" in words.get("order", []),
        )
    return JobPolicy(rules["priority"], rules.get("hold", formula("0")), rules.get("not_before"))


def own_code(_: Server | None = None) -> None:
    """Stands for a policy that the file says is the user's own code."""
    raise NotChecked("its policy or rival is the user's own code, which the file does not hold")


def subject(file: dict[str, Any]) -> str:
    """Names the policies that the file itself defines, any rival, flow time and a fixed seed."""
    policy = f" for the formula policy {file['policy']!a}" if "definition" in file else ""
    kind = "formula policy" if "rival_definition" in file else "policy"
    rival = f" against the {kind} {file['rival']!a}" if "rival" in file else ""
    is_drawn = re.search(r"routing\s*=\s*random", f"{file['policy']} {file.get('rival')}")
    seed = " (random routing is the deterministic policy of one seed)" if is_drawn else ""
    flow = " under flow time" if file.get("objective") == "flow" else ""
    return policy + rival + flow + seed
