from fractions import Fraction

from syntoniq.score.declared_layouts import IsomorphicMapping
from syntoniq.tuning.pitch import MIDDLE_C, Pitch
from tests.support.scoring import compiled, diagnostics, only_error, pitches

JI = 'use_scale(scale="JI") '


def degrees(text, scale):
    return [(str(d.interval), d.name, d.cycles) for d in compiled(text).scales[scale].degrees]


def test_cycle_marks_move_by_the_scales_own_cycle():
    scale = 'define_scale(scale="t" cycle_ratio=3)\n<<1 x 5/3 y z>> use_scale(scale="t")'
    assert pitches(f"{scale}\n[p.0] 1:x' z x,2") == ["300", "500/3", "100/9"]


def test_a_part_follows_the_default_until_named_and_again_after_a_reset():
    block = "\n[p.0] 1:c\n[q.0] 1:c\n"
    up = "set_base_pitch(relative=2)"
    text = f"set_base_pitch(relative=3 part=p) {up}{block}reset_tuning(part=p){block}"
    assert pitches(text) == ["300", "200", "200", "200"]
    assert pitches(f'{JI}use_scale(scale="JI" part=p) reset_tuning(){block}') == ["220*^1|4"] * 2


def test_transposing_gives_the_written_note_the_others_pitch():
    assert pitches(f"{JI}transpose(written=E pitch_from=C,)\n[p.0] 1:E A") == ["75", "60"]


def test_a_saved_pitch_can_be_given_to_another_note():
    text = 'save_pitch(note=E var="v") set_base_pitch(absolute=7) restore_pitch(note=C var="v")'
    assert pitches(f"{JI}{text}\n[p.0] 1:C") == ["125"]


def test_a_failed_pitch_check_shows_each_pitch_and_the_distance():
    error = only_error(f"{JI}set_base_pitch(absolute=80) check_pitch(note=II pitch=100)")
    assert [p.message for p in error.related] == ["101.25 (101.250 Hz)", "100 (100.000 Hz)"]
    assert "21.506 cents" in error.hint


def test_a_long_comma_pump_stays_exact():
    (note,) = compiled(JI + "transpose(written=A pitch_from=Z81)\n" * 500 + "[p.0] 1:A").notes
    assert note.segments[0].pitch == MIDDLE_C * Pitch(Fraction(81, 80) ** 500)


def test_the_score_records_the_last_tuning_of_each_moment():
    score = compiled(
        f"{JI}\n[p.0] 1:A\nset_base_pitch(absolute=9 part=p)\n[p.0] 1:A\nreset_tuning()"
    )
    assert score.tunings == (
        (0, None, ("JI", MIDDLE_C)),
        (1, "p", ("JI", Pitch(9))),
        (2, "p", None),
        (2, None, ("12-EDO", MIDDLE_C)),
    )


def test_default_names_12_edo_unless_the_score_defines_it():
    assert pitches(f'{JI}use_scale(scale="default")\n[p.0] 1:d') == ["100*^1|6"]
    own = 'define_scale(scale="default") << 3 d >> use_scale(scale="default")'
    assert pitches(f"{own}\n[p.0] 1:d") == ["300"]


def test_degrees_are_folded_and_sorted_and_prefer_a_name_within_the_cycle():
    text = 'define_scale(scale="s") << 2 top 3 high 1 root also 5/8 low >>'
    assert degrees(text, "s") == [("1", "root", 0), ("5/4", "low", 1), ("3/2", "high", -1)]


def test_a_generated_scale_has_its_divisions_and_the_pitches_and_names_used():
    text = 'define_generated_scale(scale="g" divisions=3) use_scale(scale="g")\n[p.0] 1:A1 C!\''
    assert [(pitch, name) for pitch, name, _ in degrees(text, "g")[:3]] == [
        ("1", "A"),
        ("^1|3", "A1"),
        ("3/2", "C!"),
    ]
    assert len(degrees(text, "g")) == 4


def test_a_just_scale_has_its_root_and_what_the_score_uses():
    assert degrees(f"{JI}\n[p.0] 1:c", "JI") == [("1", "A", 0), ("4/3", "c", 1)]


def test_a_tuning_for_a_part_that_never_plays_is_a_warning():
    (warning,) = diagnostics('use_scale(scale="JI" part=flue)\n[flute.0] 1:c')
    assert (warning.severity, warning.hint) == ("warning", "did you mean 'flute'?")


def test_mappings_take_the_default_tuning_of_their_moment():
    (layout,) = compiled(
        """use_scale(scale="19-EDO") set_base_pitch(absolute=300)
        define_isomorphic_mapping(mapping="i" steps_h=3 steps_v=-2 base_degree=1)
        define_manual_mapping(mapping="m" scale="JI") <<
          E' @~
          A  C
        >>
        place_mapping(layout="l" keyboard="k" mapping="m" anchor_row=1 anchor_col=2 cols_left=0)
        place_mapping(layout="l" keyboard="k" mapping="i" anchor_row=3 anchor_col=4 base_pitch=9)"""
    ).layouts
    manual, isomorphic = layout.placements
    assert isomorphic.mapping == IsomorphicMapping("i", "19-EDO", 3, -2, 1)
    assert (manual.base, manual.cols_left, isomorphic.base) == (Pitch(300), 0, Pitch(9))
    assert manual.mapping.anchor == (1, 1)
    assert manual.mapping.rows[1] == (("E'", Pitch(Fraction(5, 2))), None)


def test_the_keys_of_a_grid_need_no_space_where_one_plainly_ends():
    def grid(keys):
        place = 'place_mapping(layout="l" keyboard="k" mapping="m" anchor_row=1 anchor_col=1)'
        return f'define_manual_mapping(mapping="m") <<\n{keys}\nc d e f g\n>> {place}'

    assert compiled(grid("e'2~~@g'a")).layouts == compiled(grid("e'2 ~ ~ @g' a")).layouts
    assert not diagnostics(grid("e,~~@g'a"))
    (warning,) = diagnostics(grid("@c,d,e f g"))
    assert "comma lowers" in warning.message


def test_keys_with_no_spaces_count_towards_the_limit(monkeypatch):
    monkeypatch.setattr("syntoniq.text.limits.EVENTS", 100)
    assert only_error(f'define_manual_mapping(mapping="m") << @c{"~" * 100} >>').code == "limit"
