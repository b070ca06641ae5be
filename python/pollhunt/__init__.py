"""Find the inputs on which an online scheduling policy does worst in a polling system.

Every ratio is an exact `fractions.Fraction`, and comes with a certificate that anyone can recheck.

>>> import pollhunt
>>> (cell,) = pollhunt.search(policy="spt", queues=2, gamma=2, theta=1, evaluations=5000).cells
>>> cell.ratio > 1 and pollhunt.verify(cell.certificate).valid
True
"""

from ._checking import Verdict, Verification, certify, load, verify
from ._core import VERSION, Batch, Serve, Setup, View, Wait
from ._curves import Curve, NotProved, Piece
from ._errors import Error, FileError, FolderError, InputError, PolicyError, PollhuntWarning
from ._evidence import Certificate, Family
from ._proving import Proved, ProvedRow, prove
from ._results import Cell, Results, Trial, Tuned
from ._schedules import Run, Schedule, Solution, simulate, solve
from ._searching import merge, open_results, search, tune

__version__: str = VERSION

__all__ = [
    "Batch",
    "Cell",
    "Certificate",
    "Curve",
    "Error",
    "Family",
    "FileError",
    "FolderError",
    "InputError",
    "NotProved",
    "Piece",
    "PolicyError",
    "PollhuntWarning",
    "Proved",
    "ProvedRow",
    "Results",
    "Run",
    "Schedule",
    "Serve",
    "Setup",
    "Solution",
    "Trial",
    "Tuned",
    "Verdict",
    "Verification",
    "View",
    "Wait",
    "certify",
    "load",
    "merge",
    "open_results",
    "prove",
    "search",
    "simulate",
    "solve",
    "tune",
    "verify",
]
