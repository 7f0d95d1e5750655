"""Error rates, regressions and proofs."""

import functools
import json
import sys
import time
from collections.abc import Callable, Sequence
from typing import Any, Literal, NotRequired, TypedDict

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arguments, _native
from ._code import Code
from ._decoder import Decoder


class Reference(TypedDict):
    """How a core with no model compares with a decoder that is near maximum likelihood."""

    decoder: str
    frames: int
    frame_errors: int
    loss_db: float | None


class Point(TypedDict):
    """One of the `points` of a run file. The intervals are at 95%.

    >>> [point] = fer("golay:24,12", ebn0=2, errors=50)
    >>> point["frame_errors"], point["fer_low"] < point["fer"] < point["fer_high"]
    (50, True)
    """

    ebn0_db: float
    esn0_db: float
    gain: NotRequired[float]
    frames: int
    verilog_frames: NotRequired[int]
    frame_errors: int
    bit_errors: int
    unflagged_errors: NotRequired[int]
    out_of_work_frames: NotRequired[int]
    missed_frames: NotRequired[int]
    miss_rate: NotRequired[float]
    miss_rate_low: NotRequired[float]
    miss_rate_high: NotRequired[float]
    ml_errors: int
    ml_first_frame: int
    fer: float
    fer_low: float
    fer_high: float
    ber: float
    ber_low: float
    ber_high: float
    ml_bound: float
    ml_bound_low: float
    ml_bound_high: float
    method: Literal["count", "splitting"]
    estimate: NotRequired[dict[str, Any]]
    seconds: float
    reference: NotRequired[Reference]
    failures_by_bit_errors: dict[str, int]
    failed_frames: list[int]


class Curve(list[Point]):
    """The points of a run, in order of Eb/N0. It also knows the run's settings, for `plot`.

    >>> [point["ebn0_db"] for point in fer("golay:24,12", ebn0=[2, 1])]
    [1.0, 2.0]
    """

    def __init__(self, run: str) -> None:
        self._settings: dict[str, Any] = json.loads(run)
        super().__init__(self._settings.pop("points"))

    def _as_run_file(self) -> str:
        return json.dumps({**self._settings, "points": self})


Function = Callable[[NDArray[np.float32]], ArrayLike]


def _checked(function: Function, n: int) -> Callable[[NDArray[np.float32]], NDArray[np.uint8]]:
    """`function`, from flat LLRs to a matrix of bits."""

    def decode(llrs: NDArray[np.float32]) -> NDArray[np.uint8]:
        frames = llrs.reshape(-1, n)
        words = np.asarray(function(frames))
        if words.ndim != 2:
            raise ValueError(f"the decoder gave the shape {words.shape} for {frames.shape}")
        bits = np.ascontiguousarray(words, dtype=np.uint8)
        if words.dtype not in (np.uint8, np.bool_) and not np.array_equal(bits, words):
            raise ValueError("the decoder must give bits, each 0 or 1")
        return bits

    return decode


class _ProgressLine:
    """A line on stderr that rewrites itself every second, so a short run shows none."""

    def __init__(self) -> None:
        self._due = time.monotonic() + 1
        self._width = 0

    def __call__(self, point: Point, share: float) -> None:
        if time.monotonic() < self._due:
            return
        self._due = time.monotonic() + 1
        counts = f"{point['frame_errors']:,} errors in {point['frames']:,} frames"
        line = f"{point['ebn0_db']:g} dB: {share:.0%}, {counts}".ljust(self._width)
        self._width = len(line)
        print(f"\r{line}", end="", file=sys.stderr, flush=True)

    def end(self) -> None:
        if self._width:
            print(file=sys.stderr)


def fer(
    code: Code | Decoder | _arguments.Path | None = None,
    decoder: str | Decoder | Function | None = None,
    *,
    ebn0: ArrayLike | None = None,
    esn0: ArrayLike | None = None,
    errors: float = 100,
    max_frames: float | None = None,
    max_time: float | None = None,
    min_fer: float | None = None,
    rare: bool = False,
    false_alarm: float | None = None,
    channel: str = "awgn",
    gain: float | None = None,
    seed: int = 1,
    on: str | Sequence[str] | None = None,
    stream: bool = False,
    check_all: bool = False,
    out: _arguments.Path | None = None,
    progress: bool | Callable[[Point, float], object] = True,
    **options: Any,
) -> Curve:
    """Measures error rates, as the `fer` command does, and returns its points in order of Eb/N0.

    The keywords are the command's flags, and those of `Decoder`. `on` may list several targets.
    Give `ebn0` or `esn0`, in dB. `min_fer` ends the sweep after the first point below that FER.
    With `false_alarm`, each point also counts the frames that were taken for noise alone.
    With `out`, the counts are kept in that run file, and the same call resumes after Ctrl-C.
    With `core`, the Verilog decodes frames of every point, and must agree with its model.
    With `rare`, points that have too few errors to count are estimated.

    `decoder` is a name, a `Decoder`, or any function from true LLRs of the shape (frames, n) to
    their codewords or their messages. That is called from other threads, one call at a time.
    An exception that ends the run, such as Ctrl-C, has the points so far as its `points`.

    `progress` shows a line on stderr. A function in its place is given the point so far, and the
    share of it that is done, several times a second.

    >>> [f"{point['fer']:.1e}" for point in fer("nr:32,11", ebn0=[1, 3])]
    ['1.1e-01', '9.3e-03']
    """
    if (ebn0 is None) == (esn0 is None):
        raise TypeError("give either ebn0 or esn0")
    settings = {
        "decibels": np.asarray(esn0 if ebn0 is None else ebn0, dtype=float).reshape(-1).tolist(),
        "is_esn0": ebn0 is None,
        "min_fer": min_fer,
        "rare": bool(rare),
        "false_alarm": false_alarm,
        "errors": _arguments.count(errors, "errors"),
        "max_frames": None if max_frames is None else _arguments.count(max_frames, "max_frames"),
        "max_time": max_time,
        "channel": channel,
        "gain": gain,
        "seed": _arguments.count(seed, "seed"),
        "stream": stream,
        "check_all": check_all,
        "out": out,
    }
    line = _ProgressLine()
    show = progress if callable(progress) else line

    def tell(point: str, share: float) -> None:
        show(json.loads(point), share)

    try:
        return Curve(_sweep(code, decoder, on, options)(settings, tell if progress else None))
    except BaseException as error:
        if so_far := vars(error).pop("_run", None):
            vars(error)["points"] = Curve(so_far)
        raise
    finally:
        line.end()


def _sweep(
    code: Code | Decoder | _arguments.Path | None,
    decoder: str | Decoder | Function | None,
    on: str | Sequence[str] | None,
    options: dict[str, Any],
) -> Callable[[dict[str, Any], Callable[[str, float], None] | None], str]:
    """What measures `decoder`, given the settings and a function to tell of progress."""
    if isinstance(code, Decoder):
        if decoder is not None:
            raise TypeError("give one decoder")
        code, decoder = None, code
    if isinstance(decoder, str | None):
        return _arguments.setup(code, decoder, on, options).fer
    if on is not None or options:
        raise TypeError(f"only a decoder's name takes options such as {[*options, 'on'][0]}")
    if isinstance(decoder, Decoder):
        if code is not None and Code(code) != decoder.code:
            raise ValueError(f"the decoder is for {decoder.code}, and not for {Code(code)}")
        return decoder._setup_for_sweep().fer
    if code is None or not callable(decoder):
        raise TypeError("a decoder of your own must be callable, and needs its code")
    own, name = Code(code), getattr(decoder, "__name__", type(decoder).__name__)
    return functools.partial(_native.fer_of_function, own._native, name, _checked(decoder, own.n))


def regress(
    code: Code | _arguments.Path | None = None,
    decoder: str | None = None,
    *,
    on: str = "sim",
    frames: int | None = None,
    seed: int = 1,
    bundles: _arguments.Path | None = None,
    **options: Any,
) -> dict[str, Any]:
    """Compares hardware with its model, as the `regress` command does, and returns its JSON report.

    The key "failure" is None if all is well. If not, and `bundles` names a folder, the key
    "bundle" has the path of a file there for `reedbed replay`.

    >>> report = regress("4,2", frames=100)
    >>> report["frames"], report["failure"]
    (100, None)
    """
    frames = None if frames is None else _arguments.count(frames, "frames")
    counts = frames, _arguments.count(seed, "seed")
    report, bundle = _arguments.setup(code, decoder, on, options).regress(*counts, bundles)
    return {**json.loads(report), "bundle": bundle}


def prove(
    core: _arguments.Path,
    *,
    bundles: _arguments.Path | None = None,
    threads: int | None = None,
    progress: Callable[[float], object] | None = None,
) -> dict[str, Any]:
    """Proves the core of a manifest, as the `prove` command does, and returns its JSON report.

    The key "result" is "proved", "refuted" or "not_decided". If the core is refuted, and `bundles`
    names a folder, the key "bundle" has the path of a file there for `reedbed replay`.
    `progress` is given the share of the patterns that are proved.

    >>> report = prove("examples/secded/core.toml")
    >>> report["result"], [claim["patterns"] for claim in report["claims"]]
    ('proved', [1, 39, 741])
    """
    setup = _arguments.setup(None, None, None, {"core": core, "threads": threads})
    tell = None if progress is None else lambda _, share: progress(share)
    report, bundle = setup.prove(bundles, tell)
    return {**json.loads(report), "bundle": bundle}
