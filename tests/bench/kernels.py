"""Measures how fast wfamax weighs dense words, as a share of the speed of numpy's matrix product.

usage: kernels.py WFAMAX [--simd avx2]

Both run on one thread, in turn. With --simd avx2, both are held to AVX2 even where the processor has AVX-512. The
time of wfamax includes drawing the words and keeping the best. It leaves out reading and building the tables.
"""

import argparse
import json
import os
import subprocess
import tempfile
import time
from pathlib import Path

STATES = (100, 300, 500)
SYMBOLS = 8
LENGTH = 40
POPULATION = 400
# Each figure is the best of this many rounds, since a busy machine only ever slows one down.
ROUNDS = 7
# Each measurement does about this many multiplications.
MULTIPLICATIONS = 8e9


def numpy_speed(states: int) -> float:
    """Returns the multiplications a second in products of square matrices."""
    # The import waits until main has set the environment.
    import numpy as np

    left, right, product = np.random.default_rng(1).random((3, states, states))
    count = int(MULTIPLICATIONS / states**3)
    started = time.perf_counter()
    for _ in range(count):
        np.matmul(left, right, out=product)
    return count * states**3 / (time.perf_counter() - started)


def search(binary: str, automaton: Path, generations: int) -> tuple[float, float]:
    """Returns the seconds that a random search takes, and the words that it weighs."""
    options = f"--method random --threads 1 --block-size 0 --top 1 --min-length {LENGTH} -k {LENGTH} --json"
    command = [binary, "solve", str(automaton), f"--generations={generations}", *options.split()]
    result = json.loads(subprocess.run(command, check=True, capture_output=True).stdout)
    return result["seconds"], result["words_evaluated"]


def speeds(binary: str, automaton: Path, states: int) -> tuple[float, float]:
    """Returns the multiplications a second of wfamax, from a long search less a short one, and those of numpy."""
    per_word = LENGTH * states**2
    generations = 1 + int(2 * MULTIPLICATIONS / (POPULATION * per_word))
    rounds = [
        (search(binary, automaton, 1), search(binary, automaton, generations), numpy_speed(states))
        for _ in range(ROUNDS)
    ]
    short, long, theirs = zip(*rounds, strict=True)
    (short_time, few_words), (long_time, many_words) = min(short), min(long)
    return (many_words - few_words) * per_word / (long_time - short_time), max(theirs)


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
            ours, theirs = speeds(arguments.binary, automaton, states)
        print(f"| {states} | {ours / 1e9:.1f} | {theirs / 1e9:.1f} | {ours / theirs:.0%} |", flush=True)


if __name__ == "__main__":
    main()
