"""The Python interface of release 0.2.0 keeps working."""

import inspect
import json
import pickle
from pathlib import Path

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


@pytest.mark.parametrize(
    ("name", "choice"),
    [
        ("aed", {"code": reedbed.Code(6, 2), "decoder": "aed"}),
        ("polar", {"code": "5,2", "decoder": "polar-scl", "list": 4}),
        ("core", {"core": RELEASE / "core/core.toml"}),
    ],
)
def test_a_released_run_file_gives_its_points_again(name, choice, tmp_path):
    run = json.loads((RELEASE / f"run-{name}.json").read_text())
    # With its points moved out of the way, they are measured again on its own frames.
    stored, run["points"] = run["points"], [run["points"][0] | {"ebn0_db": 99}]
    (tmp_path / "run.json").write_text(json.dumps(run))
    points = reedbed.fer(**choice, ebn0=[1, 2], errors=10, seed=7, out=tmp_path / "run.json")
    for old, new in zip(stored, points, strict=True):
        # The release's interval for the BER was too narrow.
        assert {key for key in old if old[key] != new[key]} <= {"seconds", "ber_low", "ber_high"}
