"""From a model's output to one weight for each word. All is computed in double precision."""

import argparse
from collections.abc import Callable

import numpy as np
from wfamax_serving import refuse
from wfamax_tokens import Array, Batch, Shape, Tokens

Model = Callable[[Batch], Array]


def add_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("the weight; by default the model's output, which must be one number a word")
    group.add_argument("--output", metavar="NAME", help="the name or the position of the output [default: the first]")
    choice = group.add_mutually_exclusive_group()
    choice.add_argument(
        "--class", dest="softmax", metavar="N", type=int, help="the probability of class N, from logits"
    )
    choice.add_argument("--entry", metavar="N", type=int, help="entry N of the output, as it is")
    choice.add_argument("--log-probability", action="store_true", help="the sum over the next token at each position")
    choice.add_argument("--similar-to", metavar="'SYMBOL...'", help="the cosine of the mean output with that word's")


def log_softmax(logits: Array) -> Array:
    shifted = logits.astype(float) - logits.max(axis=-1, keepdims=True)
    return np.asarray(shifted - np.log(np.exp(shifted).sum(axis=-1, keepdims=True)))


def last_vectors(output: Array, batch: Batch) -> Array:
    """Returns a vector for each word. If the model gives one for each position, it is that of the last token."""
    if output.ndim == 3 and output.shape[:2] == batch.tokens.shape:
        output = output[:, batch.real.stop - 1]
    return output.reshape(len(batch.tokens), -1)


def entry(vectors: Array, index: int) -> Array:
    if not 0 <= index < vectors.shape[1]:
        refuse(f"the model's output has entries 0 to {vectors.shape[1] - 1}, and none is {index}")
    return vectors[:, index]


def only_number(output: Array, batch: Batch) -> Array:
    if output.size != len(batch.tokens):
        refuse(
            f"the model's output has the shape {output.shape} for {len(batch.tokens)} words; "
            "choose --class, --entry, --log-probability or --similar-to"
        )
    return output.reshape(-1).astype(float)


def class_probability(output: Array, batch: Batch, index: int) -> Array:
    """Returns the softmax of the logits at `index`. A single logit is that of class 1 against class 0."""
    logits = last_vectors(output, batch)
    if logits.shape[1] == 1:
        logits = np.hstack([np.zeros_like(logits), logits])
    return np.asarray(np.exp(entry(log_softmax(logits), index)))


def log_probability(output: Array, batch: Batch) -> Array:
    """Sums the log-probability that each position gives the next token. Nothing predicts the first token."""
    if output.ndim != 3 or output.shape[:2] != batch.tokens.shape:
        refuse(f"--log-probability needs logits by word, position and token, and the output's shape is {output.shape}")
    # One word at a time, since a vocabulary can be large.
    words = zip(output[:, batch.real], batch.tokens[:, batch.real])
    return np.array([log_softmax(logits)[np.arange(len(row) - 1), row[1:]].sum() for logits, row in words])


def embeddings(output: Array, batch: Batch) -> Array:
    """Returns a unit vector for each word. If the model gives one for each position, it is along their mean."""
    vectors = output[:, batch.real].mean(axis=1, dtype=float) if output.ndim == 3 else output.astype(float)
    return np.asarray(vectors / np.linalg.norm(vectors, axis=1, keepdims=True))


def chosen(options: argparse.Namespace, model: Model, tokens: Tokens, shape: Shape) -> Model:
    """Returns the function from a batch to its weights that the options ask for."""
    if options.softmax is not None:
        return lambda batch: class_probability(model(batch), batch, options.softmax)
    if options.entry is not None:
        return lambda batch: entry(last_vectors(model(batch), batch), options.entry).astype(float)
    if options.log_probability:
        return lambda batch: log_probability(model(batch), batch)
    if options.similar_to is not None:
        target = shape.batch([tokens.encode(options.similar_to.split())])
        direction = embeddings(model(target), target)[0]
        return lambda batch: embeddings(model(batch), batch) @ direction
    return lambda batch: only_number(model(batch), batch)
