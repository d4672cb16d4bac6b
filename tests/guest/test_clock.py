"""The wall clock may jump, as it does when a laptop finds the network."""

import time

import numpy as np
import pytest

from tests.guest.projects import make_project, scale
from tests.guest.sequencer_devices import Piano
from tests.support.audio import RATE, runs
from tests.support.daemon import Daemon

DAY = 86400


def move_clock(seconds):
    time.clock_settime(time.CLOCK_REALTIME, time.time() + seconds)


@pytest.fixture(autouse=True)
def clock_put_back():
    offset = time.time() - time.monotonic()
    yield
    time.clock_settime(time.CLOCK_REALTIME, time.monotonic() + offset)


def test_a_jump_forwards_or_back_changes_nothing(tmp_path):
    folder = make_project(tmp_path, "keyboard: {template: meter.csd}")
    with Piano() as piano, Daemon(folder) as daemon:
        daemon.wait_status(state="playing", keyboards=bool)
        time.sleep(2)
        processes, console = daemon.status()["processes"], daemon.console
        start, began = len(daemon.samples()), time.monotonic()
        for jump in (DAY, -2 * DAY):
            move_clock(jump)
            time.sleep(3)
        elapsed, played = time.monotonic() - began, daemon.samples()[start:]

        assert len(played) / RATE == pytest.approx(elapsed, abs=0.5)
        notes = runs(played)[1:]
        assert len(notes) >= 20
        assert np.diff([note.start for note in notes]) == pytest.approx(RATE / 4, abs=32)
        assert daemon.console == console

        # This save is dated before the version that is playing.
        (folder / "piece.stq").write_text(scale(400))
        daemon.wait_event("swapped")
        time.sleep(1.5)
        daemon.wait_heard(400, 500, 600, 800, since=start + len(played))
        daemon.send("pause")
        time.sleep(1)
        since = len(daemon.samples())
        piano.press(60)
        time.sleep(1)
        daemon.wait_heard(400, since=since)
        assert daemon.status()["processes"] == processes
