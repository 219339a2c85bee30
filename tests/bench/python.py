"""Measures what the Python package adds to a search. Run it with a Python that has a release wheel and numpy."""

import json
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path

import numpy
import wfamax

RUNS = 15
QUERIES = 10_000


def seconds(call: Callable[[], object]) -> float:
    started = time.perf_counter()
    call()
    return time.perf_counter() - started


def seconds_of_program() -> float:
    """Returns the time that the program reports, which leaves out starting it."""
    command = [str(Path(sys.executable).with_name("wfamax")), "solve", "example:rugged", "--json"]
    return float(json.loads(subprocess.run(command, capture_output=True, check=True).stdout)["seconds"])


def print_row(name: str, figure: str) -> None:
    print(f"| {name} | {figure} |")


def main() -> None:
    print_row("what", "median")
    print_row("---", "---")
    ratios = [seconds(lambda: wfamax.solve("example:rugged")) / seconds_of_program() for _ in range(RUNS)]
    print_row("time of `solve` on `example:rugged`, relative to the program's", f"{statistics.median(ratios):.2f}")

    matrices, ends = numpy.random.default_rng(1).normal(size=(4, 500, 500)), numpy.ones(500)
    building = statistics.median(seconds(lambda: wfamax.Automaton(ends, matrices, ends)) for _ in range(RUNS))
    print_row("an automaton from a million random entries of numpy", f"{building:.2f} s")

    for symbols, length in (2, 50), (26, 20), (2000, 8):
        model = wfamax.Model(lambda word: sum(word[::2]) - sum(word[1::2]), range(symbols))
        times = [seconds(lambda: wfamax.solve(model, k=length, queries=QUERIES)) for _ in range(3)]  # noqa: B023
        name = f"a query of a trivial function, {symbols} symbols, k = {length}"
        print_row(name, f"{statistics.median(times) / QUERIES * 1e6:.0f} µs")


if __name__ == "__main__":
    main()
