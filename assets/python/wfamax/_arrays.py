"""Flattening vectors and matrices of any library, none of which is imported here."""

from collections.abc import Iterable, Mapping, Set
from typing import Any, NamedTuple, TypeAlias

from ._values import plain, wrong_type

# The entries are the bytes of native doubles, or a list of numbers.
Entries: TypeAlias = bytes | list[Any]
Matrix: TypeAlias = tuple[Entries, tuple[list[int], list[int]] | None]


class Flat(NamedTuple):
    shape: tuple[int, ...]
    entries: Entries


def as_array(value: Any) -> Any:
    """Returns a tensor of PyTorch, or a table of pandas, as an array of numpy, and anything else as it is."""
    if hasattr(value, "detach"):
        tensor = value.detach().cpu()
        return (tensor.double() if tensor.is_floating_point() else tensor).numpy()
    return value.__array__() if hasattr(value, "__array__") else value


def is_sequence(value: Any) -> bool:
    is_scalar = isinstance(value, str | bytes) or getattr(value, "ndim", None) == 0
    return isinstance(value, Iterable) and not (is_scalar or isinstance(value, Set | Mapping))


def flat(keyword: str, value: Any) -> Flat:
    """Returns the entries row by row."""
    if hasattr(value, "filled") and value.mask.any():
        raise ValueError(f"{keyword} has masked entries; fill them")
    array = as_array(value.toarray() if hasattr(value, "toarray") else value)
    if hasattr(array, "dtype") and hasattr(array, "ravel"):
        is_float = array.dtype.kind == "f"
        return Flat(array.shape, array.astype("=f8", copy=False).tobytes() if is_float else array.ravel().tolist())
    if not is_sequence(array):
        raise wrong_type(keyword, "an array or a list", value)
    rows = [plain(row) for row in array]
    if not any(isinstance(row, list | tuple) for row in rows):
        return Flat((len(rows),), rows)
    if not all(isinstance(row, list | tuple) and len(row) == len(rows[0]) for row in rows):
        raise ValueError(f"{keyword}: its rows differ in length")
    return Flat((len(rows), len(rows[0])), [entry for row in rows for entry in row])


def vector(keyword: str, value: Any) -> Flat:
    """Takes a row or a column too."""
    shape, entries = flat(keyword, value)
    if not (len(shape) == 1 or (len(shape) == 2 and 1 in shape)) or 0 in shape:
        raise ValueError(f"{keyword} must be a vector with an entry for each state, but has the shape {shape}")
    return Flat((max(shape),), entries)


def check_shape(keyword: str, shape: tuple[int, ...], wanted: tuple[int, ...]) -> None:
    if tuple(shape) != wanted:
        raise ValueError(f"{keyword} has the shape {tuple(shape)}, but {wanted[0]} states need {wanted}")


def matrix(keyword: str, value: Any, states: int) -> Matrix:
    """Returns the entries of a square matrix, with their rows and columns if it is sparse."""
    if hasattr(value, "tocoo"):
        check_shape(keyword, value.shape, (states, states))
        sparse = value.tocoo()
        return flat(keyword, sparse.data).entries, (sparse.row.tolist(), sparse.col.tolist())
    shape, entries = flat(keyword, value)
    check_shape(keyword, shape, (states, states))
    return entries, None
