"""The folder that a call writes to."""

import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ._inputs import PathLike, path_of, printable
from ._signals import Terminated, ending_delayed


@contextmanager
def results_folder(out: PathLike | None) -> Iterator[Path]:
    """`out`, or else a temporary folder, which is kept only after a signal."""
    folder = path_of(tempfile.mkdtemp(prefix="pollhunt-") if out is None else out)
    advice = f"To go on, make the same call with out={printable(folder)!r}."
    is_kept = out is not None
    with ending_delayed():
        try:
            yield folder
        except KeyboardInterrupt as interrupt:
            is_kept = True
            interrupt.add_note(advice)
            raise
        except Terminated:
            is_kept = True
            print(f"Stopped with progress saved. {advice}", file=sys.stderr, flush=True)
            raise
        finally:
            if not is_kept:
                shutil.rmtree(folder, ignore_errors=True)
