"""Step sequences that end: values, messages, voices, nesting and control."""

from fractions import Fraction as F

import pytest

from tests.support.programs import keys, length, marks, notes, problems, score_of, sequence


@pytest.mark.parametrize(
    ("expression", "key"),
    [
        ("2 + 3 * 20", 62),
        ("(2 + 3) * 12", 60),
        ("70 - 6 - 3", 61),
        ("240 / 2 / 2", 60),
        ("121 / 2", 60.5),
        ("60.25 + .5", 60.75),
        ("-(-64)", 64),
        ("60 + -1 % 12", 71),
        ("0.1 + 0.2 == 0.3 ? 1 : 2", 1),
        ("1 < 2 && 2 <= 2 && 3 > 2 && 2 >= 2 && 1 != 2 ? 1 : 2", 1),
        ("2 < 2 || 3 <= 2 || 2 > 2 || 1 >= 2 || 1 == 2 ? 1 : 2", 2),
        ("true || false && false ? 1 : 2", 1),
        ("!false == true && true != false ? 1 : 2", 1),
        ("false ? 1 : false ? 2 : 3", 3),
        ("true ? false ? 1 : 2 : 3", 2),
        ("true || 1 / 0 > 1 ? 1 : 1 / 0", 1),
        ("later + up(by: 2) + up(1)", 28),
        ("30 +\n 40 -\n 5", 65),
    ],
)
def test_expressions(expression, key):
    text = f"Main = [ p: x ]\nx = {expression}\nlater = 1\nup(by) = by + 12"
    assert keys(sequence(text)) == [key]


def test_a_step_is_a_beat_at_120_and_key_69_is_440_hz():
    score = score_of(sequence("Main = [ p: 69; p: 69.5, v: 100 ]"))
    assert [(str(n.segments[0].pitch), n.velocity, n.part) for n in score.notes] == [
        ("440", 72, "main"),
        ("440*^1|24", 100, "main"),
    ]
    assert (score.beat(score.length), score.tempos[0].bpm, score.period_start) == (2, 120, None)
    assert score.source.text[slice(*score.notes[1].segments[0].span)] == "p: 69.5, v: 100"


@pytest.mark.parametrize(
    ("text", "key"),
    [
        ("Root = [p: 1]; Main = [p: 2]; z = [p: 3]", 1),
        ("Main = [p: 2]; z = [p: 3]", 2),
        ("y = [p: 3]; z = [p: 4]; f(p) = [p]; n = 5", 4),
    ],
)
def test_playing_starts_at_root_or_main_or_the_last_sequence(text, key):
    assert keys(sequence(text)) == [key]


def test_a_rest_ends_a_note_an_empty_step_holds_it_and_a_blank_line_is_nothing():
    compilation = sequence(
        """Main = [
            p: 60 // a comment

            ,
            // only a comment
            |
            -
            p: 62 ; ; , ;
        ]"""
    )
    assert notes(compilation) == [(0, 3, 60), (4, 2, 62)]


def test_each_voice_keeps_its_note_until_its_own_next_note_or_rest():
    compilation = sequence("Main = [ p: 48 | p: 60 | p: 72; | p: 62; - ; , | - | p: 74; , ]")
    assert notes(compilation) == [(0, 1, 60), (0, 2, 48), (0, 3, 72), (1, 2, 62), (3, 2, 74)]
    assert [note.number for note in compilation.score.notes] == [0, 1, 2, 1, 0]


def test_a_bare_key_takes_the_parameter_or_declaration_of_that_name():
    text = (
        "v = 30; hit(p) = [ p, v ]; loud(v) = [ p: 50, v ]; Main = [ {hit(p: 40)}; {loud(v: 99)} ]"
    )
    assert [note.velocity for note in score_of(sequence(text)).notes] == [30, 99]
    assert keys(sequence(text)) == [40, 50]


def test_an_undefined_key_is_as_though_it_were_not_there():
    compilation = sequence("Main = [ p: 60, v\n p\n v: 90 ]")
    assert notes(compilation) == [(0, 3, 60)]
    assert compilation.score.notes[0].velocity == 72
    assert problems(compilation) == [(1, "undefined"), (2, "undefined")]


def test_other_keys_are_ignored_with_a_warning():
    compilation = sequence("Main = [ p: 60, cutoff: 3\n$ player swing: 2 ]")
    assert (keys(compilation), problems(compilation)) == ([60], [(1, "ignored"), (2, "ignored")])


def test_velocity_is_rounded_kept_in_range_and_silent_at_zero():
    compilation = sequence("Main = [ p: 1, v: 50.5; p: 2, v: 300; p: 3, v: 0 ]")
    assert [note.velocity for note in score_of(compilation).notes] == [51, 127]
    assert problems(compilation) == [(1, "velocity")]


def test_a_nested_sequence_takes_over_the_voices_and_its_notes_end_with_it():
    text = "turn = [ , ; p: 62 ]\nMain = [ p: 60 | p: 48; {turn}; , ; { [ p: 64 ] }; {} ]"
    assert notes(sequence(text)) == [(0, 2, 60), (0, 5, 48), (2, 1, 62), (4, 1, 64)]


def test_sequences_and_messages_can_share_a_step():
    text = "a = [ p: 60 | p: 64; p: 62 ]\nMain = [ {a} | p: 40 | {[p: 80]}; p: 50 ]"
    assert notes(sequence(text)) == [
        (0, 1, 60),
        (0, 1, 80),
        (0, 2, 64),
        (0, 3, 40),
        (1, 1, 62),
        (2, 1, 50),
    ]


def test_arguments_go_by_name_by_position_or_implicitly_and_may_be_sequences():
    text = """pair(a, b) = [ p: a; { [ p: b ] } ]
        twice(part) = [ {part}; {part} ]
        flip(a, b) = pair(b, a)
        Main = [ {pair(b: 2, a: 1)}; {pair(3, 4)}; {flip(a: 5, b: 6)}; {twice(part: [p: 7])} ]"""
    assert keys(sequence(text)) == [1, 2, 3, 4, 5, 6, 7, 7]


def test_all_waits_for_the_longest():
    compilation = sequence("Main = [ { [p: 60] && [p: 64; p: 65; -] && [-; p: 67] }; p: 72 ]")
    assert notes(compilation) == [(0, 1, 60), (0, 1, 64), (1, 1, 65), (1, 1, 67), (3, 1, 72)]


@pytest.mark.parametrize("both", ["short || long", "long || short"])
def test_any_ends_with_the_shortest_and_cuts_the_others(both):
    compilation = sequence(
        f"""short = [ p: 60; p: 62 ]
        long = [ p: 40 | p: 47; , ; # unheard; $ player speed: 9; p: 41 ]
        Main = [ {{ {both} }}; -; p: 72 ]"""
    )
    assert notes(compilation) == [(0, 1, 60), (0, 2, 40), (0, 2, 47), (1, 1, 62), (3, 1, 72)]
    assert (marks(compilation), len(compilation.score.tempos)) == ([], 1)


def test_all_binds_tighter_than_any():
    assert length(sequence("Root = [,] && [,;,;,] || [,;,]")) == 2


def test_branches_choose_a_sequence_and_can_be_chained_over_lines():
    text = """a = [p: 1]; b = [p: 2]; c = [p: 3]
        pick(n) = [
            n == 0 ? { a } :
            n == 1 ? { b }
                   : { c }
        ]
        Main = [ { false ? a : b }; {pick(n: 0)}; {pick(n: 1)}; {pick(n: 2)} ]"""
    assert keys(sequence(text)) == [2, 1, 2, 3]


def test_recursion_ends_at_its_condition():
    text = "arch(n) = [ p: n; n < 3 ? {arch(n: n + 1)} : {}; p: -n ]\nMain = arch(n: 1)"
    assert keys(sequence(text)) == [1, 2, 3, -3, -2, -1]


def test_flags_are_marks_and_a_jump_takes_no_time():
    compilation = sequence("Main = [ # part  one; p: 60; @ coda2; p: 61; # coda 2 // last\n, ]")
    assert notes(compilation) == [(0, 2, 60)]
    assert marks(compilation) == [(0, "part one"), (1, "coda 2")]


def test_an_outer_jump_leaves_its_sequence_for_good():
    text = """verse = [ p: 1; # second half; p: 2 ]
        on(p) = [ p: 9; # here; p ]
        leave = [ p: 3; true ? { [ @ verse # second half ] } : {}; p: 4 ]
        whole = [ @ verse # ]
        Main = [ {leave}; {whole}; @ on(p: 5) # here; p: 6 ]"""
    assert keys(sequence(text)) == [3, 2, 1, 2, 5]


def test_step_duration_is_inherited_and_does_not_leak_back():
    text = """$ head stepDuration: 1 / 2
        triplet = [ p: 2; $ head stepDuration: 1 / 3; p: 3 ]
        Main = [ p: 1; {triplet}; p: 4 ]"""
    half, third = F(1, 2), F(1, 3)
    assert notes(sequence(text)) == [
        (0, half, 1),
        (half, half, 2),
        (1, third, 3),
        (1 + third, half, 4),
    ]


def test_speed_is_beats_a_second_for_every_head():
    score = score_of(sequence("$ player speed: 90 / 60\nRoot = [,;,] && [,; $ player speed: 3]"))
    assert [(score.beat(t.start), t.bpm) for t in score.tempos] == [(0, 90), (1, 180)]
