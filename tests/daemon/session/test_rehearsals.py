"""Each score keeps its own loop, tempo, mix, transposition and click."""

import pytest

from syntoniqd.engine.messages import Rehearse, SetLoop
from syntoniqd.transport.loop import Loop
from syntoniqd.transport.mix import Mix
from syntoniqd.transport.rehearsal import Rehearsal
from tests.support.daemon import Daemon
from tests.support.scores import score

OTHER = score("= x\n[p.0] 1:h300\n= y\n[p.0] 1:h400 h500\n[q.0] 2:h30")


def test_another_score_takes_over_with_its_own_from_its_first_note(rehearse):
    rehearsal = rehearse("= a\n[p.0] 1:h100 h110\n= b\n[p.0] 1:h200").until(0.1)
    other = rehearsal.path.with_name("other.stq")
    rehearsal.order(SetLoop(Loop("b", count_in=4), now=False))
    own = Rehearsal(Loop("y"), 50, mix=Mix(muted=frozenset("q"), transposition=2))
    rehearsal.order(Rehearse(str(other), own))
    rehearsal.save(OTHER, other)
    rehearsal.until(1.9)
    assert rehearsal.heard() == [100, 110, 800, 1000, 800]
    onsets = [run.start / 48000 for run in rehearsal.runs()]
    assert onsets == pytest.approx([0, 0.25, 0.5, 1, 1.5], abs=1e-4)


def test_each_keeps_its_own_over_a_switch_a_rename_and_a_restart(piece):
    other, settings = piece.with_name("other.stq"), piece.with_name("syntoniqd.yaml")
    settings.write_text(f"{settings.read_text()}tempo_percent: 120\n")
    fresh = {"loop": "..", "tempo_percent": 120, "muted": [], "transpose": None, "click": False}
    first = {"loop": "b", "tempo_percent": 125, "muted": ["p"], "click": True}
    with Daemon(piece.parent, record=False) as daemon:
        daemon.wait_status(version=1)
        daemon.send("loop", range="b", now=True)
        daemon.send("tempo", step=1)
        daemon.send("mute", parts=["1"], toggle=True)
        daemon.send("click", toggle=True)
        daemon.send("transpose", interval="15/16")
        daemon.send("transpose", step=1)
        first["transpose"] = daemon.status()["transpose"]
        assert first["transpose"] == "-11.731c"
        other.write_text(OTHER)
        daemon.wait_status(score=str(other), **fresh)
        daemon.send("solo", parts=["q"], toggle=True)
        other = other.rename(other.with_name("renamed.stq"))
        daemon.wait_status(score=str(other), soloed=["q"])
        daemon.send("use", file=piece.name)
        daemon.wait_status(score=str(piece), soloed=[], **first)
        daemon.send("use", file=other.name)
        daemon.send("loop", range="y")  # these belong to the score that is about to take over
        daemon.send("transpose", interval="3/2")
        daemon.wait_status(score=str(other), loop="y")
    with Daemon(piece.parent, "--tempo-percent", 200, record=False) as daemon:
        daemon.wait_status(score=str(other), loop="y", soloed=["q"], tempo_percent=200)
        daemon.send("use", file=piece.name)
        daemon.wait_status(score=str(piece), **first)
        daemon.wait_console("as you left it: loop b, tempo 125%, click on, muted p, transposed by")
