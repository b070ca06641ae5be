"""Shows how far a long call has come: in a notebook, on a terminal, or in a log."""

import html
import shutil
import sys
from time import monotonic
from typing import Any


class Progress:
    """Writes a line to standard error now and then, as suits a log."""

    #: Seconds until the first display, and between two.
    every = 30.0

    def __init__(self) -> None:
        self.last = monotonic()

    def update(self, standing: tuple[float, str] | None) -> None:
        if standing and monotonic() - self.last >= self.every:
            self.last = monotonic()
            self.show(*standing)

    def show(self, share: float, text: str) -> None:
        print(f"{share:4.0%} {text}", file=sys.stderr, flush=True)

    def clear(self) -> None:
        """Takes the display away, where that is possible."""


class _OnTerminal(Progress):
    every = 0.3
    is_shown = False

    def show(self, share: float, text: str) -> None:
        line = f"{share:4.0%} {text}"[: shutil.get_terminal_size().columns - 1]
        print(f"\r{line}\x1b[K", end="", file=sys.stderr, flush=True)
        self.is_shown = True

    def clear(self) -> None:
        if self.is_shown:
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)
            self.is_shown = False


class _InNotebook(Progress):
    every = 0.5
    handle: Any = None

    def show(self, share: float, text: str) -> None:
        bar = f'<progress value="{share:.3f}"></progress> {html.escape(text)}'
        content = {"text/html": bar, "text/plain": f"{share:.0%} {text}"}
        if self.handle is None:
            display = sys.modules["IPython"].display.display
            self.handle = display(content, raw=True, display_id=True)
        else:
            self.handle.update(content, raw=True)

    def clear(self) -> None:
        if self.handle is not None:
            self.handle.update({"text/html": "", "text/plain": ""}, raw=True)


def progress_here() -> Progress:
    ipython = sys.modules.get("IPython")
    if ipython and hasattr(ipython.get_ipython(), "kernel"):
        return _InNotebook()
    return _OnTerminal() if sys.stderr and sys.stderr.isatty() else Progress()
