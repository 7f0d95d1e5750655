"""Prints the rates at which one thread decodes nr:32,11 with reedbed's ml and with NumPy."""

import json
import os
import statistics
import subprocess
import sys
import time

# NumPy's BLAS reads these when it is loaded.
os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1", MKL_NUM_THREADS="1")

import numpy as np

import reedbed

CODE = "nr:32,11"
EBN0_DB = 3
FRAMES = 500_000
BLOCK_FRAMES = 250
TURNS = 5


def numpy_rate() -> float:
    """Correlates each frame with every codeword, and takes the best."""
    code = reedbed.Code(CODE)
    messages = np.arange(2**code.k)[:, None] >> np.arange(code.k) & 1
    signs = np.ascontiguousarray(1 - 2 * code.encode(messages).T.astype(np.float32))
    blocks = code.noisy_frames(FRAMES, ebn0=EBN0_DB)[0].reshape(-1, BLOCK_FRAMES, code.n)
    started = time.perf_counter()
    for block in blocks:
        (block @ signs).argmax(1)
    return FRAMES / (time.perf_counter() - started)


def our_rates(program: str) -> dict[str, float]:
    line = [program, "bench", "--code", CODE, "--ebn0", str(EBN0_DB), "--format", "json"]
    return {
        run["method"]: run["value"] for run in json.loads(subprocess.check_output(line))["runs"]
    }


def main(program: str) -> None:
    turns = [{"NumPy": numpy_rate(), **our_rates(program)} for _ in range(TURNS)]
    medians = {method: statistics.median(turn[method] for turn in turns) for method in turns[0]}
    for method, rate in medians.items():
        print(f"{method}: {rate:,.0f} frames/s, {rate / medians['NumPy']:.1f} times NumPy")


if __name__ == "__main__":
    main(sys.argv[1])
