from fractions import Fraction
from typing import Self, TypedDict, final

__all__ = [
    "VERSION",
    "Batch",
    "Failure",
    "Serve",
    "Setup",
    "Task",
    "View",
    "Wait",
    "config_keys",
    "remark_on",
    "run_command",
    "taken_names",
]

VERSION: str

@final
class Batch:
    """Identical jobs that wait in one queue. It stays equal to itself as its jobs are served."""

    @property
    def id(self) -> int:
        """Its place in the order of arrival, from 0."""
    @property
    def queue(self) -> int:
        """Its queue, from 1."""
    @property
    def release(self) -> Fraction:
        """When its jobs arrived."""
    @property
    def processing(self) -> Fraction:
        """The processing time of each of its jobs."""
    @property
    def weight(self) -> Fraction:
        """The weight of each of its jobs."""
    @property
    def count(self) -> int:
        """The number of its jobs that wait."""
    def __eq__(self, other: object, /) -> bool: ...
    def __hash__(self) -> int: ...
    def __copy__(self) -> Self: ...
    def __deepcopy__(self, _memo: object) -> Self: ...

@final
class View:
    """All that a policy knows when the server is free. It holds no job that is yet to arrive."""

    @property
    def now(self) -> Fraction:
        """The time."""
    @property
    def at(self) -> int | None:
        """The queue that the server is set up for, or `None` before the first setup."""
    @property
    def tau(self) -> Fraction:
        """The setup time. Where queues differ in it, the longest."""
    def tau_of(self, queue: int) -> Fraction:
        """The time that it takes to set up for `queue`, which counts from 1."""
    @property
    def p_min(self) -> Fraction:
        """No job is smaller than this."""
    @property
    def p_max(self) -> Fraction:
        """No job is larger than this."""
    @property
    def queues(self) -> int:
        """The number of queues. They are numbered from 1."""
    @property
    def waiting(self) -> list[Batch]:
        """The batches that have jobs waiting, oldest first."""
    def __copy__(self) -> Self: ...
    def __deepcopy__(self, _memo: object) -> Self: ...

@final
class Serve:
    """Serve `count` jobs of a waiting batch back to back, after a setup if the server needs one.

    With `until_release`, it stops early with the first job that ends at or after a new release.
    """

    def __new__(cls, batch: Batch, count: int = 1, *, until_release: bool = False) -> Self: ...
    @property
    def batch(self) -> Batch: ...
    @property
    def count(self) -> int: ...
    @property
    def until_release(self) -> bool: ...

@final
class Setup:
    """Set the server up for a queue, which may be empty. It always takes its setup time."""

    def __new__(cls, queue: int) -> Self: ...
    @property
    def queue(self) -> int: ...

@final
class Wait:
    """Stay idle until the next release, or until the time `until` if that comes first."""

    def __new__(cls, until: Fraction | float | None = None) -> Self: ...
    @property
    def until(self) -> Fraction | None: ...

class Failure(Exception): ...

class _Fault(TypedDict):
    message: str
    exception: BaseException | None
    seen: str
    is_fatal: bool

@final
class Task:
    def __new__(cls, replays: bool) -> Self: ...
    def run(
        self, command: str, arguments: object, policies: object, threads: int | None
    ) -> str: ...
    def stop(self) -> None: ...
    def give_up(self) -> int | None: ...
    def progress(self) -> tuple[float, str] | None: ...
    def take_messages(self) -> list[tuple[bool, str]]: ...
    def take_fault(self, message: str) -> _Fault | None: ...

def config_keys() -> list[str]: ...
def remark_on(names: list[str]) -> str | None: ...
def run_command(arguments: list[str]) -> int: ...
def taken_names() -> list[str]: ...
