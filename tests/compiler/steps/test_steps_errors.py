"""What is wrong with a step sequence is said, with its line, and nothing runs away."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from syntoniq.programs import budget
from syntoniq.text import limits
from tests.support.programs import assert_well_formed, keys, only_error, problems, sequence


@pytest.mark.parametrize(
    ("step", "code", "words"),
    [
        ("{ melodie }", "unknown-name", "did you mean 'melody'?"),
        ("{ on }", "arguments", "needs a value for 'key'"),
        ("{ on(keys: 1) }", "arguments", "did you mean 'key'?"),
        ("{ on(1, 2) }", "arguments", "no parameter left"),
        ("# top; @ tip", "unknown-flag", "did you mean 'top'?"),
        ("@ melody", "unknown-flag", "write @ melody #"),
        ("@ melody # bridge", "unknown-flag", "no flag 'bridge'"),
        ("@ alias # bridge", "unknown-flag", "no flag 'bridge'"),
        ("# a; # a", "duplicate", "already has a flag"),
        ("p: 1, p: 2", "duplicate", "given twice"),
        ("$ payer speed: 1", "unknown-name", "did you mean 'player'?"),
        ("$ player speed: 0", "value", "above zero"),
        ("$ head stepDuration: -1", "value", "above zero"),
        ("p: 1 / 0", "value", "division by zero"),
        ("p: true", "type", "must be a number"),
        ("p: 1 + true", "type", "cannot take a number and a boolean"),
        ("p: 1 ? 2 : 3", "type", "true or false"),
        ("{ melody && true }", "type", "must be a sequence"),
        ("60", "type", "p: 60"),
        ("p: 9999", "limit", "outside the range"),
        ("p: 99999999999", "limit", "32 bits"),
        ("# a; $ player speed: 1; @ a", "timeless", "takes no time"),
        ("# a; { [] && [] }; @ a", "timeless", "takes no time"),
        ("p 60", "syntax", "expected ':'"),
        ("p: 60 v: 3", "syntax", "a comma goes between keys"),
        ("p: 60 || p: 64", "syntax", "a single |"),
        ("#", "syntax", "expected a name"),
        ("true ? @ a : {}", "syntax", "{ [ @ top ] }"),
    ],
)
def test_a_mistake_is_named_at_its_line(step, code, words):
    text = f"melody = [p: 1]; on(key) = [p: key]; alias = melody\nMain = [\n{step}\n]"
    error = only_error(sequence(text))
    assert (error.place.line, error.code) == (3, code)
    assert words in f"{error.message} {error.hint}"


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("", "no-main"),
        ("x = 1", "no-main"),
        ("Root = 1", "type"),
        ("Main(p) = [p]", "type"),
        ("a = []; a = []", "duplicate"),
        ("f(a, a) = []", "duplicate"),
        ("a = b + 1; b = a; Main = []", "circular"),
        ("Main = [ {Main} ]", "timeless"),
        ("a = [ p: 1\nMain = [ {a} ]", "syntax"),
    ],
)
def test_a_mistake_in_the_declarations(text, code):
    assert problems(sequence(text)) == [(1, code)]


def test_all_errors_come_in_one_run_and_none_follows_from_another():
    text = "x = 1 + )\nMain = [\n p: x\n p: (\n]\ny = [ p: nowhere\n @ top ]"
    assert problems(sequence(text)) == [
        (1, "syntax"),
        (5, "syntax"),
        (6, "unknown-name"),
        (7, "unknown-flag"),
    ]


def test_each_error_in_playing_is_told_once():
    text = "Main = [ # top; p: 1 / 0\n p: false; @ top ]"
    assert problems(sequence(text)) == [(1, "value"), (2, "type")]


@pytest.mark.parametrize(
    "text",
    [
        "up(n) = [ p: 60\n {up(n: n + 1)} ]\nMain = up(n: 0) && [ # a; p: 1; @ a ]",
        "up(n) = [ p: n\n {up(n: n + 9)} ]\nMain = up(n: 0)",
        "up(n) = [ p: 60\n {up(n: n * n)} ]\nMain = up(n: 3)",
        "up(n) = [ $ head stepDuration: 1 / n; p: 60\n @ up(n: n + 1) # ]\nMain = up(n: 1)",
        "Main = [ p: 60\n {Main}\n p: 62 ]",
        "Main = [ p: 60\n {Main && Main} ]",
        "Main = [ p: f(1) ]\nf(n) = f(n + 1)",
        "Main = [ p: f(0) ]\nf(n) = n > 60 ? 0 : f(n + 1) + f(n + 1)",
    ],
)
def test_what_never_repeats_is_stopped_at_its_recursion(monkeypatch, text):
    monkeypatch.setattr(budget, "STEPS", 500_000)
    error = only_error(sequence(text))
    assert (error.place.line, error.code) == (2, "limit")


@pytest.mark.parametrize(
    "nest", [lambda n: f"{'[' * n}p: 1{']' * n}", lambda n: f"{'(' * (n - 1)}[p: 1]{')' * (n - 1)}"]
)
def test_nesting_has_its_limit(nest):
    assert keys(sequence(f"Main = {nest(limits.NESTING)}")) == [1]
    assert "nested" in only_error(sequence(f"Main = {nest(limits.NESTING + 1)}")).message


def test_recursion_can_go_hundreds_deep():
    text = "down(n) = [ n > 1 ? {down(n: n - 1)} : {}; p: n % 100 ]\nMain = down(n: 900)"
    assert keys(sequence(text)) == [n % 100 for n in range(1, 901)]


def test_a_hundred_thousand_notes():
    text = f"""bar(p) = [ {"p; " * 20} ]
        bars(n) = [ {{bar(p: 40 + n % 40)}}; n > 1 ? {{bars(n: n - 1)}} : {{}} ]
        Main = bars(n: 5000)"""
    assert len(sequence(text).score.notes) == 100_000


_STEPS = "p:1 p:2|p:3 - , #a #b @a @b @A#a @Main# {A} {Main} {A&&[,]} {A||Main} {A}|- {f(n:2)}"
_WORDS = "[ ] { } ( ) ; , | || && ? : = # @ $ head p n f A 1 0.5 - / // true é"


@settings(max_examples=150)
@given(
    st.one_of(
        st.lists(st.sampled_from(_STEPS.split()), unique=True).map(";".join),
        st.lists(st.one_of(st.sampled_from([*_WORDS.split(), "\n"]), st.text(max_size=2))).map(
            " ".join
        ),
    )
)
def test_any_text_gives_a_score_or_an_error(text):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(budget, "STEPS", 20_000)
        compilations = sequence(f"A = [#a; p: 9]; f(n) = [p: n]\nMain = [{text}]"), sequence(text)
    for compilation in compilations:
        if compilation.score:
            assert_well_formed(compilation.score)
        else:
            assert any(d.severity == "error" for d in compilation.diagnostics)


@pytest.mark.parametrize(
    ("other", "words"),
    [
        ("ring(n: 13, i: 0)", "loops of 16, 15, 7 and 13 steps meet only after 21,840 steps"),
        ("[ $ head stepDuration: 1 / 2; { ring(n: 13, i: 0) } ]", "meet only after 21,840 beats"),
        ("ring(n: 1000000, i: 0)", "runs away"),
    ],
)
def test_loops_that_meet_too_late_are_told_from_a_runaway(other, words, monkeypatch):
    monkeypatch.setattr("syntoniq.programs.budget.STEPS", 100_000)
    text = "ring(n, i) = [ p: 60; { ring(n, i: (i + 1) % n) } ]\n"
    text += f"Root = ring(n: 16, i: 0) && ring(n: 15, i: 0) && ring(n: 7, i: 0) && {other}"
    assert words in only_error(sequence(text)).message
