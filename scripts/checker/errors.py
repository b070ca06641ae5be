"""The ways in which a check can end badly."""

from __future__ import annotations


class Wrong(Exception):
    """A claim of the certificate is false."""


class TooLong(Wrong):
    """A schedule or a family's member is longer than it may be."""


class TooManyRuns(TooLong):
    """A policy has made more runs than it may."""


class Unreadable(Exception):
    """The file is malformed."""


class NotChecked(Exception):
    """The file is well formed, but this script cannot judge it."""


def claim(holds: object, otherwise: str) -> None:
    if not holds:
        raise Wrong(otherwise)


def expect(holds: object, otherwise: str) -> None:
    if not holds:
        raise Unreadable(otherwise)
