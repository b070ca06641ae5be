"""The folder that a call writes to."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ._inputs import PathLike, printable


@contextmanager
def results_folder(out: PathLike | None) -> Iterator[Path]:
    """`out`, or else a temporary folder, which is kept only after Ctrl-C."""
    folder = Path(tempfile.mkdtemp(prefix="pollhunt-") if out is None else out)
    is_kept = out is not None
    try:
        yield folder
    except KeyboardInterrupt as interrupt:
        is_kept = True
        interrupt.add_note(f"To go on, make the same call with out={printable(folder)!r}.")
        raise
    finally:
        if not is_kept:
            shutil.rmtree(folder, ignore_errors=True)
