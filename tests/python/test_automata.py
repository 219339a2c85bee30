import itertools
import pickle
import re
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
import scipy.sparse
import wfamax
from hmmlearn.hmm import CategoricalHMM
from wfamax import Automaton

MATRICES = {"a": [[0.5, -0.1], [0, 2]], "b": [[0, 1], [0.25, 0]]}


def words(alphabet, longest):
    return [list(word) for length in range(longest + 1) for word in itertools.product(alphabet, repeat=length)]


def each_entry(convert):
    return lambda matrix: [[convert(str(entry)) for entry in row] for row in matrix]


@pytest.mark.parametrize(
    "convert",
    [
        list,
        np.array,
        np.asfortranarray,
        lambda matrix: np.array(matrix, ">f8"),
        lambda matrix: np.array(matrix, complex),
        lambda matrix: [np.array(row) for row in matrix],
        scipy.sparse.csr_matrix,
        scipy.sparse.coo_array,
        each_entry(Fraction),
        each_entry(Decimal),
        each_entry(str),
    ],
)
def test_every_kind_of_matrix_gives_the_weights_of_plain_fractions(convert):
    automaton = Automaton([1, 0.3], {name: convert(matrix) for name, matrix in MATRICES.items()}, np.array([[2], [1]]))
    for word in words("ab", 4):
        vector = np.array([1, Fraction(3, 10)])
        for symbol in word:
            vector = vector @ np.array(each_entry(Fraction)(MATRICES[symbol]))
        assert automaton.weight(word) == vector @ [2, 1]


def test_numbers_of_any_size_stay_exact():
    automaton = Automaton([10**5000], np.array([[[2**62 + 1]]]), [Fraction(1, 3**9000)], alphabet=["up"])
    assert automaton.weight("up up") == Fraction(10**5000 * (2**62 + 1) ** 2, 3**9000)


def test_a_large_array_keeps_the_order_of_its_entries():
    matrix = np.random.default_rng(1).normal(size=(200, 200))
    automaton = Automaton(np.eye(200)[17], [matrix], np.eye(200)[123])
    assert automaton.weight([0]) == Fraction(repr(matrix[17, 123].item()))


@pytest.mark.parametrize(
    ("build", "kind", "cause"),
    [
        (lambda: Automaton([1], MATRICES, [1]), ValueError, "transitions: the matrix of `a` has the shape (2, 2)"),
        (lambda: Automaton([1, 0], MATRICES, [1]), ValueError, "final has the shape (1,)"),
        (lambda: Automaton([], {"a": []}, []), ValueError, "initial must be a vector"),
        (lambda: Automaton(1, MATRICES, [1]), TypeError, "initial must be an array"),
        (lambda: Automaton([1], {}, [1]), ValueError, "alphabet: the automaton has no symbols"),
        (lambda: Automaton([1], {"a": np.array([[np.nan]])}, [1]), ValueError, "transitions, for `a`"),
        (lambda: Automaton([1], {"a": [[None]]}, [1]), TypeError, "`NoneType` is no number"),
        (lambda: Automaton([1], {"a": [[1j]]}, [1]), TypeError, "is complex"),
        (lambda: Automaton([1], {"a": np.ma.masked_all((1, 1))}, [1]), ValueError, "masked"),
        (lambda: Automaton([1, 0], {"a": [[1, 0], [1]]}, [1, 0]), ValueError, "rows differ"),
        (lambda: Automaton([1], [[[1]]], [1], alphabet="ab"), ValueError, "alphabet has 2 symbols"),
        (lambda: Automaton([1], [[[1]]] * 2, [1], alphabet="aa"), ValueError, "alphabet: the symbol `a` is repeated"),
        (lambda: Automaton([1], [[[1]]], [1]).weight("x"), ValueError, "word: `x` is not a symbol"),
        (lambda: Automaton.from_regex("(", "ab"), ValueError, "the pattern is no regular expression"),
        (lambda: Automaton.from_machine(0, lambda n, _: n + 1, float, "a"), ValueError, "raise max_states"),
        (lambda: Automaton.from_machine([], max, float, "a"), TypeError, "start: a state must be hashable"),
        (lambda: Automaton.from_machine(0, lambda n, _: n, lambda _: None, "a"), TypeError, "output: a value"),
        (lambda: Automaton.from_hmm([1], [[1]], [[0.5, 0.6]]), ValueError, "emissions: row 0 adds up to 1.1"),
        (lambda: Automaton.from_hmm([1], [[1]], [1]), ValueError, "emissions must be a matrix"),
        (lambda: Automaton.from_hmm([1], [[1]], [[1, 0]], history=[1]), ValueError, "history: the model cannot"),
        (lambda: Automaton.from_cores([np.ones((1, 2, 3)), np.ones((4, 2, 1))]), ValueError, "cores: "),
        (lambda: wfamax.load("missing.json"), ValueError, "missing.json"),
        (lambda: wfamax.load("example:paths", format="png"), ValueError, "format cannot be `png`; choose from json"),
    ],
)
def test_bad_input_names_its_keyword_and_its_cause(build, kind, cause):
    with pytest.raises(kind) as refusal:
        build()
    assert cause in str(refusal.value) and "--" not in str(refusal.value)


def test_a_tensor_train_has_the_largest_element_of_its_tensor():
    random = np.random.default_rng(2)
    cores = [random.normal(size=shape) for shape in [(1, 3, 4), (4, 2, 5), (5, 3, 1)]]
    tensor = np.einsum("aib,bjc,ckd->ijk", *cores)
    for train in Automaton.from_cores(cores), Automaton.from_cores([core.swapaxes(1, 2) for core in cores], axes="lrs"):
        best = wfamax.solve(train).witnesses[0]
        assert tuple(map(int, best.symbols)) == np.unravel_index(tensor.argmax(), tensor.shape)
        assert best.weight == pytest.approx(tensor.max(), rel=1e-12)


def test_a_pattern_and_a_machine_agree_with_python():
    pattern = Automaton.from_regex("a*(ba+)*b?", "ab")
    balance = Automaton.from_machine(0, lambda sum, step: max(-2, min(2, sum + step)), lambda sum: sum / 10, [1, -1])
    assert balance.states == 5 and balance.weight([1, 1, 1, -1]) == Fraction(1, 10)
    assert all(pattern.weight(word) == bool(re.fullmatch("a*(ba+)*b?", "".join(word))) for word in words("ab", 7))


@pytest.mark.parametrize("history_length", [0, 5, 3000])
def test_a_fitted_hidden_markov_model_forecasts_as_hmmlearn_scores(history_length):
    text = np.array([[0, 1, 2, 1], [0, 3, 3, 1]])[np.random.default_rng(3).integers(0, 2, 750)].reshape(-1, 1)
    model = CategoricalHMM(4, n_iter=30, tol=0, random_state=1).fit(text)
    history = text[:history_length]
    forecaster = Automaton.from_hmm(model.startprob_, model.transmat_, model.emissionprob_, history=history)
    before = model.score(history) if history_length else 0
    scores = {word: model.score(np.r_[history[:, 0], word][:, None]) for word in itertools.product(range(4), repeat=3)}
    best = wfamax.solve(forecaster, k=3, min_length=3).witnesses[0]
    assert best.weight == pytest.approx(np.exp(max(scores.values()) - before), rel=1e-7)
    assert scores[tuple(map(int, best.symbols))] == pytest.approx(max(scores.values()), abs=1e-7)


def test_a_short_history_gives_exact_chances():
    weather = Automaton.from_hmm([0.5, 0.5], [[1, 0], [0, 1]], [[0.8, 0.2], [0.1, 0.9]], "sr", history="s")
    assert weather.weight("s") == Fraction(8, 9) * Fraction(8, 10) + Fraction(1, 9) * Fraction(1, 10)


def test_files_are_read_with_options_and_written_again(tmp_path):
    (tmp_path / "transducer.txt").write_text("0 1 a x\n1 2 b y\n2\n")
    assert wfamax.load(tmp_path / "transducer.txt", side="output").alphabet == ("x", "y")
    automaton = Automaton([1, Fraction(1, 3)], MATRICES, [2, 1])
    automaton.save("kept.json")
    automaton.save("kept.txt")
    for copy in wfamax.load("kept.json"), wfamax.load("kept.txt"), pickle.loads(pickle.dumps(automaton)):
        assert all(copy.weight(word) == automaton.weight(word) for word in words("ab", 3))
