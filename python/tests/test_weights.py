import math
from fractions import Fraction

import pytest
from support import QUICK, ROOT

import pollhunt
from pollhunt import InputError, Serve, Wait

INPUTS = ROOT / "crates/pollhunt/tests/inputs"
UNEVEN = {
    "queues": 2,
    "setup": [1, Fraction(5, 2)],
    "jobs": [
        {"queue": 1, "release": 1, "processing": 4, "weight": Fraction(1, 3), "count": 1},
        {"queue": 2, "release": 1, "processing": 1, "weight": Fraction(3, 2), "count": 1},
    ],
}
FORMULAS = {"priority": "(p + tau * switch) / w"}


def cheapest(view):
    """The same as `FORMULAS`."""

    def priority(batch):
        setup = view.tau_of(batch.queue) * (batch.queue != view.at)
        return (batch.processing + setup) / batch.weight

    return Serve(min(view.waiting, key=priority)) if view.waiting else Wait()


def test_costs_are_weighted_under_either_objective():
    schedule = pollhunt.simulate(UNEVEN, "wspt")
    assert (schedule.cost, schedule.objective) == (Fraction(119, 12), "completion")
    assert pollhunt.simulate(UNEVEN, "wspt", objective="flow").cost == Fraction(97, 12)
    best = pollhunt.solve(UNEVEN, objective="flow")
    assert (best.cost, best.lower_bound) == (Fraction(25, 4), Fraction(25, 4))
    log = INPUTS / "weights.csv"
    assert [pollhunt.simulate(log, "fcfs", setup=own).cost for own in (1, [1, 2])] == [132, 144]
    assert pollhunt.simulate(log, "fcfs", setup=1, weight_column="none").cost == 29


def test_a_certificate_gives_its_class_objective_and_instance_back():
    found = pollhunt.certify(UNEVEN, "fcfs", objective="flow")
    assert (found.omega, found.weights) == (Fraction(9, 2), "queue")
    assert (found.sigma, found.objective) == (Fraction(5, 2), "flow")
    assert found.instance == UNEVEN | {"p_min": 1, "p_max": 4}
    assert pollhunt.simulate(found, "fcfs").cost == found.online_cost


def test_a_policy_sees_the_weights_and_each_setup():
    seen = []

    def watcher(view):
        setups = [view.tau, view.tau_of(1), view.tau_of(2)]
        seen.append((setups, [batch.weight for batch in view.waiting]))
        return cheapest(view)

    assert pollhunt.simulate(UNEVEN, watcher).runs == pollhunt.simulate(UNEVEN, FORMULAS).runs
    assert ([2.5, 1, 2.5], [Fraction(1, 3), 1.5]) in seen
    with pytest.raises(ValueError, match=r"queue 3 is outside 1\.\.2"):
        pollhunt.simulate(UNEVEN, lambda view: view.tau_of(3))


def test_a_search_shows_a_policy_weights_within_the_class_and_blames_such_an_instance():
    weights = set()

    def watcher(view):
        weights.update(batch.weight for batch in view.waiting)
        return cheapest(view)

    wider = QUICK | {"omega": 3, "sigma": 2, "objective": "flow"}
    (cell,) = pollhunt.search(policy=watcher, rival=FORMULAS, **wider)
    assert cell.ratio == 1 and (min(weights), max(weights)) == (1, 3)

    def fragile(view):
        assert len({batch.weight for batch in view.waiting}) < 2
        return cheapest(view)

    with pytest.raises(AssertionError) as raised:
        pollhunt.search(policy=fragile, **wider)
    assert len({job.get("weight", 1) for job in raised.value.instance["jobs"]}) > 1


def test_a_grid_has_the_keys_that_it_uses():
    results = pollhunt.search(policy="wspt", omega=[1, math.inf], objective="flow", **QUICK)
    assert [(cell.omega, cell.sigma) for cell in results] == [(1, 1), (math.inf, 1)]
    frame = results.to_pandas()
    assert list(frame.columns[-3:]) == ["remark", "omega", "objective"]
    assert list(frame["omega"]) == [1, math.inf]
    assert pollhunt.search(policy="wspt", **QUICK).to_pandas().columns[-1] == "remark"


def test_a_family_is_proved_over_omega_and_a_few_jobs_for_flow_time():
    family = INPUTS / "family-omega.json"
    assert pollhunt.certify(family, omega=5).limit == 2
    assert pollhunt.certify(family, omega=(1, 9))(5) == 2
    proved = pollhunt.prove("spt", queues=1, gamma=4, theta=0, jobs=2, objective="flow")
    assert proved.rows[1].ratio == Fraction(3, 2)
    with pytest.raises(InputError, match="omega"):
        pollhunt.prove("spt", queues=1, omega=2, jobs=2)


@pytest.mark.parametrize("weight", [0, -1, math.nan, math.inf, "heavy"])
def test_a_bad_weight_is_named(weight):
    jobs = [{"queue": 1, "release": 0, "processing": 1, "weight": weight}]
    with pytest.raises(InputError, match=r"jobs\[0\]"):
        pollhunt.simulate(UNEVEN | {"jobs": jobs}, "fcfs")
