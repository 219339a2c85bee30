"""Functions as models, steering, and what a search leaves behind."""

import itertools
import threading
import traceback
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
import wfamax


def count(word):
    return word.count("a") - word.count("b") / 2


COUNT = wfamax.Model(count, "ab")


@pytest.mark.parametrize(
    "model",
    [
        COUNT,
        wfamax.Model(lambda word: Fraction(count(word)), {"b", "a"}),
        wfamax.Model(lambda word: np.float32(count(word)), ["a", "b"]),
        wfamax.Model(lambda words: [count(word) for word in words], "ab", batched=True),
        wfamax.Model(lambda words: np.array([[count(word)] for word in words]), "ab", batched=True),
    ],
)
def test_few_words_are_all_asked_and_ranked_as_by_brute_force(model):
    words = ["".join(word) for length in range(1, 7) for word in itertools.product("ab", repeat=length)]
    result = wfamax.solve(model, k=6)
    assert [(best.word, best.exact) for best in result.witnesses] == [
        (word, count(word)) for word in sorted(words, key=count, reverse=True)[:10]
    ]
    assert result.status == "optimal"


def test_the_function_gets_its_own_symbols_on_the_callers_thread():
    threads = set()
    model = wfamax.Model(lambda word: threads.add(threading.current_thread()) or sum(word), np.arange(12))
    assert wfamax.solve(model, k=2, prefix=[3]).witnesses[0].symbols == [3, 11, 11]
    assert threads == {threading.current_thread()}


def test_two_functions_are_compared_and_a_cache_spares_queries():
    result = wfamax.solve(COUNT, against=wfamax.Model(len, "ba"), k=30, queries=2000)
    assert (result.witnesses[0].word, result.witnesses[0].exact) == ("b" * 30, 45)
    first, second = (wfamax.learn(COUNT, k=8, cache=Path("answers.jsonl")).learned for _ in range(2))
    assert second["queries"] < first["queries"] / 2
    with pytest.raises(ValueError, match="cache answers.jsonl"):
        wfamax.solve(wfamax.Model(len, "ab"), cache="answers.jsonl")


def test_a_learned_automaton_keeps_its_disagreement_and_starts_a_search():
    wfamax.learn(COUNT, k=40).save("learned.json")
    learned = wfamax.load("learned.json")
    assert learned.states == 2 and learned.learned["worst_disagreement"] < 1e-9
    assert wfamax.solve(learned, threshold=21, with_disagreement=True).answer == "unreachable"
    for start in learned, wfamax.solve(learned, k=40), "a" * 40:
        assert wfamax.solve(COUNT, k=40, start=start, queries=40).witnesses[0].exact == 40


@pytest.mark.parametrize(
    ("function", "batched", "kind", "cause"),
    [
        (lambda word: None, False, TypeError, "`NoneType` is no number"),
        (lambda word: "1", False, TypeError, "`str` is no number"),
        (lambda word: [1, 2], False, TypeError, "`list` is no number"),
        (lambda word: float("nan"), False, ValueError, "nan is no weight"),
        (lambda word: float("-inf"), False, ValueError, "the function ruled out every word"),
        (lambda words: 1, True, TypeError, "a weight for each word"),
        (lambda words: [1] * (len(words) + 1), True, ValueError, "it gave 2 weights for 1 word"),
    ],
)
def test_an_answer_that_is_no_weight_is_refused(function, batched, kind, cause):
    with pytest.raises(kind, match=cause):
        wfamax.solve(wfamax.Model(function, "ab", batched=batched), queries=200)


@pytest.mark.parametrize(
    "run",
    [
        wfamax.solve,
        wfamax.learn,
        wfamax.watch,
        lambda model: wfamax.start(model).join(),
        lambda m: list(wfamax.start(m)),
    ],
)
def test_the_functions_exception_comes_back_with_its_traceback(run):
    calls, own = itertools.count(), LookupError("the model's own")

    def failing(word):
        if next(calls) == 100:
            raise own
        return count(word)

    with pytest.raises(LookupError) as raised:
        run(wfamax.Model(failing, "ab"))
    assert raised.value is own and traceback.extract_tb(own.__traceback__)[-1].name == "failing"


def test_steps_give_the_words_of_as_many_generations_and_steering_is_recorded():
    question = {"k": 60, "method": "ga", "threads": 1, "splices": 0}
    with wfamax.start("example:rugged", paused=True, **question) as search:
        assert next(search).phase == "paused"
        for _ in range(3):
            search.step()
        assert search.report().witnesses == wfamax.solve("example:rugged", generations=3, **question).witnesses
        with pytest.raises(ValueError, match="mutation_probability cannot be `2`"):
            search.set(population=30, mutation_probability=2)
        search.set(population=50)
        search.inject("bcedfdedfdedfdededab")
        search.resume()
        snapshot = next(snapshot for snapshot in search if snapshot.generation > 3)
    assert snapshot.parameters["population"] == 50 and snapshot.leaderboard[0].weight > 1.35
    assert sum(bar.words for bar in snapshot.histogram(5)) > 400
    assert [change["name"] for change in search.stop().to_dict()["changes"]] == ["population", "inject"]


def test_a_change_just_before_the_stop_is_recorded():
    with wfamax.start("example:rugged", k=100, method="ga") as search:
        next(search)
        search.set(mutation_probability=0.5)
        assert search.stop().to_dict()["changes"][0]["value"] == 0.5


def test_a_started_function_is_asked_while_the_caller_does_other_things():
    asked, calls = threading.Event(), itertools.count()
    model = wfamax.Model(lambda word: (next(calls) > 500 and asked.set()) or count(word), "ab")
    with wfamax.start(model, k=50, time=100) as search:
        assert asked.wait(60)
        assert search.stop().stop_reason == "interrupted"


INTERRUPTED = """
import os, re, signal, threading, time, wfamax
def state():
    caught = re.search("SigCgt:.*", open("/proc/self/status").read())[0]
    return caught, len(os.listdir("/proc/self/task")), threading.active_count()
# The C library takes a signal of its own for the first thread.
threading.Thread(target=int).start()
time.sleep(0.1)
signal.signal(signal.SIGALRM, signal.default_int_handler)
before = state()
signal.setitimer(signal.ITIMER_REAL, 0.3)
try:
    {}
except KeyboardInterrupt:
    while state() != before:
        time.sleep(0.01)
    print("as before")
"""


@pytest.mark.parametrize(
    "call",
    [
        "wfamax.solve('example:rugged', k=2000, time='1h')",
        "wfamax.solve(wfamax.Model(lambda word: time.sleep(3600), 'ab'))",
        "wfamax.solve(wfamax.Model(len, 'abc'), k=100, time='1h')",
        "wfamax.learn(wfamax.Model(lambda word: hash(tuple(word)), 'abc'), states=500, queries=10**9)",
        "with wfamax.start('example:rugged', paused=True) as search: list(search)",
    ],
)
def test_an_interrupt_ends_the_call_and_leaves_no_thread_or_handler(script, call):
    assert script(INTERRUPTED.format(call)) == "as before\n"


def test_a_forgotten_search_lets_python_exit_and_a_fork_can_search(script):
    code = """
import os, wfamax
model = wfamax.Model(len, "ab")
wfamax.learn(model)
if os.fork() == 0:
    os._exit(wfamax.learn(model).states)
print(os.waitstatus_to_exitcode(os.wait()[1]))
searches = [wfamax.start(model, k=100, time="1h"), wfamax.start("example:rugged", paused=True)]
"""
    assert script(code) == "2\n"
