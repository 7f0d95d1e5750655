"""Prints how much time `fer` adds to that of a decoder which is written in NumPy."""

import time

import numpy as np
from numpy.typing import NDArray

import reedbed

CASES = [("hamming:8,4", 20_000_000), ("nr:32,11", 1_000_000)]


def measure(name: str, frames: int) -> None:
    code = reedbed.Code(name)
    words = code.encode((np.arange(1 << code.k)[:, None] >> np.arange(code.k)) & 1)
    signs = (1.0 - 2.0 * words).astype(np.float32)
    own_seconds = 0.0

    def nearest(llrs: NDArray[np.float32]) -> NDArray[np.uint8]:
        nonlocal own_seconds
        started = time.perf_counter()
        decoded: NDArray[np.uint8] = words[(llrs @ signs.T).argmax(axis=1)]
        own_seconds += time.perf_counter() - started
        return decoded

    started = time.perf_counter()
    reedbed.fer(code, nearest, ebn0=4, errors=0, max_frames=frames, progress=False)
    seconds = time.perf_counter() - started
    print(f"{name}: {own_seconds:.2f} s in the decoder, and {seconds / own_seconds - 1:.0%} more")


if __name__ == "__main__":
    for case in CASES:
        measure(*case)
