"""Models that can only be asked, and learning their automata."""

from collections.abc import Callable, Iterable
from typing import Any

from . import _core, _notebook, _values
from ._automaton import Automaton


class Model:
    """A function that weighs words, such as a neural network.

    The function gets a word as a list of the symbols of `alphabet`, and returns a number. With `batched`, it gets a
    list of words, and returns a number for each. The answer `-inf` rules a word out.
    """

    def __init__(self, function: Callable[[Any], Any], alphabet: Iterable[Any], *, batched: bool = False) -> None:
        if not callable(function):
            raise _values.wrong_type("function", "callable", function)
        self._symbols = _values.symbols(alphabet)
        self._name = str(getattr(function, "__name__", type(function).__name__))
        names = _values.names(self._symbols)
        self._core = _core.Function(function, self._symbols, names, bool(batched), self._name)

    @property
    def alphabet(self) -> tuple[Any, ...]:
        """The symbols, as the function gets them."""
        return tuple(self._symbols)

    def __repr__(self) -> str:
        return f"<wfamax.Model of {self._name}, symbols: {len(self._symbols)}>"


def learn(model: Model, **options: object) -> Automaton:
    """Learns an automaton that gives nearly the same weights as `model`. Its `learned` says how nearly.

    The keywords are the options of `wfamax learn`: `states`, `k`, `min_length`, `queries`, `seed`, `batch`, `noise` and
    `cache`.
    """
    if not isinstance(model, Model):
        raise _values.wrong_type("model", "a wfamax.Model", model)
    with _notebook.Progress() as progress:
        return Automaton._of(_core.learn(model._core, _values.keywords(options), progress.show))
