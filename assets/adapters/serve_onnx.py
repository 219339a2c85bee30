#!/usr/bin/env python3
"""An ONNX model as a command for wfamax. Needs onnxruntime.

usage: serve_onnx.py MODEL.onnx SYMBOL... [options]

The symbols are numbered from 0, or by --vocabulary; with that, they may be left out. The model's inputs are filled
according to their names, types and fixed axes.
"""

import argparse
from typing import Any

import numpy as np
import onnxruntime
import wfamax_axes
import wfamax_readout
import wfamax_tokens
from wfamax_serving import new_parser, parse, refuse, reserve_output, serve
from wfamax_tokens import Array, Batch, Tokens, guessed_role, stated_roles

# These are the types whose names differ between ONNX and numpy.
NUMPY_TYPES = {"float": "float32", "double": "float64"}
FATAL_ONLY = 4


def fixed(axis: int | str | None) -> int | None:
    """Returns the size of an axis, or `None` if the model takes any."""
    return axis if isinstance(axis, int) and axis > 0 else None


def assign_roles(options: argparse.Namespace, inputs: list[Any]) -> dict[str, str]:
    """Returns the role of each input. The word goes to the first input that has no other role."""
    roles = {name: role for name, (role, _) in stated_roles(options, [each.name for each in inputs]).items()}
    for each in inputs:
        role = roles.get(each.name) or guessed_role(each.name)
        if role is None and not {"tokens", "one-hot"} & set(roles.values()):
            role = "one-hot" if len(each.shape) == 3 and (fixed(each.shape[2]) or 0) > 1 else "tokens"
        if role is None:
            refuse(f"the model has an input {each.name!r}; say what it holds, as in --input {each.name}=zeros")
        roles[each.name] = role
    if not {"tokens", "one-hot"} & set(roles.values()):
        refuse("no input of the model takes the word; say which does, as in --input NAME=tokens")
    return roles


def zeros(spec: Any, word_spec: Any, batch: Batch) -> Array:
    """Returns zeros for an input such as a first state. An axis that is named as one of the word's has that size."""
    if spec.shape == word_spec.shape:
        return batch.input("zeros")
    words, (first, second) = len(batch.tokens), batch.input("tokens").shape
    sizes: dict[Any, int] = {word_spec.shape[1]: second, word_spec.shape[0]: first}
    # An axis without a name is taken for that of the words.
    sizes.pop(None, None)
    # A language model's keys and values of earlier tokens are empty.
    other = 0 if "past" in spec.name else words
    dimensions: list[int] = [fixed(axis) or sizes.get(axis, other) for axis in spec.shape]
    return np.zeros(dimensions)


def feed(spec: Any, role: str, word_spec: Any, batch: Batch, tokens: Tokens) -> Array:
    """Returns the value of one input, in the type and with the number of axes that the model declares."""
    if role == "zeros":
        array = zeros(spec, word_spec, batch)
    else:
        array = batch.input(role, (fixed(spec.shape[-1]) or tokens.size) if role == "one-hot" else 0)
    array = array.reshape(array.shape + (1,) * (len(spec.shape) - array.ndim))
    onnx_type = spec.type.removeprefix("tensor(").removesuffix(")")
    return array.astype(NUMPY_TYPES.get(onnx_type, onnx_type))


def main() -> None:
    parser = new_parser(__doc__)
    wfamax_tokens.add_options(parser)
    wfamax_readout.add_options(parser)
    options, [path], symbols = parse(parser, ["MODEL.onnx"])
    output = reserve_output()
    tokens = Tokens(options, symbols)
    # A failed trial of the axes would be logged, and a real failure is raised anyway.
    onnxruntime.set_default_logger_severity(FATAL_ONLY)
    session = onnxruntime.InferenceSession(path)
    inputs, outputs = session.get_inputs(), [each.name for each in session.get_outputs()]
    wanted = {str(position): name for position, name in enumerate(outputs)} | {name: name for name in outputs}
    if (options.output or "0") not in wanted:
        refuse(f"--output {options.output}: the outputs are {', '.join(outputs)}")
    roles = assign_roles(options, inputs)
    word_spec = next(each for each in inputs if roles[each.name] in ("tokens", "one-hot"))
    if len(word_spec.shape) == 1:
        refuse(f"the input {word_spec.name!r} has one axis, and needs one for words and one for positions")
    first, second = map(fixed, [*word_spec.shape, None, None][:2])

    def run(batch: Batch) -> Array:
        feeds = {each.name: feed(each, roles[each.name], word_spec, batch, tokens) for each in inputs}
        return np.asarray(session.run([wanted[options.output or "0"]], feeds)[0])

    shape, by_word = wfamax_axes.arranged(options, run, tokens, (first, second))
    weigh_batch = wfamax_readout.chosen(options, by_word, tokens, shape)
    serve(output, list(tokens.indices), lambda words: shape.weigh([tokens.encode(word) for word in words], weigh_batch))


if __name__ == "__main__":
    main()
