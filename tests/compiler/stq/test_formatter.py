from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from syntoniq.stq.formatter import format_source
from syntoniq.text.source import Source
from tests.support.scoring import compiled, music


def formatted(text):
    return format_source(Source(Path("a.stq"), text))


def test_what_sounds_together_stands_in_one_column():
    assert formatted(
        "[oboe.0]1:g 1/3:a b c' | 2:d'   ; high\n"
        "   ; aside\n"
        "[ low.1 ] 1/2:c,   d,\te, f, | 1:g, g, ; low  \n"
        "[oboe] 5@1< | 100@1\n"
    ) == (
        "[oboe.0]   1:g 1/3:a b   c' | 2:d'     ; high\n"
        "   ; aside\n"
        " [low.1] 1/2:c, d, e,  f,   | 1:g, g,  ; low\n"
        "  [oboe]         5@1<       |  100@1\n"
    )


@pytest.mark.parametrize(
    "text",
    [
        'define_scale(scale="a  [b]")   <<\n   1  x ; y\n>>\n\n\n',
        '[p.0] 1:c   $m("a ;  b")   d',
        "$m(1) {\n[p.0] 1:$1   c }",
    ],
)
def test_directives_and_macro_calls_keep_their_spacing(text):
    assert formatted(text) == text


@st.composite
def blocks(draw):
    spaces = st.sampled_from([" ", "   ", "\t", "\xa0"])
    bar = st.sampled_from(["2:c", "1:d' e%:.", "2/3:f:~ ~ g,2", "0.5:~ 3/2:a#:>", "1:c $tail()"])
    dynamics = st.sampled_from(["", "64@0", "5@1/3< 127@2"])
    bars = draw(st.integers(1, 3))
    lines = {f"[p.{n * 9}]": bar for n in range(draw(st.integers(1, 3)))} | {"[p]": dynamics}
    text = ""
    for leader, content in lines.items():
        if words := " | ".join(draw(content) for _ in range(bars)).split():
            text += "".join(draw(spaces) + word for word in [leader, *words])
            text += draw(st.sampled_from(["", " ", ";x", " ; [p.0] | ", "\n; own line"])) + "\n"
    return text


@given(st.lists(blocks(), max_size=3))
def test_formatting_changes_only_spaces_and_is_done_at_once(parts):
    text = "$tail() { 1/2:d e }\n" + "\n".join(parts)
    once = formatted(text)
    assert formatted(once) == once
    assert "".join(once.split()) == "".join(text.split())
    assert music(compiled(once)) == music(compiled(text))
