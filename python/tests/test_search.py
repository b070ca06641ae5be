import json
import math
import multiprocessing
import pickle
from datetime import timedelta
from fractions import Fraction
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from support import CELL, ONE_JOB, QUICK, ROOT, command, flags, newest

import pollhunt
from pollhunt import _core, _searching


def test_a_seed_gives_the_commands_certificate():
    keys = CELL | {"policy": "gated", "evaluations": 30_000, "seed": 7}
    (row,) = json.loads(command("search", *flags(keys), "--out", "theirs", "--json").stdout)[
        "cells"
    ]
    for threads in (1, 3):
        (cell,) = pollhunt.search(threads=threads, **keys).cells
        assert cell.certificate.to_json() == Path("theirs", row["certificate"]).read_text()


def test_search_takes_every_key_of_a_config():
    assert list(_searching.Keys.__annotations__) == _core.config_keys()


def test_a_grid_is_a_frame_with_numeric_columns():
    keys = QUICK | {"theta": np.array([0.5, math.inf]), "queues": range(1, 3)}
    results = pollhunt.search(policy=["fcfs", {"name": "<b>", "priority": "p"}], **keys)
    frame = results.to_pandas()
    assert len(results) == len(frame) == 8 and results.folder is None
    assert set(frame.theta) == {0.5, math.inf} and set(frame.policy) == {"fcfs", "<b>"}
    numeric = {"queues", "gamma", "theta", "ratio", "limit", "known_lower", "known_upper"}
    assert numeric <= set(frame.select_dtypes("number"))
    for cell, ratio in zip(results, frame.ratio, strict=True):
        assert ratio <= cell.ratio < math.nextafter(ratio, math.inf)
    table = ElementTree.fromstring(results._repr_html_())
    assert len(table.findall("tbody/tr")) == 8 and "<b>" in "".join(table.itertext())


def test_keywords_override_a_config():
    Path("a.toml").write_text('[policies.mine]\npriority = "-r"\n[problem]\npolicy = "mine"\n')
    (cell,) = pollhunt.search("a.toml", rival="spt", time=timedelta(minutes=1), **QUICK).cells
    assert (cell.policy, cell.rival, cell.benchmark) == ("mine", "spt", None)
    costs = [pollhunt.simulate(cell.certificate, name).cost for name in ("mine", "spt")]
    assert cell.ratio == costs[0] / costs[1] > 1


def test_shards_of_the_command_open_and_merge():
    keys = QUICK | {"policy": "fcfs", "queues": "1,2"}
    for shard in range(2):
        command("search", *flags(keys), "--shard", f"{shard}/2", "--out", shard)
    assert len(pollhunt.open_results("0")) == 1
    whole = pollhunt.search(**keys | {"queues": [1, 2]})
    assert pollhunt.merge(["0", "1"], out="all").cells == whole.cells
    assert pollhunt.open_results("all").cells == whole.cells
    assert len(pollhunt.merge("0").missing) == 1


def test_a_false_certificate_is_left_out_of_a_folder():
    pollhunt.search(policy=["fcfs", "spt"], out="out", **QUICK)
    (worst,) = Path("out").glob("spt*/worst.json")
    worst.write_text(json.dumps(json.loads(worst.read_text()) | {"ratio": "9"}))
    with pytest.warns(pollhunt.PollhuntWarning, match="left out"):
        results = pollhunt.open_results("out")
    assert [cell.policy for cell in results] == ["fcfs"] and len(results.rejected) == 1
    verification = pollhunt.verify("out")
    assert not verification.valid and "invalid" in set(verification.to_pandas().result)
    with pytest.raises(pollhunt.InputError, match="ratio"):
        pollhunt.load(worst)


def test_a_family_is_certified_and_drawn():
    jobs = [{"queue": queue, "release": 0, "processing": 1, "count": "n"} for queue in (1, 2)]
    written = {"format": 1, "kind": "family", "policy": "limited", "setup": "n", "jobs": jobs}
    family = pollhunt.certify(written | {"class": CELL | {"theta": math.inf}}, n=[2, 5])
    assert (family.limit, family.offline) == (math.inf, "5*n^2 + n")
    assert (family.proved, family.from_n, family.multiple_of) == (True, 1, 1)
    assert "proposition" in family.members[2].to_proposition()
    assert "proposition" not in family.members[2].to_latex()
    assert family.members[2].ratio == Fraction(30, 22)
    assert family.instance(5)["jobs"] == family.members[5].instance["jobs"]
    assert "proposition" in family.to_latex() and "tikzpicture" in family.to_tikz(3)
    for evidence in (family, family.members[2]):
        assert ElementTree.fromstring(evidence._repr_svg_()).tag.endswith("svg")
    family.save("family.json")
    assert pollhunt.load("family.json") == family
    assert family.to_latex() == command("export", "family.json", "--format", "latex").stdout


def test_an_instance_is_certified():
    certificate = pollhunt.certify(ONE_JOB, "om", out="out")
    assert (certificate.ratio, certificate.theta) == (Fraction(3, 2), 1)
    assert pollhunt.certify(certificate, benchmark="srpt").ratio == 3
    assert pollhunt.certify(certificate, rival=newest).ratio == Fraction(3, 2)
    assert pollhunt.verify("out", certificate).valid


def test_tuning_agrees_with_the_command():
    keys = {"policy": "delayed-spt", "queues": 1, "gamma": 4, "theta": 0, "evaluations": 20_000}
    tuned = pollhunt.tune(vary={"alpha": (0, 1)}, **keys)
    theirs = command("tune", *flags(keys), "--vary", "alpha=0..1", "--out", "out", "--json")
    assert json.loads(theirs.stdout)["policy"] == tuned.policy
    assert tuned.certificate.to_json() == Path("out/worst.json").read_text()
    frame = tuned.to_pandas()
    assert frame.alpha.is_monotonic_increasing
    assert list(frame[frame.is_chosen].alpha) == [float(tuned.parameters["alpha"])]


def search_in_a_child(policy):
    return pollhunt.search(policy=policy, **QUICK)


def test_results_cross_between_forked_processes():
    here = search_in_a_child(newest)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(search_in_a_child, [newest]).get(60).cells == here.cells
    local = search_in_a_child(lambda view: newest(view))
    assert pickle.loads(pickle.dumps(local)).cells == local.cells


@pytest.mark.parametrize(
    "keys, words",
    [
        ({"queus": 2}, "did you mean `queues`"),
        ({"gamma": 0.5}, "gamma"),
        ({"theta": []}, "`theta` cannot take 0 values"),
        ({"seed": [1, 2]}, "`seed` cannot take 2 values"),
        ({"time": "soon"}, "time"),
        ({"threads": 0}, "threads"),
        ({"policy": {"priority": "pp"}}, "did you mean `p`"),
    ],
)
def test_a_bad_key_is_refused_before_anything_is_written(keys, words):
    with pytest.raises(pollhunt.InputError, match=words):
        pollhunt.search(out="out", **{"policy": "om", "queues": 2} | keys)
    assert not Path("out").exists()


def test_the_folders_of_the_first_release_open():
    folder = ROOT / "crates/pollhunt/tests/fixtures/format-1/default-length"
    listed = (folder / "summary.csv").read_text()
    cells = pollhunt.open_results(folder).cells
    assert cells and all(f",{cell.ratio}," in listed for cell in cells)
