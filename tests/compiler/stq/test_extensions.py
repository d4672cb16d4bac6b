from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from syntoniq import compile_text
from tests.support.scoring import (
    HEADER,
    compiled,
    diagnostics,
    music,
    only_error,
    times,
    underlined,
)

CHORD = "\n[p.2] 1:g\n[p.0] 1:c\n[p.1] 1:e\n"
REST = "\n[p.0] 1:~\n"


def test_a_strum_spreads_a_chord_in_order_of_note_number_until_it_is_ended():
    score = compiled(f"strum(gap=1/4 part=p){CHORD}[q.5] 1:c\nstrum(gap=0){CHORD}")
    starts = [(str(score.beat(note.start)), note.number) for note in score.notes]
    assert starts == [("0", 0), ("0", 5), ("1/4", 1), ("1/2", 2), ("1", 2), ("1", 0), ("1", 1)]


def test_numbers_below_on_beat_come_early_but_not_before_beat_0():
    assert times(f"strum(gap=1/4 on_beat=2){REST}{CHORD}") == ["1/2-2", "3/4-2", "1-2"]
    assert times(f"strum(gap=1/4 on_beat=1){CHORD}") == ["0-1", "0-1", "1/4-1"]


def test_an_early_note_stops_what_its_voice_was_sounding():
    assert times(f"strum(gap=1/4 on_beat=1)\n[p.0] 1:c\n{CHORD}")[:2] == ["0-3/4", "3/4-2"]


def test_a_start_never_reaches_its_own_end():
    assert times(f"strum(gap=1/2){CHORD}") == ["0-1", "1/2-1", "3/4-1"]


def test_a_repeat_is_strummed_as_its_music_was():
    marked = f'strum(gap=1/4) mark(label="a"){CHORD}mark(label="b") strum(gap=0)'
    assert times(f'{marked} repeat(start="a" end="b"){CHORD}')[3:7] == [
        "1-2",
        "5/4-2",
        "3/2-2",
        "2-3",
    ]


@given(
    st.sampled_from(["1/12", "1/4", "1", "5"]),
    st.integers(0, 4),
    st.lists(
        st.lists(st.sampled_from(["c", "d:~", "e:&", "f:.", "~"]), min_size=5, max_size=5),
        min_size=1,
        max_size=4,
    ),
)
def test_strummed_voices_keep_every_note_in_order_and_never_overlap(gap, on_beat, voices):
    lines = "".join(f"\n[p.{n}] 1/2:{' '.join(words)} c" for n, words in enumerate(voices))
    notes = compiled(f"strum(gap={gap} on_beat={on_beat}){lines}").notes
    assert len(notes) == len(compiled(lines).notes)
    assert all(0 <= a.start <= b.start for a, b in pairwise(notes))
    for number in range(len(voices)):
        segments = [s for note in notes if note.number == number for s in note.segments]
        assert all(s.start < s.end for s in segments)
        assert all(a.end <= b.start for a, b in pairwise(segments))
    assert all((n.start, n.end) == (n.segments[0].start, n.segments[-1].end) for n in notes)


@pytest.mark.parametrize(
    ("with_macros", "without"),
    [
        ("$up(2,) { 1:$1 $2' }\n[p.0] $up(c, e) g", "[p.0] 1:c e' g"),
        ("$two(2,) { 1:$1 $2 }\n[p.0] $two(c,,e,)", "[p.0] 1:c, e,"),
        ("$two(2/) { 1:$1 $2 }\n[p.0] $two(c,2/e)", "[p.0] 1:c,2 e"),
        ("$one(1,) { 1:$1 }\n[p.0] $one(c,)", "[p.0] 1:c,"),
        ("$a() { c } $b(1) { 1:$1 $a() }\n[p.0] $b($a())", "[p.0] 1:c c"),
        ('$at(1) { mark(label="$1 $5 }") } $at(x) ; $no()', 'mark(label="x $5 }")'),
        ("$d(1) { tempo($1) } $d(bpm=5)", "tempo(bpm=5)"),
        ("$v(0) { ; }\n[p.0] 1:c ; $9\n}\n$v() ; x\n[p.1] 1:e", "[p.0] 1:c\n[p.1] 1:e"),
    ],
)
def test_a_macro_means_its_text(with_macros, without):
    assert music(compiled(with_macros)) == music(compiled(without))


def test_spans_refer_to_the_real_file():
    score = compiled("$m(1) { 1:c $1 }\n[p.0] $m(e') g")
    spans = [note.segments[0].span for note in score.notes]
    assert [score.source.text[start:end] for start, end in spans] == ["1:c", "e'", "g"]


def test_an_error_in_a_body_or_an_argument_points_to_the_definition_and_the_call():
    in_body = only_error("$m() { 1:q }\n\n[p.0] $m()")
    assert (underlined(in_body.place), [underlined(p) for p in in_body.related]) == ("q", ["$m()"])
    in_argument = only_error("$m(1) { 1:$1 }\n\n[p.0] $m(q)")
    assert (in_argument.place.line, underlined(in_argument.place)) == (3, "q")
    assert [underlined(place) for place in in_argument.related] == ["$1", "$m(q)"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("$m() { $m() }", "no macro '$m'"),
        ("$m() { $n() { } }", "may not define"),
        ("$m() { } $m() { }", "already defined"),
        ("$m(1) { $2 }", "no argument '$2'"),
        ("$m(2) { } $m(a,b)", "header"),
        ("$m(2,) { } $m(a)", "takes 2 arguments"),
        ("$m() {\n}\n[p.0] 1:c $m()", "a line to itself"),
        ("$m() { ", "no closing"),
        ("$m() { }\n$m(", "no closing"),
    ],
)
def test_a_misused_macro_is_one_error(text, words):
    assert words in only_error(text).message


IMPORT = 'import_scale(scale="x" path="x.scl") use_scale(scale="x") set_base_pitch(absolute=100)\n'


def test_an_imported_scale_has_notes_in_file_order_and_the_last_for_its_cycle(tmp_path):
    (tmp_path / "x.scl").write_text("unsorted\n4\n3/2\n5/4\n5/4\n1300.\n")
    score = compiled(f"{IMPORT}[p.0] 1:s0 s1 s3 s0'", tmp_path / "a.stq")
    assert [str(n.segments[0].pitch) for n in score.notes] == ["100", "150", "125", "200*^1|12"]
    assert [degree.name for degree in score.scales["x"].degrees] == ["s0", "s2", "s1"]


@pytest.mark.parametrize("body", ["0\n", "1\n2/3\n"])
def test_an_imported_scale_without_a_rising_last_pitch_repeats_at_the_octave(tmp_path, body):
    (tmp_path / "x.scl").write_text(f"odd\n{body}")
    assert str(compiled(IMPORT, tmp_path / "a.stq").scales["x"].cycle) == "2"


def test_a_missing_scala_file_is_one_error_and_still_a_dependency(tmp_path):
    compilation = compile_text(f"{HEADER}{IMPORT}[p.0] 1:s1", tmp_path / "a.stq")
    assert [d.code for d in compilation.diagnostics] == ["unreadable"]
    assert compilation.dependencies == (tmp_path / "x.scl",)


def test_a_malformed_scala_file_is_blamed_on_its_own_line(tmp_path):
    (tmp_path / "x.scl").write_text("bad\n2\n-3/2\n2\n")
    place = only_error(f"{IMPORT}[p.0] 1:s1", tmp_path / "a.stq").place
    assert (place.file, place.line) == (str(tmp_path / "x.scl"), 3)


@pytest.mark.parametrize(
    "text",
    [
        "strum(gap=1)",
        "time_signature(beats=3)",
        "$m() { }",
        'import_scale(scale="x" path="x.scl")',
        'use_scale(scale="default")',
        'define_generated_scale(scale="s" cycle_ratio=^1|2)',
        'define_isomorphic_mapping(mapping="m" steps_h=1 steps_v=1 base_degree=1)',
    ],
)
def test_only_strict_refuses_an_extension(text, tmp_path):
    (tmp_path / "x.scl").write_text("\n1\n2\n")
    assert not diagnostics(text, tmp_path / "a.stq")
    assert only_error(text, tmp_path / "a.stq", strict=True).code == "extension"


@pytest.mark.parametrize("written", ["3/4", "4/4", "6/8", "12/8", "2/2", "3/2"])
def test_beats_written_as_on_a_staff_are_a_warning(written):
    (warning,) = diagnostics(f"time_signature(beats={written})")
    assert (warning.severity, underlined(warning.place)) == ("warning", written)
    assert warning.hint.endswith(f"beats={written.split('/')[0]}")


@pytest.mark.parametrize("written", ["3", "7/2", "4/3", "0.75"])
def test_a_bar_may_have_a_fraction_of_a_beat(written):
    assert not diagnostics(f"time_signature(beats={written})")
