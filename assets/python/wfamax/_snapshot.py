"""A search at one moment."""

import json
from decimal import Decimal
from typing import Any, NamedTuple

from . import _core, _notebook, _values

_MOST_BINS = 100_000


class Leader(NamedTuple):
    """A word on the leaderboard, with about its weight."""

    word: str
    weight: float
    found_by: str


class Bin(NamedTuple):
    """The number of distinct words that the populations have met in one range of weights."""

    low: float
    high: float
    words: int


class Snapshot:
    """The state of a running search. `bound`, `proved_ranks` and `answer` are as in a Result."""

    generation: int
    phase: str
    """`running`, `paused` or `finished`."""
    seconds: float
    """The time that the search has run, without its pauses."""
    leaderboard: list[Leader]
    """The best words so far, best first."""
    parameters: dict[str, Any]
    """The parameters of the genetic algorithm that are in force, as `Search.set` takes them."""
    bound: Decimal | None
    proved_ranks: int
    answer: str | None

    def __init__(self, core: _core.Snapshot) -> None:
        self._core = core
        state = json.loads(core.state())
        self.generation, self.phase, self.seconds = state["generation"], state["phase"], state["seconds"]
        self.leaderboard = [Leader(word, weight, found_by) for word, weight, _, found_by in core.leaderboard()]
        self.parameters, self.proved_ranks, self.answer = state["parameters"], state["proved_ranks"], state["answer"]
        self.bound = None if state["bound"] is None else Decimal(state["bound"])

    def histogram(self, bins: int = 20) -> list[Bin]:
        """Counts the words in equal ranges of weight, lowest first. It is empty while there is no population."""
        if not isinstance(count := _values.plain(bins), int):
            raise _values.wrong_type("bins", "an integer", bins)
        if not 1 <= count <= _MOST_BINS:
            raise ValueError(f"bins must be between 1 and {_MOST_BINS}, not {count}")
        return [Bin(*each) for each in self._core.histogram(count)]

    def __repr__(self) -> str:
        return f"<wfamax.Snapshot: {self._core.progress()}>"

    def _repr_html_(self) -> str:
        leaders = enumerate(self._core.leaderboard(), 1)
        rows = [(rank, word, weight, found_by) for rank, (word, _, weight, found_by) in leaders]
        table = _notebook.table(["rank", "word", "weight", "found_by"], rows)
        return _notebook.paragraph([self._core.progress()]) + table + _notebook.image(self._core.figure())
