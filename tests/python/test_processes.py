"""Decoders in copies and in other processes."""

import copy
import multiprocessing
import os
import pickle
import signal
import threading
import time
from pathlib import Path

import numpy as np
import pytest

import reedbed

CORE = Path(__file__).parents[1] / "data/release-0.2.0/core"

# Python warns of any fork of a process that has threads.
pytestmark = pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")


@pytest.mark.parametrize(
    "choice",
    [
        {"code": "5,2", "decoder": "aed", "list": 2},
        {"code": "5,2", "decoder": "polar-scl", "list": 2},
        {"code": "4,2", "on": "sim"},
        {"core": "core.toml"},
    ],
    ids=str,
)
def test_a_copy_gives_the_same_words_from_any_folder(choice, monkeypatch, tmp_path):
    monkeypatch.chdir(CORE)
    decoder = reedbed.Decoder(**choice)
    monkeypatch.chdir(tmp_path)
    llrs = decoder.code.noisy_frames(200, ebn0=3)[0]
    words = decoder.decode(llrs)
    for twin in [pickle.loads(pickle.dumps(decoder)), copy.deepcopy(decoder), copy.copy(decoder)]:
        assert twin.label == decoder.label and (twin.decode(llrs) == words).all()
        twin.close()
    assert (decoder.decode(llrs) == words).all()


@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_a_pool_maps_decode(method):
    decoder = reedbed.Decoder(reedbed.Code(generator=reedbed.Code("hamming:15,11").generator))
    batches = decoder.code.noisy_frames(400, ebn0=3)[0].reshape(4, 100, 15)
    with multiprocessing.get_context(method).Pool(2) as pool:
        assert (np.array(pool.map(decoder.decode, batches)) == decoder.decode(batches)).all()


def passes_in_a_fork(check):
    child = os.fork()
    if child == 0:
        status = 1
        try:
            signal.alarm(120)
            status = 0 if check() else 1
        finally:
            os._exit(status)
    return os.waitpid(child, 0)[1] == 0


def test_a_fork_while_another_thread_decodes_can_decode():
    decoder = reedbed.Decoder("7,2", "rpa", rule="tanh", threads=1)
    slow = decoder.code.noisy_frames(1000, ebn0=1)[0]
    worker = threading.Thread(target=decoder.decode, args=[slow])
    worker.start()
    while worker.is_alive() and not decoder._turn.locked():
        time.sleep(0.001)
    assert worker.is_alive()
    assert passes_in_a_fork(lambda: not decoder.decode(np.full(128, 3.0)).any())
    worker.join()


def test_a_fork_leaves_the_parents_model_running():
    decoder = reedbed.Decoder(core=CORE / "core.toml", threads=1)
    llrs = decoder.code.noisy_frames(100, ebn0=4)[0]
    words = decoder.decode(llrs)
    assert passes_in_a_fork(lambda: (decoder.decode(llrs) == words).all())
    assert (decoder.decode(llrs) == words).all()
