"""A proved lower bound for a whole range of theta, gamma or omega."""

import ast
import math
import operator
import tempfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any

from ._calls import Call
from ._evidence import text_in
from ._inputs import PathLike, Source, path_of
from ._numbers import Bound, Number, bound, fraction, text_of
from ._policies import Policies

CURVE = "curve.json"
OPERATORS: dict[type, Callable[..., Fraction]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}


@dataclass(frozen=True)
class Piece:
    """For every value above `low` and up to `high`, the competitive ratio is at least `limit`."""

    low: Fraction
    high: Bound
    #: A formula in the parameter, or "inf".
    limit: str
    #: The name of its family's file.
    family: str


@dataclass(frozen=True)
class NotProved:
    """Nothing is proved of the values above `low` and up to `high`."""

    low: Fraction
    high: Bound
    why: str


def evaluate(formula: str, value: Fraction) -> Fraction:
    """A closed form that has been rechecked, with `value` for its parameter.

    An irrational root of that is rounded down, and the formula is taken at its square."""
    root = value
    if "root_" in formula:
        scale = value.denominator * 10**9
        root = Fraction(math.isqrt(int(value * scale**2)), scale)
        value = root**2
    text = " ".join(formula.replace("^", "**").split())

    def of(node: ast.expr) -> Fraction:
        if isinstance(node, ast.BinOp):
            return OPERATORS[type(node.op)](of(node.left), of(node.right))
        if isinstance(node, ast.UnaryOp):
            return OPERATORS[type(node.op)](of(node.operand))
        if isinstance(node, ast.Name):
            return root if node.id.startswith("root_") else value
        return Fraction(text[node.col_offset : node.end_col_offset])

    return of(ast.parse(text, mode="eval").body)


class Curve:
    """A lower bound on a policy's ratio, proved in pieces. Call it with its parameter's value."""

    def __init__(self, found: Mapping[str, Any], path: Path) -> None:
        #: "theta", "gamma" or "omega".
        self.parameter: str = found["parameter"]
        #: In rising order. They do not overlap.
        self.pieces = tuple(
            Piece(fraction(own["from"]), bound(own["to"]), own["limit"], own["family"])
            for own in found["pieces"]
        )
        #: The rest of the range that `certify` was given.
        self.not_proved = tuple(
            NotProved(fraction(own["from"]), bound(own["to"]), own["why"])
            for own in found.get("not_proved", ())
        )
        self._files = {own.family: text_in(path.parent, own.family) for own in self.pieces}
        self._files |= {CURVE: text_in(path.parent, path.name)} if self.pieces else {}

    def __call__(self, value: Number) -> Bound | None:
        """The exact bound at `value`, or `None` where no piece has it."""
        exact = Fraction(text_of(value))
        for piece in self.pieces:
            if piece.low < exact <= piece.high:
                try:
                    return math.inf if piece.limit == "inf" else evaluate(piece.limit, exact)
                except ZeroDivisionError:
                    return math.inf
        return None

    def save(self, folder: PathLike) -> None:
        """Writes `curve.json` and the families into a folder, which is what a checker needs."""
        path_of(folder).mkdir(parents=True, exist_ok=True)
        for name, text in self._files.items():
            (path_of(folder) / name).write_bytes(text.encode())

    @contextmanager
    def _source(self) -> Iterator[Source]:
        if not self.pieces:
            raise ValueError("nothing is proved, so there is no curve")
        with tempfile.TemporaryDirectory(prefix="pollhunt-") as folder:
            self.save(folder)
            yield Source.of_path(Path(folder, CURVE))

    def _export(self, form: str, title: bool) -> str:
        with self._source() as source:
            arguments = {"source": source, "format": form, "n": None, "has_title": title}
            return Call("export", arguments, Policies()).watched(str, threads=None, progress=False)

    def to_svg(self, *, title: bool = True) -> str:
        """A plot of it beside the known bounds."""
        return self._export("svg", title)

    def to_tikz(self, *, title: bool = True) -> str:
        """The same plot for LaTeX."""
        return self._export("tikz", title)

    def to_latex(self) -> str:
        """The theorem in LaTeX, with its cases and its proof."""
        return self._export("latex", title=True)

    def _repr_svg_(self) -> str | None:
        return self.to_svg() if self.pieces else None

    def __repr__(self) -> str:
        cases = (
            f"{own.limit} for {own.low} < {self.parameter} <= {own.high}" for own in self.pieces
        )
        return f"<Curve: {'; '.join(cases) or 'nothing is proved'}>"
