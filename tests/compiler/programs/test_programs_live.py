"""Both computed notations under a running daemon, heard on the built-in instrument."""

from itertools import groupby

import numpy as np
import pytest

from tests.support.audio import RATE, pitch
from tests.support.daemon import Daemon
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


def from_first_note(daemon):
    samples = daemon.samples()
    return samples[np.argmax(samples != 0) :] if samples.any() else samples[:0]


def steps_heard(daemon, which=slice(None)):
    """The MIDI key in the middle of each step so far."""
    samples = from_first_note(daemon)
    starts = range(0, len(samples) - STEP, STEP)[which]
    middles = (samples[start + STEP // 2 : start + STEP * 7 // 8] for start in starts)
    return [round(69 + 12 * np.log2(pitch(middle) / 440)) for middle in middles]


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
    with Daemon(path) as daemon:
        wait_for(lambda: steps_heard(daemon), "the first note")
        path.write_text(text.format(up=2, step=stuck))
        [error] = daemon.wait_status(diagnostics=bool)["diagnostics"]
        path.write_text(text.format(up=7, step=on))
        wait_for(lambda: steps_heard(daemon, slice(-1, None)) == [76], "the change")
        heard = steps_heard(daemon)
    assert error["code"] == "limit"
    assert [key for key, _ in groupby(heard)] == [69, 76]
    assert heard.index(76) % 4 == 0


def test_an_endless_sequence_plays_its_lead_in_once_and_holds_a_note_over_the_wrap(tmp_path):
    path = tmp_path / "endless.seq"
    path.write_text(
        "$ head stepDuration: 1/2\nMain = [ p: 57; p: 76; # top; ,; p: 69; p: 76; @ top ]"
    )
    # A long buffer, since a stall of the machine would look like a break in the note.
    with Daemon(path, "--buffer", "8192") as daemon:
        wait_for(lambda: len(from_first_note(daemon)) > 11 * STEP, "three periods")
        heard, samples = steps_heard(daemon), from_first_note(daemon)
    assert heard[:11] == [57, 76] + [76, 69, 76] * 3

    def level_around(step):
        windows = samples[step * STEP - 2400 : step * STEP + 4800].reshape(-1, 1200)
        return np.sqrt((windows**2).mean(axis=1))

    # The lead-in runs into the period with no wrap, so it shows how a held note sounds.
    for wrap in (5, 8):
        assert level_around(wrap) == pytest.approx(level_around(2), rel=0.05)
    assert level_around(4) != pytest.approx(level_around(2), rel=0.05)
