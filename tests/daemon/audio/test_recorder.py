"""The keyboard's sound, mixed into the recording whenever its blocks arrive."""

import os

import numpy as np
import pytest

from syntoniqd.audio.block import Block
from syntoniqd.audio.recorder import Recorder
from tests.support.audio import RATE, read_wav, runs

TENTH = RATE // 10


def block(tenths, level=0.0, late=0.0):
    """The tenth of a second that ends after that many."""
    data = np.full(TENTH, level, np.float32).tobytes()
    return Block(data, 1, RATE, tenths * TENTH, tenths / 10 + late)


@pytest.mark.parametrize("arrivals", [(5, 6, 7), (5, 7, 7), (5, 14, 14), (12, 12, 13)])
def test_a_key_is_recorded_whole_through_a_stall(tmp_path, arrivals):
    recorder = Recorder(tmp_path / "take.wav", pytest.fail)
    for now in range(1, 40):
        recorder.add_score(block(now))
        for due, arrival in enumerate(arrivals, 5):
            if arrival == now:
                recorder.add_keyboard(block(due, 0.1, late=0.08 * (due == 6)))
    recorder.close()
    recording = read_wav(tmp_path / "take.wav")[:, 0]
    assert [(run.hz, run.end - run.start) for run in runs(recording)] == [(1000, 3 * TENTH)]
    assert len(recording) == 39 * TENTH


def test_the_file_is_a_wav_after_every_write(tmp_path, monkeypatch):
    path, write, beginnings = tmp_path / "take.wav", os.pwrite, set()

    def watched(*arguments):
        count = write(*arguments)
        beginnings.add(path.read_bytes()[:4])
        return count

    monkeypatch.setattr(os, "pwrite", watched)
    recorder = Recorder(path, pytest.fail)
    recorder.add_score(block(1))
    recorder.close()
    assert beginnings == {b"RIFF"}
