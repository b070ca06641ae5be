import _thread
import json
import multiprocessing
import re
import signal
import subprocess
import sys
import threading
import time
import traceback
from pathlib import Path

import pytest
from support import CELL, QUICK, fcfs, instance

import pollhunt
from pollhunt import _progress


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def has_a_result():
    return any(Path().glob("out/*/worst.json"))


def is_within(*functions):
    """Whether the main thread is inside all of them. A pause would not tell on a busy machine."""
    stack = traceback.extract_stack(sys._current_frames()[threading.main_thread().ident])
    return set(functions) <= {frame.name for frame in stack}


def interrupt_when(*conditions):
    """The thread runs Python, so it also shows that the call has let go of the GIL."""

    def interrupt():
        for condition in conditions:
            wait_for(condition)
            _thread.interrupt_main()

    threading.Thread(target=interrupt, daemon=True).start()


@pytest.mark.parametrize("policy", ["gated", fcfs])
def test_ctrl_c_saves_the_progress(policy):
    keys = CELL | {"policy": policy, "max_batches": 4, "max_count": 1, "out": "out"}
    interrupt_when(has_a_result)
    with pytest.raises(KeyboardInterrupt) as stopped:
        pollhunt.search(time="5m", **keys)
    (cell,) = stopped.value.result.cells
    assert not cell.finished and "out='out'" in stopped.value.__notes__[-1]
    # A stop before the folder has been rechecked would leave no cell to compare.
    (status,) = Path().glob("out/*/status.json")
    interrupt_when(lambda: json.loads(status.read_text())["running"])
    with pytest.raises(KeyboardInterrupt) as again:
        pollhunt.search(time="5m", **keys)
    (resumed,) = again.value.result.cells
    assert resumed.evaluations >= cell.evaluations > 0 and resumed.ratio >= cell.ratio


def test_a_second_ctrl_c_ends_a_policy_that_never_answers():
    began, ended = threading.Event(), threading.Event()

    def stuck(view):
        began.set()
        try:
            while True:
                pass
        finally:
            ended.set()

    interrupt_when(began.is_set, lambda: is_within("stop", "wait"))
    with pytest.raises(KeyboardInterrupt):
        pollhunt.search(policy=stuck, out="out", **CELL)
    assert ended.wait(60)


def test_the_solver_shows_progress_and_stops_with_its_best_schedule(monkeypatch):
    shown = []
    monkeypatch.setattr(_progress.Progress, "every", 0)
    monkeypatch.setattr(_progress.Progress, "show", lambda _, share, text: shown.append(text))
    hard = instance(*((1 + i % 7, i * 37 % 1500, 1 + i * i % 23) for i in range(300)), queues=7)
    interrupt_when(lambda: any(re.search(r"\d", text) for text in shown))
    with pytest.raises(KeyboardInterrupt) as stopped:
        pollhunt.solve(hard | {"setup": 9}, time="5m")
    assert stopped.value.result.lower_bound < stopped.value.result.cost


def test_the_installed_command_stops_on_a_signal():
    program = Path(sys.executable).with_name("pollhunt")
    arguments = "search --policy gated --queues 2 --time 5m --out out".split()
    with subprocess.Popen([program, *arguments], stdout=subprocess.PIPE, text=True) as search:
        wait_for(has_a_result)
        search.send_signal(signal.SIGINT)
        assert "gated" in search.communicate(timeout=60)[0]
    assert search.returncode == 130


def test_sigterm_saves_the_progress_and_then_ends_the_process():
    code = f"import pollhunt; pollhunt.search(policy='gated', time='5m', out='out', **{CELL})"
    with subprocess.Popen([sys.executable, "-c", code]) as search:
        wait_for(has_a_result)
        search.terminate()
    assert search.returncode == -signal.SIGTERM and any(Path().glob("out/*/checkpoint"))
    pollhunt.search(policy="fcfs", **QUICK)
    assert signal.getsignal(signal.SIGTERM) is signal.SIG_DFL


def test_ctrl_c_is_heard_in_a_simulation_that_would_take_hours():
    crowd = instance(*((1, 0, 1 + size) for size in range(100_000)))
    interrupt_when(lambda: is_within("_run"))
    with pytest.raises(KeyboardInterrupt):
        pollhunt.simulate(crowd, {"priority": "p * (waiting - 3)"})


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_forked_child_does_not_keep_the_folder_locked():
    pools = []

    def forking(view):
        if not pools and Path("out/run.json").exists():
            pools.append(multiprocessing.get_context("fork").Pool(1))
        return fcfs(view)

    pollhunt.search(policy=forking, out="out", **QUICK)
    with pools[0]:
        (cell,) = pollhunt.search(policy=forking, out="out", **QUICK | {"evaluations": 3000})
    assert cell.evaluations == 3000
