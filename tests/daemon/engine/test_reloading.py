"""The rules of reloading, heard in what Csound renders."""

import math

import numpy as np
import pytest

from syntoniqd.engine.messages import TookOver
from syntoniqd.transport.events import LoopOpened
from tests.support.audio import RATE
from tests.support.scores import score

VERSE = "= verse\n[p.0] 1:h100 h110 h120 h130\n"
CHORUS = "= chorus\n[p.0] 1:h200 h210\n"
NEW_VERSE = "= verse\n[p.0] 1:h300 h310 h320 h330\n"
NEW_CHORUS = "= chorus\n[p.0] 1:h400 h410\n"


def with_age(template):
    """The right channel shows how many seconds ago the note was struck."""
    return template.replace("aOn * kLevel / 10", "linseg:a(0, 100, 10)")


def test_the_old_version_plays_up_to_the_mark_and_the_new_one_after_it(rehearse):
    rehearsal = rehearse(VERSE + CHORUS).until(0.1)
    rehearsal.save(score(NEW_VERSE + NEW_CHORUS))
    assert rehearsal.until(2).heard() == [100, 110, 120, 130, 400, 410, 300, 310]


def test_a_newer_save_replaces_the_armed_one(rehearse):
    rehearsal = rehearse(VERSE + CHORUS).until(0.1)
    rehearsal.save(score(VERSE + NEW_CHORUS))
    rehearsal.save(score(VERSE + "= chorus\n[p.0] 2:h500"))
    assert rehearsal.until(1.5).heard()[4:] == [500]


def test_a_broken_save_changes_nothing_and_leaves_the_armed_one_armed(rehearse):
    rehearsal = rehearse(VERSE + CHORUS).until(0.1)
    rehearsal.save(score(VERSE + NEW_CHORUS))
    rehearsal.save(score(VERSE + "= chorus\n[p.0] 2:nonsense"), broken=True)
    assert rehearsal.until(1.5).heard() == [100, 110, 120, 130, 400, 410]


def test_a_version_armed_100_ms_before_a_mark_makes_it(rehearse):
    rehearsal = rehearse(VERSE + CHORUS).until(0.9)
    rehearsal.save(score(VERSE + NEW_CHORUS))
    assert rehearsal.until(1.5).heard()[4:] == [400, 410]


@pytest.mark.parametrize(
    ("reload_at", "heard"),
    [
        ("loop", [100, 110, 120, 130, 200, 210, 300]),
        ("mark", [100, 110, 120, 130, 400, 410, 300]),
        ("beat", [100, 110, 320, 330, 400, 410, 300]),
    ],
)
def test_what_counts_as_a_boundary(rehearse, reload_at, heard):
    rehearsal = rehearse(VERSE + CHORUS, reload_at=reload_at).until(0.3)
    rehearsal.save(score(NEW_VERSE + NEW_CHORUS))
    assert rehearsal.until(1.75).heard() == heard


def test_beats_are_counted_from_the_last_mark(rehearse):
    rehearsal = rehearse("[p.0] 1/3:h50\n" + VERSE, reload_at="beat").until(0.15)
    rehearsal.save(score("[p.0] 5/2:h50\n" + NEW_VERSE))
    assert rehearsal.until(1).heard() == [50, 100, 310, 320, 330]
    assert rehearsal.runs()[2].start == RATE // 3


def test_bars_inserted_earlier_do_not_move_the_music(rehearse):
    rehearsal = rehearse(VERSE + CHORUS).until(0.5)
    rehearsal.save(score("[p.0] 3:h50\n" + VERSE + NEW_CHORUS))
    assert rehearsal.until(1.75).heard() == [100, 110, 120, 130, 400, 410, 50]


def test_a_mark_that_a_repeat_copies_carries_over_by_occurrence(rehearse):
    def piece(note, ending):
        twice = f'= a\n[p.0] 1:h100\n= in\n[p.0] 1:{note}\n= b\nrepeat(start="a" end="b")\n'
        return f"{twice}[p.0] 1:{ending}"

    rehearsal = rehearse(piece("h110", "h120")).until(0.55)
    rehearsal.save(score(piece("h310", "h320")))
    assert rehearsal.until(1.25).heard() == [100, 110, 100, 310, 320]


def test_a_mark_that_the_new_version_lacks_is_no_boundary(rehearse):
    rehearsal = rehearse(VERSE + CHORUS).until(0.1)
    rehearsal.save(score(NEW_VERSE + "\n[p.0] 1:h400 h410"))
    assert rehearsal.until(1.75).heard() == [100, 110, 120, 130, 200, 210, 300]


def test_a_loop_opens_where_its_mark_is_gone_and_closes_when_it_is_back(rehearse):
    rehearsal = rehearse(VERSE + CHORUS, loop="verse..chorus").until(0.1)
    rehearsal.save(score(NEW_VERSE + "\n[p.0] 1:h400 h410"))
    assert rehearsal.until(2.6).heard()[4:] == [300, 310, 320, 330, 400, 410, 300]
    assert [warning.text for warning in rehearsal.events(LoopOpened)] == ["verse.."]
    rehearsal.save(score(VERSE + CHORUS))
    assert rehearsal.until(5.25).heard()[16:] == [100, 110, 120, 130, 100]


def test_bars_added_after_the_last_mark_are_played_at_once(rehearse):
    rehearsal = rehearse(VERSE + "= chorus").until(0.1)
    rehearsal.save(score(VERSE + CHORUS))
    assert rehearsal.until(1.5).heard()[4:] == [200, 210]


@pytest.mark.parametrize(("rest", "end"), [("4:h150", 1.5), ("1:h150 3:~", 0.75)])
def test_a_held_note_is_not_struck_again_but_takes_the_new_pitch_and_end(rehearse, rest, end):
    old = "[p.0] 2:h100:~\n= m\n[p.0] 2:h100 4:~"
    rehearsal = rehearse(old, edit=with_age, loop=None).until(0.1)
    rehearsal.save(score(f"[p.0] 2:h150:~\n= m\n[p.0] {rest}"))
    before, after = rehearsal.until(2).runs()
    assert (before.hz, after.hz, after.start) == (100, 150, before.end)
    assert after.end == pytest.approx(end * RATE, abs=32)
    assert rehearsal.at(0.7, channel=1) == pytest.approx(0.7, abs=0.001)


def test_a_held_note_keeps_its_channel_when_the_parts_are_numbered_anew(rehearse):
    rehearsal = rehearse("[p.0] 2:h100:~\n= m\n[p.0] 2:h100").until(0.1)
    rehearsal.save(score("[q.0] 2:h1000\n[p.0] 2:h150:~\n= m\n[q.0] 1:~ h2000\n[p.0] 2:h150"))
    assert rehearsal.until(1).heard() == [100, 150, 2150]


def test_a_voice_only_in_the_old_version_is_released(rehearse):
    rehearsal = rehearse("[p.0] 2:h100:~\n[p.1] 2:h1000:~\n= m\n[p.0] 2:h100\n[p.1] 2:h1000")
    rehearsal.until(0.1).save(score("[p.0] 2:h100:~\n= m\n[p.0] 2:h100"))
    assert rehearsal.until(0.9).heard() == [1100, 100]


def test_a_voice_only_in_the_new_version_starts_part_way_through_its_glide(rehearse):
    rehearsal = rehearse("[p.0] 1:h10 ~\n= m\n[p.0] 4:~").until(0.1)
    rehearsal.save(score("[p.1] 2:h100:&~\n= m\n[p.1] 2:~ h400"))
    rehearsal.until(1.4)
    assert rehearsal.at(0.49) == 0
    assert rehearsal.at(0.5) == pytest.approx(200, abs=0.01)
    assert rehearsal.at(0.75) == pytest.approx(200 * 2**0.5, rel=0.002)
    assert rehearsal.at(1.2) == pytest.approx(400, abs=1e-4)


def test_after_a_swap_tempo_and_dynamics_are_as_if_played_from_the_top(rehearse):
    rehearsal = rehearse(VERSE + CHORUS).until(0.1)
    new = "tempo(bpm=120)\n" + VERSE + "[p] 16@0<\n" + CHORUS + "[p] 127@2"
    rehearsal.save(score(new))
    rehearsal.until(2)
    assert [run.start for run in rehearsal.runs()[4:]] == [RATE, 1.5 * RATE]
    level = 16 / 127 * (127 / 16) ** (4 / 6)
    assert rehearsal.at(1, channel=1) == pytest.approx(level, rel=0.002)


def test_at_a_wrap_notes_are_released_and_those_in_flight_at_the_target_are_struck(rehearse):
    body = "[p.0] 2:h100:~\n[p] 127@0\n= a\n[p.0] 2:h100:~\n[p] 20@1\n= b\n[p.0] 2:h100"
    rehearsal = rehearse(body, loop="a..b").until(1)
    assert [round(rehearsal.at(t, 1) * 127) for t in (0.1, 0.4, 0.6, 0.9)] == [127, 20, 127, 20]
    aged = rehearse(body, loop="a..b", edit=with_age).until(1)
    assert aged.at(0.6, channel=1) == pytest.approx(0.1, abs=0.001)


def test_release_tails_ring_on_through_a_wrap(rehearse):
    def with_tail(template):
        return template.replace("aOn linseg 1, 1, 1", "aOn linsegr 1, 1, 1, 0.2, 0")

    rehearsal = rehearse("[p.0] 1:~ h1000", edit=with_tail).until(0.75)
    assert rehearsal.at(0.6) == pytest.approx(500, rel=0.02)


def test_onsets_are_exact_across_swaps_and_wraps_at_an_awkward_tempo(rehearse):
    def piece(hz):
        return f"= a\n[p.0] 1/3:h{hz} h110 h120\n= b\n[p.0] 1/3:h130 h140 h{hz + 50}"

    rehearsal = rehearse(piece(100), bpm=431.3)
    for save in range(1, 20):
        rehearsal.until(save * 0.31).save(score(piece(100 + save % 2), bpm=431.3))
    onsets = np.array([run.start for run in rehearsal.until(6.5).runs()])
    exact = np.arange(len(onsets)) * RATE * 20 / 431.3
    assert len(onsets) == math.ceil(6.5 * 431.3 / 20)
    assert np.abs(onsets - exact).max() <= 0.501
    assert len(rehearsal.events(TookOver)) == 20


def test_after_a_stall_missed_notes_are_dropped_and_the_pulse_holds(rehearse):
    rehearsal = rehearse(VERSE + CHORUS).until(0.1).until(0.8, stalled=True).until(1.5)
    assert [(run.hz, run.start) for run in rehearsal.runs()] == [
        (100, 0),
        (200, RATE),
        (210, 1.25 * RATE),
    ]
    assert rehearsal.performance.position().missed == 3


def test_another_score_waits_for_a_boundary_and_starts_from_its_top(rehearse, tmp_path):
    rehearsal = rehearse(VERSE + CHORUS).until(0.1)
    rehearsal.save(score(NEW_VERSE + NEW_CHORUS), tmp_path / "other.stq")
    assert rehearsal.until(1.5).heard() == [100, 110, 120, 130, 300, 310]


def test_a_note_too_high_for_the_device_is_skipped_with_a_warning(rehearse):
    rehearsal = rehearse("[p.0] 1:h100 h30000 h120")
    assert [(d.severity, d.code) for d in rehearsal.diagnostics] == [("warning", "too-high")]
    assert rehearsal.until(0.75).heard() == [100, 120]
