"""`decode` is as careful with an array as the command is with a file."""

import warnings

import numpy as np
import pytest

import reedbed

CODE = reedbed.Code(6, 2)
DECODER = reedbed.Decoder(CODE, "aed")
LLRS, SENT = CODE.noisy_frames(60, ebn0=7)
NOISE = np.random.default_rng(1).normal(0, 0.5, SENT.shape)

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize(
    ("array", "options"),
    [
        (LLRS, {}),
        (LLRS < 0, {"values": "bits"}),
        (np.clip(np.rint(128 + 8 * LLRS), 0, 255).astype(np.uint8), {"values": "offset"}),
        (LLRS + 100, {"values": "offset", "offset": 100}),
        (1 / (1 + np.exp(LLRS.astype(float))), {"values": "probability"}),
        (-LLRS, {"llr_sign": 1}),
        (LLRS + 1j * NOISE, {"modulation": "bpsk"}),
        (LLRS.view(np.complex64), {"modulation": "qpsk"}),
        (np.asfortranarray(LLRS.view(np.complex64).astype(">c16")), {"modulation": "qpsk"}),
        (LLRS[:, ::-1], {"reverse": True}),
        (np.concatenate([[1, -2, 3], LLRS.ravel()]), {"skip": 3}),
        (np.stack([LLRS, NOISE], axis=-1), {"stride": 2}),
    ],
    ids=lambda value: str(value) if isinstance(value, dict) else "",
)
def test_each_option_gives_the_commands_words(array, options, command, tmp_path):
    words = DECODER.decode(array, **options)
    assert words.shape == SENT.shape and (words != SENT).any(axis=-1).sum() <= 1
    np.save(tmp_path / "a.npy", array.ravel())
    flags = [f"--{key}={value}".removesuffix("=True") for key, value in options.items()]
    flags = [flag.replace("_", "-") for flag in flags]
    printed = command("decode", tmp_path / "a.npy", "--code=6,2", "--decoder=aed", *flags)
    assert printed.split() == [np.packbits(word).tobytes().hex() for word in words]


@pytest.mark.parametrize(
    ("array", "options", "message"),
    [
        (1 - 2 * SENT, {}, "unsigned type"),
        (2 * SENT.astype(np.uint16) - 1, {}, "unsigned type"),
        (SENT, {}, 'add values="bits"'),
        (np.ma.masked_array(SENT, NOISE > 1), {}, 'add values="bits"'),
        (LLRS, {"values": "bits"}, "a bit is 0 or 1"),
        (np.ma.masked_less(LLRS, -9), {"values": "bits"}, "must be 0 or 1"),
        (np.ma.masked_less(LLRS + 50, 40), {"values": "offset"}, "need `offset`"),
        (LLRS, {"values": "soft"}, "llr, bits"),
        (LLRS, {"llr_sign": -1}, "llr_sign"),
        (LLRS, {"stride": 0}, "stride"),
        (LLRS + 1j * NOISE, {}, 'modulation="bpsk"'),
        (LLRS, {"modulation": "bpsk"}, "real numbers"),
        (LLRS + 1j * NOISE, {"modulation": "qpsk"}, "length 32"),
        (LLRS.astype(str), {}, "must be numbers"),
        (1 - 2 * SENT + NOISE, {}, "1.0 - 2.0"),
        (-8 * (1 - 2 * SENT + NOISE), {}, "1.0 - 2.0"),
        (1 / (1 + np.exp(LLRS.astype(float))), {}, 'values="probability"'),
        (LLRS + 100, {}, 'values="offset" offset='),
        (np.roll(LLRS, 5), {}, "skip=5"),
        (LLRS.T.reshape(-1, 64), {}, "axes swapped"),
        (LLRS.view(np.complex64).reshape(-1, 64), {"modulation": "bpsk"}, 'modulation="qpsk"'),
        (1j * LLRS + NOISE, {"modulation": "bpsk"}, "real axis"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_right_is_refused_in_pythons_words(array, options, message):
    with pytest.raises(ValueError, match=message) as refusal:
        DECODER.decode(array, **options)
    assert "--" not in str(refusal.value)


@pytest.mark.parametrize(
    ("array", "values", "message"),
    [
        (LLRS[:, np.random.default_rng(1).permutation(64)], None, "do not fit"),
        (np.roll(LLRS, 5), "llr", "skip=5"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_likely_misread_warns_at_the_callers_line(array, values, message):
    decoder = reedbed.Decoder(CODE, "aed")
    with pytest.warns(reedbed.ReedbedWarning) as heard:
        assert decoder.decode(array, values=values).shape == SENT.shape
    assert message in str(heard[0].message) and heard[0].filename == __file__
    assert not any("--" in str(warning.message) for warning in heard)
    with pytest.raises(reedbed.ReedbedWarning):
        decoder.decode(array, values=values)
    assert (decoder.decode(LLRS) == SENT).all(), "a warning that was raised leaves it in order"


def test_large_llrs_for_known_bits_get_no_warning():
    for known in [100, 255, 1000]:
        llrs = 1 + NOISE
        llrs[:, :24] = known
        assert not DECODER.decode(llrs).any()


def test_a_masked_value_is_an_erasure():
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*no negative value")
        small = reedbed.Decoder(reedbed.Code(3, 2))
        assert not small.decode(np.ma.masked_equal([-999, 1, 1, 1, 1, 1, 1, 1], -999)).any()

    # Each hidden value is as wrong as it can be, and 12 erasures are within the code's distance.
    mask = np.broadcast_to(np.arange(64) < 12, SENT.shape)
    bits = SENT ^ mask
    signs = 1.0 - 2.0 * bits
    for array, options in [
        (np.where(mask, np.nan, signs), {}),
        (np.where(mask, 15, 2) * signs.astype(np.int8), {"quantised": True}),
        (signs + 0j, {"modulation": "bpsk"}),
        (bits, {"values": "bits"}),
        (bits.astype(float), {"values": "probability"}),
        (255 - 255 * bits, {"values": "offset", "offset": 127.5}),
    ]:
        masked = np.ma.masked_array(array, mask)
        assert (DECODER.decode(masked, **options) == SENT).all(), options
        assert (DECODER.decode(list(masked), **options) == SENT).all(), options


def test_frames_of_noise_are_masked_and_bring_no_warning():
    decoder = reedbed.Decoder("nr:32,11")
    llrs, sent = decoder.code.noisy_frames(200, ebn0=10)
    noise = np.random.default_rng(1).normal(0, 1, llrs.shape)
    words = decoder.decode([llrs, noise], false_alarm=0.01)
    assert not words.mask[0].any() and (words[0] == sent).all()
    assert 190 <= words.mask[1].all(axis=-1).sum() == words.mask[1].any(axis=-1).sum()
    with pytest.raises(ValueError, match="between 0 and 1"):
        decoder.decode(llrs, false_alarm=1)


def test_fer_counts_missed_frames():
    (point,) = reedbed.fer("nr:32,11", ebn0=3, false_alarm=0.01, progress=False)
    assert point["miss_rate"] == point["missed_frames"] / point["frames"]
    assert 0.1 < point["miss_rate"] < 0.2
