"""Find, watch and prove the highest-weight words of a weighted finite automaton, or of a function.

>>> import wfamax
>>> wfamax.solve(wfamax.load("example:paths")).witnesses[0].word
'ab'
"""

from ._automaton import Automaton, load
from ._core import VERSION as _VERSION
from ._model import Model, learn
from ._result import Result, Witness
from ._search import Search, solve, start, watch
from ._snapshot import Bin, Leader, Snapshot

__version__ = _VERSION
__all__ = [
    "Automaton",
    "Bin",
    "Leader",
    "Model",
    "Result",
    "Search",
    "Snapshot",
    "Witness",
    "learn",
    "load",
    "solve",
    "start",
    "watch",
]
