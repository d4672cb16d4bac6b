import pickle

import pytest

from syntoniq.score.practice import read_transposition
from syntoniq.tuning.pitch import Pitch
from tests.support.scoring import compiled, diagnostics, only_error, pitches


@pytest.mark.parametrize(
    ("written", "canonical"),
    [
        ("94.1c", "^941|12000"),
        ("-50c", "1/2*^23|24"),
        ("+1200¢", "2"),
        ("6\\22", "^3|11"),
        ("440*-1\\12", "220*^11|12"),
    ],
)
def test_cents_and_steps_are_exact_and_shown_as_written(written, canonical):
    pitch = pickle.loads(pickle.dumps(Pitch(written)))
    assert (str(pitch), pitch.canonical()) == (written, canonical)
    assert {pitch} == {Pitch(canonical)}


@pytest.mark.parametrize(
    ("first", "second", "shown"),
    [
        ("9\\22", "-3\\22", "6\\22"),
        ("3\\22", "1/2", "-19\\22"),
        ("256", "7\\12", "256*7\\12"),
        ("94.1c", "5.9c", "100c"),
        ("1\\22", "^1|4", "^13|44"),
    ],
)
def test_a_product_keeps_the_unit_where_it_fits(first, second, shown):
    product = Pitch(first) * Pitch(second)
    assert (str(product), product) == (shown, Pitch(shown))


def test_scales_bases_and_transpositions_take_them():
    text = 'define_scale(scale="s") << 0c x 3\\22 y 6\\22 z -100c w >> use_scale(scale="s")'
    degrees = compiled(text).scales["s"].degrees
    assert [str(degree.interval) for degree in degrees] == ["0c", "3\\22", "6\\22", "1100c"]
    assert pitches("set_base_pitch(relative=-700c)\n[a.0] 1:g") == ["100"]
    assert read_transposition("-1\\24") == read_transposition("-50 cents")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("7\\0", "divides by zero"),
        ("1.1234567c", "decimal places"),
        ("99999c", "outside the range"),
    ],
)
def test_bad_cents_and_steps_say_why(text, words):
    assert words in only_error(f"set_base_pitch(relative={text})").message


def test_concert_pitch_puts_a_there_and_the_first_is_the_scores():
    score = compiled(
        'use_scale(scale="vallotti") concert_pitch(a=415) concert_pitch(a=466 part=b)\n'
        "[a.0] 1:a\n[b.0] 1:a,"
    )
    assert [note.segments[0].pitch for note in score.notes] == [415, 233]
    assert (score.concert_a, compiled("").concert_a) == (415, 440)


@pytest.mark.parametrize("name", ["JI", "s"])
def test_concert_pitch_in_a_scale_with_no_a_says_what_to_write(name):
    text = f'define_scale(scale="s") << 1 x >> use_scale(scale="{name}") concert_pitch(a=415)'
    assert "set_base_pitch(absolute=415)" in only_error(text).hint


def test_a_scale_that_at_once_undoes_concert_pitch_gets_a_warning():
    (warning,) = diagnostics('concert_pitch(a=415) use_scale(scale="meantone")')
    assert "412.5 Hz" in warning.message
    assert not diagnostics('concert_pitch(a=415)\n[a.0] 1:a\n\nuse_scale(scale="meantone")')
