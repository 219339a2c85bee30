"""Weighted automata, and the ways to make one."""

import io
import json
import warnings
from collections.abc import Callable, Hashable, Iterable, Mapping
from fractions import Fraction
from typing import Any, TypeVar

from . import _arrays, _core, _values

_State = TypeVar("_State", bound=Hashable)


def _alphabet_of_size(alphabet: Iterable[Any] | None, size: int, counted: str) -> list[str]:
    names = _values.names(range(size) if alphabet is None else alphabet)
    if len(names) != size:
        raise ValueError(f"alphabet has {len(names)} symbols, but there are {size} {counted}")
    return names


class Automaton:
    """A weighted finite automaton. A word weighs `initial`, times the matrix of each of its symbols, times `final`.

    `transitions` maps each symbol to its matrix, whose rows are source states. It may also be a list or an array of
    matrices, whose symbols are those of `alphabet`, or else 0, 1 and so on. Vectors and matrices may be lists, arrays,
    tensors or scipy's sparse matrices. A float stands for the decimal that it prints as, so 0.1 is 1/10.
    """

    def __init__(self, initial: Any, transitions: Any, final: Any, *, alphabet: Iterable[Any] | None = None) -> None:
        if isinstance(transitions, Mapping):
            if alphabet is not None:
                raise ValueError("alphabet is for a list of matrices; the keys of transitions name the symbols already")
            alphabet, transitions = list(transitions), list(transitions.values())
        if not _arrays.is_sequence(transitions):
            raise _values.wrong_type("transitions", "a dict or a list of matrices", transitions)
        given = list(transitions)
        names = _alphabet_of_size(alphabet, len(given), "matrices")
        first, last = _arrays.vector("initial", initial), _arrays.vector("final", final)
        _arrays.check_shape("final", last.shape, first.shape)
        matrices = [
            _arrays.matrix(f"transitions: the matrix of `{name}`", matrix, first.shape[0])
            for name, matrix in zip(names, given)
        ]
        self._core = _core.Automaton.from_matrices(names, first.entries, matrices, last.entries, "final")

    @classmethod
    def _of(cls, core: _core.Automaton) -> "Automaton":
        automaton = cls.__new__(cls)
        automaton._core = core
        return automaton

    @classmethod
    def from_cores(
        cls, cores: Iterable[Any], *, alphabet: Iterable[Any] | None = None, axes: str | None = None
    ) -> "Automaton":
        """Makes the automaton whose words are the indices of a tensor train. This needs numpy.

        The cores are read as from a `.npz` file, with their exact binary values. `axes` orders the left rank, the size
        and the right rank, as in "lsr", where the shapes leave a doubt.
        """
        import numpy

        if not _arrays.is_sequence(cores) or not (arrays := [_arrays.as_array(core) for core in cores]):
            raise _values.wrong_type("cores", "a list of at least one array", cores)
        archive = io.BytesIO()
        named: dict[str, Any] = {} if alphabet is None else {"alphabet": _values.names(alphabet)}
        numpy.savez(archive, *arrays, **named)
        return cls._of(_core.Automaton.read(archive.getvalue(), "cores", _values.keywords({"axes": axes})))

    @classmethod
    def from_regex(cls, pattern: str, alphabet: Iterable[Any]) -> "Automaton":
        """Makes the automaton that weighs a word 1 if `pattern` matches it as a whole, and else 0.

        Where a symbol has several characters, words are matched with a space between their symbols.
        """
        if not isinstance(pattern, str):
            raise _values.wrong_type("pattern", "a string", pattern)
        return cls._of(_core.Automaton.from_regex(pattern, _values.names(alphabet)))

    @classmethod
    def from_machine(
        cls,
        start: _State,
        step: Callable[[_State, Any], _State],
        output: Callable[[_State], Any],
        alphabet: Iterable[Any],
        *,
        max_states: int = 10_000,
    ) -> "Automaton":
        """Makes the automaton that goes from `start` by `step(state, symbol)`, and weighs a word by `output(state)`.

        States are any hashable values, and at most `max_states` may be reachable.
        """
        for keyword, function in ("step", step), ("output", output):
            if not callable(function):
                raise _values.wrong_type(keyword, "a function", function)
        symbols = _values.symbols(alphabet)
        states: list[_State] = []
        numbers: dict[_State, int] = {}

        def number(state: _State, keyword: str) -> int:
            try:
                known = numbers.setdefault(state, len(states))
            except TypeError:
                raise _values.wrong_type(f"{keyword}: a state", "hashable, such as a tuple", state) from None
            if known == len(states):
                if known >= max_states:
                    raise ValueError(
                        f"step reaches more than {max_states} states, such as {state!r}; "
                        "bound what a state remembers, or raise max_states"
                    )
                states.append(state)
            return known

        number(start, "start")
        # The list of states grows while it is gone through.
        targets = [[number(step(state, symbol), "step") for symbol in symbols] for state in states]
        sources = list(range(len(states)))
        matrices = [([1] * len(states), (sources, list(column))) for column in zip(*targets)]
        initial, outputs = [1] + [0] * (len(states) - 1), [_values.plain(output(state)) for state in states]
        return cls._of(_core.Automaton.from_matrices(_values.names(symbols), initial, matrices, outputs, "output"))

    @classmethod
    def from_hmm(
        cls,
        start: Any,
        transitions: Any,
        emissions: Any,
        alphabet: Iterable[Any] | None = None,
        *,
        history: _values.Word = "",
    ) -> "Automaton":
        """Makes the automaton that weighs a word by its chance to be the next output of a hidden Markov model.

        The arrays are hmmlearn's `startprob_`, `transmat_` and `emissionprob_`, with a row for each state. The chances
        are conditional on the symbols of `history` having come before.
        """
        first = _arrays.vector("start", start)
        moves, outputs = _arrays.flat("transitions", transitions), _arrays.flat("emissions", emissions)
        (states,) = first.shape
        _arrays.check_shape("transitions", moves.shape, (states, states))
        if len(outputs.shape) != 2 or outputs.shape[0] != states:
            raise ValueError(f"emissions must be a matrix with a row for each state, but has the shape {outputs.shape}")
        names = _alphabet_of_size(alphabet, outputs.shape[-1], "columns of emissions")
        arrays = [first.entries, moves.entries, outputs.entries]
        return cls._of(_core.Automaton.from_hmm(names, arrays, _values.word("history", history)))

    @property
    def alphabet(self) -> tuple[str, ...]:
        """The names of the symbols. Their order breaks ties between words."""
        return tuple(self._core.alphabet)

    @property
    def states(self) -> int:
        """The number of states."""
        return self._core.states

    @property
    def notes(self) -> list[str]:
        """What had to be guessed in reading the automaton, or was noticed in learning it."""
        return self._core.notes

    @property
    def learned(self) -> dict[str, Any] | None:
        """How far a learned automaton was seen to be from its model: the field `learned` of its file."""
        text = self._core.learned_json
        return None if text is None else dict(json.loads(text)["learned"])

    def weight(self, word: _values.Word) -> Fraction:
        """Returns the exact weight of a word, which is a string or a list of symbols."""
        return self._core.weight(_values.word("word", word))

    def save(self, path: _values.Path) -> None:
        """Writes the automaton in the format that the extension names, or else as JSON."""
        for note in self._core.save(_values.path(path)):
            warnings.warn(note, stacklevel=2)

    def __getstate__(self) -> str:
        return self._core.to_json()

    def __setstate__(self, text: str) -> None:
        self._core = _core.Automaton.read(text.encode(), "pickle", [])

    def __repr__(self) -> str:
        return f"<wfamax.Automaton, states: {self.states}, symbols: {len(self.alphabet)}>"


def load(path: _values.Path, **options: object) -> Automaton:
    """Reads a file in any format that the program reads, or a bundled `example:NAME`.

    The keywords are the program's options for reading, such as `format`, `side` and `symbols`.
    """
    return Automaton._of(_core.Automaton.load(_values.path(path), _values.keywords(options)))
