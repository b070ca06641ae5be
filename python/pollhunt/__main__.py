"""The `pollhunt` command, which is also `python -m pollhunt`."""

import signal
import sys

from ._core import run_command


def main() -> int:
    """Runs the command on `sys.argv`, and returns its exit status."""
    # Python's handler would only note a Ctrl-C, in a command that does not handle it itself.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return run_command(["pollhunt", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
