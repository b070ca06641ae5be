"""Policies and paths that several tests use."""

import subprocess
import sys
from pathlib import Path

from pollhunt import Serve, Wait

ROOT = Path(__file__).parents[2]
ONE_JOB = {"queues": 1, "setup": 1, "jobs": [{"queue": 1, "release": 0, "processing": 1}]}
CELL = {"queues": 2, "gamma": 2, "theta": 1}
#: A search that takes a fraction of a second, also for a Python policy.
QUICK = CELL | {"max_batches": 3, "max_count": 1, "evaluations": 2000}


def instance(*jobs, queues=2, setup=1):
    keys = ("queue", "release", "processing", "count")
    batches = [dict(zip(keys, job, strict=False)) for job in jobs]
    return {"queues": queues, "setup": setup, "jobs": batches}


def fcfs(view):
    return Serve(view.waiting[0]) if view.waiting else Wait()


def newest(view):
    return Serve(view.waiting[-1]) if view.waiting else Wait()


def delayed(view, alpha=1):
    """The built-in `delayed-spt`."""
    holds = {batch: max(batch.release, alpha * batch.processing) for batch in view.waiting}
    ready = [batch for batch, hold in holds.items() if hold <= view.now]
    if not ready:
        return Wait(min(holds.values(), default=None))
    return Serve(min(ready, key=lambda batch: batch.processing))


def command(*arguments, status=0):
    """Runs the command that the wheel installs."""
    program = Path(sys.executable).with_name("pollhunt")
    done = subprocess.run([program, *map(str, arguments)], capture_output=True, text=True)
    assert done.returncode == status, done.stderr
    return done


def flags(keys):
    return [text for key, value in keys.items() for text in (f"--{key.replace('_', '-')}", value)]
