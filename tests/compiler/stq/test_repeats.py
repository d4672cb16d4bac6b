from syntoniq.score.score_tunings import ScoreTunings
from tests.support.scoring import compiled, diagnostics, pitches, times

A, B, AGAIN = '\nmark(label="a")\n', '\nmark(label="b")\n', '\nrepeat(start="a" end="b")\n'


def test_times_is_the_number_of_copies():
    assert times(f'{A}[p.0] 1:c ~{B}repeat(start="a" end="b" times=2)') == ["0-1", "2-3", "4-5"]


def test_a_copy_keeps_the_pitches_it_had():
    text = f"{A}[p.0] 1:c{B}set_base_pitch(relative=2){AGAIN}[p.0] 1:c"
    assert pitches(text) == ["100", "100", "200"]


def test_inner_marks_and_repeats_are_copied_one_level_deeper():
    score = compiled(
        f'mark(label="x"){A}[p.0] 1:c{B}{AGAIN}mark(label="y") repeat(start="x" end="y")'
    )
    assert [note.depth for note in score.notes] == [0, 1, 1, 2]
    assert [(r.start, r.end, r.depth) for r in score.repeats] == [(1, 2, 0), (2, 4, 0), (3, 4, 1)]
    assert [(m.start, m.label) for m in score.marks if m.depth] == [(2, "a"), (3, "b")]


def test_events_at_a_marks_beat_belong_to_the_side_they_are_written_on():
    score = compiled(
        f"[p.0] 1:c\n[p] 1@1\ntempo(bpm=10){A}tempo(bpm=20)\n[p.0] 1:d\n[p] 2@1\n"
        f"tempo(bpm=30){B}[p.0] 1:e\n[p] 3@0{AGAIN}"
    )
    assert [(t.start, t.bpm) for t in score.tempos if t.depth] == [(3, 20)]
    assert [(d.start, d.level) for d in score.dynamics if d.depth] == [(4, 2)]


def test_a_delayed_tempo_is_copied_by_where_it_falls():
    text = f"tempo(bpm=10 start_time=1){A}tempo(bpm=20 start_time=5)\n[p.0] 2:c{B}{AGAIN}"
    assert [(t.start, t.bpm) for t in compiled(text).tempos] == [(1, 10), (3, 10), (5, 20)]


def test_ramps_and_hairpins_move_with_the_copy():
    text = f"{A}tempo(bpm=50 end_bpm=70 duration=2)\n[p.0] 2:c\n[p] 5@0< 9@1{B}{AGAIN}"
    score = compiled(text)
    assert (score.tempos[1].ramp, score.dynamics[2].ramp) == ((4, 70), (3, 9))


def test_the_keyboard_has_the_copied_tunings_during_a_repeat_and_the_written_ones_after():
    score = compiled(
        f"set_base_pitch(absolute=1){A}[p.0] 1:c\nset_base_pitch(absolute=2)\n[p.0] 1:c{B}"
        f'set_base_pitch(absolute=3) set_base_pitch(absolute=4 part=p)repeat(start="a" end="b" '
        "times=2)\n[p.0] 1:c"
    )
    score_tunings = ScoreTunings.of(score)
    assert [float(score_tunings.tuning_at(beat).base) for beat in range(7)] == [1, 2, 1, 2, 1, 2, 3]
    in_part = [score_tunings.tuning_at(beat, "p").base for beat in range(7)]
    assert in_part == [note.segments[0].pitch for note in score.notes]


def test_a_repeat_brings_back_its_time_signature():
    score = compiled(f"time_signature(beats=3){A}[p.0] 3:c{B}time_signature(beats=2){AGAIN}")
    assert score.time_signatures == ((0, 3), (3, 3), (6, 2))


def test_of_two_tempos_at_one_moment_the_later_is_last():
    score = compiled("tempo(bpm=10 start_time=1)\n[p.0] 1:c\ntempo(bpm=20)")
    assert [tempo.bpm for tempo in score.tempos] == [10, 20]


def test_a_copied_tempo_that_cuts_off_a_ramp_is_a_warning():
    text = f"{A}[p.0] 1:c\ntempo(bpm=9)\n[p.0] 1:c{B}tempo(bpm=5 end_bpm=6 duration=2){AGAIN}"
    assert [d.severity for d in diagnostics(text)] == ["warning"]
