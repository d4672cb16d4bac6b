from fractions import Fraction

import pytest

from syntoniq.keys.layout_choices import LayoutChoices
from syntoniq.score.score_tunings import ScoreTunings
from syntoniq.tuning.built_in_scales import equal_scale
from syntoniq.tuning.equal_temperament import EqualTemperament
from syntoniq.tuning.pitch import MIDDLE_C, OCTAVE
from tests.support.scoring import compiled, diagnostics, only_error

OWN = 'define_generated_scale(scale="22-EDO" divisions=22)\n'
USE = 'use_scale(scale="22-EDO")\n'


def steps(divisions, notes):
    score = compiled(f'use_scale(scale="{divisions}-EDO")\n[p.0] 1:{notes}')
    return [round((n.segments[0].pitch / MIDDLE_C).octaves * divisions, 6) for n in score.notes]


@pytest.mark.parametrize(
    ("divisions", "expected"),
    [
        (5, [0, 1, 2, 2, 3, 4, 5, 1]),
        (6, [0, 2, 4, 2, 4, 6, 8, 4]),
        (7, [0, 1, 2, 3, 4, 5, 6, 0]),
        (13, [0, 3, 6, 5, 8, 11, 14, 4]),
        (22, [0, 4, 8, 9, 13, 17, 21, 3]),
        (23, [0, 3, 6, 10, 13, 16, 19, -1]),
        (311, [0, 53, 106, 129, 182, 235, 288, 30]),
    ],
)
def test_letters_lie_on_the_chain_of_best_fifths(divisions, expected):
    assert steps(divisions, "c d e f g a b c#") == expected


def test_signs_add_up():
    assert steps(53, "e- b%+ f## c--- g#++, d%%'") == [17, 45, 32, -3, -15, 52]


@pytest.mark.parametrize("divisions", [*range(5, 36), 53, 72, 311])
def test_every_degree_is_written_as_its_key_shows_it(divisions):
    scale = EqualTemperament(divisions).scale
    shown = [scale.step(number) for number in range(divisions)]
    assert [size for size, _ in shown] == [
        OCTAVE ** Fraction(n, divisions) for n in range(divisions)
    ]
    if divisions not in (12, 19, 31):
        assert steps(divisions, " ".join(name for _, name in shown)) == list(range(divisions))


@pytest.mark.parametrize(
    ("divisions", "names"),
    [
        (5, "c d e g a"),
        (14, "c c+ d d+ e e+ f f+ g g+ a a+ b b+"),
        (22, "c c+ c#- c# d e% e%+ e- e f f+ f#- f# g a% a%+ a- a b% b%+ b- b"),
    ],
)
def test_keys_show_familiar_names(divisions, names):
    assert [degree.name for degree in EqualTemperament(divisions).scale.degrees] == names.split()


@pytest.mark.parametrize("name", ["12-EDO", "19-EDO", "31-EDO"])
def test_the_three_listed_scales_agree_with_the_rule_and_gain_no_names(name):
    notes, rule = equal_scale(name).notes, EqualTemperament.named(name)
    assert notes == {note: rule.interval(note) for note in notes}
    assert only_error(f'use_scale(scale="{name}")\n[p.0] 1:c++').code == "unknown-note"


def test_a_scores_own_scale_keeps_the_name_if_it_comes_first():
    assert not diagnostics(OWN + USE + "[p.0] 1:A7", strict=True)
    assert "already in use" in only_error(USE + OWN).message


def test_strict_refuses_the_name():
    assert only_error(USE + "[p.0] 1:c", strict=True).code == "extension"


@pytest.mark.parametrize(
    ("text", "hint"),
    [
        ('use_scale(scale="22edo")', "did you mean '22-EDO'?"),
        ('use_scale(scale="4-EDO")', "only 5-EDO to 311-EDO"),
        ('use_scale(scale="312-EDO")', "divisions=312"),
        (USE + "[p.0] 1:h", "one of c d e f g a b"),
        (USE + "[p.0] 1:eb", "e%"),
    ],
)
def test_a_near_miss_gets_a_hint(text, hint):
    assert hint in only_error(text).hint


def test_any_edo_is_a_layout_that_is_not_listed():
    offers = LayoutChoices().offers("hexboard")
    listed = list(offers)
    assert offers["22-EDO/60"]().geometry.name == "hexboard-60"
    assert offers["22-EDO"] is offers["22-EDO"]
    assert ("311-EDO" in offers, "312-EDO" in offers) == (True, False)
    assert list(offers) == listed
    assert "22-EDO" not in listed


@pytest.mark.parametrize(("text", "name"), [("", "g"), (OWN, "C")])
def test_a_layouts_keys_have_the_names_that_the_score_would_write(text, name):
    choices = LayoutChoices(ScoreTunings.of(compiled(text)))
    key = choices.offers("piano")["22-EDO"]().key((1, 73))
    assert (key.name, key.pitch) == (name, MIDDLE_C * OCTAVE ** Fraction(13, 22))
