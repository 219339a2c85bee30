"""Finds out whether a model takes words or positions on its first axis.

PyTorch's recurrent and attention layers take positions first unless they are told otherwise. A model that is fed the
other way round often runs without an error, and mixes the words of a batch. So a few words are tried in each order, and
the right order is the one in which a word's output does not depend on the words beside it.
"""

import argparse
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np
from wfamax_serving import refuse
from wfamax_tokens import Array, Batch, Shape, Tokens

# The trial has this many words and positions. They differ, so that an output's shape shows which axis is which.
TRIAL_WORDS, TRIAL_LENGTH = 5, 7
# A dependence on other words of up to this share of the differences between words is rounding.
ROUNDING = 1e-4
# Arithmetic in single precision may move an output by this share of its size.
SINGLE_PRECISION = 1e-6
# A quantised model scales each batch by its largest value, so it may depend on other words by up to this share.
MOST_DEPENDENCE = 0.25


@dataclass
class Layout:
    """How a model takes a batch, and where the words are in its output."""

    shape: Shape
    # The axis of the words in an output that has `output_axes` axes.
    word_axis: int = 0
    output_axes: int = 3

    def with_words_first(self, output: Array, words: int) -> Array:
        if self.word_axis == 0:
            return output
        if output.ndim == self.output_axes:
            return np.moveaxis(output, self.word_axis, 0)
        # The model has squeezed out the axes of size 1.
        return output[None] if words == 1 else output


def root_mean_square(array: Array) -> float:
    return float(np.sqrt(np.mean(array**2)))


def tried_layouts(model: Callable[[Batch], Array], shape: Shape, tokens: Tokens) -> Iterator[tuple[float, Layout]]:
    """Yields each layout that the output's shape allows, with the dependence on other words that it shows."""
    # One word alone would show nothing.
    words = shape.words if shape.words and shape.words > 1 else TRIAL_WORDS
    length = max(1, (shape.length or TRIAL_LENGTH) - len(tokens.encode([])))
    symbols = list(tokens.indices)
    drawn = np.random.default_rng(1).integers(len(symbols), size=(words, length))
    rows = [tokens.encode([symbols[index] for index in row]) for row in drawn]

    def output(rows: list[list[int]]) -> Array:
        array = model(replace(shape, words=words).batch(rows)).astype(float)
        return np.where(np.isfinite(array), array, 0)

    mixed, again, all_first, all_last = map(output, [rows, rows, rows[:1], rows[-1:]])
    noise = 2 * root_mean_square(mixed - again) + SINGLE_PRECISION * root_mean_square(mixed)
    for axis in (axis for axis, size in enumerate(mixed.shape[:2]) if size == words):
        moved = [np.take(mixed - all_first, 0, axis), np.take(mixed - all_last, -1, axis)]
        dependence = max(0, max(map(root_mean_square, moved)) - noise)
        spread = max(root_mean_square(mixed - mixed.mean(axis, keepdims=True)), dependence)
        yield dependence / spread if dependence else 0, Layout(shape, axis, mixed.ndim)


def found_layout(model: Callable[[Batch], Array], shapes: list[Shape], tokens: Tokens) -> Layout:
    """Returns the layout in which the words are independent. The first of `shapes` is taken if no trial can tell."""
    layouts: list[tuple[float, Layout]] = []
    is_usual_tried = False
    for shape in shapes:
        try:
            layouts += tried_layouts(model, shape, tokens)
        except (Exception, SystemExit):  # noqa: BLE001, S112
            # The order may be wrong, or the model may take no words like these. A real request then shows its error.
            continue
        is_usual_tried |= shape is shapes[0]
        if any(dependence <= ROUNDING for dependence, _ in layouts):
            break
    layouts = [(max(dependence, ROUNDING), layout) for dependence, layout in layouts if dependence <= MOST_DEPENDENCE]
    if layouts:
        return min(layouts, key=lambda tried: tried[0])[1]
    if is_usual_tried and shapes[0].words != 1:
        refuse(
            "the model mixes the words of a batch, or has no output for each; is batch_first set as the model was "
            "meant? --batch 1 gives it one word at a time"
        )
    return Layout(shapes[0], word_axis=int(shapes[0].has_positions_first))


def arranged(
    options: argparse.Namespace,
    model: Callable[[Batch], Array],
    tokens: Tokens,
    fixed_axes: tuple[int | None, int | None] = (None, None),
) -> tuple[Shape, Callable[[Batch], Array]]:
    """Returns the shape of the model's batches, and the model with the words on the first axis of its output.

    `fixed_axes` are the sizes that the first two axes of its input must have.
    """
    shapes = []
    for first in [options.first_axis] if options.first_axis else ["words", "positions"]:
        words, length = fixed_axes if first == "words" else reversed(fixed_axes)
        sizes = (words or options.batch, length or options.length)
        shapes.append(Shape(*sizes, tokens.pad, options.pad_left, has_positions_first=first == "positions"))
    # An axis that is fixed at 1 is that of the words, if either may be.
    layout = found_layout(model, [shape for shape in shapes if shape.length != 1] or shapes, tokens)
    return layout.shape, lambda batch: layout.with_words_first(model(batch), len(batch.tokens))
