"""Where the manual says that we differ from the reference implementation."""

from fractions import Fraction

import pytest

from syntoniq.export.csound_score import duration
from syntoniq.score.region import Region
from syntoniq.score.tempo import TempoMap
from tests.support.scoring import compiled, pitches

A, B, AGAIN = '\nmark(label="a")\n', '\nmark(label="b")\n', '\nrepeat(start="a" end="b")\n'


@pytest.mark.parametrize(
    ("notes", "velocities"),
    [("c:>~ c", [96]), ("c:^~ ~ d:~ d", [108]), ("c:~ c:>~ c", [72, 96])],
)
def test_an_accent_on_a_tied_note_is_kept(notes, velocities):
    assert [note.velocity for note in compiled(f"\n[p.0] 1:{notes}").notes] == velocities


def test_a_ritardando_over_the_last_held_note_is_kept():
    score = Region().of(compiled("tempo(bpm=60 end_bpm=30 start_time=2 duration=2)\n[p.0] 4:c"))
    assert [TempoMap(score).bpm(beat) for beat in (2, 3, 4)] == [60, 45, 30]


def test_a_glide_goes_on_through_a_block_without_its_voice():
    glide, _, goal = compiled("\n[p.0] 1:c:&\n\n[p.1] 2:e\n\n[p.0] 1:g").notes
    (segment,) = glide.segments
    assert (segment.start, segment.end, segment.glide_to) == (0, 3, goal.segments[0].pitch)


def test_rounding_leaves_a_whole_step_alone():
    assert pitches('use_scale(scale="JI")\n[p.0] 1:A1#!12 A1%!12') == ["100*^1|12"] * 2


def test_a_new_base_pitch_leaves_each_part_its_scale():
    scales = 'use_scale(scale="JI" part=p) use_scale(scale="19-EDO" part=q)'
    text = f"{scales} set_base_pitch(absolute=200 part=p part=q)\n[p.0] 1:C\n[q.0] 1:d"
    assert pitches(text) == ["300", "200*^3|19"]


def test_a_dynamic_written_after_a_repeat_beats_the_copied_one():
    score = compiled(f"{A}[p.0] 1:c\n[p] 20@1{B}{AGAIN}[p.0] 1:d\n[p] 90@0")
    assert [d.level for d in score.dynamics if d.start == 2] == [20, 90]
    assert [d.level for d in Region(skip_beats=Fraction(2)).of(score).dynamics] == [90]


@pytest.mark.parametrize("between", ["", "[p.0] 1:d"])
def test_a_tempo_just_before_the_end_mark_is_never_copied(between):
    score = compiled(f"{A}[p.0] 1:c\ntempo(bpm=30){B}{between}{AGAIN}")
    assert [tempo.start for tempo in score.tempos] == [1]


def test_skipped_end_beats_and_a_tail_count_from_the_written_end():
    score = compiled("tempo(bpm=60) csound_global_instrument(number=9 tail=2)\n[p.0] 2:c:. 3:~")
    assert duration(score, TempoMap(score)) == 7
    region = Region(skip_end_beats=Fraction(1)).of(score)
    assert (region.beat(region.length), region.beat(region.notes[0].end)) == (4, Fraction(7, 4))
