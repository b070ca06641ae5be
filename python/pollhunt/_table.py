"""Tables: the command's own as text or HTML, and columns of numbers for pandas."""

import html
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True)
class Table:
    """A table as the command prints it."""

    text: str
    #: The headings, and then the rows.
    rows: list[list[str]]
    is_number: list[bool]

    def to_html(self) -> str:
        def line(tag: str, cells: list[str]) -> str:
            return "".join(
                f'<{tag} style="text-align:{"right" if is_number else "left"}">'
                f"{html.escape(text)}</{tag}>"
                for text, is_number in zip(cells, self.is_number, strict=True)
            )

        body = "".join(f"<tr>{line('td', row)}</tr>" for row in self.rows[1:])
        head = f"<thead><tr>{line('th', self.rows[0])}</tr></thead>"
        # The classes keep a notebook from reading `$` in a name as mathematics.
        return f'<table class="tex2jax_ignore mathjax_ignore">{head}<tbody>{body}</tbody></table>'


class Tabular:
    """A result that shows as its table."""

    _table: Table

    def __repr__(self) -> str:
        return self._table.text.rstrip()

    def _repr_html_(self) -> str:
        return self._table.to_html()


def frame(types: Mapping[str, str], rows: Iterable[Sequence[object]]) -> "DataFrame":
    """A frame with these columns and their dtypes, which it has even with no rows."""
    try:
        import pandas
    except ImportError as error:
        raise ImportError("to_pandas() needs pandas: pip install pandas") from error
    return pandas.DataFrame(list(rows), columns=list(types)).astype(dict(types))
