import pytest

from syntoniq.tuning.generated_names import Generator
from syntoniq.tuning.pitch import Pitch
from syntoniq.tuning.pitch_text import parse_pitch

JUST, EDO_17 = Generator(), Generator(17)


@pytest.mark.parametrize(
    ("generator", "name", "pitch"),
    [
        (JUST, "a", "1"),
        (JUST, "CE", "15/8"),
        (JUST, "IIz81", "5/4"),
        (JUST, "E#", "5/4"),
        (JUST, "A0", "1"),
        (JUST, "E+!12", "^5|12"),
        (EDO_17, "E", "^5|17"),
        (EDO_17, "EE", "^11|17"),
        (EDO_17, "E#", "^6|17"),
        (EDO_17, "C%", "^9|17"),
        (EDO_17, "e%", "^-6|17"),
        (EDO_17, "B#", "2"),
        (EDO_17, "A3a1+--", "^1|17"),
        (EDO_17, "E!", "5/4"),
        (EDO_17, "E!1", "5/4"),
        (EDO_17, "A1!3/13", "3^1|13"),
        (EDO_17, "A1!3/2/9", "3/2^1|9"),
        (Generator(13, Pitch(3)), "C!12", "^7|12"),
        (Generator(17, tolerance=parse_pitch("^1|200")), "C%", "^10|17"),
    ],
)
def test_a_name_spells_its_interval(generator, name, pitch):
    assert generator.pitch(name) == parse_pitch(pitch)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("A17", "below 17"),
        ("E+!", "just intonation"),
        ("E#%", "at most one"),
        ("Z", "2 or more"),
        ("C2", "take a number"),
        ("C_", "no meaning"),
        ("C!x", "override"),
        ("C!2/3/5", "above 1"),
        ("", "starts with a letter"),
        ("B" * 65, "outside the range"),
    ],
)
def test_a_bad_name_says_why(name, words):
    with pytest.raises(ValueError, match=words):
        EDO_17.pitch(name)


@pytest.mark.parametrize("generator", [Generator(5), Generator(311), Generator(13, Pitch(3))])
def test_each_divisions_name_means_that_division(generator):
    named = generator.named_divisions()
    assert len(named) == generator.divisions
    assert all(generator.pitch(name) == pitch for name, pitch in named.items())


def test_a_division_takes_a_letter_then_a_pair_then_its_number():
    names = Generator(12).step_names()
    assert (names[4], names[7], len(names[6])) == ("E", "C", 2)
    assert Generator(5000).step_names()[1] == "A1"
