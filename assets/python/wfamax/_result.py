"""What a search has found and proved."""

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

from . import _core, _notebook, _values

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True)
class Witness:
    """A word and its weight. With `against`, the weight is the size of the difference."""

    word: str
    """The word, joined if every symbol is one character, and else with spaces."""
    symbols: list[Any] = field(repr=False, compare=False)
    """Its symbols: those of a Model's alphabet, or else their names."""
    weight: float
    """The nearest float, which is 0 or infinite beyond the range of floats."""
    decimal: Decimal = field(repr=False)
    """The weight to 17 digits, at any size."""
    found_by: str = field(compare=False)
    """What found the word, as in the result document."""
    _fraction: Callable[[], Fraction] = field(repr=False, compare=False)

    @cached_property
    def exact(self) -> Fraction:
        """The exact weight. It is computed on first use, which can take seconds for a long word."""
        return self._fraction()


class Result:
    """The best words of a search, and the verdict on them. The attributes are the fields of the result document."""

    status: str
    """`optimal` if the first word is proved to be the best, and else `best-found` or `unbounded`."""
    answer: str | None
    """`reached`, `unreachable` or `undecided`, for a `threshold` or `equals`."""
    witnesses: list[Witness]
    """The listed words, best first."""
    lengths: list[Witness]
    """With `each_length`, the best word of each length."""
    proved_ranks: int
    """How many of the leading words are proved to be the true ones."""
    bound: Decimal | None
    """A weight that no word beats."""
    stop_reason: str | None
    """Why the search ended, or None in a report of one that goes on."""

    def __init__(self, core: _core.Result, symbols: Mapping[str, Any]) -> None:
        self._core = core
        document, self._columns = json.loads(core.overview())

        def witness(row: int, record: dict[str, Any]) -> Witness:
            decimal = Decimal(record["decimal"])
            weight = float(decimal) if record["weight"] is None else record["weight"]
            own_symbols = [symbols.get(name, name) for name in record["symbols"]]
            return Witness(record["word"], own_symbols, weight, decimal, record["found_by"], partial(core.exact, row))

        self.witnesses = [witness(*each) for each in enumerate(document["witnesses"])]
        self.lengths = [witness(*each) for each in enumerate(document.get("lengths", []), len(self.witnesses))]
        self.status, self.answer, self.proved_ranks = document["status"], document["answer"], document["proved_ranks"]
        self.bound = None if document["bound"] is None else Decimal(document["bound"])
        self.stop_reason = document["stop_reason"]

    @cached_property
    def notes(self) -> list[str]:
        """Warnings, such as that a function gave a word two different answers."""
        return self._core.notes()

    def to_dict(self) -> dict[str, Any]:
        """Returns the result document, as `wfamax solve --json` prints it."""
        return dict(json.loads(self._core.document()))

    def to_frame(self) -> "pandas.DataFrame":
        """Returns the table of a CSV export, with decimals in the place of its fractions. This needs pandas."""
        import pandas

        return pandas.DataFrame(self._columns)

    def save(self, path: _values.Path) -> None:
        """Writes the result document, or by the extension a table (.csv, .xlsx) or the figure (.svg)."""
        self._core.save(_values.path(path))

    def __repr__(self) -> str:
        return "\n".join([self._core.texts()[0].rstrip("\n"), *(f"note: {note}" for note in self.notes)])

    def _repr_html_(self) -> str:
        lines = self._core.texts()[1].splitlines() + [f"note: {note}" for note in self.notes]
        return _notebook.result_table(self._columns) + _notebook.paragraph(lines)
