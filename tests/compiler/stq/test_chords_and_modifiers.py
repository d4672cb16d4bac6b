"""Chords on one line, and the velocity, length, fermata and pitch of single notes."""

from fractions import Fraction

import pytest

from syntoniq.score.region import Region
from syntoniq.score.score import name_in
from syntoniq.score.tempo import TempoMap
from tests.support.scoring import compiled, diagnostics, only_error, pitches, times, underlined


def heard(line):
    score = compiled(f"\n[a.0] {line}")
    return [f"{name_in(n.segments[0].text)}@{n.start}-{n.end}" for n in score.notes]


def test_a_chords_extra_notes_keep_their_numbers_whatever_other_lines_there_are():
    def numbers(others):
        return [n.number for n in compiled(f"\n[a.0] 1:<c e g>\n{others}").notes[:3]]

    assert numbers("") == numbers("[a.1] 1:<c e>\n[a.2] 1:c") == [0, 1001, 1002]
    assert len({*numbers("[a.1001] 1:c"), 1001}) == 4


@pytest.mark.parametrize(
    ("line", "notes"),
    [
        ("1:<c e g>:~ <e g b>", "c@0-1 e@0-2 g@0-2 b@1-2"),
        ("1:<c e:~> <c e>", "c@0-1 e@0-2 c@1-2"),
        ("1:<c e>:~ ~ e", "c@0-2 e@0-3"),
        ("1:e:~ <c e>", "e@0-2 c@1-2"),
        ("1:<c e>:~ d", "c@0-1 e@0-1 d@1-2"),
        ("1:<c e>:~\n\n[a.0] 1:< e c >", "c@0-2 e@0-2"),
    ],
)
def test_a_tie_holds_the_pitches_that_the_next_chord_shares(line, notes):
    assert heard(line) == notes.split()


def test_a_chord_glides_note_by_note():
    low, high = compiled("\n[a.0] 1:<c e>:&~ <d g>").notes
    steps = [(n.segments[0].glide_to / n.segments[0].pitch).cents for n in (low, high)]
    assert steps == pytest.approx([200, 300])


def test_a_notes_own_modifiers_beat_its_chords():
    score = compiled("\n[a.0] 2:<c e:> g:v30:25%>:v90:.")
    assert [(n.velocity, score.beat(n.end)) for n in score.notes] == [
        (90, Fraction(7, 4)),
        (96, Fraction(7, 4)),
        (30, Fraction(1, 2)),
    ]


def test_a_length_is_exact_and_gives_way_to_a_tie():
    assert times("\n[a.0] 1/3:c:50% d:12.5% e:v90:50%:~ e") == ["0-1/6", "1/3-3/8", "2/3-4/3"]


def test_a_pitch_needs_no_name():
    assert pitches("\n[a.0] 1:=7/4 =1200c, =12\\12' <=5/4 =3/2:>>") == [
        "175",
        "100",
        "400",
        "125",
        "150",
    ]


def seconds(score, *beats):
    return [pytest.approx(TempoMap(score).seconds(beat)) for beat in beats]


def test_all_parts_wait_once_for_fermatas_that_overlap():
    score = compiled("tempo(bpm=60)\n[a.0] 1:c 2:d:f 1:e ~:f3 c\n[b.0] 2:c 1:d:f1.5 3:e")
    assert seconds(score, 1, 3, 4, 5, 6) == [1, 5, 6, 9, 10]


def test_a_fermata_slows_its_share_of_a_gradual_change_and_is_repeated():
    text = 'mark(label="x") tempo(bpm=60 end_bpm=120 duration=4)\n[a.0] 1:c d{} 2:e\n'
    text += 'mark(label="y") repeat(start="x" end="y")'
    plain, held = compiled(text.format("")), compiled(text.format(":f"))
    extra = TempoMap(plain).seconds(2) - TempoMap(plain).seconds(1)
    assert seconds(held, 8) == [TempoMap(plain).seconds(8) + 2 * extra]
    assert seconds(Region(skip_repeats=True).of(held), 4) == [TempoMap(held).seconds(4)]


@pytest.mark.parametrize(
    ("line", "place", "words"),
    [
        ("1:<c e | 1:c", "1:<c e", "no closing '>'"),
        ("1:<c e:>", "1:<c e:>", "'>' is an accent"),
        ("<c e> d", "<c e>", "needs a duration"),
        ("0:<c e>", "0:<c e>", "above zero"),
        ("1:<c x>", "x", "no note 'x'"),
        ("1:<c ~>", "~", "cannot hold a rest"),
        ("1:<c <e g>>", "<e g>", "cannot hold a chord"),
        ("1:<c e>'", "1:<c e>'", "cycle marks go on each note"),
        ("1:<c e:v0>", "e:v0", "from 1 to 127"),
        (f"1:<{'c ' * 200}>", "1:<c c", "at most 128 notes"),
        ("1:c:v128", "1:c:v128", "and this is 128"),
        ("1:c:>:v90", "1:c:>:v90", "both accent and a velocity"),
        ("1:c:v90>", "1:c:v90>", "a colon goes between them: v90:>"),
        ("1:c:150%", "1:c:150%", "at most 100%"),
        ("1:c:?25%", "1:c:?25%", "write ?25"),
        ("1:c:?0.3", "1:c:?0.3", "a percentage from 1 to 100"),
        ("1:c?", "1:c?", "modifiers follow a colon: 1:c:?"),
        ("1:c(3,8)", "1:c(3,8)", "no Euclidean rhythms"),
        ("1:c r", "r", "a rest is written ~"),
        ("1:cis", "cis", "write c#"),
        ("1:c:f0", "1:c:f0", "a factor from 1 to 100"),
        ("1:c:f:f", "1:c:f:f", "given twice"),
        ("1:~:v90", "1:~:v90", "only modifier of a rest"),
        ("1:=7/0", "=7/0", "divides by zero"),
        ("1:c 7/4", "7/4", "written =7/4"),
    ],
    ids=lambda value: value[:30],
)
def test_a_mistake_is_one_error_at_its_place(line, place, words):
    error = only_error(f"\n[a.0] {line}")
    assert words in f"{error.message} {error.hint}"
    assert underlined(error.place).startswith(place)


@pytest.mark.parametrize(
    "line", ["loop 1:c", "1:<c e>", "1:c:v90", "1:c:>:.", "1:c:?", "1:~:f", "1:=7/4", "1:c:50%"]
)
def test_strict_refuses_each_new_form(line):
    assert not diagnostics(f"\n[a.0] {line}")
    assert only_error(f"\n[a.0] {line}", strict=True).code == "extension"
