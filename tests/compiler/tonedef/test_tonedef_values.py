"""Tonedef's literals, types, conversions and operators, heard through what they play."""

from fractions import Fraction as F

import pytest

from tests.support.programs import keys, length, notes, problems, score_of, tonedef


def value_of(expression, before=""):
    """An int, as the distance of a note from middle C."""
    [key] = keys(tonedef(f"{before} play($C4 ^ ({expression}) : 1);"))
    return key - 60


def heard(phrase, before=""):
    return notes(tonedef(f"{before} play({phrase});"))


def test_a4_is_440_hz_and_a_beat_of_one_is_a_whole_note_at_120():
    score = score_of(tonedef("play($A4 : 1);"))
    [note] = score.notes
    assert (str(note.segments[0].pitch), note.part, note.velocity) == ("440", "main", 72)
    assert score.beat(note.end) == 4
    assert [tempo.bpm for tempo in score.tempos] == [120]


@pytest.mark.parametrize(
    ("name", "key"),
    {"C0": 12, "B9": 131, "F#5": 78, "Bb3": 58, "B#4": 60, "Cb4": 71, "E#4": 65, "Fb4": 64}.items(),
)
def test_a_pitch_name_stays_in_the_octave_of_its_digit(name, key):
    assert keys(tonedef(f"play(${name} : 1);")) == [key]


@pytest.mark.parametrize(
    ("expression", "value"),
    [
        ("2 + 3 * 4", 14),
        ("(2 + 3) * 4", 20),
        ("9 - 3 - 2", 4),
        ("24 / 4 / 2", 3),
        ("2 * 7 % 4", 2),
        ("-7 / 2", -3),
        ("7 / -2", -3),
        ("-7 % 3", -1),
        ("7 % -3", 1),
        ("- -3", 3),
        ("1/4", 0),
        ("true + true", 2),
        ("7//2", 3),
        ("-7//2", -4),
        ("(1//2) // (1//8)", 4),
        ("1//3 + 2//3", 1),
        ("3 - 1//2", 2),
        ("-(1//2) + 3//2", 1),
        ("$G4 - $C4", 7),
        ("$C4 - $C5", -12),
        ("($E4 : 1) - ($D4 : 3)", 2),
        ("$C4 : 5//2", 2),
        ("1, 2", 2),
    ],
)
def test_arithmetic(expression, value):
    assert value_of(expression) == value


@pytest.mark.parametrize(
    "truth",
    [
        "1 < 2 && 2 <= 2 && 3 > 2 && 2 >= 2 && 2 == 2 && 1 != 2",
        "!(2 < 2 || 3 <= 2 || 2 > 2 || 1 >= 2 || 1 == 2 || 2 != 2)",
        "1//3 > 1//4 && 2//4 == 1//2 && 1//2 > 0 && 1//17 < 1//16",
        "$B5 < $C6 && $C#4 == $Db4 && $_ < $C0 && $_ == $_",
        "$_ < $C0 ^^ -9",
        "$C4 : 1 < $D4 : 1//4 && $C4 : 1//4 < $C4 : 1 && $C4 : 1 == $C4 : 2//2",
        "$C4 : 1 != $C4 && $C4 : 1 < $D4",
        "true || false && false",
        "1 < 2 == 3 < 4",
        "1 + 1 < 3",
        "!0 && -5",
        "(!1 + 1) == 1",
    ],
)
def test_comparisons_and_logic(truth):
    assert (value_of(truth), value_of(f"!({truth})")) == (1, 0)


def test_logic_stops_at_the_operand_that_settles_it():
    assert value_of("n", "int n = 1; true || (n = 2); false && (n = 3); false || (n = n + 4);") == 5


def test_assignment_gives_its_value_from_right_to_left_and_copies():
    before = "pitch a = $D4; pitch b = a; a = b ^ 5; pitch c; pitch d = c = a ^ 2;"
    assert keys(tonedef(f"{before} play(a:1 @@ b:1 @@ c:1 @@ d:1);")) == [67, 62, 69, 69]


def test_a_variable_starts_as_zero_or_empty():
    compilation = tonedef(
        """int i; bool b; string s; beat t; pitch p; note n; sequence q; chord c; rhythm r;
        phrase f; print(s);
        if (!b && p == $_ && n == $_ : 0) play(f @@ c @@ n @@ $C4:1 << q @@ $C4:1 << r);
        play($C4 ^ i : (t + 1));"""
    )
    assert notes(compilation) == [(0, 4, 60)]
    assert (len(compilation.score.marks), compilation.printed) == (2, ("",))


def test_pitches_and_notes_move_by_steps_and_octaves():
    phrase = "$C4^3:1 @@ $C4^^-1:1 @@ ($C4:1//2)^-1 @@ ($C4:1//2)^^2^1 @@ $_^5:1 @@ $C4^2*2:1"
    assert heard(phrase) == [(0, 4, 63), (4, 4, 48), (8, 2, 59), (10, 2, 85), (16, 4, 64)]


def test_a_note_converts_to_its_pitch_or_its_beat_and_a_beat_to_a_rest():
    before = "note n = $E4 : 3//8; pitch p = n; beat b = n; note rest = b; note bare = p;"
    assert heard("rest @@ p : b @@ 1 @@ bare : 1", before) == [(F(3, 2), F(3, 2), 64), (7, 4, 64)]


def test_an_int_converts_to_a_bool_and_back():
    assert value_of("b", "bool b = 7;") == 1


def test_a_chord_from_a_sequence_has_its_root_only_if_zero_is_there():
    assert heard("$D4 : 1//2 :: [7, -5, 1 + 2]") == [(0, 2, 57), (0, 2, 65), (0, 2, 69)]


def test_a_chord_is_a_set_that_lasts_as_long_as_its_longest_note():
    before = "chord c = $C4:1//4 + $E4:1; c = c + c + $G4:1//2;"
    assert heard("c @@ $B4:1", before) == [(0, 1, 60), (0, 2, 67), (0, 4, 64), (4, 4, 71)]


def test_a_sequence_applied_to_a_note_is_relative_to_that_note():
    assert heard("$G3 : 1//8 << [0, 5, 5, -2]") == [
        (0, 0.5, 55),
        (0.5, 0.5, 60),
        (1, 0.5, 60),
        (1.5, 0.5, 53),
    ]


@pytest.mark.parametrize(
    ("rhythm", "times", "beats"),
    [
        ("1 11 1", [(0, 4), (4, 2), (6, 2), (8, 4)], 12),
        ("1--- 1-1- 1", [(0, 4), (4, 2), (6, 2), (8, 4)], 12),
        ("01 -1", [(2, 4), (6, 2)], 8),
        ("-10- 0", [(1, 1)], 8),
        ("10100000", [(0, 0.5), (1, 0.5)], 4),
        ("111", [(0, 2), (2, 2)], 4),
        ("1000000000000001111", [(0, 0.25), (3.75, 0.25)], 4),
        ("1111 11", [(0, 1), (1, 1), (2, 1), (3, 1)], 8),
    ],
)
def test_a_rhythm_places_the_chords_of_a_phrase(rhythm, times, beats):
    compilation = tonedef(f'rhythm r = "{rhythm}"; play($C4 << [0, 1, 2, 3] << r);')
    assert notes(compilation) == [(*time, 60 + n) for n, time in enumerate(times)]
    assert length(compilation) == beats


def test_a_rhythm_passes_over_rests_and_keeps_chords_whole():
    before = 'string s = "11"; phrase p = ($C4:1 :: [0, 7] >> 3) @@ $_:1 @@ $D4:2;'
    assert heard("p << s", before) == [(0, 2, 60), (0, 2, 67), (2, 2, 62)]


def test_lines_without_length_merge_chord_by_chord():
    phrase = '($C4 << [0, 2] ** $E4 << [0, 1]) << "11"'
    assert heard(phrase) == [(0, 2, 60), (0, 2, 64), (2, 2, 62), (2, 2, 65)]


def test_combined_phrases_start_together_and_last_as_the_longer():
    before = "phrase a = $C4:1//4 << [0, 2]; phrase b = $G3:1 >> 1//8;"
    expected = [(0, 1, 60), (0.5, 4, 55), (1, 1, 62), (4.5, 4, 72)]
    assert heard("a ** b @@ $C5:1", before) == heard("b ** a @@ $C5:1", before) == expected


def test_shift_binds_tighter_than_combine_and_that_than_append():
    assert heard("$C4:1 @@ $D4:1 ** $E4:1 >> 1") == [(0, 4, 60), (4, 4, 62), (8, 4, 64)]


def test_append_binds_tighter_than_plus():
    assert problems(tonedef("play($C4:1 + $E4:1 @@ $G4:1);")) == [(1, "type")]


def test_any_division_of_the_beat_is_exact():
    assert heard("$C4:1//17 @@ $D4:1//19") == [(0, F(4, 17), 60), (F(4, 17), F(4, 19), 62)]


def test_multiplying_a_beat_rounds_it_down_with_a_warning():
    compilation = tonedef("play($C4 : 3//2 * 2);")
    assert (notes(compilation), problems(compilation)) == ([(0, 8, 60)], [(1, "rounded")])


def test_a_note_without_length_is_left_out_with_a_warning():
    compilation = tonedef("play($C4 : 1/4 @@ $D4 : 1);")
    assert (notes(compilation), problems(compilation)) == ([(0, 4, 62)], [(1, "no-length")])


def test_strings_take_either_quotes_and_escapes_and_drop_raw_tabs_and_line_ends():
    compilation = tonedef(r'print("a\t\"“b”\\"); print(“c\”\r\nd”);' + 'print("e \n\tf");')
    assert compilation.printed == ('a\t"“b”\\', "c”\r", "d", "e f")


def test_comments_and_names():
    before = "/* one\n /* two */ int _a1 = 1; int _A1 = 2; int into = 4;"
    assert value_of("_a1 + /**/ _A1 + into", before) == 7


def test_voices_take_the_lowest_free_numbers_from_the_bass_up():
    score = score_of(tonedef("play($C3:1 ** ($G4:1//2 :: [4, 0] @@ $A4:1) @@ $B4:1);"))
    assert [(n.segments[0].text, n.number) for n in score.notes] == [
        ("$C3", 0),
        ("$G4", 1),
        ("$B4", 2),
        ("$A4", 1),
        ("$B4", 0),
    ]


def test_a_note_points_at_the_text_that_made_it():
    score = score_of(tonedef("play($C4 : 1 @@ $D4 : 1 << [0, 3 + 4]);"))
    texts = [score.source.text[slice(*note.segments[0].span)] for note in score.notes]
    assert texts == ["$C4 : 1", "0", "3 + 4"]


@pytest.mark.parametrize(
    ("body", "warnings"),
    [
        ("play($C4 ^ (1//2) : 1);", 1),
        ("play($C4 ^ (1/2) : 1);", 1),
        ("play($C4 : 1 :: [0, 7//2]);", 1),
        ("foreach (int i in [1, 2, 3]) { int n = i // 2; play($C4 ^^ n : 1); }", 1),
        ('play($C4 : 1 << "1-1");', 1),
        ("play($C4 ^ (4//2) ^ (4/2) : 1);", 0),
    ],
)
def test_what_a_conversion_drops_is_said_once(body, warnings):
    assert problems(tonedef(body)) == [(1, "rounded")] * warnings
