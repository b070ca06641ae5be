"""Exceptions and warnings. Their wording is the command's."""

import sys
import warnings
from types import FrameType
from typing import Any


class Error(Exception):
    """Anything that pollhunt refuses."""

    #: The instance on which a policy failed, if that is the cause.
    instance: dict[str, Any] | None = None


class InputError(Error, ValueError):
    """An argument or a file is malformed, false, or past a limit."""


class FileError(Error, OSError):
    """A file cannot be read or written."""


class FolderError(Error):
    """The results folder is in use, or holds another experiment."""


class PolicyError(InputError):
    """A Python policy gave an impossible answer, or two answers to the same input."""


class PollhuntWarning(UserWarning):
    """A warning of the command."""


def warn(message: str) -> None:
    """Warns, as from the line that called the package."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, PollhuntWarning, stacklevel=level)
