"""The channel's frames are those that "How frames are made" in docs/fer.md describes."""

from statistics import NormalDist

import numpy as np

import reedbed


def rotate(value, by, bits):
    return (value << by | value >> bits - by) % 2**bits


def threefry(key, counter):
    keys = [key % 2**32, key >> 32, 0x1BD11BDA ^ key % 2**32 ^ key >> 32]
    low, high = counter % 2**32, counter >> 32
    for step in range(13):
        if step % 4 == 0:
            low += keys[step // 4 % 3]
            high = (high + keys[(step // 4 + 1) % 3] + step // 4) % 2**32
        low = (low + high) % 2**32
        high = rotate(high, [13, 15, 26, 6, 17, 29, 16, 24][step % 8], 32) ^ low
    return high << 32 | low


def words(s0, s1):
    for _ in range(32):
        output = (rotate((s0 + s1) % 2**64, 17, 64) + s0) % 2**64
        yield from (output % 2**32, output >> 32)
        s1 ^= s0
        s0, s1 = rotate(s0, 49, 64) ^ s1 ^ (s1 << 21) % 2**64, rotate(s1, 28, 64)


def uniform(word):
    zeros = min(30, (word & -word).bit_length() - 1)
    inverted = 2**32 - 1 if word >> 31 else 0
    fraction = (word ^ inverted) >> 14
    return (2**31 + 2**14 * fraction + 2**13) >> zeros + 1 ^ inverted


def test_a_frame_follows_from_its_seed_and_its_index():
    code, seed, index = reedbed.Code("bch:127,92"), 3, 2**40 + 5
    key = threefry(seed, 2_000_000)
    blocks = [threefry(key, 256 * index + block) for block in range(4)]
    message = [(blocks[0] | blocks[2] << 64) >> bit & 1 for bit in range(code.k)]
    uniforms = [uniform(word) for word in [*words(*blocks[:2]), *words(*blocks[2:])]]
    variance = code.n / (2 * code.k * 10**0.2)
    received = [NormalDist(1, variance**0.5).inv_cdf((word + 0.5) / 2**32) for word in uniforms]

    llrs, sent = code.noisy_frames(1, ebn0=2, seed=seed, first=index)
    assert (llrs.dtype, sent.dtype) == (np.float32, np.uint8)
    assert (sent[0] == code.encode(message)).all()
    for_zeros = llrs[0] * (1.0 - 2.0 * sent[0])
    assert np.allclose(for_zeros, 2 * np.array(received[: code.n]) / variance, atol=1e-5)
