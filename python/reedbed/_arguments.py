"""From what callers pass to what the binding takes."""

from collections.abc import Sequence
from os import PathLike
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native, _tools

Path = str | PathLike[str]


def batch(values: ArrayLike, length: int, what: str) -> NDArray[Any]:
    """An array of real numbers whose last axis has `length` of them."""
    if np.ma.is_masked(values):
        raise ValueError(f"{what} cannot have masked values")
    array = np.asarray(values)
    if array.dtype.kind not in "buif":
        raise ValueError(f"{what} must be real numbers, not {array.dtype}")
    check_last_axis(array, length, what)
    return array


def check_last_axis(array: NDArray[Any], length: float, what: str) -> None:
    if array.shape[-1:] != (length,):
        raise ValueError(f"the last axis of {what} must have length {length:g}, not {array.shape}")


def flat(array: NDArray[Any], dtype: type[np.generic]) -> NDArray[Any]:
    return np.require(array, dtype, ["C", "A"]).reshape(-1)


def bits(values: ArrayLike, length: int, what: str) -> tuple[NDArray[np.uint8], tuple[int, ...]]:
    """The bits end to end, and the shape of their batch."""
    array = batch(values, length, what)
    if array.dtype.kind in "bu":
        are_bits = array.max(initial=0) <= 1  # This makes no copy of a large array.
    else:
        are_bits = ((array == 0) | (array == 1)).all()
    if not are_bits:
        raise ValueError(f"{what} must hold only 0 and 1")
    return flat(array, np.uint8), array.shape[:-1]


def matrix(values: Any, what: str) -> tuple[NDArray[np.uint8], int]:
    """The bits of a matrix row by row, and the length of a row. It may be one of SciPy's."""
    array = np.asanyarray(values.toarray() if hasattr(values, "toarray") else values)
    if array.ndim != 2:
        raise ValueError(f"{what} must have two axes, not the shape {array.shape}")
    return bits(array, array.shape[1], what)[0], array.shape[1]


def checks(values: Any) -> tuple[list[list[int]], int]:
    """The columns of each row's ones, and the length of a row. A sparse matrix stays sparse."""
    what = "a parity-check matrix"
    if not hasattr(values, "tocsr"):
        flat, columns = matrix(values, what)
        return [np.flatnonzero(row).tolist() for row in flat.reshape(-1, columns)], columns
    sparse = values.tocsr(copy=True)
    sparse.sum_duplicates()
    sparse.eliminate_zeros()
    if (sparse.data != 1).any():
        raise ValueError(f"{what} must hold only 0 and 1")
    return [row.tolist() for row in np.split(sparse.indices, sparse.indptr[1:-1])], sparse.shape[1]


def count(value: float, name: str) -> int:
    """A count may be written as 1e9."""
    if not 0 <= value < 2**64 or value != int(value):
        raise ValueError(f"{name} must be a whole number that is not negative, not {value}")
    return int(value)


def setup(
    code: object, decoder: str | None, on: str | Sequence[str] | None, keywords: dict[str, Any]
) -> _native.Setup:
    """Takes the keywords that `Decoder` documents."""
    _tools.find_those_from_pip()
    given = {"code": code, "decoder": decoder, **keywords}
    core, threads, rtl, link_timeout = (
        given.pop(name, None) for name in ["core", "threads", "rtl", "link_timeout"]
    )
    if core is not None and decoder is not None:
        raise ValueError("give a decoder or a core, not both")
    # A code's title does not hold its matrix, and its name does.
    given["code"] = getattr(code, "_name", code)
    options = [(name, str(value)) for name, value in given.items() if value is not None]
    targets = [on] if isinstance(on, str) else list(on or [])
    threads = None if threads is None else count(threads, "threads")
    return _native.Setup(options, core, targets, threads, rtl, link_timeout)
