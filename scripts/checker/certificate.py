"""Checks a certificate, and the form of a strategy."""

from __future__ import annotations

import sys
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import Any

from .errors import NotChecked, TooManyRuns, claim, expect
from .fields import fields, named, number, positive, read_setups, time, whole
from .model import ZERO, Batch, Instance, Run, append_run, check_feasible, cost
from .policies import BASELINE_KEYS, check_carries_over, own_code, read_policy, read_rival, subject
from .scope import check_class, read_scope
from .server import Policy, Server, srpt


def check(file: Any) -> str:
    required = "format policy class instance online offline ratio"
    is_ours = isinstance(file, dict) and file.get("format") in ("1", "2")
    expect(is_ours, "not a certificate of format 1 or 2")
    optional = f"definition objective ratio_decimal {BASELINE_KEYS}"
    file = fields(file, "the certificate", required, optional)
    online = fields(file["online"], "online", "cost runs")
    offline = fields(file["offline"], "offline", "cost", "optimal runs")
    scope = read_scope(file)
    expect("benchmark" in file or "rival" in file, "the certificate: missing key benchmark")
    rival = read_rival(file)
    expect(isinstance(offline.get("optimal", False), bool), "optimal must be true or false")
    policy = read_policy(file["policy"], file.get("definition"))
    instance = read_instance(file["instance"])
    online_runs = read_runs(online["runs"], instance)
    offline_runs = read_runs(offline.get("runs", []), instance)
    ratio = number(file["ratio"])
    check_carries_over(file, scope)

    check_class(scope, instance)
    check_feasible("online", online_runs, instance)
    if policy and policy is not own_code:
        claim(makes(policy, online_runs, instance), "online.runs is not what the policy does")
    online_cost = cost(online_runs, scope.objective)

    if file.get("benchmark") != "srpt":
        check_feasible("offline", offline_runs, instance)
        if rival:
            claim(not offline.get("optimal"), "a rival's schedule cannot claim to be optimal")
        if rival and rival is not own_code:
            claim(makes(rival, offline_runs, instance), "offline.runs is not what the rival does")
        offline_cost = cost(offline_runs, scope.objective)
    else:
        offline_cost = cost(srpt(instance), scope.objective)
        if offline_runs:
            check_feasible("offline", offline_runs, replace(instance, setups=[ZERO]))
            is_as_cheap = cost(offline_runs, scope.objective) == offline_cost
            claim(is_as_cheap, "offline.runs does not cost what srpt does")

    claim(number(online["cost"]) == online_cost, f"online.cost should be {online_cost}")
    claim(number(offline["cost"]) == offline_cost, f"offline.cost should be {offline_cost}")
    claim(offline_cost > 0, "the benchmark's cost is zero, so there is no ratio")
    claim(ratio == online_cost / offline_cost, f"ratio should be {online_cost / offline_cost}")
    decimal = number(file.get("ratio_decimal", file["ratio"]))
    largest = Fraction(sys.float_info.max)  # a JSON number stops there
    is_near = abs(min(decimal, largest) - min(ratio, largest)) <= min(ratio, largest) / 10_000
    claim(is_near, "ratio_decimal is not the ratio")
    if not policy:
        raise NotChecked(f"this script does not know the policy {file['policy']!a}")
    if own_code in (policy, rival):
        own_code()
    unchecked = file.get("benchmark") == "opt" and offline.get("optimal")
    remark = " (offline.optimal is not rechecked)" if unchecked else ""
    return f"ratio {ratio}{subject(file)}{remark}"


def makes(policy: Policy, runs: list[Run], instance: Instance) -> bool:
    stated: list[Run] = []
    for run in runs:
        append_run(stated, run)
    server = Server(instance, most_runs=len(runs))
    with suppress(TooManyRuns):
        policy(server)
    return stated == server.runs


def read_instance(value: Any) -> Instance:
    value = fields(value, "instance", "queues setup jobs", "p_min p_max")
    k, batches = whole(value["queues"], 1, 10_000), []
    for index, job in enumerate(value["jobs"]):
        job = fields(job, f"jobs[{index}]", "queue release processing", "count weight")
        queue, count = whole(job["queue"], 1, k), whole(job.get("count", "1"), 1, 10**12)
        weight = named(f"jobs[{index}].weight", positive, job["weight"]) if "weight" in job else 1
        batches.append(Batch(queue, time(job["release"]), time(job["processing"]), count, weight))
    expect(batches, "the instance has no jobs")
    p_min = time(value["p_min"]) if "p_min" in value else min(batch.size for batch in batches)
    p_max = time(value["p_max"]) if "p_max" in value else max(batch.size for batch in batches)
    return Instance(k, read_setups(value["setup"], k, time), p_min, p_max, batches)


def read_runs(values: Any, instance: Instance) -> list[Run]:
    expect(isinstance(values, list), "runs must be a list")
    runs = [fields(value, "a run", "batch start count") for value in values]
    indices = [whole(run["batch"]) for run in runs]
    claim(
        all(i < len(instance.batches) for i in indices), "a run names a batch that does not exist"
    )
    return [
        (instance.batches[i], number(r["start"]), whole(r["count"]))
        for i, r in zip(indices, runs, strict=True)
    ]


STEPS = {
    "release": ("at queue size count then", ""),
    "watch": ("until wait", "setup serve"),
    "end": ("", "offline"),
}


def check_strategy_form(file: Any) -> None:
    required = "format kind benchmark class lower_bound setup p_min p_max nodes"
    file = fields(file, "the strategy", required, "lower_bound_decimal")
    expect((file["format"], file["kind"]) == ("1", "strategy"), "not a strategy of format 1")
    expect(file["benchmark"] in ("opt", "srpt"), "benchmark must be opt or srpt")
    fields(file["class"], "class", "queues gamma theta")  # a game has no weights or listed setups
    read_scope(file)
    number(file["lower_bound"])
    for value in (file["setup"], file["p_min"], file["p_max"]):
        whole(value)
    expect(isinstance(file["nodes"], list), "nodes must be a list")
    for node in file["nodes"]:
        ((step, keys),) = fields(node, "a node", "", " ".join(STEPS)).items()
        fields(keys, f"a node {step}", *STEPS[step])
