"""The three ways to search: wait for the result, steer it, or watch it."""

import os
import threading
import weakref
from collections.abc import Iterable, Iterator
from contextlib import closing
from typing import TYPE_CHECKING, Any, TypeAlias

from . import _arrays, _core, _notebook, _values
from ._automaton import Automaton, load
from ._model import Model
from ._result import Result, Witness
from ._snapshot import Snapshot

if TYPE_CHECKING:
    from ._core import _Call, _Side, _Start

Source: TypeAlias = Automaton | Model | _values.Path
Start: TypeAlias = _values.Word | Witness | Result | Automaton | os.PathLike[str]

_PATTERN_PREFIX = "regex:"


def _side(keyword: str, source: Source) -> "_Side":
    if isinstance(source, Automaton | Model):
        return source._core
    if keyword == "against" and isinstance(source, str) and source.startswith(_PATTERN_PREFIX):
        return source.removeprefix(_PATTERN_PREFIX)
    if isinstance(source, str | os.PathLike):
        return load(source)._core
    raise _values.wrong_type(keyword, "a wfamax.Automaton, a wfamax.Model or a path", source)


def _word(keyword: str, word: _values.Word | Witness) -> str | list[str]:
    return _values.word(keyword, word.symbols if isinstance(word, Witness) else word)


def _starting_point(start: Start) -> "_Start":
    if isinstance(start, Result | Automaton):
        return start._core
    return start if isinstance(start, os.PathLike) else _word("start", start)


def _listed(given: Any) -> list[Any]:
    """Takes one value for a list of it."""
    return list(given) if _arrays.is_sequence(given) or isinstance(given, set) else [given]


def _call(model: Source, options: dict[str, Any]) -> "tuple[_Call, dict[str, Any]]":
    """Returns the arguments for the compiled part, and the symbols of any Model by their names."""
    against, prefix, start = (options.pop(keyword, None) for keyword in ("against", "prefix", "start"))
    call = (
        _side("model", model),
        None if against is None else _side("against", against),
        None if prefix is None else _word("prefix", prefix),
        [] if start is None else [_starting_point(each) for each in _listed(start)],
        _values.keywords(options),
    )
    return call, {
        str(symbol): symbol for side in (against, model) if isinstance(side, Model) for symbol in side.alphabet
    }


def solve(model: Source, **options: object) -> Result:
    """Finds the best words of an automaton or a Model, and proves what it can. It takes at most 10 s by default.

    The keywords are the options of `wfamax solve`, with the same defaults. These are the main ones:

    k, min_length: the lengths of the words, 1 to 20 by default. k may be "any".
    top: how many words to list.
    minimize, absolute: seek the lowest weight, or the largest size.
    against: seek the largest difference from an Automaton, a Model or "regex:PATTERN".
    threshold, equals, shortest: decide whether some word reaches a value, and find the shortest that does.
    prefix, matching, not_matching: restrict the words.
    time, generations, queries: the budgets. A time is in seconds, or a string such as "5min".
    start: words to go on from. It may also hold Results, paths of files, and the automaton learned from the Model.
    """
    call, symbols = _call(model, options)
    with closing(_core.Search(call, _core.Attendance.Awaited)) as search, _notebook.Progress() as progress:
        while (snapshot := search.next_snapshot()) is not None:
            progress.show(snapshot.progress())
        return Result(search.join(), symbols)


def _close(search: _core.Search, server: threading.Thread) -> None:
    search.close()
    if server is not threading.current_thread():
        server.join()


class Search:
    """A search that runs on threads of its own. Iterating gives its snapshots, about five a second, until it ends.

    A Model's function is called on another thread. Leaving a `with` block, or dropping the search, stops it.
    """

    def __init__(self, core: _core.Search, symbols: dict[str, Any]) -> None:
        self._core, self._symbols = core, symbols
        self._result: Result | None = None
        server = threading.Thread(target=core.serve, name="wfamax", daemon=True)
        server.start()
        self._close = weakref.finalize(self, _close, core, server)
        self._joining = threading.Lock()

    def __iter__(self) -> Iterator[Snapshot]:
        return self

    def __next__(self) -> Snapshot:
        """Waits for the next snapshot. A paused search sends one after each instruction, and no others."""
        if (snapshot := self._core.next_snapshot()) is not None:
            return Snapshot(snapshot)
        self._collect()
        raise StopIteration

    def _collect(self) -> Result:
        with self._joining:
            while self._core.next_snapshot() is not None:
                pass
            try:
                self._result = self._result or Result(self._core.join(), self._symbols)
            finally:
                self._close()
            return self._result

    def pause(self) -> None:
        """Pauses the search and its clock."""
        self._core.pause()

    def resume(self) -> None:
        self._core.resume()

    def step(self) -> None:
        """Pauses the search, and has it run one generation."""
        self._core.step()

    def set(self, **parameters: object) -> None:
        """Changes parameters of the genetic algorithm from the next generation on, as in `set(population=200)`."""
        self._core.set(_values.keywords(parameters))

    def inject(self, words: _values.Word | Witness | Iterable[_values.Word | Witness]) -> None:
        """Weighs a word or a list of words, and puts them in every population."""
        self._core.inject([_word("words", word) for word in _listed(words)])

    def report(self) -> Result:
        """Returns the result so far, once all earlier instructions are carried out."""
        report = self._core.report()
        return self._collect() if report is None else Result(report, self._symbols)

    def join(self) -> Result:
        """Waits for the search to end by itself, and returns its result. One that is paused is resumed."""
        self._core.resume()
        return self._collect()

    def stop(self) -> Result:
        """Ends the search now, and returns its result."""
        self._core.stop()
        return self._collect()

    def __enter__(self) -> "Search":
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        # After an exception, nothing waits for the function's last answers.
        if kind is None and self._close.alive:
            self.stop()
        self._close()


def start(model: Source, **options: object) -> Search:
    """Starts a search and returns at once. It takes the keywords of `solve`, and `pace` and `paused`."""
    call, symbols = _call(model, options)
    return Search(_core.Search(call, _core.Attendance.Steered), symbols)


def _watch_in_notebook(search: _core.Search, symbols: dict[str, Any]) -> Result:
    output, is_interrupted = _notebook.Output(), False
    while True:
        try:
            if (snapshot := search.next_snapshot()) is None:
                break
            output.show(Snapshot(snapshot)._repr_html_(), snapshot.progress())
        except KeyboardInterrupt:
            if is_interrupted:
                raise
            is_interrupted = True
            search.stop()
    return Result(search.join(), symbols)


def watch(model: Source, **options: object) -> Result:
    """Shows a search as it converges, and returns its result. It takes the keywords of `solve`.

    In a terminal this opens the program's screen, with its options, until the user quits. In a notebook it shows the
    leaderboard and the histogram until the search ends or is interrupted. Elsewhere it only waits for the result.
    """
    call, symbols = _call(model, options)
    if not _notebook.is_running() and _core.has_terminal():
        from . import _terminal

        with _terminal.lent() as terminal:
            return Result(_core.watch(call, terminal), symbols)
    with closing(_core.Search(call, _core.Attendance.Watched)) as search:
        if _notebook.is_running():
            return _watch_in_notebook(search, symbols)
        while search.next_snapshot() is not None:
            pass
        return Result(search.join(), symbols)
