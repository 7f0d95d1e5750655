"""Prints the rates at which one core decodes a user's own frames, beside the rate of `fer`.

Arguments: the reedbed program, and the example programs decode_rate in Rust and in C.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import reedbed

CASES = [("7,2", "aed", 1_000_000), ("nr:32,11", "ml", 3_000_000)]
EBN0_DB = 3
SINGLE_CALLS = 5_000
TURNS = 3


def seconds(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def measure(programs: list[str], code: str, name: str, frames: int, folder: Path) -> None:
    llrs, _ = reedbed.Code(code).noisy_frames(frames, ebn0=EBN0_DB)
    file, flags = str(folder / "llrs.f32"), ["--code", code, "--decoder", name]
    llrs.tofile(file)
    decoder = reedbed.Decoder(code, name)

    def command(*words: str) -> float:
        with (folder / "output").open("w") as output:
            line = [programs[0], *words, *flags]
            return seconds(lambda: subprocess.run(line, stdout=output, stderr=output, check=True))

    sweep = ["--ebn0", str(EBN0_DB), "--errors", "0", "--max-frames", str(frames)]
    in_c = [programs[2], code, name, str(frames)]
    ways: dict[str, Callable[[], float]] = {
        "fer": lambda: command("fer", *sweep),
        "decode": lambda: command("decode", file),
        "decode --emit message": lambda: command("decode", file, "--emit", "message"),
        "Python, words": lambda: seconds(lambda: decoder.decode(llrs)),
        "Python, messages": lambda: seconds(lambda: decoder.code.message(decoder.decode(llrs))),
        "Rust, words": lambda: frames / float(subprocess.check_output([programs[1], file, *flags])),
        "C, words": lambda: frames / float(subprocess.check_output(in_c).split()[0]),
    }
    turns = [{way: frames / run() for way, run in ways.items()} for _ in range(TURNS)]
    rates = {way: statistics.median(turn[way] for turn in turns) for way in ways}
    for way, rate in rates.items():
        print(f"{code} {name}, {way}: {rate:,.0f} frames/s, {rate / rates['fer']:.2f} of fer")
    each = seconds(lambda: [decoder.decode(frame) for frame in llrs[:SINGLE_CALLS]]) / SINGLE_CALLS
    print(f"{code} {name}, Python, one frame a call: {each * 1e6:.0f} µs")


def main(programs: list[str]) -> None:
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    for code, name, frames in CASES:
        with tempfile.TemporaryDirectory() as folder:
            measure(programs, code, name, frames, Path(folder))


if __name__ == "__main__":
    main(sys.argv[1:])
