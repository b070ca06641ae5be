import math
from fractions import Fraction

import pytest

import pollhunt


def test_a_proof_has_exact_rows_and_verifies(tmp_path):
    proved = pollhunt.prove("spt", queues=2, gamma=4, theta=1, jobs=3, out=tmp_path)
    last = proved.rows[-1]
    assert (last.jobs, last.proved, last.ratio, last.attained) == (3, True, Fraction(23, 13), False)
    assert 0 < last.ratio - last.certificate.ratio <= Fraction(1, 10**6)
    assert "23/13" in repr(proved) and list(proved.to_pandas()["jobs"]) == [1, 2, 3]
    assert len(pollhunt.verify(tmp_path).files) == 4 and pollhunt.verify(tmp_path).valid


def test_an_unbounded_ratio_is_infinite():
    assert pollhunt.prove("om", queues=1, jobs=1, benchmark="srpt").rows[0].ratio == math.inf


def test_a_python_policy_is_refused():
    def oldest(view):
        return pollhunt.Serve(view.waiting[0]) if view.waiting else pollhunt.Wait()

    with pytest.raises(pollhunt.Error, match="write it as formulas"):
        pollhunt.prove(oldest, queues=1, jobs=2)
