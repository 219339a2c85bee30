"""Measures how fast wfamax weighs dense words, as a share of the speed of numpy's matrix product.

usage: kernels.py WFAMAX [--simd avx2]

Both run on one thread, in turn. With --simd avx2, both are held to AVX2 even where the processor has AVX-512. The time of
wfamax includes drawing the words and keeping the best, and leaves out reading the automaton and building its tables.
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

STATES = (100, 300, 500)
SYMBOLS = 8
LENGTH = 40
ROUNDS = 5
# Each measurement does about this many multiplications.
MULTIPLICATIONS = 8e9


def numpy_speed(states: int) -> float:
    """Returns the multiplications a second in products of square matrices."""
    import numpy as np

    left, right, product = np.random.default_rng(1).random((3, states, states))
    count = int(MULTIPLICATIONS / states**3)
    started = time.perf_counter()
    for _ in range(count):
        np.matmul(left, right, out=product)
    return count * states**3 / (time.perf_counter() - started)


def wfamax_speed(binary: str, automaton: Path, states: int) -> float:
    """Returns the multiplications a second, from the difference between a long search and a short one."""

    def search(generations: int) -> tuple[float, float]:
        options = f"--method random --threads 1 --block-size 0 --top 1 --min-length {LENGTH} -k {LENGTH} --json"
        command = [binary, "solve", str(automaton), f"--generations={generations}", *options.split()]
        result = json.loads(subprocess.run(command, check=True, capture_output=True).stdout)
        return result["words_evaluated"], result["seconds"]

    per_word = LENGTH * states**2
    few_words, short_time = search(1)
    many_words, long_time = search(1 + int(2 * MULTIPLICATIONS / (400 * per_word)))
    return (many_words - few_words) * per_word / (long_time - short_time)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("binary")
    parser.add_argument("--simd", choices=["avx2"])
    arguments = parser.parse_args()
    # OpenBLAS reads these when numpy is first imported.
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    if arguments.simd:
        os.environ.update(WFAMAX_SIMD="avx2", OPENBLAS_CORETYPE="Haswell")

    print("| states | wfamax, G multiplications/s | numpy | share |\n| --- | --- | --- | --- |")
    for states in STATES:
        with tempfile.TemporaryDirectory() as folder:
            automaton = Path(folder) / "dense.json"
            generate = f"generate random --kind stochastic --states {states} --symbols {SYMBOLS} -o"
            subprocess.run([arguments.binary, *generate.split(), automaton], check=True, capture_output=True)
            pairs = [(wfamax_speed(arguments.binary, automaton, states), numpy_speed(states)) for _ in range(ROUNDS)]
        ours, theirs = (statistics.median(speeds) / 1e9 for speeds in zip(*pairs, strict=True))
        share = statistics.median(own / other for own, other in pairs)
        print(f"| {states} | {ours:.1f} | {theirs:.1f} | {share:.0%} |")
        sys.stdout.flush()


if __name__ == "__main__":
    main()
