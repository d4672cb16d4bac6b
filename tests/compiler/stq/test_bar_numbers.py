from fractions import Fraction

import pytest

from syntoniq.score.region import Region
from tests.support.scoring import compiled, only_error

A, B, C = (f'\nmark(label="{label}")\n' for label in "abc")
AGAIN = 'repeat(start="a" end="b")\n'


def sign(arguments):
    return f"\ntime_signature({arguments})\n"


def beats(count):
    return f"\n[p.0] {count}:c\n"


def counted(score):
    """Each beat's bar, with `|` before a downbeat."""
    words = []
    for beat, accent in score.bars.pulses(0):
        if beat >= score.bars.end:
            return " ".join(words)
        words.append("|" * accent + str(score.bars.number_at(beat)))


def signatures(score):
    return [(score.beat(tick), length) for tick, length in score.time_signatures]


UPBEAT = sign("beats=2 pickup=1")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (beats(1) + sign("beats=2") + beats(3) + sign("beats=1") + beats(1), "None |1 1 |2 |3"),
        (sign("beats=3 pickup=2") + beats(6), "0 0 |1 1 1 |2"),
        (sign("beats=2 pickup=1/2") + beats("7/2"), "|1 1 |2"),
        (sign("beats=2 pickup=1 bar=16") + beats(2), "16 |17"),
        (sign("beats=2 bar=0") + beats(3), "|0 0 |1"),
        (UPBEAT + beats(2) + sign("beats=3 pickup=1") + beats(5), "0 |1 1 |2 2 2 |3"),
        (sign("beats=2") + beats(2) + sign("pickup=1") + beats(2), "|1 1 1 |2"),
        (sign("beats=1 bar=9") + beats(2) + sign("bar=2") + beats(2), "|9 |10 |2 |3"),
        (sign("beats=1 bar=9") + sign("beats=2") + beats(3), "|9 9 |10"),
    ],
)
def test_bars_are_numbered_as_printed(text, expected):
    assert counted(compiled(text)) == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (sign("beats=1") + A + beats(2) + B + AGAIN, "|1 |2 |3 |4 |5 |6"),
        (UPBEAT + A + beats(2) + B + AGAIN, "0 |1 1 |2 2 |3"),
        (A + UPBEAT + beats(2) + B + AGAIN, "0 |1 1 |2 2 |3"),
        (UPBEAT + A + beats(3) + B + AGAIN, "0 |1 1 1 |2 2 |3 3"),
        (UPBEAT + beats(1) + A + beats(2) + B + sign("beats=1") + AGAIN, "0 |1 1 |2 2 |3 |4"),
        (sign("beats=1 bar=5") + A + beats(2) + B + AGAIN, "|5 |6 |5 |6 |7 |8"),
        (A + sign("beats=1 bar=5") + beats(1) + B + beats(2) + AGAIN, "|5 |6 |7 |5 |8 |9"),
        (
            sign("beats=1") + A + beats(1) + sign("bar=7") + beats(1) + B + AGAIN,
            "|1 |7 |1 |7 |8 |9",
        ),
        (A + sign("beats=2 pickup=1 bar=0") + beats(2) + B + AGAIN, "0 |1 0 |1 1 |2"),
        (sign("beats=1") + A + beats(2) + B + sign("bar=1") + AGAIN, "|1 |2 |1 |2 |3 |4"),
        (
            sign("beats=1 bar=5") + A + beats(1) + B + 'repeat(start="a" end="b" times=2)',
            "|5 |5 |5 |6 |7",
        ),
        (
            sign("beats=1 bar=5")
            + A
            + beats(1)
            + B
            + AGAIN
            + beats(1)
            + C
            + 'repeat(start="a" end="c")',
            "|5 |5 |6 |5 |5 |6 |7 |8",
        ),
    ],
)
def test_repeated_bars_count_on_unless_the_music_numbers_them(text, expected):
    assert counted(compiled(text + beats(2))) == expected


def test_an_upbeat_is_a_short_bar_unless_it_completes_one():
    score = compiled(sign("beats=4 pickup=1") + A + beats(8) + B + AGAIN + beats(1))
    assert signatures(score) == [(0, 1), (1, 4)]
    assert signatures(Region(skip_repeats=True).of(score)) == [(0, 1), (1, 4)]


def test_a_bar_that_starts_at_a_skipped_repeat_is_whole():
    score = compiled(sign("beats=3") + A + beats(1) + B + sign("beats=3") + AGAIN + beats(5))
    assert signatures(Region(skip_repeats=True).of(score)) == [(0, 3), (1, 3)]


def test_a_region_keeps_the_numbers_and_downbeats():
    score = compiled(sign("beats=3 pickup=2") + beats(9))
    assert counted(Region(skip_beats=Fraction(1)).of(score)) == "0 |1 1 1 |2 2 2 |3"
    assert counted(Region(skip_beats=Fraction(6)).of(score)) == "2 2 |3"
    assert signatures(Region(skip_beats=Fraction(1, 2)).of(score)) == [(0, 1.5), (1.5, 3)]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (sign("beats=3 pickup=3"), "shorter than a bar, which lasts 3 beats"),
        (sign("beats=3 pickup=0"), "above zero"),
        (sign("beats=3 bar=-1"), "0 or more"),
        (sign("bar=5"), "needs 'beats'"),
        (sign("beats=3") + sign(""), "needs 'beats'"),
    ],
)
def test_what_makes_no_bar_is_refused(text, words):
    assert words in only_error(text).message
