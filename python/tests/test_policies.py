import copy
import itertools
import json
import random
import shutil
import subprocess
import sys
import traceback
from fractions import Fraction
from functools import partial
from pathlib import Path

import pytest
from support import CELL, ONE_JOB, QUICK, ROOT, command, delayed, fcfs, instance, newest

import pollhunt
from pollhunt import Serve, Setup, Wait


class Gated:
    """The built-in `gated`, on one queue."""

    def __init__(self):
        self.gate = []

    def decide(self, view):
        if not self.gate:
            if not view.waiting:
                return Wait()
            if view.at is None:
                return Setup(1)
            self.gate = list(view.waiting)
        batch = self.gate.pop(0)
        return Serve(batch, batch.count)


def test_a_policy_sees_exact_times_and_no_future_job():
    views = []

    def spy(view):
        waiting = [(job.queue, job.release, job.processing, job.count) for job in view.waiting]
        views.append((view.now, view.at, waiting))
        assert (view.tau, view.p_min, view.p_max, view.queues) == (1, Fraction(1, 3), 2, 2)
        assert {type(view.now), type(view.tau), type(view.p_max)} == {Fraction}
        return fcfs(view)

    pollhunt.simulate(instance((2, 9, 2), (1, 0, "1/3", 2)), spy)
    third = Fraction(1, 3)
    assert views == [
        (0, None, [(1, 0, third, 2)]),
        (4 * third, 1, [(1, 0, third, 1)]),
        (5 * third, 1, []),
        (9, 1, [(2, 9, 2, 1)]),
    ]


def test_a_class_is_built_afresh_for_each_instance():
    keys = QUICK | {"queues": 1}
    own, built_in = pollhunt.search(policy=[Gated, "gated"], **keys).cells
    assert own.policy == "python-Gated"
    assert pollhunt.simulate(own.certificate, "gated").cost == own.certificate.online_cost
    assert pollhunt.simulate(built_in.certificate, Gated).cost == built_in.certificate.online_cost


def test_python_fcfs_reaches_its_worst_case():
    keys = {"queues": 2, "gamma": 2, "theta": 4, "max_batches": 4, "max_count": 1}
    (cell,) = pollhunt.search(policy=fcfs, evaluations=100_000, **keys).cells
    assert Fraction(999, 1000) <= cell.ratio / Fraction(65, 31) <= 1


def test_a_certificate_of_own_code_is_valid_only_with_that_code():
    (cell,) = pollhunt.search(policy=newest, out="out", **QUICK).cells
    certificate = cell.certificate
    assert certificate.is_own_code
    assert json.loads(certificate.to_json())["definition"]["own_code"] == "python"
    assert pollhunt.verify(certificate, policy=newest).valid
    assert pollhunt.verify(certificate.to_json(), policy=lambda view: newest(view)).valid
    assert pollhunt.verify(certificate, policy=fcfs).files[0].result == "invalid"
    unchecked = pollhunt.verify(certificate)
    assert not unchecked and unchecked.files[0].result == "not checked"
    assert pollhunt.verify("out", policy=newest).not_checked == 0
    assert not pollhunt.verify("out").valid
    pollhunt.certify(ONE_JOB, "om").save("out/other.json")
    with pytest.warns(pollhunt.PollhuntWarning, match="not checked"):
        assert pollhunt.verify("out").valid

    certificate.save("own.json")
    assert "own python code" in command("verify", "own.json", status=2).stderr
    assert pollhunt.load("own.json", policy=newest) == certificate
    with pytest.raises(pollhunt.InputError, match="not checked"):
        pollhunt.load("own.json")


@pytest.mark.parametrize("keys", [{"policy": newest}, {"policy": "spt", "rival": newest}])
def test_both_checkers_pass_over_own_code_but_not_its_false_ratio(keys):
    def second_checker(path):
        script = ROOT / "scripts/check_certificate.py"
        return subprocess.run([sys.executable, script, path], capture_output=True, text=True)

    (cell,) = pollhunt.search(out="out", **keys, **QUICK).cells
    passed_over = second_checker("out")
    assert passed_over.returncode == 2 and "not checked" in passed_over.stdout
    assert "not checked" in command("verify", "out", status=2).stdout
    raised = json.loads(cell.certificate.to_json()) | {"ratio": "9", "ratio_decimal": 9}
    Path("raised.json").write_text(json.dumps(raised))
    assert second_checker("raised.json").returncode == 1
    command("verify", "raised.json", status=1)


def test_a_policy_is_not_taken_for_the_built_in_one_of_its_name():
    def om(view):
        return fcfs(view)

    (cell,) = pollhunt.search(policy=om, **QUICK).cells
    assert (cell.policy, cell.known_upper) == ("python-om", None)
    built_in = pollhunt.certify(ONE_JOB, "om")
    with pytest.raises(pollhunt.InputError, match="was not rerun"):
        pollhunt.verify(built_in, policy=om)


def test_policies_of_one_name_are_told_apart():
    policies = [lambda view: fcfs(view), lambda view: newest(view), partial(delayed, alpha=0.5)]
    results = pollhunt.search(policy=policies, out="out", **QUICK)
    assert [cell.policy for cell in results] == ["lambda", "lambda-2", "delayed:alpha=0.5"]
    assert pollhunt.open_results("out", policy=policies).cells == results.cells


def test_a_folder_refuses_another_version_of_its_policy():
    def holding(share):
        def policy(view):
            return delayed(view, share)

        return policy

    pollhunt.search(policy=holding(1), out="out", **QUICK)
    pollhunt.search(policy=holding(1), out="out", **QUICK | {"evaluations": 3000})
    with pytest.raises(pollhunt.FolderError, match="policy"):
        pollhunt.search(policy=holding(2), out="out", **QUICK | {"evaluations": 3000})


def files_in(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


@pytest.mark.parametrize("kind", ["search", "tune", "certify"])
def test_a_folder_refuses_a_policy_once_what_it_reads_has_changed(kind):
    settings = {"pick": -1}

    def picking(view, alpha=0):
        return Serve(view.waiting[settings["pick"]]) if view.waiting else Wait()

    run = {
        "search": partial(pollhunt.search, **QUICK),
        "tune": partial(pollhunt.tune, vary={"alpha": (0, 1)}, **QUICK),
        "certify": partial(pollhunt.certify, instance((1, 0, 1), (1, 0, 2))),
    }[kind]
    run(policy=picking, out="out")
    run(policy=picking, out="out")
    saved, settings["pick"] = files_in("out"), 0
    with pytest.raises(pollhunt.FolderError, match="has changed"):
        run(policy=picking, out="out")
    assert files_in("out") == saved


def test_a_change_that_leaves_the_worst_case_as_it_is_refuses_the_folder_too():
    settings = {"pick": -1}

    def holding(view):
        start = 100 * view.p_min
        if not view.waiting or view.now < start:
            return Wait(start if view.waiting else None)
        return Serve(view.waiting[settings["pick"]])

    keys = QUICK | {"gamma": 1, "theta": 0, "policy": holding, "out": "out"}
    (cell,) = pollhunt.search(**keys).cells
    settings["pick"] = 0
    assert pollhunt.verify("out", policy=holding).valid and cell.ratio == 101
    with pytest.raises(pollhunt.FolderError, match="something that it reads"):
        pollhunt.search(**keys)


def test_a_policy_that_remembers_other_instances_is_refused():
    largest = [0]

    def learning(view):
        if not view.waiting:
            return Wait()
        largest[0] = max(largest[0], *(batch.processing / view.p_min for batch in view.waiting))
        start = 3 * largest[0] * view.p_min
        return Serve(view.waiting[0]) if view.now >= start else Wait(until=start)

    for evaluations in (5, 10**9):
        largest[0] = 0
        with pytest.raises(pollhunt.PolicyError, match="remember no other instance"):
            pollhunt.search(policy=learning, **QUICK | {"evaluations": evaluations})


def test_a_float_default_is_the_fraction_that_the_certificate_states():
    def held(view, alpha=0.1):
        return delayed(view, alpha)

    certificate = pollhunt.certify(instance((1, 0, 3)), held)
    assert json.loads(certificate.to_json())["definition"]["parameters"] == {"alpha": "1/10"}
    assert certificate.online_cost == Fraction(43, 10)


def test_a_view_can_be_copied():
    def planning(view):
        own = copy.deepcopy(view)
        view.waiting.clear()
        return fcfs(copy.copy(own))

    assert pollhunt.simulate(instance((1, 0, 5), (2, 1, 3), (1, 4, 2)), planning).cost == 29


def test_the_checksum_is_the_same_in_every_python():
    def checksum(policy):
        return json.loads(pollhunt.certify(ONE_JOB, policy).to_json())["definition"]["checksum"]

    sums = [checksum(policy) for policy in (newest, Gated, lambda view: fcfs(view))]
    assert sums == ["2f0e72f0146566da", "1f466c08a2c497d1", "e3b0c44298fc1c14"]


@pytest.mark.skipif(sys.version_info < (3, 14), reason="annotations are lazy from 3.14 on")
def test_an_annotation_may_name_what_is_not_imported():
    def annotated(view: Unknown):  # noqa: F821
        return fcfs(view)

    assert pollhunt.simulate(ONE_JOB, annotated).cost == 2


def test_an_exception_has_its_traceback_and_an_instance_that_causes_it():
    def fragile(view):
        if len(view.waiting) == 3:
            raise ZeroDivisionError("three")
        return fcfs(view)

    with pytest.raises(ZeroDivisionError, match="three") as raised:
        pollhunt.search(policy=fragile, **QUICK)
    assert traceback.extract_tb(raised.tb)[-1].name == "fragile"
    assert '"jobs"' in raised.value.__notes__[0]
    with pytest.raises(ZeroDivisionError, match="three"):
        pollhunt.simulate(raised.value.instance, fragile)


@pytest.mark.parametrize(
    "policy, words",
    [
        (lambda view: None, "answered None: a policy must return"),
        (lambda view: Wait(), "wait for ever"),
        (lambda view: Wait(view.now), "a time that has passed"),
        (lambda view: Setup(0), "a queue that does not exist"),
        (lambda view: Setup(3), "a queue that does not exist"),
        (lambda view: Setup(1), "serve no job"),
        (lambda view: Serve(view.waiting[0], 2) if view.waiting else Wait(), "not waiting"),
        (lambda view: Serve(view.waiting[0], -1) if view.waiting else Wait(), "not waiting"),
    ],
)
def test_an_impossible_action_is_explained(policy, words):
    with pytest.raises(pollhunt.InputError, match=words) as raised:
        pollhunt.search(policy=policy, **QUICK | {"evaluations": 5})
    with pytest.raises(pollhunt.PolicyError, match=words):
        pollhunt.simulate(raised.value.instance, policy)
    assert isinstance(raised.value, pollhunt.PolicyError)


def test_a_policy_must_be_deterministic():
    generator, calls = random.Random(1), itertools.count()

    def by_chance(view):
        return Serve(generator.choice(view.waiting)) if view.waiting else Wait()

    def by_turns(view):
        return (fcfs if next(calls) % 3 else newest)(view)

    crowd = instance(*((1, 0, size) for size in range(1, 9)))
    for policy in (by_chance, by_turns):
        with pytest.raises(pollhunt.PolicyError, match="must be deterministic"):
            pollhunt.search(policy=policy, **QUICK)
        with pytest.raises(pollhunt.PolicyError, match="must be deterministic"):
            pollhunt.certify(crowd, policy)


def test_code_that_is_no_policy_is_refused():
    for policy, words in [(Gated(), "class Gated itself"), (lambda: 1, "called as"), (3, "int")]:
        with pytest.raises(TypeError, match=words):
            pollhunt.search(policy=policy, **CELL)


def test_a_python_policy_can_be_tuned():
    keys = {"queues": 1, "gamma": 4, "theta": 0, "max_batches": 3, "max_count": 1}
    tuned = pollhunt.tune(policy=delayed, vary={"alpha": (0, 1)}, evaluations=6000, **keys)
    assert 0 < tuned.parameters["alpha"] < 1
    assert pollhunt.verify(tuned.certificate, policy=delayed).valid
    built_in = pollhunt.simulate(
        tuned.certificate, f"delayed-spt:alpha={tuned.parameters['alpha']}"
    )
    assert built_in.cost == tuned.certificate.online_cost


def test_the_first_files_of_own_code_still_open():
    folder = ROOT / "crates/pollhunt/tests/fixtures/own-code-1"
    (cell,) = pollhunt.open_results(folder, policy=newest).cells
    assert cell.limit is None and cell.family.estimate > cell.ratio > 1
    assert pollhunt.verify(folder, policy=newest).not_checked == 0
    shutil.copytree(folder, "out")
    with pytest.raises(pollhunt.FolderError, match="no longer reproduces"):
        pollhunt.search(policy="newest", policies={"newest": fcfs}, out="out", **QUICK)
    (resumed,) = pollhunt.search(policy=newest, out="out", **QUICK | {"evaluations": 3000}).cells
    assert resumed.evaluations == 3000 and resumed.ratio >= cell.ratio


def test_a_policy_that_scans_a_long_queue_gets_its_family_for_little_work():
    looks = 0

    def shortest(view):
        nonlocal looks
        looks += len(view.waiting)
        if not view.waiting:
            return Wait()
        return Serve(min(view.waiting, key=lambda batch: batch.processing.numerator))

    keys = {"queues": 2, "gamma": 1, "theta": 1, "max_count": 10}
    (cell,) = pollhunt.search(policy=shortest, evaluations=3000, **keys).cells
    assert (cell.limit, cell.family.proved, cell.family.online) == (None, False, None)
    assert abs(cell.family.estimate - 2) < 0.01 and looks < 30_000_000, looks
