#!/usr/bin/env python3
"""A small recurrent network as a command for wfamax. It needs nothing but Python.

The network was trained by train.py to accept the words that never have three more of one symbol than of the
other, in any prefix. spec.json says the same exactly.
"""
import json
import math
import sys
from pathlib import Path

network = json.loads(Path(__file__).with_name("weights.json").read_text())


def dot(left, right):
    return sum(a * b for a, b in zip(left, right))


def weigh(word):
    hidden = [0.0] * len(network["output"])
    for symbol in word:
        hidden = [math.tanh(dot(row, hidden) + push) for row, push in zip(network["recurrent"], network["input"][symbol])]
    return 1 / (1 + math.exp(-dot(network["output"], hidden) - network["bias"]))


print(json.dumps({"alphabet": list(network["input"])}), flush=True)
for line in sys.stdin:
    print(json.dumps([weigh(word) for word in json.loads(line)]), flush=True)
