import json
from fractions import Fraction

import pytest
from click.testing import CliRunner
from hypothesis import given
from hypothesis import strategies as st

from syntoniq import Pitch, compile_text
from syntoniq.keys.built_in_layouts import LAYOUT_GROUPS
from syntoniq.keys.geometry import GEOMETRIES, HEXBOARD, HEXBOARD_60
from syntoniq.keys.layout_choices import LayoutChoices
from syntoniq.keys.spelling import just_name, spell
from syntoniq.score.score_tunings import ScoreTunings
from syntoniq.stq.items import split_note
from syntoniq.tuning.generated_names import Generator
from syntoniqd.cli.layout import layout
from syntoniqd.client import ControlError

STEPS = 'define_isomorphic_mapping(mapping="steps" steps_h=1 steps_v=4)'
TILE = """define_manual_mapping(mapping="tile" scale="JI" h_factor=3/2 v_factor=2) <<
 E  ~
@A  I
>>
"""


def place(mapping, row, col, more="", keyboard="launchpad", name="mine"):
    where = f'keyboard="{keyboard}" anchor_row={row} anchor_col={col} base_pitch=200'
    return f'place_mapping(layout="{name}" mapping="{mapping}" {where} {more})'


def score_tunings(*lines):
    compilation = compile_text("\n".join(["syntoniq(version=1)", *lines, ""]))
    assert compilation.score, compilation.diagnostics
    return ScoreTunings.of(compilation.score)


def keymap(*lines, keyboard="launchpad", nearest=False):
    score = score_tunings(*lines)
    offers = LayoutChoices(score, tuning=score.tuning_at(0), nearest=nearest).offers(keyboard)
    return next(iter(offers.values()))()


def names(keys, *places):
    return [key.name if (key := keys.key(at)) else None for at in places]


def test_an_isomorphic_mapping_runs_on_through_the_cycles():
    keys = keymap(STEPS, place("steps", 2, 2))
    assert names(keys, (2, 2), (2, 1), (3, 3), (8, 2)) == ["c", "b,", "f", "c'2"]
    assert (keys.key((2, 1)).pitch, keys.key((2, 1)).interval) == (
        Pitch(100) * Pitch(2) ** Fraction(11, 12),
        Pitch(2) ** Fraction(11, 12),
    )


def test_base_degree_puts_that_degree_on_the_anchor_and_keeps_the_root():
    keys = keymap(STEPS.replace(")", " base_degree=2)"), place("steps", 1, 3))
    assert names(keys, (1, 3), (1, 1)) == ["d", "c"]
    assert keys.key((1, 1)).pitch == Pitch(200)


def test_a_manual_mapping_tiles_the_plane():
    keys = keymap(TILE, place("tile", 3, 3))
    places = (3, 3), (4, 3), (4, 4), (7, 6), (2, 1)
    assert names(keys, *places) == ["A", "E", None, "I↑2→", "E↓←"]
    assert keys.key((7, 6)).pitch == Pitch(1350)
    assert str(keys.key((7, 6)).interval) == "27/16"


def test_the_first_region_owns_a_key_even_where_it_is_silent():
    keys = keymap(STEPS, TILE, place("tile", 1, 1, "rows_above=1"), place("steps", 3, 1))
    assert names(keys, (2, 1), (2, 2), (3, 1)) == ["E", None, "c"]


def test_tiles_and_regions_stand_upright_on_a_hexboard():
    keys = keymap(TILE, place("tile", 7, 7, "cols_left=0", "hexboard"), keyboard="hexboard")
    assert names(keys, (9, 8), (9, 7), (6, 6), (6, 5)) == ["A↑", None, "E↓", None]


def test_both_ways_of_holding_a_hexboard_number_the_same_133_keys():
    corners = [0, 8, 123, 132]
    assert [HEXBOARD.places[i] for i in corners] == [(14, 8), (14, 16), (1, 1), (1, 10)]
    assert [HEXBOARD_60.places[i] for i in corners] == [(16, 14), (8, 14), (10, 1), (1, 1)]
    assert len(set(HEXBOARD.places)) == len(set(HEXBOARD_60.places)) == 133


def test_colours_mark_the_intervals_near_simple_ratios():
    keys = keymap(keyboard="piano")
    assert " ".join(keys.key((1, key)).color for key in range(60, 73)) == (
        "yellow cyan grey red pink green grey blue purple orange grey grey yellow"
    )


@pytest.mark.parametrize(
    "lines",
    [
        [STEPS.replace("steps_h=1", "steps_h=4000000000"), place("steps", 1, 1)],
        [TILE, place("tile", 1, 1).replace("anchor_col=1", "anchor_col=4000000000")],
    ],
)
def test_a_key_past_the_limits_is_unmapped(lines):
    assert keymap(*lines).key((1, 2)) is None


@pytest.mark.parametrize("keyboard", ["launchpad", "hexboard", "hexboard-60"])
@pytest.mark.parametrize("divisions", [2, 5, 12, 22, 31, 53, 64])
def test_follow_reaches_every_degree_of_a_cycle(keyboard, divisions):
    scale = f'define_generated_scale(scale="s" divisions={divisions}) use_scale(scale="s")'
    keys = keymap(scale, "set_base_pitch(absolute=300)", keyboard=keyboard)
    assert keys.key(keys.geometry.home).pitch == Pitch(300)
    mapped = filter(None, map(keys.key, keys.geometry.places))
    steps = {round((key.pitch / Pitch(300)).octaves * divisions) for key in mapped}
    assert any(steps >= set(range(low, low + divisions)) for low in range(-divisions, 1))


def test_follow_offers_the_just_pitches_that_the_score_uses():
    keys = keymap('use_scale(scale="JI")', "[p.0] 1:C Bh E", keyboard="piano")
    assert names(keys, *((1, key) for key in range(60, 65))) == ["A", "E", "C", "Bh", "A'"]


def test_nearest_gives_a_piano_key_the_degree_closest_to_its_usual_size():
    keys = keymap('use_scale(scale="31-EDO")', keyboard="piano", nearest=True)
    assert names(keys, (1, 59), (1, 60), (1, 64), (1, 67), (1, 72)) == ["b,", "c", "e", "g", "c'"]


def test_the_scores_layouts_come_first_then_follow_then_the_files():
    score = score_tunings(STEPS, place("steps", 1, 1))
    shelf = [score_tunings(STEPS, place("steps", 1, 1, name="filed"))]
    assert list(LayoutChoices(score, shelf).offers("launchpad")) == [
        *("mine", "follow", "filed"),
        *(name for group in LAYOUT_GROUPS for name in group),
    ]
    assert next(iter(LayoutChoices(None, shelf).offers("launchpad"))) == "filed"


def test_a_hexboard_has_the_layouts_for_both_ways_of_holding_it():
    ways = [("hexboard", "both"), ("hexboard-60", "both"), ("hexboard-60", "turned")]
    score = score_tunings(STEPS, *(place("steps", 7, 7, "", *way) for way in ways))
    offers = LayoutChoices(score).offers("hexboard")
    assert list(offers)[:4] == ["both", "both/60", "turned", "follow"]
    assert offers["turned"]().geometry is offers["follow/60"]().geometry is HEXBOARD_60


@pytest.mark.parametrize("keyboard", GEOMETRIES)
def test_the_built_in_harmonics_all_fit(keyboard):
    keys = LayoutChoices().offers(keyboard)["harmonics"]()
    mapped = filter(None, map(keys.key, keys.geometry.places))
    assert sorted((key.pitch / key.base).ratio for key in mapped) == list(range(1, 65))


def test_newer_layouts_come_after_all_that_a_hexboard_had():
    offered = list(LayoutChoices().offers("hexboard"))
    assert offered[9:11] == ["Bohlen-Pierce", "follow/60"]
    assert offered[20:] == ["27-ED3", "JI-19-EDO", "27-ED3/60", "JI-19-EDO/60"]


@pytest.mark.parametrize("keyboard", GEOMETRIES)
def test_27_ed3_has_every_step_of_a_twelfth(keyboard):
    keys = LayoutChoices().offers(keyboard)["27-ED3"]()
    intervals = {keys.key(at).interval for at in keys.geometry.places}
    assert intervals == {Pitch(f"3^{step}|27") for step in range(27)}


@pytest.mark.parametrize("keyboard", GEOMETRIES)
def test_the_split_layout_has_all_of_both_scales_on_one_middle_c(keyboard):
    keys = LayoutChoices().offers(keyboard)["JI-19-EDO"]()
    for scale, degrees, third in (("JI", 12, "5/4"), ("19-EDO", 19, "^6|19")):
        half = [key for key in map(keys.key, keys.geometry.places) if key.scale.name == scale]
        assert len({key.interval for key in half}) == degrees
        assert {key.pitch / Pitch("220*^1|4") for key in half} >= {1, Pitch(third)}


def test_the_split_layout_keeps_a_pianos_intervals_with_nearest():
    keys = LayoutChoices(nearest=True).offers("piano")["JI-19-EDO"]()
    assert names(keys, (1, 48), (1, 55), (1, 60), (1, 72), (1, 79)) == ["A", "C", "c,", "c", "g"]


@given(st.integers(1, 5000), st.integers(1, 5000))
def test_a_just_name_compiles_to_its_ratio(top, bottom):
    name, cycles = split_note(just_name(Fraction(top, bottom)))
    assert Generator().pitch(name) * Pitch(2) ** cycles == Pitch(Fraction(top, bottom))


@pytest.mark.parametrize("scale", ["JI", "12-EDO"])
def test_every_key_is_spelled_so_that_a_score_plays_its_pitch(scale):
    tile = TILE if scale == "JI" else TILE.replace("JI", scale).replace(" E  ~\n@A  I", "@c% e'2")
    keys = keymap(tile, place("tile", 4, 4))
    mapped = list(filter(None, map(keys.key, keys.geometry.places)))
    blocks = [
        f"set_base_pitch(absolute={base})\n[p.0] 1:{text}" for text, base in map(spell, mapped)
    ]
    score = compile_text(
        "\n".join([f'syntoniq(version=1) use_scale(scale="{scale}")', *blocks])
    ).score
    assert [note.segments[0].pitch for note in score.notes] == [key.pitch for key in mapped]


def run_layout(tmp_path, *arguments):
    path = tmp_path / "keys.stq"
    path.write_text("\n".join(["syntoniq(version=1)", TILE, place("tile", 1, 1, "rows_above=1")]))
    return CliRunner().invoke(layout, [str(path), "--keyboard", "launchpad", *arguments])


def test_the_layout_command_lists_the_mapped_keys(tmp_path):
    keys = json.loads(run_layout(tmp_path, "--json").stdout)
    assert len(keys) == 12
    assert keys[0] == {
        "row": 2,
        "col": 1,
        "name": "E",
        "interval": "5/4",
        "pitch": "250",
        "hz": 250,
        "color": "pink",
    }


def test_the_layout_command_draws_names_above_intervals(tmp_path):
    lines = [line.split() for line in run_layout(tmp_path).stdout.splitlines()]
    bottom = lines.index(["1", "A", "I", "A→", "I→", "A→2", "I→2", "A→3", "I→3"])
    assert lines[bottom + 1][:3] == ["1", "9/8", "3/2"]


def test_the_layout_command_names_the_layouts_that_there_are(tmp_path):
    refusal = run_layout(tmp_path, "--layout", "yours").exception
    assert isinstance(refusal, ControlError)
    assert "there are: mine, follow" in str(refusal)


def test_simple_ratios_have_short_just_names():
    ratios = map(Fraction, ["1", "4", "3", "7/4", "45/32"])
    assert list(map(just_name, ratios)) == ["A", "A'2", "C'", "Bh", "EI"]
