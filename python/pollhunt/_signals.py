"""Lets a call save its progress before a signal, such as Slurm's SIGTERM, ends the process."""

import os
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

ENDINGS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]


class Terminated(BaseException):
    """It stops a call as `KeyboardInterrupt` does."""


class _Handler:
    received: int | None = None

    def __call__(self, number: int, _frame: object) -> None:
        # A signal to a group of processes may arrive twice, and must not cut the saving short.
        if self.received is None:
            self.received = number
            raise Terminated


def _restore() -> None:
    for number in ENDINGS:
        if isinstance(signal.getsignal(number), _Handler):
            signal.signal(number, signal.SIG_DFL)


@contextmanager
def ending_delayed() -> Iterator[None]:
    """A signal that would end the process raises `Terminated`, and ends it after the block."""
    handler = _Handler()
    is_main = threading.current_thread() is threading.main_thread()
    unhandled = [each for each in ENDINGS if is_main and signal.getsignal(each) is signal.SIG_DFL]
    try:
        for number in unhandled:
            signal.signal(number, handler)
        yield
    finally:
        if unhandled:
            _restore()
        if handler.received is not None:
            signal.raise_signal(handler.received)


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_restore)
