#!/usr/bin/env python3
"""A PyTorch model as a command for wfamax.

usage: serve_torch.py SOURCE.py CLASS WEIGHTS.pt SYMBOL...

CLASS in SOURCE.py is a module that is built without arguments, and WEIGHTS.pt its saved state_dict. It takes the
symbols' indices as a tensor of words × length, and gives one number for each word.
"""
import contextlib
import json
import runpy
import sys

import torch

source, name, weights, *alphabet = sys.argv[1:]
with contextlib.redirect_stdout(sys.stderr):
    model = runpy.run_path(source)[name]().eval()
model.load_state_dict(torch.load(weights, map_location="cpu", weights_only=True))
index = {symbol: position for position, symbol in enumerate(alphabet)}

print(json.dumps({"alphabet": alphabet}), flush=True)
for line in sys.stdin:
    words, answers = [tuple(word) for word in json.loads(line)], {}
    for length in {len(word) for word in words}:
        group = [word for word in words if len(word) == length]
        indices = torch.tensor([[index[symbol] for symbol in word] for word in group], dtype=torch.int64)
        with torch.no_grad():
            answers.update(zip(group, model(indices).reshape(len(group)).tolist()))
    print(json.dumps([answers[word] for word in words]), flush=True)
