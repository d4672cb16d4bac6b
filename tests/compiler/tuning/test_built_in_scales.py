import pytest

from syntoniq.tuning.built_in_scales import built_in_scale, equal_scale


@pytest.mark.parametrize(
    ("name", "steps"),
    [
        ("12-EDO", {"c%": -1, "d%": 1, "f": 5, "b": 11, "b#": 12}),
        ("19-EDO", {"c#": 1, "e": 6, "f%": 7, "g": 11, "b#": 18}),
        ("31-EDO", {"c##": 4, "d%%": 1, "e+": 11, "f": 13, "a-": 22, "b": 28, "c%": -2}),
    ],
)
def test_names_fall_on_their_steps(name, steps):
    notes, divisions = equal_scale(name).notes, len(built_in_scale(name).degrees)
    assert divisions == int(name[:2])
    assert {note: round(notes[note].octaves * divisions) for note in steps} == steps


def test_keys_show_the_usual_name_with_cycle_marks():
    shown = [built_in_scale("12-EDO").step(number)[1] for number in (-1, 1, 3, 8, 24)]
    assert shown == ["b,", "c#", "e%", "a%", "c'2"]
