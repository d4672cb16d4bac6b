"""A program that never ends is a lead-in and one period."""

from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.programs import key_of, keys, marks, notes, score_of, sequence


def period(compilation):
    score = score_of(compilation)
    return score.beat(score.period_start), score.beat(score.length)


def test_a_loop_is_one_period():
    compilation = sequence("loop = [ # top; p: 60; p: 62; p: 64; # end; @ top ]")
    assert (period(compilation), keys(compilation)) == ((0, 3), [60, 62, 64])
    assert marks(compilation) == [(0, "top"), (3, "end")]


def test_what_comes_before_the_loop_is_a_lead_in():
    compilation = sequence("Main = [ p: 50; p: 52; # top; p: 60; -; @ top ]")
    assert (period(compilation), keys(compilation)) == ((2, 4), [50, 52, 60])


@pytest.mark.parametrize(
    "text",
    [
        "done = false\nMain = [ # top; p: 1; p: 2; done ? {} : { [@ top] }; p: 3 ]",
        "Main = [ p: 1; p: 2; {Main} ]",
        "Main = [ p: 1; {other}; p: 3 ]\nother = [ p: 2; @ Main # ]",
        "a = [ # top; p: 1; @ b # ]\nb = [ p: 2; @ a # top ]\nMain = a",
        "count(n) = [ p: n + 1; {count(n: (n + 1) % 2)} ]\nMain = count(n: 0)",
        "Main = [ # top; { [ p: 1; p: 2; @ top ] && [ ,; ,; p: 3 ] } ]",
    ],
)
def test_every_way_of_going_round_is_found(text):
    assert (period(sequence(text)), keys(sequence(text))) == ((0, 2), [1, 2])


def test_a_conditional_jump_that_is_not_taken_lets_the_music_end():
    compilation = sequence("done = true\nMain = [ # top; p: 1; done ? {} : { [@ top] }; p: 3 ]")
    assert (keys(compilation), compilation.score.period_start) == ([1, 3], None)


def test_loops_of_different_lengths_repeat_when_they_meet_again():
    text = """three = [ # a; p: 1; -; -; @ a ]
        two = [ $ head stepDuration: 5 / 4; # b; p: 2; -; @ b ]
        Root = three && two"""
    assert period(sequence(text)) == (0, 15)


def test_a_period_is_exact_in_any_division_of_the_beat():
    text = "$ head stepDuration: 1 / 17\nRoot = [ #a; p: 1; -; @a ] && [ #b; p: 2; -; -; @b ]"
    assert period(sequence(text)) == (0, Fraction(6, 17))


def test_an_endless_loop_ends_when_any_stops_it():
    compilation = sequence("Root = [ # a; p: 1; @ a ] || [ ,; ,; , ]")
    assert (keys(compilation), compilation.score.period_start) == ([1, 1, 1], None)


def test_a_note_held_over_the_jump_is_in_flight_at_both_ends_of_the_period():
    compilation = sequence("Main = [ # top; , ; p: 60; @ top ]")
    assert (period(compilation), notes(compilation)) == ((2, 4), [(1, 2, 60), (3, 1, 60)])


def test_a_drone_is_struck_once():
    compilation = sequence("Main = [ p: 60 | p: 36; # top; p: 62; p: 64; @ top ]")
    assert period(compilation) == (1, 3)
    assert (0, 3, 36) in notes(compilation)


@pytest.mark.parametrize("control", ["$ player speed: 4", "$ head stepDuration: 1 / 2"])
def test_a_first_pass_at_another_pace_is_lead_in(control):
    assert period(sequence(f"Main = [ # top; p: 1; {control}; p: 2; @ top ]"))[0] > 0


def looped(score, beats):
    """The notes that a player makes of the lead-in and period, as far as `beats`."""
    start, end, horizon = score.period_start, score.length, beats * score.ticks_per_beat
    played = [[n.start, n.end, key_of(n), n.number] for n in score.notes]
    for shift in range(end - start, horizon, end - start):
        for n in score.notes:
            if n.start >= start:
                played.append([n.start + shift, n.end + shift, key_of(n), n.number])
            elif n.end > start:
                [held] = [p for p in played if p[1:] == [start + shift, key_of(n), n.number]]
                held[1] = n.end + shift
    return sorted(
        (score.beat(a), score.beat(min(b, horizon) - a), key)
        for a, b, key, _ in played
        if a < horizon
    )


_STEPS = st.lists(
    st.sampled_from(["p: 1", "p: 2", "-", ",", "| p: 3", "p: 4 | -", "{[,; p: 5]}"]),
    min_size=1,
    max_size=4,
).map("; ".join)
_LOOPS = st.builds(
    "[ {}; # top; $ head stepDuration: {}; {}; @ top ]".format,
    _STEPS,
    st.sampled_from(["1", "1/2", "3/2"]),
    _STEPS,
)


@settings(max_examples=40)
@given(st.lists(_LOOPS, min_size=1, max_size=3).map(" && ".join))
def test_looping_the_period_is_the_same_as_playing_on(loops):
    played_on = sequence(f"Root = {loops} || [ $ head stepDuration: 120; , ]")
    assert looped(score_of(sequence(f"Root = {loops}")), 120) == notes(played_on)
