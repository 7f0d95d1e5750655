"""cocotbext-axi against reedbed_axis, in Icarus. Run it in a folder that `reedbed export` wrote.

Packets of the right length and of others go in, with and without null bytes, under random pauses on
both sides. Each word that comes out is compared with what `reedbed decode` says or, around
echo_core.sv, with the frame itself.
"""

import argparse
import os
import random
import shlex
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import cocotb
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles, with_timeout
from cocotb.utils import get_sim_time
from cocotb_tools.runner import get_results, get_runner
from cocotbext.axi import AxiStreamBus, AxiStreamFrame, AxiStreamSink, AxiStreamSource

PACKETS = 60
PERIOD_NS = 10


class Bench:
    """The wrapper with a clock, a source and a sink, and the words that it should give."""

    def __init__(self, dut: Any) -> None:
        self.dut, self.rng = dut, random.Random(1)
        self.n, self.w = int(dut.N.value) or 1 << int(dut.M.value), int(dut.W.value)
        self.lanes = int(dut.DATA_WIDTH.value) // 8
        self.frame_bytes = -(-self.n // 8) if self.w == 1 else self.n
        Clock(dut.aclk, PERIOD_NS, unit="ns").start()
        ports = {"clock": dut.aclk, "reset": dut.aresetn, "reset_active_level": False}
        self.source = AxiStreamSource(AxiStreamBus.from_prefix(dut, "s_axis"), **ports)
        self.sink = AxiStreamSink(AxiStreamBus.from_prefix(dut, "m_axis"), **ports)

    async def reset(self, paused: bool) -> None:
        for side in (self.source, self.sink):
            side.log.setLevel("ERROR")
            side.set_pause_generator(self.pauses() if paused else None)
            side.pause = False
        self.dut.aresetn.value = 0
        await ClockCycles(self.dut.aclk, 2)
        self.dut.aresetn.value = 1

    def pauses(self) -> Iterator[bool]:
        """Bursts of both kinds, some long enough to fill the core and to drain it."""
        while True:
            yield from [self.rng.random() < 0.4] * self.rng.choice([1, 1, 1, 2, 3, 8, 40])

    def packet(self, index: int) -> bytes:
        """Every third has a wrong length. Most values need no saturation."""
        rng, whole, most = self.rng, self.frame_bytes, (1 << self.w - 1) - 1
        wrong = [0, 1, whole - 1, whole + 1, 3 * whole, rng.randint(1, 2 * whole)]
        length = whole if index % 3 else wrong[index // 3 % len(wrong)]
        return bytes(
            rng.getrandbits(8)
            if self.w == 1 or rng.random() < 0.1
            else rng.randint(-most, most) & 255
            for _ in range(length)
        )

    def with_null_bytes(self, packet: bytes, index: int) -> AxiStreamFrame:
        """In turn: none, an empty last beat, an empty first beat, one at the front, and anywhere."""
        size, lanes = len(packet), self.lanes
        scattered = [self.rng.randint(0, size) for _ in range(self.rng.randint(1, size + lanes))]
        places = [[], [size] * (-size % lanes + lanes), [0] * lanes, [0], scattered][index % 5]
        data, keep = bytearray(packet), [1] * size
        # A packet with no byte at all still needs a beat for its tlast.
        for place in sorted(places if packet else [*places, 0], reverse=True):
            data.insert(place, self.rng.getrandbits(8))
            keep.insert(place, 0)
        return AxiStreamFrame(data, tkeep=keep)

    def frame(self, packet: bytes) -> list[int]:
        """The values that the core should get."""
        packet = packet.ljust(self.frame_bytes, b"\0")
        if self.w == 1:
            return [packet[z // 8] >> z % 8 & 1 for z in range(self.n)]
        most = (1 << self.w - 1) - 1
        return [max(-most, min(most, (byte ^ 128) - 128)) for byte in packet[: self.n]]

    def words(self, packets: list[bytes]) -> list[bytes]:
        frames = [self.frame(packet) for packet in packets]
        if not os.environ["DECODE"]:
            size, mask = -(-self.n * self.w // 8), (1 << self.w) - 1
            echoes = (sum((v & mask) << z * self.w for z, v in enumerate(row)) for row in frames)
            return [echo.to_bytes(size, "little") for echo in echoes]
        command = [*shlex.split(os.environ["DECODE"]), "-", "--quantised", "--layout", "rows"]
        rows = "\n".join(" ".join(map(str, row)) for row in frames)
        said = subprocess.run(command, input=rows, text=True, capture_output=True, check=True)
        # The command prints position 0 in the top bit.
        words = (bytes.fromhex(line) for line in said.stdout.split())
        return [bytes(int(f"{byte:08b}"[::-1], 2) for byte in word) for word in words]

    async def receive(self) -> AxiStreamFrame:
        return await with_timeout(self.sink.recv(), 100, "us")


@cocotb.test()
async def words_match_the_model(dut: Any) -> None:
    bench = Bench(dut)
    # First with pauses, then flat out after a reset in the middle of a packet.
    for paused in (True, False):
        await bench.reset(paused)
        packets = [bench.packet(index) for index in range(PACKETS)]
        for index, packet in enumerate(packets):
            await bench.source.send(bench.with_null_bytes(packet, index))
        for index, (packet, word) in enumerate(zip(packets, bench.words(packets), strict=True)):
            received = await bench.receive()
            assert bytes(received.tdata) == word, f"packet {index}"
            is_wrong = len(packet) != bench.frame_bytes
            assert received.tuser == is_wrong, f"the flag of packet {index}"
        await ClockCycles(dut.aclk, 300)
        assert bench.sink.empty(), "a word came when none was due"
        await bench.source.send(AxiStreamFrame(bytes(9 * bench.n * bench.lanes)))
        await ClockCycles(dut.aclk, 4)

    if not os.environ["DECODE"]:
        await bench.reset(paused=False)
        await takes_a_beat_in_every_cycle(bench)


async def takes_a_beat_in_every_cycle(bench: Bench) -> None:
    times = []
    for _ in range(20):
        await bench.source.send(AxiStreamFrame(bytes(bench.frame_bytes)))
    for _ in range(20):
        await bench.receive()
        times.append(get_sim_time("ns"))
    beats = -(-bench.frame_bytes // bench.lanes)
    assert times[-1] - times[0] == 19 * beats * PERIOD_NS, "frames came too slowly"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--decode", default="", help="the model's command; none for echo_core")
    parser.add_argument("--lists", nargs="+", required=True, help="file lists")
    parser.add_argument("--core", help="the value of REEDBED_CORE")
    parser.add_argument("--top", default="reedbed_axis")
    parser.add_argument("--set", nargs="+", required=True, metavar="PARAMETER=VALUE")
    options = parser.parse_args()

    sources = [name for path in options.lists for name in Path(path).read_text().split()]
    sources += ["rtl/axis/reedbed_axis_ip.v", str(Path(__file__).with_name("echo_core.sv"))]
    runner = get_runner("icarus")
    runner.build(
        sources=list(dict.fromkeys(sources)),
        hdl_toplevel=options.top,
        parameters={"IN_FLIGHT": 4} | dict(setting.split("=") for setting in options.set),
        defines={"REEDBED_CORE": options.core} if options.core else {},
        timescale=("1ns", "1ns"),
        always=True,
    )
    results = runner.test(Path(__file__).stem, options.top, extra_env={"DECODE": options.decode})
    tests, failures = get_results(results)
    return 1 if failures or not tests else 0


if __name__ == "__main__":
    sys.exit(main())
