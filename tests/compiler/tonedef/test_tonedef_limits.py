"""A program that runs away is stopped at its loop or call; a large honest one is not."""

import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from syntoniq import compile_text
from syntoniq.programs import budget
from syntoniq.text import limits
from syntoniq.tonedef.operators import MEANINGS
from tests.support.programs import assert_well_formed, keys, only_error, tonedef


@pytest.fixture
def small_budget(monkeypatch):
    monkeypatch.setattr(budget, "STEPS", 500_000)


def test_an_endless_loop_is_stopped():
    error = only_error(tonedef("\nwhile (true) {}"))
    assert (error.place.line, error.code) == (2, "limit")


@pytest.mark.parametrize(
    "body",
    [
        "\nwhile (true) {\n for (int i = 0; i < 50; i = i + 1) {} }",
        "for (int i = 0; i < 3; i = i + 1) {\n while (true)\n one(); }",
        "phrase p = $C4:1;\n while (true)\n p = p @@ p;",
        "phrase p = $C4;\n while (true)\n p = p ** p;",
        "int n = 2;\n while (true)\n n = n * n;",
        "beat b = 1;\n while (true)\n b = b // 3;",
        "note n = $C4;\n while (n < $C5)\n n = n ^ -1;",
        "\nfor (int i = 1;; i = i + 1)\n play($C4 : 1//i);",
        "chord c;\n for (int i = 1;; i = i + 1)\n c = c + $C4:i;",
        '\nwhile (true)\n print("again");',
    ],
)
def test_the_loop_that_runs_away_is_the_one_blamed(small_budget, body):
    compilation = tonedef(body, "int function one() { return 1; }")
    error = only_error(compilation)
    assert (error.place.line, error.code) == (2, "limit")
    assert len(compilation.printed) <= 1001


@pytest.mark.parametrize(
    "recursion",
    [
        "return f(n + 1);",
        "return f(n * 2);",
        f"return {'-' * 150}f(n);",
        "if (n > 60) return 0; return f(n + 1) + f(n + 1);",
    ],
)
def test_the_call_that_runs_away_is_the_one_blamed(small_budget, recursion):
    before = sys.getrecursionlimit()
    functions = f"void function idle() {{}} int function f(int n) {{ idle();\n{recursion} }}"
    error = only_error(tonedef("f(1);", functions))
    assert (error.place.line, error.code) == (3, "limit")
    assert sys.getrecursionlimit() == before


@pytest.mark.parametrize(
    "nest",
    [
        lambda n: f"int i = {'0 || 1 + (' * n}1{')' * n};",
        lambda n: f"int i = {'!' * n}1;",
        lambda n: f"int i; {'i = ' * n}1;",
        lambda n: f"{'{' * n}{'}' * n}",
        lambda n: f"{'if (true) ' * n};",
    ],
)
def test_nesting_has_its_limit(nest):
    assert tonedef(nest(limits.NESTING)).score
    assert "nested" in only_error(tonedef(nest(limits.NESTING + 1))).message


def test_work_that_no_loop_or_call_explains_is_blamed_on_main(small_budget):
    error = only_error(tonedef(f'phrase p = $C4:1; {"p = p @@ p;" * 16} play(p << "1");'))
    assert (error.code, error.place.column) == ("limit", len("int function m"))


def test_long_chains_are_not_nesting():
    branches = " else ".join(f"if (n == {n}) play($C4:1);" for n in range(500))
    body = f"int n = 499; {branches} play({' @@ '.join(['$D4:1'] * 500)});"
    assert keys(tonedef(body)) == [60] + [62] * 500


def test_recursion_can_go_thousands_deep():
    functions = "phrase function f(int n) { if (n == 1) return $C4:1; return f(n - 1) @@ $D4:1; }"
    assert keys(tonedef("play(f(3000));", functions)) == [60] + [62] * 2999


def test_a_hundred_thousand_notes_can_be_appended_one_by_one():
    body = """phrase p;
        for (int i = 0; i < 100000; i = i + 1) p = p @@ $C4 ^ (i % 12) : 1//16;
        play(p);"""
    score = tonedef(body).score
    assert (len(score.notes), score.beat(score.length)) == (100_000, 25_000)


_VALUES = st.recursive(
    st.sampled_from(["0", "3", "1//3", "true", "$C4", "$_", "n", "p", "[0, 4]", '"1-01"', "f(p)"]),
    lambda value: st.builds(
        "({} {} {})".format,
        value,
        st.sampled_from(list(MEANINGS)),
        value,
    ),
    max_leaves=5,
)
_WORDS = 'int note function main if else for foreach in return { } ( ) [ ] ; , = " /* $ n - é'


@settings(max_examples=150)
@given(
    st.one_of(
        _VALUES.map("play({});".format),
        st.lists(st.one_of(st.sampled_from(_WORDS.split()), _VALUES, st.text(max_size=2))).map(
            " ".join
        ),
    )
)
def test_any_text_gives_a_score_or_an_error(text):
    functions = "phrase function f(phrase p) { phrase z; foreach (chord c in p) z=c@@z; return z; }"
    in_main = tonedef(f"note n = $D4:1//4; phrase p = n << [0, 2]; {text}", functions)
    for compilation in (in_main, compile_text(text, "piece.td")):
        if compilation.score:
            assert_well_formed(compilation.score)
        else:
            assert any(d.severity == "error" for d in compilation.diagnostics)
