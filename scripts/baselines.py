"""Sets ipa beside the paper's two baselines and aed, in standard cells, and prints one table.

Arguments: the reedbed program, a Liberty library, and optionally the codes, 7,2 and 6,3. Each core
is measured at the Eb/N0 at which its FER is 1e-3. The reports stay in build/baselines, so an
interrupted run resumes. Delete that folder to measure afresh.
"""

import csv
import math
import sys
from itertools import pairwise
from pathlib import Path

from measurements import number, print_markdown, run_once

PUBLISHED = Path(__file__).parents[1] / "data/published_baselines.csv"
FER = 1e-3
CORES = {
    "7,2": {
        "ipa": "--code 7,2 --pus 4",
        "hd-ipa": "--code 7,2 --decoder hd-ipa --quant hard --iterations 2 --pus 128",
        "polar-scl": "--code polar:128,29 --quant 4:2 --list 32",
        "aed": "--code 7,2 --decoder aed",
    },
    "6,3": {
        "ipa": "--code 6,3 --pus 32",
        "hd-ipa": "--code 6,3 --decoder hd-ipa --quant hard --iterations 2 --pus 2048",
        "polar-scl": "--code polar:64,42 --quant 4:2 --list 64",
        "aed": "--code 6,3 --decoder aed",
    },
}
# A model of this core that writes a waveform takes too long to compile, so its toggles are left out.
UNTRACED = ("6,3", "hd-ipa")
# The rows that are also given as ratios to ipa.
COMPARED = ["Area, mm²", "Latency, µs", "Throughput, Mb/s", "Mb/s/mm²", "Toggles a frame"]

Figures = dict[str, float]


def ebn0_for_the_fer(points: list[dict[str, float]]) -> float:
    low, high = next(pair for pair in pairwise(points) if pair[1]["fer"] < FER)
    share = math.log(low["fer"] / FER) / math.log(low["fer"] / high["fer"])
    return round(low["ebn0_db"] + share * (high["ebn0_db"] - low["ebn0_db"]), 1)


def hardware(area: float, clock: float, latency: float, throughput: float) -> Figures:
    return {
        "Area, mm²": area,
        "Clock, MHz": clock,
        "Latency, cycles": latency,
        "Latency, µs": latency / clock,
        "Throughput, Mb/s": throughput,
        "Mb/s/mm²": throughput / area,
    }


def measured(reedbed: str, library: str, code: str, decoder: str) -> Figures:
    folder, flags = Path("build/baselines") / f"{code}-{decoder}", CORES[code][decoder].split()
    sweep = ["--ebn0", "2:0.5:9", "--min-fer", str(FER), "--errors", "100"]
    run = run_once(folder / "fer.json", [reedbed, "fer", *flags, *sweep])
    ebn0 = ebn0_for_the_fer(run["points"])
    flags += ["--ebn0", str(ebn0)]
    cells = ["--liberty", library, "--out", str(folder / "cells")]
    report = run_once(folder / "cells.json", [reedbed, "synth", *flags, *cells])
    frames = ["--toggles", "--frames", "300" if decoder == "aed" else "20"]
    toggles = math.nan
    if (code, decoder) != UNTRACED:
        bench = run_once(folder / "toggles.json", [reedbed, "bench", *flags, *frames])
        toggles = bench["runs"][0]["value"]
    throughput = report["frames_per_second"] * 2 ** int(code[0]) / 1e6
    area, clock = report["cell_area"] / 1e6, report["clock_mhz"]
    return {
        "Eb/N0 for a FER of 1e-3, dB": ebn0,
        **hardware(area, clock, report["latency_cycles_mean"], throughput),
        "Toggles a frame": toggles,
    }


def published(code: str) -> dict[str, Figures]:
    keys = ["area_mm2", "clock_mhz", "latency_cycles", "throughput_mbps"]
    rows = [
        row for row in csv.DictReader(PUBLISHED.read_text().splitlines()) if row["code"] == code
    ]
    return {row["decoder"]: hardware(*(float(row[key]) for key in keys)) for row in rows}


def main(reedbed: str, library: str, *codes: str) -> None:
    table = [["Size", "", *(f"`{name}`" for name in CORES["7,2"])], ["---"] * 2 + ["---:"] * 4]
    for code in codes or CORES:
        ours = {decoder: measured(reedbed, library, code, decoder) for decoder in CORES[code]}
        theirs = published(code)
        for row in ours["ipa"]:
            cells = []
            for decoder, figures in ours.items():
                cell = number(figures[row])
                if math.isnan(figures[row]):
                    cell = "not measured"
                elif row in COMPARED and decoder != "ipa":
                    cell += f", ×{figures[row] / ours['ipa'][row]:.2f}"
                    if row in theirs.get(decoder, {}):
                        cell += f" (×{theirs[decoder][row] / theirs['ipa'][row]:.2f})"
                elif row == "Latency, cycles" and decoder in theirs:
                    cell += f" ({number(theirs[decoder][row])})"
                cells.append(cell)
            table.append([f"As RM({code})" if row.startswith("Eb/N0") else "", row, *cells])
    print_markdown(table)


if __name__ == "__main__":
    main(*sys.argv[1:])
