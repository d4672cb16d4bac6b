"""Instruments, pans, levels and the reverb, changed while a note is held through the mark."""

import numpy as np
import pytest

from syntoniq.instruments.catalog import SYNTHESIZED
from tests.support import soundfonts
from tests.support.audio import cents, decibels, during, pitch, strength
from tests.support.scores import score

HELD = "= a\n[p.0] 2:h300:~\n[q.0] 2:~\n= b\n[p.0] 4:h300\n[q.0] 3:~ 1:h{}"
MARK = 0.5


def edited(rehearse, before, after):
    rehearsal = rehearse(f"{before}\n{HELD.format(700)}", template=None).until(0.1)
    rehearsal.save(score(f"{after}\n{HELD.format(800)}", template=None))
    return rehearsal.until(1.2).frames()


@pytest.mark.parametrize("name", [*SYNTHESIZED, "Violin"])
def test_a_note_is_held_through_a_save_that_gives_another_part_an_instrument(rehearse, name):
    chosen = f'instrument(name="{name}" part=p)'
    untouched = rehearse(f"{chosen}\n{HELD.format(700)}", template=None).until(1.2).frames()
    assert np.array_equal(
        edited(rehearse, chosen, f'{chosen} instrument(name="Oboe" part=q)'), untouched
    )


def test_another_instrument_takes_over_a_held_note_at_the_mark(rehearse):
    left = edited(rehearse, 'instrument(name="sine")', 'instrument(name="reed")')[:, 0]
    assert strength(during(left, MARK - 0.1, MARK), 900) < 1e-5
    assert strength(during(left, MARK, MARK + 0.1), 900) > 0.02
    assert strength(during(left, 1, 1.2), 300) < 0.07  # the sine has ended


@pytest.mark.parametrize("beside", ["", 'instrument(name="reed" part=q)'])
def test_pan_and_level_move_a_held_note_at_the_mark(rehearse, beside):
    sine = 'instrument(name="sine" part=p {})'
    frames = edited(rehearse, sine.format(""), sine.format("pan=100 level=50") + beside)
    before, after = during(frames, MARK - 0.1, MARK), during(frames, MARK + 0.2, MARK + 0.3)
    assert np.array_equal(before[:, 0], before[:, 1])
    assert decibels(after[:, 1]) - decibels(before[:, 1]) == pytest.approx(-3, abs=0.05)
    assert decibels(after[:, 0]) < -70
    assert np.abs(np.diff(frames, axis=0)).max() < 0.008, "a click"


def test_a_reverb_comes_in_at_the_mark(rehearse):
    left, right = edited(rehearse, "", "reverb(amount=50)").T
    assert MARK < np.flatnonzero(left != right)[0] / 48000 < MARK + 0.1


def test_a_bank_reloads_and_a_damaged_one_changes_no_sound(rehearse, tmp_path):
    presets = {(0, 0, "Tone"): [{soundfonts.LOOPED: 1}]}
    bank = soundfonts.write_bank(tmp_path / "own.sf2", presets)
    rehearsal = rehearse('instrument(soundfont="own.sf2")\n[p.0] 2:h300', template=None).until(0.1)
    bank.write_bytes(bank.read_bytes()[:5000])
    rehearsal.save(broken=True)
    rehearsal.until(0.6)
    soundfonts.write_bank(bank, presets, harmonic=2)
    rehearsal.save()
    left = rehearsal.until(1.5).samples()
    assert abs(cents(pitch(during(left, 0.6, 1)), 300)) < 0.1
    assert abs(cents(pitch(during(left, 1.1, 1.5)), 600)) < 0.1
