"""Codes beyond Reed-Muller."""

import copy
import json
import pickle

import komm
import numpy as np
import pytest

import reedbed

BCH = komm.BCHCode(6, 7)


@pytest.mark.parametrize(
    "code",
    [
        reedbed.Code(4, 2),
        reedbed.Code("bch:63,45"),
        reedbed.Code("polar:64,20"),
        reedbed.Code("hamming:300,291"),
        reedbed.Code(generator=BCH.generator_matrix),
        reedbed.Code(parity_check=np.vstack([BCH.check_matrix] * 2)),
    ],
    ids=str,
)
def test_every_code_has_the_same_methods(code):
    messages = np.random.default_rng(1).integers(0, 2, (2, 5, code.k))
    words = code.encode(messages)
    assert (words == messages @ code.generator % 2).all()
    assert not (code.generator.astype(int) @ code.parity_check.T % 2).any()
    assert (code.message(words) == messages).all()
    assert code.contains(words).all() and not code.contains(words ^ (np.arange(code.n) == 3)).any()

    llrs, sent = code.noisy_frames(20, ebn0=10)
    decoder = reedbed.Decoder(code)
    assert decoder.code == code and (decoder.decode(llrs) == sent).all()
    for twin in [pickle.loads(pickle.dumps(code)), copy.deepcopy(code), reedbed.Code(code)]:
        assert twin == code and hash(twin) == hash(code)


def test_a_code_from_its_name_its_matrix_or_its_file_encodes_alike(tmp_path):
    named, given = reedbed.Code("bch:63,45"), reedbed.Code(generator=BCH.generator_matrix)
    assert (named.generator == BCH.generator_matrix).all()
    assert (named.m, named.n, named.k, repr(named)) == (None, 63, 45, "Code('bch:63,45')")
    np.savetxt(tmp_path / "g.txt", named.generator, "%d")
    np.savetxt(tmp_path / "h.txt", named.parity_check, "%d")
    assert reedbed.Code(tmp_path / "g.txt") == given
    assert reedbed.Code(f"parity:{tmp_path}/h.txt").contains(named.generator).all()
    assert reedbed.Code("golay:24,12").distance == 8


def test_a_polar_decoder_has_the_polar_codes_messages():
    decoder = reedbed.Decoder(reedbed.Code(7, 2), "polar-scl", list=2)
    messages = np.random.default_rng(1).integers(0, 2, (50, 29))
    words = decoder.decode(1.0 - 2.0 * decoder.code.encode(messages))
    assert str(decoder.code) == "Polar(128,29)" and (decoder.code.message(words) == messages).all()


def test_fer_takes_any_code_and_the_commands_options(command):
    flags = ["--code=golay:24,12", "--quant=hard", "--esn0=-1:1:9", "--min-fer=0.05"]
    expected = json.loads(command("fer", *flags, "--format=json"))["points"]
    points = reedbed.fer("golay:24,12", quant="hard", esn0=range(-1, 10), min_fer=0.05)
    assert [point["failed_frames"] for point in points] == [it["failed_frames"] for it in expected]
    assert points[-1]["fer"] < 0.05 <= points[-2]["fer"] and points[0]["esn0_db"] == -1


def test_a_run_resumes_without_its_matrixs_file(tmp_path):
    path, code = tmp_path / "g.txt", reedbed.Code(generator=reedbed.Code("hamming:7,4").generator)
    reedbed.fer(code, ebn0=2, errors=10, out=tmp_path / "run.json")
    with pytest.warns(reedbed.ReedbedWarning, match="there is no file"):
        [point] = reedbed.fer(path, ebn0=2, out=tmp_path / "run.json")
    assert point["failed_frames"] == reedbed.fer(code, ebn0=2)[0]["failed_frames"]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: reedbed.Code(), "give one of"),
        (lambda: reedbed.Code(6, 2, generator="komm"), "to encode"),
        (lambda: reedbed.Code(np.eye(3)), "say which matrix"),
        (lambda: reedbed.Code("bch:63,44"), "bch:63,45"),
        (lambda: reedbed.Code(generator=[[1, 1, 0], [1, 1, 0]]), "rank 1"),
        (lambda: reedbed.Code(generator=[[1, 2, 0]]), "only 0 and 1"),
        (lambda: reedbed.Code(generator=[1, 1, 1]), "two axes"),
        (lambda: reedbed.Code(generator=np.ones((1, 8193))), "8192"),
        (lambda: reedbed.Code(generator=np.ones((0, 7))), "k must be"),
        (lambda: reedbed.Code(generator=np.ones((3, 0))), "bit"),
        (lambda: reedbed.Code("bch:7,4").encode([1] * 4, "octave"), "Reed-Muller"),
        (lambda: reedbed.Code("bch:7,4").encode(np.ma.masked_equal([1, 0, 0, 0], 1)), "masked"),
        (lambda: reedbed.Decoder("bch:7,4", "ipa"), "osd"),
    ],
)
def test_mistakes_are_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_long_codes_encode_decode_and_pickle():
    class Staircase:
        """What reedbed asks of one of SciPy's sparse matrices, with no way to a dense one."""

        shape = (3000, 6000)
        rows = tuple(
            sorted({r, (7 * r + 1) % 3000, 3000 + r, 3000 + max(r - 1, 0)}) for r in range(3000)
        )
        indices = np.concatenate(rows)
        indptr = np.cumsum([0] + [len(row) for row in rows])
        data = np.ones(len(indices))

        def tocsr(self, copy):
            return self

        def sum_duplicates(self):
            pass

        eliminate_zeros = sum_duplicates

    ldpc = reedbed.Code(parity_check=Staircase(), punctured=range(10))
    assert (ldpc.n, ldpc.k, ldpc.parity_check.shape) == (5990, 3000, (3000, 6000))
    for code in [ldpc, reedbed.Code("rs:255,239"), reedbed.Code("conv:2060,1024,poly=171/133")]:
        llrs, sent = code.noisy_frames(20, ebn0=9)
        assert (llrs < 0).astype(np.uint8).tolist() != sent.tolist()
        assert (reedbed.Decoder(code).decode(llrs) == sent).all()
        assert (code.encode(code.message(sent)) == sent).all()
        assert pickle.loads(pickle.dumps(code)) == code
