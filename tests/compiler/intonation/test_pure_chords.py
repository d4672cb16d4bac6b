from fractions import Fraction
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from syntoniq import compile_text
from syntoniq.intonation.chords import chords_of
from syntoniq.intonation.tempering import TemperError, tempered
from tests.support.exporting import save
from tests.support.scoring import HEADER, compiled

PUMP = "[s.0] 1:c':~ c' d':~ d'\n[a.0] 1:g a:~ a b\n[t.0] 1:e:~ e f g\n[b.0] 1:c a, d g,\n\n"


def voices(*lines):
    return "".join(f"\n[v{n}.0] {line}" for n, line in enumerate(lines)) + "\n\n"


def proportions(score):
    return [chord.reading.printed_proportion for chord in chords_of(score)]


def moved(score):
    """The cents of every segment's ends from the written pitch."""
    return [
        (pitch / next(w for w in plain.segments if w.span == segment.span).pitch).cents
        for plain, note in zip(score.as_written.notes, score.notes, strict=True)
        for segment in note.segments
        for pitch in filter(None, (segment.pitch, segment.glide_to))
    ]


@pytest.mark.parametrize(
    ("directives", "notes", "proportion"),
    [
        ("pure_chords()", "c e g", "4:5:6"),
        ("pure_chords()", "a, c e", "10:12:15"),
        ("pure_chords()", "c,2 g, e c'", "1:3:5:8"),
        ('use_scale(scale="31-EDO") pure_chords(limit=7)', "c e g a#", "4:5:6:7"),
        ('use_scale(scale="31-EDO") pure_chords()', "c e g a#", "≈4:5:6:7"),
        ("pure_chords(within=5)", "c e g", "≈4:5:6"),
        ("pure_chords() pure_chords(within=0)", "c e g", "≈4:5:6"),
        (
            'define_scale(scale="w") << 9/8 d 4/3 f 5/3 a >> use_scale(scale="w")',
            "d f a",
            "27:32:40",
        ),
        (
            'define_scale(scale="w") << 9/8 d 4/3 f 5/3 a >> use_scale(scale="w") pure_chords()',
            "d f a",
            "10:12:15",
        ),
    ],
)
def test_a_chord_becomes_exact(directives, notes, proportion):
    score = compiled(directives + voices(*(f"1:{note}" for note in notes.split())))
    assert proportions(score) == [proportion]


def test_where_not_all_can_be_pure_octaves_and_fifths_come_first():
    score = compiled("pure_chords()" + voices("1:c", "1:e", "1:g#", "1:c'", "1:g#'", "1:d#'2"))
    c, e, sharp, top, high, fifth = (note.segments[0].pitch for note in score.notes)
    assert (top / c, high / sharp, fifth / high) == (2, 2, Fraction(3, 2))
    assert Fraction(5, 4) in (e / c, sharp / e)


def test_a_comma_pump_does_not_drift_and_its_held_notes_glide_without_a_strike():
    score = compiled(
        f'pure_chords() mark(label="a")\n{PUMP}mark(label="b")'
        + 'repeat(start="a" end="b" times=50)'
    )
    assert len(score.notes) == len(score.as_written.notes)
    assert all(chord.reading.error == 0 for chord in chords_of(score))
    assert max(map(abs, moved(score))) <= 22
    for note in score.notes:
        for one, other in pairwise(note.segments):
            assert (one.end, one.glide_to or one.pitch) == (other.start, other.pitch)
    glides = [s for note in score.notes for s in note.segments if s.glide_to]
    assert glides and all(score.beat(s.end - s.start) < Fraction(1, 30) for s in glides)


def test_a_held_note_stays_put_while_it_can():
    score = compiled("pure_chords()" + voices("4:c", "2:e 1:f d", "2:g 1:a ~"))
    assert len(score.notes[0].segments) == 1
    assert proportions(score)[:2] == ["4:5:6", "3:4:5"]


def test_unnamed_parts_and_glides_keep_their_pitches_and_the_others_tune_to_them():
    score = compiled("pure_chords(part=v0 part=v2)" + voices("2:e", "2:c", "1:g:&~ a"))
    tuned, kept, gliding = score.notes
    written = score.as_written.notes
    assert kept.segments[0].pitch == written[1].segments[0].pitch
    assert [s[2:] for s in gliding.segments] == [s[2:] for s in written[2].segments]
    assert tuned.segments[0].pitch / kept.segments[0].pitch == Fraction(5, 4)


def test_an_instrument_that_is_told_its_pitch_once_never_has_to_move():
    score = compiled(f'csound_instrument(number=2 fields="amp hz") pure_chords()\n{PUMP}')
    assert not any(s.glide_to for note in score.notes for s in note.segments)
    assert proportions(score)[0] == "4:5:6:8"


def test_a_repeat_is_as_pure_as_what_it_copies():
    triad = voices("1:c", "1:e", "1:g")
    text = f'mark(label="a"){triad}pure_chords(){triad}mark(label="b") pure_chords(within=0)'
    score = compiled(f'{text} repeat(start="a" end="b"){triad}')
    assert proportions(score) == ["≈4:5:6", "4:5:6", "≈4:5:6", "4:5:6", "≈4:5:6"]


@given(
    st.sampled_from(["12-EDO", "19-EDO", "53-EDO"]),
    st.integers(1, 50),
    st.lists(
        st.lists(
            st.sampled_from(["c", "d", "e", "f#", "g", "a", "b%", "c:~", "e:~", "~"]),
            min_size=6,
            max_size=6,
        ),
        min_size=1,
        max_size=6,
    ),
)
def test_no_note_ends_up_further_than_within(scale, within, lines):
    lines = [f"1/3:{' '.join(line)} c".replace(":~ ~", " ~") for line in lines]
    score = compiled(
        f'use_scale(scale="{scale}") pure_chords(within={within} limit=7){voices(*lines)}'
    )
    assert max(map(abs, moved(score))) <= within + 1e-5
    assert all(s.start < s.end for note in score.notes for s in note.segments)


@pytest.mark.parametrize("arguments", ["within=51", "within=-1", "limit=11"])
def test_an_absurd_setting_is_an_error(arguments):
    assert compile_text(f"{HEADER}pure_chords({arguments})\n[p.0] 1:c\n").score is None


def test_strict_refuses_it():
    assert compile_text(f"{HEADER}pure_chords()\n[p.0] 1:c\n", strict=True).score is None


def steps(score, divisions):
    base = score.as_written.notes[0].segments[0].pitch
    return [round((n.segments[0].pitch / base).octaves * divisions, 6) for n in score.notes]


def test_each_written_pitch_goes_to_the_nearest_degree_on_the_first_base():
    scale = 'define_scale(scale="j") << 1 c 5/4 e 7/4 b 31/16 x >> use_scale(scale="j")'
    text = f"{scale} set_base_pitch(absolute=200) pure_chords()\n[p.0] 1:c e, b'\n\n"
    score = compiled(f"{text}set_base_pitch(relative=3/2)\n[p.0] 1:c x")
    assert steps(tempered(score, "31-EDO"), 31) == [0, -21, 56, 18, 48]
    assert steps(tempered(score, "5-EDO"), 5) == [0, -3, 9, 3, 8]
    assert steps(tempered(score, str(save("two\n2\n600.\n2/1\n", "two.scl"))), 2) == [
        0,
        -1,
        4,
        1,
        3,
    ]
    assert tempered(score, "j").notes[3].segments[0].pitch == 350
    assert tempered(score, "off") is score


@pytest.mark.parametrize(
    ("name", "words"),
    [("JI", "no fixed degrees"), ("31-edo", "did you mean"), ("gone.scl", "cannot read")],
)
def test_what_cannot_be_tempered_to_says_why(name, words):
    with pytest.raises(TemperError, match=words):
        tempered(compiled("\n[p.0] 1:c"), name)
