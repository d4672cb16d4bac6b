import math
import operator
import pickle
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from syntoniq.text.numbers import parse_number
from syntoniq.tuning.pitch import OCTAVE, UNISON, Pitch
from syntoniq.tuning.pitch_text import parse_pitch

exponents = st.builds(Fraction, st.integers(-5, 5), st.integers(2, 31))
ratios = st.builds(Fraction, st.integers(1, 30), st.integers(1, 30)).map(Pitch)
pitches = st.builds(lambda a, b, power: a * b**power, ratios, ratios, exponents)


@pytest.mark.parametrize(
    ("written", "canonical"),
    [
        ("*3/2", "3/2"),
        ("^12|12", "2"),
        ("^-1|12", "1/2*^11|12"),
        ("9/4^1|2", "3/2"),
        ("3/2^1|2", "1/2*^1|2*3^1|2"),
        ("5^1|3*3^1|2*^2|8", "^1|4*3^1|2*5^1|3"),
        ("65/2", "32.5"),
        ("63/2", "63/2"),
        ("100/3", "100/3"),
        ("0001.50", "3/2"),
    ],
)
def test_a_pitch_has_one_text(written, canonical):
    assert str(parse_pitch(written)) == canonical


@pytest.mark.parametrize("text", ["", "*", "0", "2*", "2**3", "1/0", "^1", "^1|0", "-2", "2.", "٣"])
def test_a_malformed_pitch_is_a_value_error(text):
    with pytest.raises(ValueError, match=r"pitch|exponent|zero"):
        parse_pitch(text)


def test_a_number_is_exact():
    assert [parse_number(text) for text in ("0", "0.125", "1.5/12")] == [0, *[Fraction(1, 8)] * 2]


@given(pitches, pitches)
def test_multiplying_is_exact_and_agrees_with_floats(a, b):
    assert a * b == b * a
    assert a * b / b == a
    assert hash(a * b / b) == hash(a)
    assert math.isclose(float(a * b), float(a) * float(b))


@given(pitches, exponents.filter(bool))
def test_a_root_undoes_a_power(pitch, exponent):
    assert (pitch**exponent) ** (1 / exponent) == pitch


@given(pitches)
def test_a_pitch_survives_text_and_pickling(pitch):
    assert parse_pitch(str(pitch)) == pickle.loads(pickle.dumps(pitch)) == pitch


@given(pitches, st.sampled_from([OCTAVE, Pitch(3), parse_pitch("^13|12")]))
def test_folding_lands_within_the_cycle(pitch, cycle):
    folded, cycles = pitch.fold(cycle)
    assert UNISON <= folded < cycle
    assert folded * cycle**cycles == pitch


def test_ratios_too_close_for_a_float_still_compare():
    assert Pitch(Fraction(10**30 + 1, 10**30)) > UNISON


def test_a_pitch_with_many_roots_has_a_float():
    primes = [n for n in range(60_000, 61_500) if all(n % d for d in range(2, 250))]
    pitch = math.prod((Pitch(prime) ** Fraction(-1, 1000) for prime in primes), start=UNISON)
    assert math.isclose(float(pitch), math.prod(prime**-0.001 for prime in primes))


def test_a_pitch_is_made_from_its_text():
    assert Pitch("440*^-9|12") == Pitch(220) * OCTAVE ** Fraction(1, 4)
    with pytest.raises(ValueError, match="'3:2' is not a pitch"):
        Pitch("3:2")


def test_a_number_multiplies_and_divides_on_either_side():
    root, fifth = Pitch("^1|2"), Fraction(3, 2)
    results = [root * 3, 3 * root, fifth * root, root / fifth, root / 2, 4 / root, fifth / root]
    ratios = ["3", "3", "3/2", "2/3", "1/2", "2", "3/4"]
    assert list(map(str, results)) == [f"{ratio}*^1|2" for ratio in ratios]


@given(st.fractions(Fraction(1, 9), 4, max_denominator=9), st.integers(-1, 4) | st.fractions())
def test_a_rational_pitch_compares_and_hashes_as_its_number(ratio, other):
    assert {ratio: "found"}[Pitch(ratio)] == "found"
    for compare in (operator.eq, operator.ne, operator.lt, operator.le, operator.gt, operator.ge):
        assert compare(Pitch(ratio), other) == compare(ratio, other)
        assert compare(other, Pitch(ratio)) == compare(other, ratio)


def test_a_root_is_ordered_among_numbers_too_close_for_a_float():
    below = Fraction(math.isqrt(2 * 10**60), 10**30)
    assert below < Pitch("^1|2") < below + Fraction(1, 10**30)
    assert Pitch("^1|2") != 1


@pytest.mark.parametrize("operate", [operator.mul, operator.truediv])
def test_arithmetic_refuses_what_is_inexact_or_no_pitch(operate):
    for other, error in ((1.5, TypeError), ("2", TypeError), (0, ValueError), (-2, ValueError)):
        with pytest.raises(error):
            operate(OCTAVE, other)
        with pytest.raises(error):
            operate(other, OCTAVE)
