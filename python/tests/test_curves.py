import math
import pickle
from fractions import Fraction

import pytest

import pollhunt

CROWDS = {
    "format": 2,
    "kind": "family",
    "policy": "exhaustive",
    "class": {"queues": 2, "gamma": 4, "theta": 0},
    "setup": 0,
    "jobs": [
        {"queue": 1, "release": 0, "processing": "gamma", "count": "n"},
        {"queue": 2, "release": 0, "processing": 1, "count": "root_gamma * n"},
    ],
}


def test_a_grid_becomes_a_curve_that_can_be_evaluated_drawn_and_rechecked():
    grid = pollhunt.search(policy="fcfs", queues=2, gamma=1, theta=[2, 4], evaluations=60_000)
    curve = pollhunt.certify(grid, theta=(0, math.inf))
    assert curve.pieces == (pollhunt.Piece(Fraction(0), math.inf, "1 + theta", "family-1.json"),)
    assert (curve("1/3"), curve(0.5), curve(0)) == (Fraction(4, 3), Fraction(3, 2), None)
    assert "<svg" in curve.to_svg() and "begin{theorem}" in curve.to_latex()
    assert pollhunt.verify(pickle.loads(pickle.dumps(curve))).valid
    curve.save("saved")
    assert pollhunt.load("saved/curve.json").pieces == curve.pieces


def test_a_family_takes_a_value_or_a_range():
    assert pollhunt.certify(CROWDS, gamma=9).limit == 3
    curve = pollhunt.certify(CROWDS, gamma="1..100")
    assert curve(Fraction(9, 4)) == Fraction(3, 2) and 0 <= 2 - curve(2) ** 2 < 1e-6
    with pytest.raises(pollhunt.InputError, match="reversed"):
        pollhunt.certify(CROWDS, gamma=(9, 4))


def test_what_is_not_proved_has_a_cause():
    curve = pollhunt.certify(CROWDS | {"setup": 5}, theta=(1, 2))
    assert curve.pieces == () and "above theta" in curve.not_proved[0].why
