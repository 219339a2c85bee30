"""From words to a model's inputs: the index of each symbol, the special tokens, and batches of one length."""

import argparse
import json
import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from wfamax_serving import Word, refuse

Array = NDArray[Any]
# By convention, a token in square or angle brackets stands for no text.
SPECIAL_TOKEN = re.compile(r"\[.+\]|<.+>")
# An input has the first role whose expression is found in its name.
ROLES_BY_NAME = {
    "padding": "pad.*mask",
    "mask": "mask",
    "zeros": "token_type|segment|past_key",
    "positions": "position",
    "lengths": "length|(^|_)lens?($|_)",
}
ROLES = ["tokens", "one-hot", *ROLES_BY_NAME]
# A model gets at most this many words at a time, since its output may be large for each.
MOST_WORDS = 128


def add_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("inputs")
    group.add_argument("--vocabulary", metavar="FILE", help="the model's tokens: one a line, or JSON")
    group.add_argument("--pad", metavar="TOKEN", help="the padding token or its index, which no symbol then gets")
    group.add_argument("--begin", metavar="TOKEN", help="a token or an index to put before each word")
    group.add_argument("--end", metavar="TOKEN", help="a token or an index to put after each word")
    group.add_argument("--length", metavar="N", type=int, help="pad every word to this many tokens")
    group.add_argument("--pad-left", action="store_true", help="put the padding before the word")
    group.add_argument("--batch", metavar="N", type=int, help="give the model exactly this many words at a time")
    group.add_argument("--first-axis", choices=["words", "positions"], help="of the inputs [default: found by trial]")
    group.add_argument(
        "--input",
        metavar="NAME=ROLE[:TYPE]",
        action="append",
        default=[],
        help=f"what an input holds, where its name does not say: {', '.join(ROLES)}",
    )


def read_vocabulary(path: str) -> dict[str, int]:
    """Reads a token a line, a JSON list, a JSON map to indices, or a `tokenizer.json`."""
    try:
        # PowerShell writes UTF-16, which shows by its byte-order mark or its zero bytes.
        text = Path(path).read_text(encoding=json.detect_encoding(Path(path).read_bytes()))
        # A space and the line separators of Unicode may be tokens themselves, so only an editor's leftovers are cut.
        lines = [line if line == " " else line.rstrip(" ") for line in text.split("\n")]
        tokens = json.loads(text) if path.lower().endswith(".json") else lines
        added = {}
        if isinstance(tokens, dict) and isinstance(tokens.get("model"), dict):
            added = {token["content"]: token["id"] for token in tokens.get("added_tokens", [])}
            tokens = tokens["model"]["vocab"]
        if isinstance(tokens, list):
            tokens = {token[0] if isinstance(token, list) else token: index for index, token in enumerate(tokens)}
        return {str(token): int(index) for token, index in (tokens | added).items() if token != ""}
    except (OSError, ValueError, TypeError, LookupError, OverflowError) as error:
        refuse(f"{path} cannot be read as a vocabulary: {error}")


class Tokens:
    """The index of each symbol and of the special tokens. No symbol has the index of a special token.

    A special token is given by its name, or by its index if that is a number. Without a vocabulary, the names on the
    command line are numbered from 0, leaving out the indices that were given.
    """

    def __init__(self, options: argparse.Namespace, names: Sequence[str]) -> None:
        given = [options.pad, options.begin, options.end]
        if options.vocabulary:
            self.known = read_vocabulary(options.vocabulary)
        else:
            taken = {int(token) for token in given if token and token.isdecimal()}
            self.known = dict(zip(names, (index for index in count() if index not in taken)))
        special = [None if token is None else self.index_of_special(token) for token in given]
        self.pad, self.begin, self.end = special
        self.size = 1 + max([*self.known.values(), *(index or 0 for index in special)])
        names = names or [token for token in self.known if not SPECIAL_TOKEN.fullmatch(token)]
        self.indices = {name: self.index_of(name) for name in names if self.index_of(name) not in special}
        if not self.indices:
            refuse("there are no symbols; list them, or give a --vocabulary")

    def index_of(self, token: str) -> int:
        if token not in self.known:
            refuse(f"{token!r} is not among the model's tokens")
        return self.known[token]

    def index_of_special(self, token: str) -> int:
        return int(token) if token.isdecimal() else self.index_of(token)

    def encode(self, word: Word) -> list[int]:
        indices = [self.begin, *map(self.index_of, word), self.end]
        return [index for index in indices if index is not None]


def stated_roles(options: argparse.Namespace, inputs: Sequence[str]) -> dict[str, tuple[str, str]]:
    """Returns the role and the type that `--input` gives each name. The type is empty if none is given."""
    roles = {}
    for statement in options.input:
        name, _, meaning = statement.rpartition("=")
        role, _, dtype = meaning.partition(":")
        if name not in inputs or role not in ROLES:
            refuse(f"--input {statement}: the inputs are {', '.join(inputs)}, and the roles {', '.join(ROLES)}")
        roles[name] = (role, dtype)
    return roles


def guessed_role(name: str) -> str | None:
    return next((role for role, pattern in ROLES_BY_NAME.items() if re.search(pattern, name.lower())), None)


@dataclass
class Batch:
    """Words of equally many tokens, as an array of words by positions. The positions outside `real` are padding."""

    tokens: Array
    real: slice
    has_positions_first: bool = False

    def input(self, role: str, classes: int = 0) -> Array:
        """Returns the input of the given role, as the model takes it. `classes` is the width of a one-hot vector."""
        array = self.input_by_word(role, classes)
        # PyTorch's padding masks have a row for each word in either order.
        is_turned = self.has_positions_first and role not in ("padding", "lengths")
        return np.ascontiguousarray(array.swapaxes(0, 1)) if is_turned else array

    def input_by_word(self, role: str, classes: int) -> Array:
        mask = np.zeros_like(self.tokens)
        mask[:, self.real] = 1
        if role == "one-hot":
            return np.asarray(self.tokens[..., None] == np.arange(classes))
        arrays = {
            "tokens": self.tokens,
            "mask": mask,
            "padding": 1 - mask,
            "zeros": 0 * mask,
            "positions": (mask.cumsum(axis=1) - 1) * mask,
            "lengths": mask.sum(axis=1),
        }
        return np.asarray(arrays[role])


@dataclass
class Shape:
    """What a model requires of its batches. Words are padded only if it requires a length."""

    words: int | None = None
    length: int | None = None
    pad: int | None = None
    pads_left: bool = False
    has_positions_first: bool = False

    def batch(self, rows: list[list[int]]) -> Batch:
        """Makes a batch of rows that are equally long. The last is repeated if the model requires more."""
        size = len(rows[0])
        length = size if self.length is None else self.length
        if size > length:
            refuse(f"the model takes {length} tokens, and a word has {size}; lower -k")
        if size < length and self.pad is None:
            refuse(f"the model takes {length} tokens, and a word has {size}; give --pad")
        rows = rows + rows[-1:] * ((self.words or 0) - len(rows))
        real = slice(length - size, length) if self.pads_left else slice(0, size)
        tokens = np.full((len(rows), length), self.pad or 0, np.int64)
        tokens[:, real] = rows
        return Batch(tokens, real, self.has_positions_first)

    def weigh(self, rows: list[list[int]], weigh_batch: Callable[[Batch], Array]) -> list[float]:
        """Weighs rows of tokens."""
        weights: dict[int, float] = {}
        for group in groups_of_one_length(rows, self.words):
            weights.update(zip(group, weigh_batch(self.batch([rows[position] for position in group])).tolist()))
        return [weights[position] for position in range(len(rows))]


def groups_of_one_length(rows: list[list[int]], most: int | None) -> Iterator[list[int]]:
    """Yields the positions of rows that may share a batch. They need no padding, which could change a weight."""
    by_length = defaultdict(list)
    for position, row in enumerate(rows):
        by_length[len(row)].append(position)
    size = most or MOST_WORDS
    for positions in by_length.values():
        yield from (positions[start : start + size] for start in range(0, len(positions), size))
