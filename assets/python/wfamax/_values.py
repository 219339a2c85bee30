"""Turning keywords, alphabets, words and paths into the plain values that the compiled part takes."""

import os
from collections.abc import Iterable, Mapping, Set
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias

Word: TypeAlias = str | Iterable[Any]
Path: TypeAlias = str | os.PathLike[str]

# Below this size, a whole float such as 1e4 prints as the integer that it is.
_LARGEST_WHOLE_FLOAT = 1e15


def plain(value: Any) -> Any:
    """Returns an array, a tensor or one of their scalars as Python's own lists and numbers."""
    return value.tolist() if hasattr(value, "tolist") else value


def wrong_type(keyword: str, wanted: str, value: object) -> TypeError:
    return TypeError(f"{keyword} must be {wanted}, not {type(value).__name__}")


def _text(keyword: str, value: object) -> str:
    if isinstance(value, timedelta):
        value = value.total_seconds()
    if isinstance(value, float) and value.is_integer() and abs(value) < _LARGEST_WHOLE_FLOAT:
        value = int(value)
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, str | int | float | Fraction | Decimal):
        return str(value)
    raise wrong_type(keyword, "a number or a string", value)


def keywords(options: Mapping[str, object]) -> list[tuple[str, bool | list[str]]]:
    """Writes each option as the values of the program's flag. None leaves an option at its default."""
    written: list[tuple[str, bool | list[str]]] = []
    for keyword, given in options.items():
        value = plain(given)
        if isinstance(value, bool):
            written.append((keyword, value))
        elif value is not None:
            values = value if isinstance(value, list | tuple) else [value]
            written.append((keyword, [_text(keyword, each) for each in values]))
    return written


def symbols(alphabet: Iterable[Any]) -> list[Any]:
    """Lists an alphabet. A set is sorted, since the order breaks ties and steers the search."""
    if not isinstance(alphabet, Iterable):
        raise wrong_type("alphabet", "a string or a list of symbols", alphabet)
    return sorted(alphabet, key=str) if isinstance(alphabet, set | frozenset) else list(plain(alphabet))


def names(alphabet: Iterable[Any]) -> list[str]:
    return [str(symbol) for symbol in symbols(alphabet)]


def word(keyword: str, value: Word) -> str | list[str]:
    """Returns a written word as it is, and any other as the names of its symbols. A column counts as a row."""
    if isinstance(value, str):
        return str(value)
    if not isinstance(value, Iterable) or isinstance(value, bytes | Set | Mapping):
        raise wrong_type(keyword, "a string or a list of symbols", value)
    return [str(each[0] if isinstance(each, list) and len(each) == 1 else each) for each in plain(value)]


def path(value: Path) -> str:
    if not isinstance(value, str | os.PathLike):
        raise wrong_type("path", "a string or a path", value)
    return os.fsdecode(value)
