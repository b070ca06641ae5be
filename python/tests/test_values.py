"""Values keep their meaning on the way in, and results stay whole on the way out."""

import json
import pickle
from collections import namedtuple
from datetime import timedelta
from pathlib import Path

import numpy
import pytest
from support import ONE_JOB, QUICK, instance, newest

import pollhunt


def test_rows_are_read_by_name_and_never_by_position():
    Row = namedtuple("Row", "queue processing release")
    rows = [Row(1, 5, 0), Row(2, 3, 1), Row(1, 2, 4)]
    assert pollhunt.simulate({"queues": 2, "setup": 1, "jobs": rows}, "fcfs").cost == 29
    with pytest.raises(pollhunt.InputError, match="queue, release, processing"):
        pollhunt.simulate({"queues": 2, "setup": 1, "jobs": list(map(tuple, rows))}, "fcfs")


@pytest.mark.parametrize("minute", [timedelta(minutes=1), numpy.timedelta64(1, "m")])
def test_a_timedelta_is_a_budget_and_never_a_bare_number(minute):
    with pytest.raises(TypeError, match=r"jobs\[0\].release"):
        pollhunt.simulate(instance((1, minute, 1)), "fcfs")
    Path("log.csv").write_text("release (min),processing\n0,5\n")
    with pytest.raises(TypeError, match="unit of its own"):
        pollhunt.simulate("log.csv", "fcfs", setup=minute, unit="min")
    assert pollhunt.simulate("log.csv", "fcfs", setup=1, unit="min").cost == 6
    pollhunt.search(policy="fcfs", time=minute, out="out", **QUICK)
    assert 'time = "1m"' in Path("out/config.toml").read_text()


def test_a_tilde_is_the_home_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    (cell,) = pollhunt.search(policy="fcfs", out="~/x", **QUICK)
    cell.certificate.save("~/worst.json")
    assert pollhunt.open_results("~/x").cells == (cell,)
    assert pollhunt.verify("~/x", "~/worst.json").valid
    assert [path.name for path in tmp_path.iterdir()] == ["home"]


def test_a_pickled_result_keeps_its_figure_and_what_code_it_can():
    results = pollhunt.search(policy=[newest, lambda view: newest(view)], **QUICK)
    copies = pickle.loads(pickle.dumps(results))
    for cell, copy in zip(results, copies, strict=True):
        assert copy == cell and copy.certificate.to_svg() == cell.certificate.to_svg()
    assert copies.cells[0].certificate.to_tikz() == results.cells[0].certificate.to_tikz()


def test_a_frame_can_be_written_as_json():
    results = pollhunt.search(policy="fcfs", **QUICK)
    (cell,), (row,) = results, json.loads(results.to_pandas().to_json(orient="records"))
    assert row["exact_ratio"] == str(cell.ratio)


def test_random_routing_says_that_it_has_one_seed():
    policy = "gated:routing=random,seed=3"
    results = pollhunt.search(policy=policy, **QUICK)
    shown = [results, results.cells[0], results.to_pandas().remark[0]]
    shown += [pollhunt.certify(ONE_JOB, policy), pollhunt.prove(policy, queues=1, jobs=1)]
    assert all("seed 3" in repr(each) for each in shown)
