import pickle
import subprocess
import sys
from pathlib import Path

import komm
import numpy as np
import pytest

import reedbed

ROOT = Path(__file__).parents[2]
CODE = reedbed.Code(5, 2)


def as_hex(words):
    return "".join(np.packbits(word).tobytes().hex() + "\n" for word in words)


@pytest.mark.parametrize("decoder", ["ipa", "lean", "aed", "rpa"])
def test_words_are_the_commands(command, decoder):
    capture = ROOT / "tests/data/captures/rm_7_2_2.0dB.npy"
    words = reedbed.Decoder(reedbed.Code(7, 2), decoder).decode(np.load(capture))
    assert words.dtype == np.uint8
    assert as_hex(words) == command("decode", capture, "--code", "7,2", "--decoder", decoder)


@pytest.mark.parametrize("dtype", ["i1", ">i2", "i4", "i8", "f2", ">f4", "f8", "longdouble"])
def test_any_shape_order_and_dtype(dtype):
    llrs = np.rint(CODE.noisy_frames(2400, ebn0=1)[0])
    decoder = reedbed.Decoder(CODE)
    words = decoder.decode(llrs).reshape(2, 3, -1, 32)
    batch = llrs.astype(dtype).reshape(words.shape)
    assert (decoder.decode(np.asfortranarray(batch)) == words).all()
    assert (decoder.decode(batch[::-1, :, ::7]) == words[::-1, :, ::7]).all()
    assert (decoder.decode(batch[1, 2, 3].tolist()) == words[1, 2, 3]).all()
    assert decoder.decode(batch[:, :0]).shape == (2, 0, 400, 32)


def test_quantised_codes_give_the_independent_vectors():
    codes = np.loadtxt(ROOT / "tests/data/vectors/rm_5_2.llr.txt", dtype=int)
    words = reedbed.Decoder(CODE, iterations=2, quant="3:2").decode(codes, quantised=True)
    assert as_hex(words) == (ROOT / "tests/data/vectors/rm_5_2.expected.hex").read_text()


def test_messages_go_there_and_back_with_any_generator():
    code, theirs = reedbed.Code("RM(3,6)"), komm.ReedMullerCode(3, 6)
    assert (code.m, code.r, code.n, code.k, code.distance) == (6, 3, 64, 42, 8)
    assert pickle.loads(pickle.dumps(code)) == code
    messages = np.random.default_rng(1).integers(0, 2, (2, 5, 42))
    assert (code.message(code.encode(messages)) == messages).all()
    for generator in ["komm", theirs.generator_matrix]:
        assert (code.encode(messages == 1, generator) == theirs.encode(messages)).all()
        assert (code.message(theirs.encode(messages), generator) == messages).all()


@pytest.mark.parametrize("target", ["sim", "sim-uart", "sim-usb"])
def test_every_simulated_target(target):
    llrs = reedbed.Code(4, 2).noisy_frames(100, ebn0=2)[0]
    with reedbed.Decoder("4,2", on=target) as decoder:
        assert (decoder.decode(llrs) == reedbed.Decoder("4,2").decode(llrs)).all()
    with pytest.raises(ValueError, match="closed"):
        decoder.decode(llrs)


def test_a_board_names_its_own_decoder():
    line = [sys.executable, "-m", "reedbed", "board", "--code", "4,2"]
    with subprocess.Popen(line, stdout=subprocess.PIPE, text=True) as board:
        try:
            port = "uart:" + board.stdout.readline().strip()
            with reedbed.Decoder(on=port, link_timeout=20) as decoder:
                llrs, sent = decoder.code.noisy_frames(10, ebn0=12)
                assert decoder.code == reedbed.Code(4, 2) and (decoder.decode(llrs) == sent).all()
                with pytest.raises(TypeError, match="holds the port"):
                    pickle.dumps(decoder)
        finally:
            board.kill()


def test_a_users_core():
    decoder = reedbed.Decoder(core=ROOT / "examples/flip/core.toml", on="sim")
    llrs, sent = decoder.code.noisy_frames(50, ebn0=12)
    assert (decoder.decode(llrs) == sent).all()


def test_faulty_hardware_is_a_mismatch(faulty_rtl, tmp_path):
    decoder = reedbed.Decoder("4,2", on="sim", rtl=faulty_rtl / "rtl")
    with pytest.raises(reedbed.MismatchError, match="mismatch in frame 0, iteration 1"):
        decoder.decode(decoder.code.noisy_frames(10, ebn0=2)[0])
    assert reedbed.regress("4,2")["failure"] is None
    report = reedbed.regress("4,2", rtl=faulty_rtl / "rtl", bundles=tmp_path)
    assert "iteration 1" in report["failure"] and report["bundle"].exists()


@pytest.mark.parametrize(
    ("call", "kind", "message"),
    [
        (lambda: reedbed.Code(9, 2), ValueError, "m must be 3 to 8"),
        (lambda: reedbed.Decoder(), ValueError, "which code"),
        (lambda: reedbed.Decoder(CODE, "best"), ValueError, "choose from ipa"),
        (lambda: reedbed.Decoder(CODE, votes=2), ValueError, "--votes means nothing"),
        (lambda: reedbed.Decoder(CODE, speed=2), ValueError, "not an option"),
        (lambda: reedbed.Decoder(CODE, threads=-1), ValueError, "threads"),
        (lambda: reedbed.Decoder(CODE, on="fpga"), ValueError, "sim-uart"),
        (lambda: reedbed.Decoder(core="nowhere.toml"), OSError, "nowhere.toml"),
        (lambda: reedbed.Decoder(on="uart:nowhere"), RuntimeError, "no such port"),
        (lambda: reedbed.Decoder(CODE).decode(np.ones((32, 5))), ValueError, "length 32"),
        (lambda: reedbed.Decoder(CODE).decode(np.ones(32, complex)), ValueError, "modulation"),
        (lambda: reedbed.Decoder(CODE).decode([np.nan] * 32), ValueError, "position 0"),
        (lambda: reedbed.Decoder(CODE).decode([0, 1] * 16), ValueError, "bits, not LLRs"),
        (lambda: reedbed.Decoder(CODE).decode([16] * 32, quantised=True), ValueError, "-16 to 15"),
        (lambda: CODE.encode([2] * 16), ValueError, "only 0 and 1"),
        (lambda: CODE.encode([1] * 16, np.eye(16, 32)), ValueError, "another code"),
        (lambda: CODE.noisy_frames(1e12, ebn0=1), ValueError, "at most"),
        (lambda: reedbed.fer(CODE, ebn0=np.nan), ValueError, "-100 to 100"),
        (lambda: reedbed.fer(CODE, ebn0=1, errors=0), ValueError, "--max-frames"),
        (lambda: reedbed.fer(CODE, ebn0=1, max_time=-1), ValueError, "max_time"),
    ],
)
def test_errors_are_ordinary_exceptions(call, kind, message):
    with pytest.raises(kind, match=message):
        call()
