"""Tonedef's statements, scopes and functions."""

from tests.support.programs import keys, length, marks, notes, tonedef


def test_each_play_appends_its_phrase_and_marks_its_start():
    compilation = tonedef("play($C4:1//2 @@ $_:1//4); phrase none; play(none); play($D4:1 @@ 1);")
    assert notes(compilation) == [(0, 2, 60), (3, 4, 62)]
    assert marks(compilation) == [(0, "play1"), (3, "play2"), (3, "play3")]
    assert length(compilation) == 11


def test_if_takes_one_branch_and_else_belongs_to_the_nearest():
    body = """foreach (int i in [0, 1, 2, 3])
        if (i == 0) play($C4:1); else if (i == 1) { play($D4:1); }
        else if (i) if (i == 2) play($E4:1); else play($F4:1);"""
    assert keys(tonedef(body)) == [60, 62, 64, 65]


def test_while_tests_before_each_round():
    body = "note n = $A4:1; while (n < $C5) { play(n); n = n^1; } while (false) play(n);"
    assert keys(tonedef(body)) == [69, 70, 71]


def test_for_with_full_double_and_empty_clauses():
    body = """for (int i = 0; i < 2; i = i + 1) play($C4^i : 1);
        for (int i = 0, int j = 9; i < j; i = i + 3, j = j - 3) play($C5^j : 1);
        for (;;) { play($C6:1); return 0; }"""
    assert keys(tonedef(body)) == [60, 61, 81, 78, 84]


def test_a_declaration_in_a_loop_starts_afresh():
    assert keys(tonedef("foreach (int i in [1, 2]) { int n; n = n + i; play($C4^n:1); };")) == [
        61,
        62,
    ]


def test_foreach_works_out_its_values_once():
    body = "phrase p = $C4:1 << [0, 2]; foreach (chord c in p) p = p @@ c; play(p);"
    assert keys(tonedef(body)) == [60, 62, 60, 62]


def test_foreach_visits_chords_and_rests_so_a_phrase_can_be_reversed():
    compilation = tonedef(
        """phrase back;
        foreach (chord c in $C4:1//4 >> 1 @@ $_:1//2 @@ $D4:1 :: [0, 3]) back = c @@ back;
        play(back);"""
    )
    assert notes(compilation) == [(0, 4, 62), (0, 4, 65), (6, 1, 60)]
    assert length(compilation) == 11


def test_foreach_sees_what_starts_together_as_one_chord():
    body = "foreach (chord c in $C4:1//4 << [0, 2] ** $G4:1//4 ** $_:3//4) play(c);"
    assert notes(tonedef(body)) == [(0, 1, 60), (0, 1, 67), (1, 1, 62)]
    assert [beat for beat, _ in marks(tonedef(body))] == [0, 1, 2]


def test_a_name_is_free_again_after_its_block():
    body = "{ int n = 2; play($C4^n:1); } { pitch n = $G4; play(n:1); } note n = $A4:1; play(n);"
    assert keys(tonedef(body)) == [62, 67, 69]


def test_arguments_are_copies_worked_out_from_the_inside_and_converted():
    functions = """
        note function up(pitch p, int by) { p = p ^ by; return p : 1; }
        chord function sound(note n) { play(n); return n; }"""
    body = "pitch p = $C4; play(sound(up(up(p, 2), true)) @@ p:1);"
    assert keys(tonedef(body, functions)) == [63, 63, 60]


def test_return_leaves_every_loop_and_void_needs_none():
    functions = """
        int function first_above(sequence s, int floor) {
            foreach (int i in s) { while (true) { if (i > floor) { return i; } i = i + 99; } }
            return 0;
        }
        void function maybe(bool skip) { if (skip) return; play($B4:1); }"""
    body = "play($C4 ^ first_above([5, 7], 4) : 1); maybe(true); maybe(false);"
    assert keys(tonedef(body, functions)) == [65, 71]


def test_a_returned_zero_or_false_ends_the_function():
    functions = "bool function no() { if (true) { return false; } play($C2:1); return true; }"
    assert keys(tonedef("play($C4 ^ no() : 1);", functions)) == [60]


def test_functions_recurse_through_each_other():
    functions = """
        phrase function rise(int n) { if (n == 0) return $C4:1; return fall(n - 1) @@ $C4^n:1; }
        phrase function fall(int n) { return $C4^-n:1 @@ rise(n); }"""
    assert keys(tonedef("play(rise(2));", functions)) == [59, 60, 60, 61, 62]
