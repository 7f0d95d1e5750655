"""The Python interface of release 0.2.0 keeps working."""

import inspect
import json
import pickle
from pathlib import Path

import numpy as np
import pytest

import reedbed

RELEASE = Path(__file__).parents[1] / "data/release-0.2.0"

# Each function's parameters: those that may be given by position, in order, and those with names.
SIGNATURES = [
    (reedbed.Code, ["m", "r"], {"r": None}),
    (reedbed.Code.encode, ["self", "messages", "generator"], {"generator": "reedbed"}),
    (reedbed.Code.message, ["self", "words", "generator"], {"generator": "reedbed"}),
    (reedbed.Code.noisy_frames, ["self", "frames"], {"channel": "awgn", "seed": 1, "first": 0}),
    (reedbed.Decoder, ["code", "decoder"], {"code": None, "decoder": None, "on": None}),
    (reedbed.Decoder.decode, ["self", "llrs"], {"quantised": False}),
    (
        reedbed.fer,
        ["code", "decoder"],
        {"errors": 100, "max_frames": None, "max_time": None, "channel": "awgn", "gain": None}
        | {"seed": 1, "on": None, "stream": False, "check_all": False, "out": None}
        | {"progress": True},
    ),
    (
        reedbed.regress,
        ["code", "decoder"],
        {"on": "sim", "seed": 1, "bundles": None},
    ),
]


@pytest.mark.parametrize(("function", "positional", "defaults"), SIGNATURES)
def test_parameters_keep_their_names_places_and_defaults(function, positional, defaults):
    parameters = inspect.signature(function).parameters
    assert list(parameters)[: len(positional)] == positional
    assert {name: parameters[name].default for name in defaults} == defaults


def test_a_code_keeps_its_attributes_and_its_pickle_opens():
    code = reedbed.Code(3, 2)
    assert (code.m, code.r, code.n, code.k, code.distance) == (3, 2, 8, 7, 2)
    assert (repr(code), str(code)) == ("Code(3, 2)", "RM(3,2)")
    assert {code: "found"}[pickle.loads(b"creedbed._code\nCode\n(I3\nI2\ntR.")] == "found"
    assert issubclass(reedbed.MismatchError, RuntimeError) and reedbed.__version__


def test_a_seed_gives_its_frames():
    llrs, sent = reedbed.Code(3, 2).noisy_frames(1, ebn0=2, channel="rayleigh", seed=3, first=5)
    assert (llrs.dtype, sent.dtype) == (np.float32, np.uint8)
    assert (llrs[0, [0, 7]] == np.float32([0.8065415, -4.615793])).all()
    assert sent.tolist() == [[0, 0, 0, 0, 0, 1, 0, 1]]


@pytest.mark.parametrize(
    ("name", "choice"),
    [
        ("aed", {"code": reedbed.Code(6, 2), "decoder": "aed"}),
        ("polar", {"code": "5,2", "decoder": "polar-scl", "list": 4}),
        ("core", {"core": RELEASE / "core/core.toml"}),
    ],
)
def test_a_seed_gives_the_points_of_a_released_run_file(name, choice):
    stored = json.loads((RELEASE / f"run-{name}.json").read_text())["points"]
    points = reedbed.fer(**choice, ebn0=[1, 2], errors=10, seed=7)
    for old, new in zip(stored, points, strict=True):
        # The release's interval for the BER was too narrow.
        assert {key for key in old if old[key] != new[key]} <= {"seconds", "ber_low", "ber_high"}
