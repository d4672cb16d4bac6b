"""An ALSA card: the kernel's loopback, whose second device records what the first plays."""

import resource
import subprocess

import numpy as np
import pytest

from tests.guest.projects import make_project
from tests.support.audio import RATE, runs
from tests.support.daemon import COMMAND, Daemon
from tests.support.waiting import wait_for

NO_KEYS = "keyboard: {enabled: false}"
"""The keys' stream would race the score's for the first of the card's substreams."""


def record(seconds):
    command = f"arecord -q -D plughw:Loopback,1,0 -t raw -f FLOAT_LE -c 2 -r {RATE} -d {seconds}"
    done = subprocess.run(command.split(), capture_output=True, check=True, timeout=30)
    return np.frombuffer(done.stdout, "<f4").reshape(-1, 2)


def test_every_note_reaches_both_channels_of_a_card(tmp_path):
    folder = make_project(tmp_path, NO_KEYS)
    with Daemon(folder, "--audio", "alsa", "--device", "hw:0,0", record=False) as daemon:
        daemon.wait_status(state="playing")
        left, right = record(4)[RATE:].T
    heard = [run.hz for run in runs(left)]
    cycle = [300, 375, 450, 600]
    first = int(np.argmin(np.abs(np.subtract(cycle, heard[0]))))
    assert len(heard) >= 12
    assert heard == pytest.approx([cycle[(first + n) % 4] for n in range(len(heard))], abs=0.5)
    # On the right the meter has the part's level, which is the same for every note.
    levels = right[left > 0.02]
    assert np.median(levels) > 0.01
    assert np.mean(np.abs(levels - np.median(levels)) < 0.001) > 0.99


def test_a_card_that_does_not_exist_is_an_error_that_lists_those_that_do(tmp_path):
    folder, log = tmp_path / "project", tmp_path / "console.log"
    folder.mkdir()
    files = set(make_project(folder, NO_KEYS).iterdir())
    error = "there is no device 'hw:7,0'"
    with log.open("w") as console:
        daemon = subprocess.Popen(
            [COMMAND, "watch", folder, "--no-web", "--audio", "alsa", "--device", "hw:7,0"],
            cwd=folder,
            stdin=subprocess.DEVNULL,
            stdout=console,
            stderr=console,
            # Should the name be taken for a file's, it would fill the disk.
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1 << 24, 1 << 24)),
        )
    try:
        wait_for(lambda: error in log.read_text(), f"the console to say {error!r}", timeout=10)
    finally:
        daemon.terminate()
        daemon.wait(20)
        print(log.read_text())
    assert "Loopback" in log.read_text().partition(error)[2]
    assert "Traceback" not in log.read_text()
    assert set(folder.iterdir()) == files
