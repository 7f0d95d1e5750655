"""From a caller's array of LLRs or samples to what the binding takes.

The library makes the command's checks. Those here are for mistakes that only NumPy invites.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arguments

# The first frames are enough to tell what the values are.
_FRAMES_JUDGED = 64


def as_array(llrs: ArrayLike) -> NDArray[Any]:
    """A masked array only if some value is masked, which may also be in a list of frames."""
    parts = llrs if isinstance(llrs, list | tuple) else [llrs]
    has_mask = any(isinstance(part, np.ma.MaskedArray) and part.mask.any() for part in parts)
    array: NDArray[Any] = np.ma.array(llrs) if has_mask else np.asarray(llrs)
    if array.dtype.kind not in "buifc":
        raise ValueError(f"the LLRs must be numbers, not {array.dtype}")
    return array


def flat(array: NDArray[Any]) -> NDArray[Any]:
    """In C order, in the smallest type of the binding's that is exact. I and Q come in turn."""
    if array.dtype.kind == "c":
        kind = np.complex64 if array.dtype.itemsize == 8 else np.complex128
        samples = _arguments.flat(array, kind)
        return samples.view(samples.real.dtype)
    exact = (kind for kind in (np.int8, np.float32) if np.can_cast(array.dtype, kind))
    return _arguments.flat(array, next(exact, np.float64))


def check(array: NDArray[Any], n: int) -> None:
    """For real values that are taken for LLRs without the caller having said so."""
    start = array.flat[: _FRAMES_JUDGED * n]
    if isinstance(start, np.ma.MaskedArray):
        start = start.compressed()
    # Real LLRs have large values of both signs, which neither mistake gives.
    low, high = float(start.min(initial=0)), float(start.max(initial=0))
    if low < -high / 2 and high > -low / 2:
        return
    start = start.astype(np.float64)
    if start.any() and not start.all() and np.isin(start, (0, 1)).all():
        raise ValueError('these are bits, not LLRs. For hard decisions, add values="bits"')
    if _wrapped_before_noise(start[np.isfinite(start)]):
        raise ValueError(
            "about half of the values are 255 times the others. That is what 1 - 2 * bits gives in "
            "uint8, before any noise is added: write 1.0 - 2.0 * bits. "
            'If they are LLRs, values="llr" says so'
        )


def _wrapped_before_noise(values: NDArray[np.float64]) -> bool:
    """Whether `values` are a multiple of 1 and 255, each with the same noise added."""
    sizes = np.abs(values)
    is_large = sizes > sizes.max(initial=0) / 2
    large, small = values[is_large], values[~is_large]
    if min(len(large), len(small)) < max(len(values) / 4, 4) or small.std() == 0:
        return False
    unit, noise = large.mean() / 255, small.std()
    is_near_one = abs(small.mean() - unit) < 4 * noise / np.sqrt(len(small))
    is_same_noise = noise / 3 < large.std() < 3 * noise
    return bool(is_near_one and is_same_noise and noise < 10 * abs(unit))


def with_erasures(
    array: "np.ma.MaskedArray[Any, Any]", values: str | None, offset: float | None, llr_sign: int
) -> tuple[NDArray[Any], str | None]:
    """The array with a value that favours neither bit at each masked place, and what it holds."""
    if values == "bits":
        if not np.isin(array.compressed(), (0, 1)).all():
            raise ValueError('with values="bits", each value must be 0 or 1')
        if llr_sign:
            raise ValueError("bits have no sign: leave out `llr_sign`")
        return np.ma.filled(array.astype(float), 0.5), "probability"
    if values == "offset" and offset is None:
        raise ValueError("masked offset-binary samples need `offset`, the sample that means zero")
    if values in ("offset", "probability"):
        return np.ma.filled(array.astype(float), offset if values == "offset" else 0.5), values
    filled = array.filled(0)
    # Erasures among LLRs of 1 are not to be mistaken for bits.
    if values is None and ((filled == 0) | (filled == 1)).all(axis=-1).any():
        return filled, "llr"
    return filled, values
