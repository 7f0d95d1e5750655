"""Puts the paper's six configurations, lean and aed into standard cells, and prints one table.

Arguments: the reedbed program, a Liberty library, and optionally the codes, 7,2 and 6,3. The
reports stay in build/cells, so an interrupted run resumes. Delete that folder to measure afresh.
"""

import csv
import sys
from dataclasses import astuple, dataclass
from pathlib import Path

from measurements import number, print_markdown, run_once

PUBLISHED = Path(__file__).parents[1] / "data/published_cells.csv"
COLUMNS = ["Area", "Clock", "Latency", "Throughput", "Efficiency", "Power", "Energy"]
UNITS = ["mm²", "MHz", "µs", "Mb/s", "Mb/s/mm²", "mW", "pJ/b"]


@dataclass
class Figures:
    area: float
    clock: float
    latency: float
    throughput: float
    efficiency: float
    power: float
    energy: float


def published(row: dict[str, str]) -> Figures:
    keys = ["area_mm2", "clock_mhz", "latency_us", "throughput_mbps", "power_mw"]
    area, clock, latency, throughput, power = (float(row[key]) for key in keys)
    energy = float(row["energy_pj_per_bit"])
    return Figures(area, clock, latency, throughput, throughput / area, power, energy)


def measured(reedbed: str, library: str, code: str, flags: list[str]) -> Figures:
    folder = Path("build/cells") / Path(library).stem / f"{code}-{flags[-1]}"
    command = [reedbed, "synth", "--liberty", library, "--code", code, *flags]
    report = run_once(folder / "cells.json", [*command, "--out", str(folder / "cells")])
    area, clock = report["cell_area"] / 1e6, report["clock_mhz"]
    throughput = report["frames_per_second"] * 2 ** int(code[0]) / 1e6
    power = report.get("power", {})
    return Figures(
        area,
        clock,
        report["latency_cycles_mean"] / clock,
        throughput,
        throughput / area,
        power.get("total_mw", float("nan")),
        power.get("energy_pj_per_bit", float("nan")),
    )


def ratios(figures: Figures, smallest: Figures) -> list[str]:
    return [f"×{value / base:.2f}" for value, base in zip(astuple(figures), astuple(smallest))]


def main(reedbed: str, library: str, *codes: str) -> None:
    paper = list(csv.DictReader(PUBLISHED.read_text().splitlines()))
    table = [["Core", *COLUMNS], ["---", *["---:"] * len(COLUMNS)]]
    for code in codes or ["7,2", "6,3"]:
        theirs = {row["pus"]: published(row) for row in paper if row["code"] == code}
        choices = [["--pus", pus] for pus in theirs] + [["--decoder", "lean"], ["--decoder", "aed"]]
        ours = {flags[-1]: measured(reedbed, library, code, flags) for flags in choices}
        smallest = next(iter(theirs))
        for key, figures in ours.items():
            cells = ratios(figures, ours[smallest])
            if key == smallest:
                cells = [f"{number(value)} {unit}" for value, unit in zip(astuple(figures), UNITS)]
            elif key in theirs:
                cells = [f"{a} ({b})" for a, b in zip(cells, ratios(theirs[key], theirs[smallest]))]
            name = f"`ipa`, P = {key}" if key in theirs else f"`{key}`"
            table.append([f"RM({code}) {name}", *cells])
    print_markdown(table)


if __name__ == "__main__":
    main(*sys.argv[1:])
