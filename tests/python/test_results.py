"""Results in Python against those of the program."""

import json
import re
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import pandas
import pytest
import wfamax


def without_effort(document):
    """Drops what depends on the clock, or on which thread was quicker."""
    varying = {"seconds", "words_evaluated", "found_by", "generation", "bound_by"}
    if isinstance(document, dict):
        return {key: without_effort(value) for key, value in document.items() if key not in varying}
    return [without_effort(each) for each in document] if isinstance(document, list) else document


@pytest.mark.parametrize(
    ("name", "keywords", "flags"),
    [
        ("rugged", {}, ""),
        ("rugged", {"minimize": True, "k": 9, "min_length": 3, "top": 4}, "--minimize -k 9 --min-length 3 --top 4"),
        ("rugged", {"preset": "paper", "seed": 7, "minimize": False}, "--preset paper --seed 7"),
        ("rugged", {"population": 50, "local_search": True}, "--population 50 --local-search on"),
        ("rugged", {"prefix": ["b", "c"], "not_matching": ".*ed.*"}, "--prefix bc --not-matching .*ed.*"),
        ("rugged", {"absolute": True, "distinct": True, "no_fractions": True}, "--absolute --distinct --no-fractions"),
        ("rugged", {"threshold": Fraction(1000, 3), "memory": 5e8}, "--threshold 1000/3 --memory 500MB"),
        ("paths", {"k": 4, "each_length": True, "tolerance": 0}, "-k 4 --each-length --tolerance 0"),
        ("paths", {"k": "any", "top": None}, "-k any"),
        ("paths", {"k": 6, "shard": "2/3"}, "-k 6 --shard 2/3"),
        ("paths", {"against": "regex:a*b", "k": 4}, "--against regex:a*b -k 4"),
        ("parens-model", {"against": "example:parens", "k": 8}, "--against example:parens -k 8"),
    ],
)
def test_the_document_is_the_programs(program, name, keywords, flags):
    printed = program("solve", f"example:{name}", "--generations", 5, "--method", "ga", "--json", *flags.split())
    proved = program("solve", f"example:{name}", "--generations", 5, "--json", *flags.split())
    model = wfamax.load(f"example:{name}")
    if printed.returncode != 2:
        own = wfamax.solve(model, generations=5, method="ga", **keywords).to_dict()
        assert without_effort(own) == without_effort(json.loads(printed.stdout))
    own, theirs = wfamax.solve(model, generations=5, **keywords).to_dict(), json.loads(proved.stdout)
    for field in "status", "answer", "witnesses", "problem", "inputs", "parameters":
        assert without_effort(own[field]) == without_effort(theirs[field])


def test_every_option_of_solve_is_a_keyword_or_has_another_place(program):
    flags = set(re.findall(r"^ +(?:-\w, )?--([\w-]+)", program("solve", "--help").stdout, re.M))
    elsewhere = {
        "help",
        "json",
        "output",
        "verbose",
        "from",
        "command",
        "against-command",
        "against-format",
        "patience",
    }
    assert len(flags) > 50
    for flag in flags - elsewhere:
        with pytest.raises((TypeError, ValueError)) as refusal:
            wfamax.solve("example:paths", **{flag.replace("-", "_"): ["no such", "values"]})
        assert "has no keyword" not in str(refusal.value) or "it is one of load()" in str(refusal.value)


@pytest.mark.parametrize(
    ("keywords", "kind", "cause"),
    [
        ({"k": 3, "min_length": 5}, ValueError, "min_length"),
        ({"k": -1}, ValueError, "k cannot be `-1`"),
        ({"top": 0}, ValueError, "top must be between 1"),
        ({"top": 2.5}, ValueError, "top must be a whole number"),
        ({"top": True}, TypeError, "top takes a value"),
        ({"top": {}}, TypeError, "top must be a number or a string"),
        ({"minimize": "yes"}, TypeError, "minimize takes True or False"),
        ({"treshold": 1}, TypeError, "did you mean threshold?"),
        ({"threshold": float("nan")}, ValueError, "threshold cannot be `nan`"),
        ({"threshold": 1, "equals": 1}, ValueError, "threshold does not go with equals"),
        ({"method": "magic"}, ValueError, "choose from auto, ga"),
        ({"shortest": True}, ValueError, "shortest needs"),
        ({"queries": 5}, ValueError, "queries is for a Model"),
        ({"prefix": "z"}, ValueError, "prefix: `z` is not a symbol"),
        ({"start": ["a" * 30]}, ValueError, "start: the word"),
        ({"against": 3}, TypeError, "against must be"),
        ({"against": "regex:("}, ValueError, "against: the pattern is no regular expression"),
        ({"pace": 5}, TypeError, "solve() has no keyword pace"),
    ],
)
def test_a_refusal_names_the_keyword_and_no_flag(keywords, kind, cause):
    with pytest.raises(kind) as refusal:
        wfamax.solve("example:paths", **keywords)
    assert cause in str(refusal.value) and not re.search(r"(^|\s)-[-k]", str(refusal.value))


def test_a_weight_beyond_floats_keeps_its_digits_and_its_fraction():
    tiny = wfamax.Automaton([1], {"a": [[Fraction(1, 3)]]}, [1])
    result = wfamax.solve(tiny, k=10_000, min_length=10_000)
    best = result.witnesses[0]
    assert (best.weight, best.exact) == (0, Fraction(1, 3**10_000))
    assert abs(best.decimal * Decimal(3) ** 10_000 - 1) < 1e-16 and result.bound >= best.exact


def test_the_best_of_each_length_have_their_own_fractions():
    model = wfamax.load("example:rugged")
    result = wfamax.solve(model, k=5, top=2, each_length=True)
    assert [len(best.symbols) for best in result.lengths] == [1, 2, 3, 4, 5]
    assert all(best.exact == model.weight(best.word) for best in result.lengths + result.witnesses)


def test_saved_results_are_the_programs_and_go_on_there(program):
    result = wfamax.solve("example:rugged", k=8, top=3)
    for name in "result.json", "result.csv":
        result.save(name)
    assert without_effort(json.loads(Path("result.json").read_text())) == without_effort(result.to_dict())
    assert result.witnesses[0].word in program("solve", "result.json").stdout
    columns = ["rank", "word", "weight", "proved"]
    pandas.testing.assert_frame_equal(pandas.read_csv("result.csv")[columns], result.to_frame()[columns])
    with pytest.raises(ValueError, match="writes no .png"):
        result.save("result.png")
    with pytest.raises(OSError, match="missing"):
        result.save("missing/result.json")


def test_shards_of_an_automaton_from_arrays_merge(program):
    model = wfamax.Automaton([1], {"a": [[2]], "b": [[-3]]}, [1])
    for shard in 1, 2:
        wfamax.solve(model, k=4, shard=f"{shard}/2").save(f"{shard}.json")
    merged = json.loads(program("merge", "1.json", "2.json", "--json").stdout)
    assert (merged["status"], merged["witnesses"][0]["exact"]) == ("optimal", "81")


def test_text_and_html_speak_of_keywords_and_keep_symbols_as_text():
    result = wfamax.solve(wfamax.Automaton([1], {"<b>": [[0.5]], "--top": [[0.5]], "$": [[0.1]]}, [1]), top=2, k=1)
    assert "min_length=0 admits it" in repr(result) and "--top" in repr(result).splitlines()[2]
    assert "&lt;b&gt;" in result._repr_html_() and "<b>" not in result._repr_html_()


def test_the_program_has_its_exit_statuses(program):
    questions = [("--threshold", 0.5), ("--threshold", 2), ("--top", 0), ("--no-such-flag",)]
    assert [program("solve", "example:paths", *flags).returncode for flags in questions] == [0, 1, 2, 2]
    assert program("--version").stdout == f"wfamax {wfamax.__version__}\n"
