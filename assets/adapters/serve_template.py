"""A model as a command for wfamax. Fill in the alphabet and `weigh`."""

import json
import sys

ALPHABET = ["a", "b"]


def weigh(word: list[str]) -> float:
    return word.count("a") - len(word) / 2


print(json.dumps({"alphabet": ALPHABET}), flush=True)
for line in sys.stdin:
    print(json.dumps([float(weigh(word)) for word in json.loads(line)]), flush=True)
