"""Both computed notations as they are played and saved, heard on the built-in instrument."""

import numpy as np
import pytest

from tests.support.audio import RATE, pitch
from tests.support.daemon import Daemon
from tests.support.rehearsal import Rehearsal
from tests.support.waiting import wait_for

STEP = RATE // 4
"""An eighth note at 120 bpm."""
TONEDEF = """int function main() {{
    for (int i = 0; i < 40; {step}) play($A4 ^ {up} : 1//8 << [0, 0, 0, 0]);
    return 0;
}}"""
SEQUENCE = """$ head stepDuration: 1 / 2
two = [ p: 69 + {up}; p: 69 + {up} ]
part(i) = [ # part; {{two}}; {{two}}; i < 40 ? {{ part(i: {step}) }} : {{}} ]
Main = part(i: 1)"""


def key_of(samples):
    return round(69 + 12 * np.log2(pitch(samples) / 440))


def steps_heard(samples):
    """The MIDI key in the middle of each step."""
    return [key_of(step[STEP // 2 : STEP * 7 // 8]) for step in samples.reshape(-1, STEP)]


@pytest.mark.parametrize(
    ("name", "text", "on", "stuck"),
    [
        ("piece.td", TONEDEF, "i = i + 1", "i = 2 * i - 1"),
        ("piece.seq", SEQUENCE, "i + 1", "2 * i - 2"),
    ],
    ids=["tonedef", "sequence"],
)
def test_a_save_is_heard_from_a_mark_and_a_runaway_changes_nothing(tmp_path, name, text, on, stuck):
    path = tmp_path / name
    path.write_text(text.format(up=0, step=on))
    with Rehearsal(path) as rehearsal:
        rehearsal.until(0.3).save(text.format(up=2, step=stuck), broken=True)
        assert [error.code for error in rehearsal.diagnostics] == ["limit"]
        rehearsal.until(1.3).save(text.format(up=7, step=on))
        assert steps_heard(rehearsal.until(2.5).samples()) == [69] * 8 + [76] * 2


def test_the_daemon_plays_a_save_in_either_notation(tmp_path):
    def wait_for_key(key):
        def sounds():
            last = daemon.samples()[-STEP // 2 :]
            return last.any() and pitch(last) == pytest.approx(440 * 2 ** ((key - 69) / 12), abs=2)

        wait_for(sounds, f"the key {key}")

    (tmp_path / "piece.td").write_text(TONEDEF.format(up=0, step="i = i + 1"))
    with Daemon(tmp_path, "--reload-at", "beat") as daemon:
        wait_for_key(69)
        (tmp_path / "piece.td").write_text(TONEDEF.format(up=2, step="i = i + 1"))
        wait_for_key(71)
        (tmp_path / "piece.seq").write_text(SEQUENCE.format(up=7, step="i + 1"))
        wait_for_key(76)


def test_an_endless_sequence_plays_its_lead_in_once_and_holds_a_note_over_the_wrap(tmp_path):
    path = tmp_path / "endless.seq"
    path.write_text(
        "$ head stepDuration: 1/2\nMain = [ p: 57; p: 76; # top; ,; p: 69; p: 76; @ top ]"
    )
    with Rehearsal(path) as rehearsal:
        samples = rehearsal.until(11 * STEP / RATE).samples()
    assert steps_heard(samples) == [57, 76] + [76, 69, 76] * 3

    def level_around(step):
        windows = samples[step * STEP - 2400 : step * STEP + 4800].reshape(-1, 1200)
        return np.sqrt((windows**2).mean(axis=1))

    # The lead-in runs into the period with no wrap, so it shows how a held note sounds.
    for wrap in (5, 8):
        assert level_around(wrap) == pytest.approx(level_around(2), rel=0.05)
    assert level_around(4) != pytest.approx(level_around(2), rel=0.05)
