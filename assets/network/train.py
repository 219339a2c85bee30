#!/usr/bin/env python3
"""Trains the network of serve.py on all words of up to 12 symbols, and writes weights.json. Needs PyTorch."""
import itertools
import json
from pathlib import Path

import torch

ALPHABET, HIDDEN, LONGEST, STEPS = "ab", 8, 12, 1500


def is_accepted(word):
    return all(abs(lead) < 3 for lead in itertools.accumulate(1 if symbol == 0 else -1 for symbol in word))


torch.manual_seed(1)
cell, output = torch.nn.RNN(len(ALPHABET), HIDDEN, bias=False, batch_first=True), torch.nn.Linear(HIDDEN, 1)
words = list(itertools.product(range(len(ALPHABET)), repeat=LONGEST))
inputs = torch.nn.functional.one_hot(torch.tensor(words)).float()
targets = torch.tensor([[float(is_accepted(word[:length])) for length in range(LONGEST + 1)] for word in words])
optimiser = torch.optim.Adam([*cell.parameters(), *output.parameters()], lr=0.02)
for step in range(STEPS):
    batch = torch.randint(len(words), (128,))
    states = torch.nn.functional.pad(cell(inputs[batch])[0], (0, 0, 1, 0))
    loss = torch.nn.functional.binary_cross_entropy_with_logits(output(states)[..., 0], targets[batch])
    optimiser.zero_grad()
    loss.backward()
    optimiser.step()


def listed(tensor):
    return tensor.detach().double().round(decimals=4).tolist()


weights = {
    "input": dict(zip(ALPHABET, listed(cell.weight_ih_l0.T))),
    "recurrent": listed(cell.weight_hh_l0),
    "output": listed(output.weight[0]),
    "bias": listed(output.bias[0]),
}
Path(__file__).with_name("weights.json").write_text(json.dumps(weights) + "\n")
