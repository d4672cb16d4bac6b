"""A save that the engine cannot play costs neither the music nor a good version."""

import os

import psutil
import pytest

from tests.support.audio import RATE
from tests.support.daemon import Daemon
from tests.support.scores import score

FAULTY_ENGINE = """
import sys

if "syntoniqd.engine.process" in sys.orig_argv:
    from syntoniqd.engine import process
    from syntoniqd.transport.voices import Voices

    def play(self, piece, start, end, clock, play=Voices.play):
        for cue in piece.sheet.cues.between(start, end):
            while cue.value == 666:
                pass
            assert cue.value != 667
            assert cue.value != 668 or clock(1) - clock(0) > 0.5
        play(self, piece, start, end, clock)

    Voices.play, process._HUNG_SECONDS = play, 0.2
"""
"""No score within the limits is known to fail, so these do: 666 Hz hangs, 667 Hz crashes, and
668 Hz crashes at twice its tempo."""


@pytest.fixture
def faulty(tmp_path):
    """The environment for a daemon with that engine."""
    (tmp_path / "sitecustomize.py").write_text(FAULTY_ENGINE)
    paths = filter(None, [str(tmp_path), os.environ.get("PYTHONPATH")])
    return {"PYTHONPATH": os.pathsep.join(paths)}


def hear_anew(daemon, *frequencies):
    daemon.wait_heard(*frequencies, since=len(daemon.samples()) + RATE // 4)


def test_the_last_good_version_outlasts_one_past_the_limits_and_one_that_hangs(piece, faulty):
    piece.write_text(score("[p.0] 1/2:h100 h110"))
    with Daemon(piece, env=faulty) as daemon:
        daemon.wait_status(version=1)
        piece.write_text(score("[p.0] 400:h300", bpm=10_000_000))
        assert daemon.wait_status(diagnostics=bool, version=1)["diagnostics"][0]["code"] == "limit"
        piece.write_text(score("[p.0] 1/2:h300 h666"))
        daemon.wait_console("the version was dropped")
        [error] = daemon.wait_status(version=1)["diagnostics"]
        assert error["message"] == "the engine hung twice on version 2, so version 1 plays instead"
        daemon.send("compare", version=1)
        daemon.wait_status(hearing=[1], version=1)
        hear_anew(daemon, 100, 110, 100)
        assert daemon.status()["diagnostics"] == [error]
        assert daemon.console.count("was dropped") == 2
        piece.write_text(score("[p.0] 1:h400"))
        daemon.wait_status(diagnostics=[], version=3, hearing=[])


def test_with_no_good_version_the_music_stops_until_the_next_save(piece, faulty):
    piece.write_text(score("[p.0] 1:h667"))
    with Daemon(piece, env=faulty) as daemon:
        status = daemon.wait_status(diagnostics=bool)
        assert (status["state"], status["version"]) == ("stopped", None)
        assert "nothing plays" in status["diagnostics"][0]["message"]
        piece.write_text(score("[p.0] 1:h400"))
        daemon.wait_heard(400)
        daemon.wait_status(state="playing", diagnostics=[])


def test_neither_signals_from_outside_nor_a_fast_tempo_cost_a_version(piece, faulty):
    piece.write_text(score("[p.0] 1/2:h100 h668"))
    with Daemon(piece, env=faulty) as daemon:
        daemon.wait_heard(100, 668)
        daemon.send("tempo", percent=1000)
        daemon.wait_console("the tempo is back at 100%")
        for harm in (psutil.Process.kill, psutil.Process.suspend):
            hear_anew(daemon, 100)
            harm(old := daemon.child("engine"))
            daemon.wait_status(processes=lambda now, old=old: now["engine"] not in (None, old.pid))
        hear_anew(daemon, 668)
        daemon.wait_status(version=1, tempo_percent=100, diagnostics=[])
