"""Certificates and families that have been rechecked, and their figures."""

import json
import pickle
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from pathlib import Path
from typing import Any, TypeAlias

from ._calls import Call
from ._core import remark_on
from ._errors import Error
from ._inputs import PathLike, Source, as_list, instance_of, path_of
from ._numbers import Bound, bound, fraction, optional_bound, shown, text_of
from ._policies import Policies
from ._programs import Program


class Evidence:
    """What a certificate and a family share."""

    def __init__(self, text: str, programs: Mapping[str, Program]) -> None:
        self._text = text
        self._programs = dict(programs)
        #: The figure, if it was drawn before the code was left behind.
        self._figure: str | None = None

    @cached_property
    def _file(self) -> dict[str, Any]:
        return dict(json.loads(self._text))

    @property
    def policy(self) -> str:
        """The policy, as `name[:key=value,…]`."""
        return str(self._file["policy"])

    @property
    def benchmark(self) -> str | None:
        """What the policy's cost is divided by: `opt` or `srpt`, or `None` with a rival."""
        return self._file.get("benchmark")

    @property
    def rival(self) -> str | None:
        """The policy whose cost takes the place of the benchmark."""
        return self._file.get("rival")

    @property
    def queues(self) -> int:
        """The class's number of queues."""
        return int(self._file["class"]["queues"])

    @property
    def gamma(self) -> Bound:
        """The class's bound on the largest size over the smallest."""
        return bound(self._file["class"]["gamma"])

    @property
    def theta(self) -> Bound:
        """The class's bound on the longest setup time over the smallest size."""
        return bound(self._file["class"]["theta"])

    @property
    def omega(self) -> Bound:
        """The class's bound on the largest weight over the smallest."""
        return bound(self._file["class"].get("omega", "1"))

    @property
    def weights(self) -> str:
        """What has a weight of its own in the class: each `job`, or each `queue`."""
        return str(self._file["class"].get("weights", "job"))

    @property
    def sigma(self) -> Bound:
        """The class's bound on the longest setup time over the shortest."""
        return bound(self._file["class"].get("sigma", "1"))

    @property
    def objective(self) -> str:
        """What the costs measure: `completion` or `flow`."""
        return str(self._file.get("objective", "completion"))

    @property
    def is_own_code(self) -> bool:
        """Whether the policy or the rival is Python code, which `verify` must be given."""
        definitions = (self._file.get(key) or {} for key in ("definition", "rival_definition"))
        return any("own_code" in definition for definition in definitions)

    @property
    def remark(self) -> str | None:
        """What must be said beside its ratio, as that random routing has one seed."""
        return remark_on([self.policy, *filter(None, [self.rival])])

    def to_json(self) -> str:
        """The text of its file, as the command writes it."""
        return self._text

    def save(self, path: PathLike) -> None:
        """Writes its file."""
        path_of(path).write_bytes(self._text.encode())

    def _export(self, form: str, n: int | None, title: bool) -> str:
        if self._figure and (form, n, title) == ("svg", None, True):
            return self._figure
        source = Source(type(self).__name__.lower(), text=self._text)
        arguments = {"source": source, "format": form, "n": n, "has_title": title}
        call = Call("export", arguments, Policies(programs=self._programs))
        return call.watched(str, threads=None, progress=False)

    def _repr_svg_(self) -> str:
        return self._export("svg", None, title=True)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Evidence) and self._text == other._text

    def __hash__(self) -> int:
        return hash(self._text)

    def __getstate__(self) -> dict[str, Any]:
        # A result must cross to another process even if its code, such as a lambda, cannot.
        figure, pickled = self._figure, {}
        if self.is_own_code:
            with suppress(Error):
                figure = self._repr_svg_()
            for name, program in self._programs.items():
                with suppress(Exception):
                    pickled[name] = pickle.dumps(program)
        return vars(self) | {"_programs": pickled, "_figure": figure}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _programs={})
        for name, pickled in state["_programs"].items():
            with suppress(Exception):
                self._programs[name] = pickle.loads(pickled)

    def _described(self, result: str) -> str:
        remark = f"; {self.remark}" if self.remark else ""
        flow = " for flow time" if self.objective == "flow" else ""
        return f"<{type(self).__name__} of {self.policy!r}: {result}{flow}{remark}>"

    def __deepcopy__(self, memo: object) -> "Evidence":
        return self


class Certificate(Evidence):
    """An instance with two schedules, whose costs prove a lower bound on the policy's ratio."""

    @property
    def ratio(self) -> Fraction:
        """The policy's cost over the offline cost."""
        return fraction(self._file["ratio"])

    @property
    def instance(self) -> dict[str, Any]:
        """The instance, as `simulate` takes it."""
        return instance_of(self._file["instance"])

    @property
    def online_cost(self) -> Fraction:
        """The policy's cost under the objective."""
        return fraction(self._file["online"]["cost"])

    @property
    def offline_cost(self) -> Fraction:
        """That of the benchmark or the rival."""
        return fraction(self._file["offline"]["cost"])

    def to_svg(self, *, title: bool = True) -> str:
        """A figure of both schedules."""
        return self._export("svg", None, title)

    def to_tikz(self, *, title: bool = True) -> str:
        """The same figure for LaTeX."""
        return self._export("tikz", None, title)

    def to_latex(self) -> str:
        """A LaTeX table of the instance."""
        return self._export("latex", None, title=True)

    def to_proposition(self) -> str:
        """A LaTeX proposition, whose proof is this instance and its two schedules."""
        return self._export("proposition", None, title=True)

    def __repr__(self) -> str:
        return self._described(f"ratio {shown(self.ratio)}")


class Family(Evidence):
    """Instances whose numbers are formulas in n. It has costs and a limit only if it is proved."""

    #: The certificates that `certify` made, by n.
    members: Mapping[int, Certificate] = {}

    def __init__(
        self, text: str, programs: Mapping[str, Program], status: Mapping[str, Any]
    ) -> None:
        super().__init__(text, programs)
        #: Whether both costs are proved for every multiple of `multiple_of` from `from_n` on.
        self.proved: bool = status.get("proved", False)
        #: What the ratio of the costs tends to as n grows: `math.inf` if it is unbounded.
        self.limit: Bound | None = optional_bound(status.get("limit"))
        #: Whether the members' true ratios tend to `limit`. If not, they may tend to more.
        self.limit_is_exact: bool = status.get("limit_is_exact", False)
        #: The policy's cost, as a formula in n.
        self.online: str | None = status.get("online")
        #: The offline cost, to which `offline_plus` may add a term of lower order.
        self.offline: str | None = status.get("offline")
        self.offline_plus: str | None = status.get("offline_plus")
        self.from_n: int | None = status.get("from")
        self.multiple_of: int | None = status.get("multiple_of")
        #: Without a proof, where the members' ratios seem to be going. It is no bound.
        self.estimate: float | None = status.get("estimate_decimal")
        self.why_not_proved: str | None = status.get("why_not_proved")

    def instance(self, n: int) -> dict[str, Any]:
        """The member n, as `simulate` takes it."""
        return instance_of(json.loads(self._export("json", n, title=False)))

    def to_svg(self, n: int | None = None, *, title: bool = True) -> str:
        """A figure of both schedules, for a small member or the member n."""
        return self._export("svg", n, title)

    def to_tikz(self, n: int | None = None, *, title: bool = True) -> str:
        """The same figure for LaTeX."""
        return self._export("tikz", n, title)

    def to_latex(self) -> str:
        """The proposition in LaTeX with its proof: of the limit, or else of the best member."""
        return self._export("latex", None, title=True)

    def __repr__(self) -> str:
        limit = "not proved" if self.limit is None else f"limit {shown(self.limit)}"
        return self._described(limit)


#: A dict, a path, the text of a JSON file, or a certificate or family.
Input: TypeAlias = Mapping[str, Any] | PathLike | Certificate | Family


def source_of(
    value: object, name: str, policies: Policies, options: Mapping[str, object] | None = None
) -> Source:
    """A certificate or family lends `policies` its code. `options` say how to read a job log."""
    given = ((key, item) for key, item in (options or {}).items() if item is not None)
    texts = {key: ",".join(map(text_of, as_list(item))) for key, item in given}
    if not isinstance(value, Evidence):
        return replace(Source.of(value, name), options=texts)
    if value.is_own_code:
        lent = {key: code for key, code in value._programs.items() if key not in policies.formulas}
        policies.programs = lent | policies.programs
    return Source(type(value).__name__.lower(), text=value.to_json(), options=texts)


def text_in(folder: Path, name: str) -> str:
    """A file that the compiled part has just written or rechecked, as pollhunt would write it."""
    return str(Call("read", {"source": Source.of_path(folder / name)}, Policies()).briefly())
