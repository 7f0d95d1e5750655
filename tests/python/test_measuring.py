import json
import math
import pathlib
import shutil
import signal
import threading

import numpy as np
import pytest

import reedbed


def counts(points):
    return [{**point, "seconds": None} for point in points]


def test_points_are_the_commands(command):
    options = {"channel": "rayleigh", "seed": 7, "errors": 30, "schedule": "16,8"}
    flags = [f"--{name}={value}" for name, value in options.items()]
    run = command("fer", "--code=5,2", "--decoder=lean", "--ebn0=2,3", "--format=json", *flags)
    points = reedbed.fer(reedbed.Code(5, 2), "lean", ebn0=np.array([3, 2]), **options)
    assert counts(points) == counts(json.loads(run)["points"])
    assert set(points[0]) == reedbed.Point.__required_keys__ | {"gain"}


def test_a_core_whose_verilog_is_not_its_model_gives_no_points(tmp_path):
    examples = pathlib.Path(__file__).parents[2] / "examples"
    core = shutil.copytree(examples / "correlator", tmp_path / "core")
    [point] = reedbed.fer(core=core / "core.toml", ebn0=1)
    assert point["verilog_frames"] == point["frames"]
    model = core / "model.c"
    model.write_text(model.read_text().replace("cost < least_cost", "cost <= least_cost"))
    with pytest.raises(reedbed.MismatchError):
        reedbed.fer(core=core / "core.toml", ebn0=1)


def test_noisy_frames_are_those_that_fer_decodes():
    [point] = reedbed.fer("5,2", "ensemble", ebn0=2, errors=20)
    llrs, sent = reedbed.Code(5, 2).noisy_frames(point["frames"], ebn0=2)
    wrong = (reedbed.Decoder("5,2", "ensemble").decode(llrs) != sent).any(axis=1)
    assert np.flatnonzero(wrong).tolist() == point["failed_frames"]


@pytest.mark.usefixtures("ctrl_c")
def test_ctrl_c_keeps_the_counts_and_the_run_resumes(command, tmp_path):
    seen = []

    def interrupt(point, share):
        seen.append(point["frames"])
        assert 0 <= share < 1
        if point["frames"]:
            signal.raise_signal(signal.SIGINT)

    with pytest.raises(KeyboardInterrupt):
        reedbed.fer("6,2", ebn0=4, errors=1e9, out=tmp_path / "run.json", progress=interrupt)
    stored = json.loads((tmp_path / "run.json").read_text())["points"][0]
    assert stored["frames"] >= seen[-1] > 0
    further = {"ebn0": 4, "errors": stored["frame_errors"] + 5}
    resumed = reedbed.fer("6,2", out=tmp_path / "run.json", **further)
    assert counts(resumed) == counts(reedbed.fer("6,2", **further))
    assert "<svg" in command("plot", "run.json")


@pytest.mark.usefixtures("ctrl_c")
def test_other_threads_run_and_ctrl_c_ends_a_long_decode():
    decoder = reedbed.Decoder("8,4", "rpa", rule="tanh", threads=1)
    llrs, _ = decoder.code.noisy_frames(10_000, ebn0=-9)
    # The timer's thread needs the GIL, and the frames would take hours.
    threading.Timer(0.2, signal.raise_signal, [signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        decoder.decode(llrs)
    assert not decoder.decode(np.ones(256)).any(), "it can be used again"


def test_a_long_run_shows_progress_and_notes_are_logged(capsys, caplog):
    with pytest.warns(reedbed.ReedbedWarning, match="--max-time passed"):
        reedbed.fer("8,4", "rpa", ebn0=-9, rule="tanh", max_time=1.2)
    assert "-9 dB: " in capsys.readouterr().err
    assert "--max-time passed" in caplog.text


def nearest(code):
    messages = (np.arange(2**code.k)[:, None] >> np.arange(code.k)) & 1
    words = code.encode(messages)
    return lambda llrs: words[(llrs @ (1.0 - 2.0 * words.T)).argmax(axis=1)]


def counted(points):
    return [(point["frames"], point["bit_errors"], point["failed_frames"]) for point in points]


def test_a_function_and_a_decoder_count_as_the_name_does():
    code = reedbed.Code("hamming:15,11")
    ours = counted(reedbed.fer(code, "ml", quant="float", ebn0=[2, 4]))
    decode = nearest(code)
    assert counted(reedbed.fer(code, decode, ebn0=[2, 4])) == ours
    assert counted(reedbed.fer(code, lambda llrs: code.message(decode(llrs)), ebn0=[2, 4])) == ours
    assert counted(reedbed.fer(reedbed.Decoder(code, "ml", quant="float"), ebn0=[2, 4])) == ours


def test_a_function_is_estimated_and_plotted(tmp_path):
    code = reedbed.Code(generator=[[1, 1, 1]])
    curve = reedbed.fer(code, nearest(code), ebn0=[2, 14], rare=True, max_frames=2e4)
    truth = math.erfc(10**0.7) / 2
    assert [point["method"] for point in curve] == ["count", "splitting"]
    assert curve[1]["fer_low"] / 1.5 < truth < curve[1]["fer_high"] * 1.5
    assert "mine" in reedbed.plot(curve, labels=["mine"], rate_range=(1e-15, 1))
    reedbed.plot(curve, out=tmp_path / "fer.pdf")
    assert (tmp_path / "fer.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize("raised", [ZeroDivisionError, KeyboardInterrupt])
def test_an_exception_in_a_function_loses_no_count(tmp_path, raised):
    code, out = reedbed.Code("hamming:7,4"), tmp_path / "run.json"
    calls_left = [12]

    def decode(llrs):
        calls_left[0] -= 1
        if calls_left[0] == 0:
            raise raised
        return nearest(code)(llrs)

    with pytest.raises(raised) as caught:
        reedbed.fer(code, decode, ebn0=8, out=out)
    assert (
        0 < caught.value.points[0]["frames"] == json.loads(out.read_text())["points"][0]["frames"]
    )
    resumed = reedbed.fer(code, decode, ebn0=8, out=out)
    assert counted(resumed) == counted(reedbed.fer(code, decode, ebn0=8))

    def decode(llrs):
        return llrs < 0

    with pytest.raises(ValueError, match="different run"):
        reedbed.fer(code, decode, ebn0=8, out=out)


@pytest.mark.parametrize(
    "wrong", [lambda x: x, lambda x: x[1:] < 0, lambda x: x[:, 1:] < 0, lambda x: None]
)
def test_a_function_must_give_a_word_of_bits_for_each_frame(wrong):
    with pytest.raises(ValueError, match="bits|shape"):
        reedbed.fer("hamming:7,4", wrong, ebn0=3)
