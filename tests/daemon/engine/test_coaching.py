"""Transposing, levels, starting pitches, holds and count-ins, heard on a sample clock."""

import numpy as np
import pytest

from syntoniqd.engine.messages import GivePitches, Goto, Halt, Hold, Play
from syntoniqd.processes.common_messages import Panic
from syntoniqd.transport.chords import neighbouring_chord, next_notes
from syntoniqd.transport.mix import Mix
from tests.support.audio import RATE, decibels, during, strength
from tests.support.scores import score

CHOIR = """= a
[high.0] 4:h400 h500
[low.0]  4:h100 h200
= b
[high.0] 2:~ 2:h600
[low.0]  4:h150
[low.1]  4:h250
"""


def test_a_transposition_moves_held_notes_and_glides_and_outlasts_a_save(rehearse):
    rehearsal = rehearse("= a\n[p.0] 2:h400 2:h400:&~ h1600\n= b\n[p.0] 2:h300").until(0.1)
    rehearsal.adjust(mix=Mix(transposition=15 / 16))
    rehearsal.until(0.6).save(score("= a\n[p.0] 6:h400\n= b\n[p.0] 2:h320"))
    rehearsal.until(2)
    assert [rehearsal.at(t) for t in (0.15, 0.17, 0.75, 1.7)] == pytest.approx(
        [400, 375, 750, 300], rel=0.003
    )


def test_levels_and_a_feature_scale_the_dynamics_in_flight(rehearse):
    rehearsal = rehearse("[p.0] 8:h400\n[q.0] 7:~ 1:h100\n[p] 16@0< 64@8").until(0.3)
    written = lambda time: 16 * 4 ** (time / 2) / 127  # noqa: E731
    rehearsal.adjust(mix=Mix(levels=(("p", 150),)))
    rehearsal.until(0.6).adjust(mix=Mix(levels=(("p", 150),), featured=frozenset("q")))
    rehearsal.until(0.9).adjust(mix=Mix(levels=(("p", 0),)))
    rehearsal.until(1.2).adjust(mix=Mix(featured=frozenset(["absent"])))
    rehearsal.until(1.6)
    shares = [rehearsal.at(t, channel=1) / written(t) for t in (0.3, 0.5, 0.8, 1.1, 1.5)]
    assert shares == pytest.approx([1, 1.5, 0.5, 0, 1], abs=0.005)


def test_a_template_that_reads_no_level_gets_it_in_the_velocity(rehearse):
    deaf = lambda meter: meter.replace('"p%d_amp"', '"other%d"').replace("kHz /", "p6 * kHz /")  # noqa: E731
    rehearsal = rehearse("[p.0] 1:h1000 h1000", edit=deaf).until(0.1)
    rehearsal.adjust(mix=Mix(levels=(("p", 50),)))
    assert rehearsal.until(0.5).at(0.4) == pytest.approx(rehearsal.at(0.1) / 2, rel=1e-4)


def test_the_pitches_come_from_low_to_high_and_then_together(rehearse):
    rehearsal = rehearse(CHOIR, mix=Mix(muted=frozenset(["high"]), transposition=2)).until(0.2)
    rehearsal.order(GivePitches("b"))
    rehearsal.until(6.5).order(Play())
    assert rehearsal.until(6.8).heard() == [200, 300, 500, 1200, 2000, 800]
    assert not rehearsal.at(6.4)


def test_playing_cuts_the_pitches_short(rehearse):
    rehearsal = rehearse(CHOIR).until(1.2)
    rehearsal.order(GivePitches(None))
    rehearsal.until(1.5).order(Play())
    assert rehearsal.until(2.2).heard() == [500, 700, 200, 700]


def test_a_hold_keeps_the_chord_and_follows_edits_until_the_music_goes_on(rehearse):
    rehearsal = rehearse(CHOIR).until(0.44)
    rehearsal.order(Hold())
    rehearsal.until(5).save(score(CHOIR.replace("h400", "h410")))
    rehearsal.until(5.2).adjust(mix=Mix(transposition=2))
    rehearsal.until(5.44).order(Play())
    runs = rehearsal.until(6.5).runs()
    assert [run.hz for run in runs] == [500, 510, 1020, 1400]
    assert runs[0].end - runs[0].start > 5 * RATE
    assert runs[3].start / RATE == pytest.approx(6, abs=0.002)


@pytest.mark.parametrize("ending", [Halt(rewind=False), Halt(rewind=True), Panic()])
def test_a_hold_moves_with_the_playhead_and_ends(rehearse, ending):
    rehearsal = rehearse(CHOIR).until(0.2)
    for time, order in enumerate([Halt(rewind=True), Hold(), Goto("b", False), ending], 2):
        rehearsal.order(order)
        rehearsal.until(time / 5)
    assert rehearsal.until(1.5).heard() == [500, 500, 400]
    assert not rehearsal.at(1.4)


def test_a_steady_tone_holds_the_chord_of_an_instrument_that_fades(rehearse):
    rehearsal = rehearse('instrument(name="pluck")\n[p.0] 2:h400 2:~', template=None).until(0.1)
    rehearsal.order(Hold())
    rehearsal.until(6).order(Play())
    samples = rehearsal.until(6.3).samples()
    assert decibels(during(samples, 5, 5.5)) == pytest.approx(
        decibels(during(samples, 2, 2.5)), abs=0.1
    )
    assert strength(during(samples, 5, 5.5), 400 * 7) > 1e-3, "which pluck lacks"
    assert strength(during(samples, 6.22, 6.3), 400 * 7) < 1e-4


def test_a_count_in_leads_to_the_start_of_the_beat(rehearse):
    rehearsal = rehearse("[p.0] 1:h100 h200 h300 h400").until(0.3)
    rehearsal.order(Halt(rewind=False))
    rehearsal.until(0.94).order(Play(None, 3))
    samples = rehearsal.until(2.1).samples()
    clicks = np.flatnonzero(np.diff(samples) > 0.15) + 1
    assert list(clicks / RATE) == pytest.approx([1, 1.25, 1.5], abs=1e-4)
    (second, third) = rehearsal.runs()[-2:]
    assert (second.hz, third.hz) == (200, 300)
    assert [second.start / RATE, third.start / RATE] == pytest.approx([1.75, 2], abs=1e-3)


def test_drums_are_not_held_given_as_pitches_or_lit_on_the_keys(rehearse):
    body = 'instrument(name="kit" part=d)\n= a\n[d.0] 2:kick snare\n[p.0] 4:h400'
    rehearsal = rehearse(body, template=None).until(0.2)
    transport = rehearsal.performance.transport
    assert transport.voices.frequencies(0.2) == [400]
    assert list(next_notes(transport.piece, 0)) == [("p", 0)]
    assert neighbouring_chord(transport.piece, 0, 1, (0, 4)) == 0
    rehearsal.order(Hold("a"))
    held = during(rehearsal.until(1.2).samples(), 0.9, 1.2)
    assert strength(held, 65.4) < strength(held, 400) / 1000
