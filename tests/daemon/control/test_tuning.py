"""`temper`, `hold` and `pitches`, on the sample clock and with the real daemon."""

from pathlib import Path

import numpy as np
import pytest

from syntoniqd import ControlError
from syntoniqd.compiling.build import build
from syntoniqd.compiling.messages import CompileRequest
from syntoniqd.engine.messages import Hold, Retemper
from syntoniqd.transport.chords import neighbouring_chord, next_notes
from syntoniqd.transport.piece import Piece
from tests.support.daemon import Daemon, run_command
from tests.support.exporting import generate, save
from tests.support.scores import score
from tests.support.scoring import compiled


def test_held_notes_take_another_tuning_at_once_and_their_beating_stops(rehearse):
    third = 'use_scale(scale="12-EDO") set_base_pitch(absolute=400)\n[p.0] 99:c\n[p.1] 99:e'
    rehearsal = rehearse(f'instrument(name="strings") {third}', template=None).until(2)
    request = CompileRequest(rehearsal.path, 48000, temper="pure", only_pitches=True)
    piece = build(request).tempered.piece
    rehearsal.order(Retemper(Piece(**vars(piece) | {"version": 1})))

    def beating(seconds):
        """How much the level varies around 2 kHz, where the two notes' harmonics meet."""
        spectrum = np.fft.fft(rehearsal.samples()[seconds * 48000 :][:48000] * np.hanning(48000))
        spectrum[np.abs(np.arange(48000) - 2005) > 60] = 0
        level = (np.abs(np.fft.ifft(spectrum)) / np.hanning(48002)[1:-1])[12000:36000]
        return np.ptp(level) / level.mean()

    rehearsal.until(4)
    assert beating(1) > 0.3 and beating(3) < 0.03


def test_a_held_chord_is_pure_from_the_beat_on_which_a_note_glides_into_it(rehearse):
    text = "pure_chords()\n[p.0] 4:h400\n[p.1] 2:h495 h606\n"
    rehearsal = rehearse(text).until(0.1)
    rehearsal.order(Hold("beat:2"))
    low, high = rehearsal.until(0.5).performance.position().sounding
    assert any(cue.target for cue in rehearsal.performance.transport.piece.sheet.cues)
    assert high / low == pytest.approx(1.5, abs=1e-9)
    assert rehearsal.at(0.45) == pytest.approx(low + high, abs=0.05)


STRUMMED = "strum(gap=1/8)\n[k.0] 2:c d ~ f\n[k.1] 2:e f ~ a\n[k.2] 4:g 2:~ 1:c':~ d'\n"


def test_a_strummed_chord_is_one_chord():
    piece = Piece.of(compiled(STRUMMED), 1)
    assert len(next_notes(piece, 0)) == len(next_notes(piece, piece.position(6))) == 3
    assert [neighbouring_chord(piece, beat, 1, (0, 8)) for beat in (0, 2, 6.5, 7)] == [2, 6, 7, 0]
    assert [neighbouring_chord(piece, beat, -1, (0, 8)) for beat in (0, 2.5, 6)] == [7, 0, 2]


def test_generate_tempers():
    generate("\n[p.0] 1:c e", "--temper", "19-EDO", "--text", "a.txt")
    assert "e = 220*^43|76" in Path("a.txt").read_text()
    assert "there is no scale 'x'" in generate("\n[p.0] 1:c", "--temper", "x", status=1)


def test_a_tempering_holds_through_saves_and_a_restart(piece):
    chord = "= a\n[p.0] 2:h400 h400\n[q.0] 2:h{} h610".format
    piece.write_text(score(chord(505)))
    save("fifths\n2\n3/2\n2/1\n", str(piece.with_name("fifths.scl")))
    with Daemon(piece.parent) as daemon:
        daemon.wait_status(version=1)
        daemon.send("hold", mark="a")
        daemon.wait_heard(905)
        with pytest.raises(ControlError, match="there is no scale 'nope'"):
            daemon.send("temper", scale="nope")
        run_command("temper", "fifths.scl", check=True)
        daemon.wait_heard(384 + 512)
        run_command("hold", "--next", check=True)
        assert daemon.status()["beat"] == 2
        daemon.send("temper", scale="pure")
        said = run_command("pitches", "a", check=True)
        assert said.stderr == "4:5, pure\n" and "G4 +44¢" in said.stdout
        piece.write_text(score(chord(483)))
        daemon.wait_status(version=2)
        assert daemon.send("pitches", mark="a")[1]["ratio"] == "6/5"
        daemon.send("hear", version=1)
        assert daemon.send("pitches", mark="a")[1]["ratio"] == "5/4"
    with Daemon(piece.parent, record=False) as daemon:
        daemon.wait_status(version=2, temper="pure")
        assert daemon.send("pitches", mark="a")[1]["ratio"] == "6/5"
        daemon.send("temper", scale="off")
        assert daemon.send("pitches", mark="a")[1]["ratio"] == "483/400"
