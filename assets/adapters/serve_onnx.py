#!/usr/bin/env python3
"""An ONNX model as a command for wfamax. Needs onnxruntime.

usage: serve_onnx.py MODEL SYMBOL...

MODEL takes the symbols' indices as an int64 tensor of words × length, both axes dynamic, and gives one number for
each word.
"""
import json
import sys

import numpy
import onnxruntime

model, alphabet = onnxruntime.InferenceSession(sys.argv[1]), sys.argv[2:]
index = {symbol: position for position, symbol in enumerate(alphabet)}

print(json.dumps({"alphabet": alphabet}), flush=True)
for line in sys.stdin:
    words, answers = [tuple(word) for word in json.loads(line)], {}
    for length in {len(word) for word in words}:
        group = [word for word in words if len(word) == length]
        indices = numpy.array([[index[symbol] for symbol in word] for word in group], dtype=numpy.int64)
        outputs = model.run(None, {model.get_inputs()[0].name: indices})
        answers.update(zip(group, outputs[0].reshape(len(group)).tolist()))
    print(json.dumps([answers[word] for word in words]), flush=True)
