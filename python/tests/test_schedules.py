import json
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from support import ONE_JOB, ROOT, delayed, fcfs, instance

import pollhunt

GOLDEN = (ROOT / "crates/pollhunt-sim/tests/golden/cases.jsonl").read_text().splitlines()


def test_the_golden_costs_hold_for_built_in_and_python_policies():
    compared = 0
    for case in map(json.loads, GOLDEN):
        jobs = case["instance"]
        for policy, cost in case["online"].items():
            assert pollhunt.simulate(jobs, policy).cost == Fraction(cost)
        for name, code in [("fcfs", fcfs), ("delayed-spt", delayed)]:
            built_in, own = pollhunt.simulate(jobs, name), pollhunt.simulate(jobs, code)
            assert (own.cost, own.runs, own.setups) == (
                built_in.cost,
                built_in.runs,
                built_in.setups,
            )
            compared += name in case["online"]
    assert compared > 100


def test_the_golden_benchmarks_hold():
    for case in map(json.loads, GOLDEN[:40]):
        best = pollhunt.solve(case["instance"])
        assert (best.cost, best.lower_bound) == (Fraction(case["opt"]),) * 2 and best.optimal
        assert pollhunt.solve(case["instance"], "srpt").cost == Fraction(case["srpt"])


@pytest.mark.parametrize(
    "size", [0.1, "0.1", "1/10", Fraction(1, 10), Decimal("0.1"), np.float64(0.1), np.float32(0.1)]
)
def test_a_number_is_read_as_it_prints(size):
    jobs = instance((np.int64(1), 0, size, np.int32(2)))
    assert pollhunt.simulate(jobs, "fcfs").cost == Fraction(23, 10)


def test_a_cost_may_be_longer_than_pythons_limit_on_digits():
    sizes = [Fraction(1, 10**900 + odd) for odd in (1, 3, 7, 9, 13, 19)]
    jobs = instance(*((1, 0, size) for size in sizes), setup=0)
    expected = sum(size * (6 - place) for place, size in enumerate(sizes))
    assert expected.denominator > 10**5000
    assert pollhunt.simulate(jobs, "fcfs").cost == pollhunt.simulate(jobs, fcfs).cost == expected


def test_an_instance_may_be_a_file_or_a_job_log(capsys):
    Path("one.json").write_bytes(json.dumps(ONE_JOB).encode("utf-16"))
    Path("b.csv").write_bytes("note,release,processing\ncaf\xe9,0,1\n".encode("cp1252"))
    assert pollhunt.simulate(Path("b.csv"), "fcfs", setup=Fraction(1, 2)).cost == Fraction(3, 2)
    assert "b.csv: there is no queue column" in capsys.readouterr().err
    assert pollhunt.simulate("one.json", "om").cost == 3


def test_a_formula_policy_is_a_dict():
    jobs = instance((1, 0, 5), (1, 0, 1), (2, 0, 1))
    spt = pollhunt.simulate(jobs, "spt").cost
    assert pollhunt.simulate(jobs, {"priority": "p"}).cost == spt
    named = {"mine": {"priority": "a * p", "parameters": {"a": Fraction(-1, 2)}}}
    assert pollhunt.simulate(jobs, "mine:a=1", policies=named).cost == spt
    assert pollhunt.simulate(jobs, "mine", policies=named).cost > spt


def test_a_schedule_is_a_frame():
    schedule = pollhunt.simulate(instance((1, 0, "1/2", 2), (2, 0, 1)), "fcfs")
    assert schedule.setups == 2
    assert schedule.to_pandas().to_dict("list") == {
        "batch": [0, 1],
        "start": [1.0, 3.0],
        "count": [2, 1],
    }


@pytest.mark.parametrize(
    "jobs, words",
    [
        (instance((3, 0, 1)), r"^instance: jobs\[0\]: queue 3 is outside 1..2$"),
        (instance((1, 0, 1), (1, "x", 1)), r"jobs\[1\]: `x` is not a number; .* 7/3$"),
        (instance((1, float("nan"), 1)), r"jobs\[0\]: `nan` is not a number"),
        (instance((1, -1, 1)), r"jobs\[0\].*negative"),
        ({"queues": 1, "setpu": 1, "jobs": []}, "setpu"),
    ],
)
def test_a_bad_instance_names_its_fault(jobs, words):
    with pytest.raises(pollhunt.InputError, match=words):
        pollhunt.simulate(jobs, "om")


def test_errors_are_the_exceptions_that_python_users_expect():
    with pytest.raises(OSError, match="missing.json"):
        pollhunt.solve("missing.json")
    with pytest.raises(ValueError, match="did you mean `gated`"):
        pollhunt.simulate(ONE_JOB, "gatd")
    with pytest.raises(TypeError, match="a dict or a path"):
        pollhunt.solve(3)
    with pytest.raises(TypeError, match=r"instance.jobs\[0\].release"):
        pollhunt.solve(instance((1, object(), 1)))
    with pytest.raises(pollhunt.InputError, match="did you mean `setup`"):
        pollhunt.simulate(ONE_JOB, "om", setpu=1)
