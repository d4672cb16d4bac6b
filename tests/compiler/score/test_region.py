from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from syntoniq.score.region import Region, RegionError
from syntoniq.score.tempo import TempoMap
from tests.support.scoring import compiled

MOVING = compiled("""set_base_pitch(absolute=100) tempo(bpm=60 end_bpm=120 duration=6)
[p.0] 6:c:& 2:c'
[q.0] 2:g 6:e
[p] 10@0< 70@6
""")
REPEATED = compiled("""tempo(bpm=60)
[p.0] 1:c
mark(label="a") tempo(bpm=80 end_bpm=90 duration=1)
[p.0] 1:d
mark(label="b") tempo(bpm=50)
[p.0] 1:e
repeat(start="a" end="b" times=2)
mark(label="c")
[p.0] 1:f
""")


def played(score):
    return [(note.segments[0].text, score.beat(note.start)) for note in score.notes]


def test_what_crosses_an_edge_is_cut_and_interpolated_exactly():
    score = Region(skip_beats=Fraction(3, 2), skip_end_beats=Fraction(4)).of(MOVING)
    [glide], [hairpin], [ramp] = score.notes[0].segments, score.dynamics, score.tempos
    assert score.beat(score.length) == Fraction(5, 2)
    assert (str(glide.pitch), str(glide.glide_to)) == ("100*^1|4", "100*^2|3")
    assert (hairpin.start, hairpin.level, hairpin.ramp) == (0, 25, (score.length, 50))
    assert (ramp.start, ramp.bpm, ramp.ramp) == (0, 75, (score.length, 100))


def test_the_tempo_and_dynamic_in_force_apply_from_beat_0():
    score = Region(skip_beats=Fraction(7)).of(MOVING)
    assert [(t.start, t.bpm, t.ramp) for t in score.tempos] == [(0, 120, None)]
    assert [(d.start, d.level) for d in score.dynamics] == [(0, 70)]


@given(st.fractions(0, 4, max_denominator=9), st.fractions(0, 4, max_denominator=9))
def test_a_region_lasts_as_long_as_it_did_in_the_piece(first, last):
    score = Region(skip_beats=first, skip_end_beats=last).of(MOVING)
    whole = TempoMap(MOVING).seconds
    seconds = TempoMap(score).seconds(float(score.beat(score.length)))
    assert seconds == pytest.approx(whole(float(8 - last)) - whole(float(first)))
    assert all(0 <= note.start < note.end <= score.length for note in score.notes)


def test_marks_bound_a_region_with_its_repeats():
    score = Region("b", "c").of(REPEATED)
    assert played(score) == [("1:e", 0), ("1:d", 1), ("1:d", 2)]


def test_a_skipped_repeat_closes_up_and_leaves_its_tempo_behind():
    score = Region(skip_repeats=True).of(REPEATED)
    assert played(score) == [("1:c", 0), ("1:d", 1), ("1:e", 2), ("1:f", 3)]
    assert [TempoMap(score).bpm(beat) for beat in (2.5, 3.5)] == [50, 90]


def test_skipped_beats_are_counted_before_repeats_are_skipped():
    score = Region(skip_beats=Fraction(4), skip_repeats=True).of(REPEATED)
    assert played(score) == [("1:f", 0)]


def test_tempo_percent_scales_the_default_tempo_too():
    score = Region(tempo_percent=Fraction(50)).of(compiled("\n[p.0] 1:c"))
    assert TempoMap(score).bpm(0) == 36


@pytest.mark.parametrize(("omit", "parts", "dynamics"), [(False, ("q",), 0), (True, ("p",), 2)])
def test_parts_are_chosen_or_left_out_with_their_dynamics(omit, parts, dynamics):
    score = Region(parts=("q",), omit_parts=omit).of(MOVING)
    assert (score.parts, len(score.dynamics)) == (parts, dynamics)


@pytest.mark.parametrize(("omit", "parts"), [(False, ()), (True, ("p",))])
def test_a_part_with_only_rests_can_be_named(omit, parts):
    score = compiled("\n[p.0] 1:c\n[tacet.0] 1:~")
    assert Region(parts=("tacet",), omit_parts=omit).of(score).parts == parts


def test_a_region_that_starts_inside_a_bar_keeps_the_bar_lines():
    score = Region(skip_beats=Fraction(1)).of(compiled("time_signature(beats=3)\n[p.0] 9:c"))
    assert [(score.beat(tick), beats) for tick, beats in score.time_signatures] == [(0, 2), (2, 3)]


@pytest.mark.parametrize(
    ("region", "words"),
    [
        (Region(start_mark="A"), "did you mean 'a'"),
        (Region(end_mark="coda"), "it has a, b, c"),
        (Region(parts=("viola",)), "no part 'viola'"),
        (Region("b", "a"), "before its start"),
        (Region(skip_beats=Fraction(7)), "before its start"),
    ],
)
def test_a_region_that_the_score_lacks_is_refused(region, words):
    with pytest.raises(RegionError, match=words):
        region.of(REPEATED)
