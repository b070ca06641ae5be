"""The class and the objective that a file speaks of, and what lies in that class."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from typing import Any, NamedTuple

from .errors import claim, expect
from .fields import bound, fields, named, whole
from .model import Instance

DEFAULTS = {"omega": "1", "weights": "job", "sigma": "1", "objective": "completion"}
LEAST = {"gamma": 1, "theta": 0, "omega": 1, "sigma": 1}


class Scope(NamedTuple):
    """A bound is a fraction, None for inf, or a symbol in a proof over a range."""

    queues: int
    gamma: Any
    theta: Any
    omega: Any
    sigma: Any
    weights: str
    objective: str

    def is_least(self, name: str) -> bool:
        value = getattr(self, name)
        return isinstance(value, Fraction) and value == LEAST[name]

    def has_equal_weights(self) -> bool:
        return self.is_least("omega") or (self.weights == "queue" and self.queues == 1)

    def has_equal_setups(self) -> bool:
        return self.is_least("sigma") or self.is_least("theta") or self.queues == 1


def as_written(file: dict[str, Any]) -> dict[str, Any]:
    """The keys of a file's scope, with the defaults of those that it leaves out."""
    given = fields(file["class"], "class", "queues gamma theta", "omega weights sigma")
    objective = file.get("objective")
    return DEFAULTS | given | ({} if objective is None else {"objective": objective})


def read_scope(file: dict[str, Any]) -> Scope:
    keys = as_written(file)
    expect(keys["weights"] in ("job", "queue"), "class.weights must be job or queue")
    expect(keys["objective"] in ("completion", "flow"), "objective must be completion or flow")
    bounds = {key: named(f"class.{key}", bound, keys[key], least) for key, least in LEAST.items()}
    keys |= bounds | {"queues": named("class.queues", whole, keys["queues"])}
    return Scope(**keys)


def check_class(scope: Scope, instance: Instance) -> None:
    claim(scope.queues == instance.k, "the class has another number of queues")
    sizes = [batch.size for batch in instance.batches]
    check_times(scope, sizes, instance.setups, instance.p_min, instance.p_max)
    check_weights(scope, instance.batches)


# The rest work on fractions, and on the numbers of a proof.


def check_times(scope: Scope, sizes: list[Any], setups: list[Any], p_min: Any, p_max: Any) -> None:
    gamma, theta = scope.gamma, scope.theta
    claim(all(p_min <= size <= p_max for size in sizes), "a size is outside p_min..p_max")
    claim(gamma is None or p_max <= gamma * p_min, "outside the class: p_max > gamma * p_min")
    are_short = theta is None or all(tau <= theta * p_min for tau in setups)
    claim(are_short, "outside the class: setup > theta * p_min")
    claim(are_within(scope.sigma, setups), "outside the class: a setup > sigma * the shortest")


def check_weights(scope: Scope, jobs: Iterable[Any]) -> None:
    """Of batches or trains."""
    weights, of_queue = [], dict[int, Any]()
    for job in jobs:
        weights.append(job.weight)
        if scope.weights == "queue":
            is_alike = of_queue.setdefault(job.queue, job.weight) == job.weight
            claim(is_alike, f"outside the class: the weights in queue {job.queue} differ")
    claim(are_within(scope.omega, weights), "outside the class: a weight > omega * the least")


def are_within(factor: Any, values: list[Any]) -> bool:
    return factor is None or bool(max(values) <= factor * min(values))
