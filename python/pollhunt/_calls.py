"""Runs a request in the compiled part, while this thread shows progress and listens for Ctrl-C."""

import ctypes
import json
import re
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, TypeVar

from ._core import Failure, Task
from ._errors import Error, FileError, FolderError, InputError, PolicyError, warn
from ._inputs import Source, instance_of
from ._policies import Policies
from ._progress import progress_here

T = TypeVar("T")

POLL_SECONDS = 0.05
ERRORS: dict[str, type[Error]] = {"input": InputError, "file": FileError, "folder": FolderError}
#: A longer instance is in the exception's attribute, but not in its text.
MOST_SHOWN = 2000


@dataclass
class Call:
    """One request. `arguments` has the fields of its struct in `commands.rs`."""

    command: str
    arguments: dict[str, Any]
    policies: Policies
    #: Whether the failure of a Python policy is an error even where the request got round it.
    is_strict: bool = True

    def briefly(self) -> Any:
        """Runs it on this thread, where a debugger sees the policy. Nothing is replayed."""
        task = Task(replays=False)
        try:
            outcome: str | BaseException = self._run(task, None)
        except Failure as failure:
            outcome = failure
        _pass_on(task.take_messages())
        return self._result(task, outcome)

    def watched(self, build: Callable[[Any], T], threads: int | None, progress: bool) -> T:
        """Runs it on threads of its own. After Ctrl-C, the exception has what was built so far."""
        if threads is not None and not 1 <= threads <= 4096:
            raise InputError(f"threads must be from 1 to 4096, and not {threads}")
        # Only one thread can run Python at a time, and more would just wait for each other.
        count = 1 if self.policies.programs else threads or 0
        worker = _Worker(lambda task: self._run(task, count))
        try:
            worker.watch(progress)
        except BaseException as stopped:
            worker.stop()
            if isinstance(worker.outcome, str):
                with suppress(Error):
                    stopped.result = build(json.loads(worker.outcome))  # type: ignore[attr-defined]
                    stopped.add_note("The result so far is this exception's `result`.")
            raise
        return build(self._result(worker.task, worker.outcome))

    def _run(self, task: Task, threads: int | None) -> str:
        return task.run(self.command, self.arguments, self.policies, threads)

    def _result(self, task: Task, outcome: str | BaseException) -> Any:
        kind, message, instance = outcome.args if isinstance(outcome, Failure) else ("", "", None)
        if fault := task.take_fault(message):
            is_cause = fault["message"] in message
            if is_cause or fault["is_fatal"] or (self.is_strict and not message):
                if not is_cause:
                    message, instance = fault["message"], None
                error = fault["exception"] or PolicyError(message.partition("\n")[0])
                raise _with_instance(error, instance or fault["seen"])
            warn(f"some instances were passed over, since {fault['message']}")
        if isinstance(outcome, Failure):
            refusal = ERRORS[kind](self._without_line(message))
            refusal.instance = instance_of(json.loads(instance)) if instance else None
            raise refusal
        if isinstance(outcome, BaseException):
            raise outcome
        return json.loads(outcome)

    def _without_line(self, message: str) -> str:
        """The user never saw the JSON of a dict. The message still names the entry."""
        source = self.arguments.get("source") or self.arguments.get("start")
        is_dict = isinstance(source, Source) and source.is_dict
        return re.sub(r" at line 1 column \d+", "", message) if is_dict else message


class _Worker:
    """A task on a thread of its own, since only the main thread hears of a signal."""

    def __init__(self, work: Callable[[Task], str]) -> None:
        self.task = Task(replays=True)
        self.work = work
        self.outcome: str | BaseException = Error("the call was given up")
        # `Thread.join` cannot be trusted after an interrupt.
        self.done = threading.Event()
        self.thread = threading.Thread(target=self._run, name="pollhunt", daemon=True)

    def _run(self) -> None:
        try:
            self.outcome = self.work(self.task)
        except BaseException as error:
            self.outcome = error
        self.done.set()

    def watch(self, shows_progress: bool) -> None:
        display = progress_here()
        self.thread.start()
        try:
            is_done = False
            while not is_done:
                is_done = self.done.wait(POLL_SECONDS)
                if messages := self.task.take_messages():
                    display.clear()
                    _pass_on([told for told in messages if told[0] or shows_progress])
                if shows_progress and not is_done:
                    display.update(self.task.progress())
        finally:
            display.clear()

    def stop(self) -> None:
        """Waits until the progress is saved. A second Ctrl-C ends a policy that never answers."""
        self.task.stop()
        try:
            while self.thread.ident and not self.done.wait(POLL_SECONDS):
                pass
        except BaseException:
            if (thread := self.task.give_up()) is not None:
                interrupt = ctypes.py_object(KeyboardInterrupt)
                ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread), interrupt)
            self.done.wait(1)
            raise


def _pass_on(messages: list[tuple[bool, str]]) -> None:
    for is_warning, message in messages:
        if is_warning:
            warn(message)
        else:
            print(message, file=sys.stderr)


def _with_instance(error: BaseException, instance: str) -> BaseException:
    # The user's exception may have `__slots__`, or be frozen.
    with suppress(AttributeError):
        error.instance = instance_of(json.loads(instance))  # type: ignore[attr-defined]
        shown = f":\n{instance.rstrip()}" if len(instance) <= MOST_SHOWN else "."
        error.add_note(f"The policy failed on the instance in this exception's `instance`{shown}")
    return error
