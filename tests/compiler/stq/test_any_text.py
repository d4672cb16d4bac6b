from hypothesis import given, settings
from hypothesis import strategies as st

from syntoniq import compile_text
from syntoniq.stq.directives import BY_KEYWORD
from syntoniq.text.excerpt import render
from tests.support.scoring import EXAMPLES, HEADER

PIECES = [
    *"()[]{}<>|~&^.,':;@$=\"\\/*!#%-+01 \n\t\r\0♯“٣²\ud800",
    *["<<", ">>", "$1", "$m(", "4294967295", "[p.0]", "[p]", "A", "c", "Z", "\n\n"],
]
VALUES = ["0", "1", "2", "1/3", "-1", "4294967295", "^1|2", "1.001", "c", "A,", "p", '"a"', '"JI"']
STATEMENTS = st.one_of(
    *(
        st.fixed_dictionaries(
            {name: st.sampled_from(VALUES) for name in declared.required},
            optional={
                name: st.sampled_from(VALUES)
                for name in declared.parameters
                if name not in declared.required
            },
        ).map(lambda given, k=keyword: f"{k}({' '.join(map('='.join, given.items()))})")
        for keyword, declared in BY_KEYWORD.items()
    ),
    st.sampled_from(["<< 1 c >>", "<< @c >>", "[p.0] 1:c:~", "[p.0] 1:A", "[p] 5@0<", ""]),
)


def answers(text):
    compilation = compile_text(text)
    errors = [d for d in compilation.diagnostics if d.severity == "error"]
    assert (compilation.score is None) == bool(errors)
    assert all(render(diagnostic) for diagnostic in compilation.diagnostics)


@given(st.text() | st.lists(st.sampled_from(PIECES), max_size=40).map("".join))
@settings(max_examples=400)
def test_no_text_makes_the_compiler_raise(text):
    answers(text)
    answers(HEADER + text)


@given(
    st.sampled_from(EXAMPLES),
    st.lists(
        st.tuples(st.integers(0, 999), st.integers(0, 4), st.sampled_from(PIECES)), max_size=4
    ),
)
@settings(max_examples=600)
def test_no_damage_to_a_good_score_makes_the_compiler_raise(text, edits):
    for at, removed, inserted in edits:
        at %= len(text)
        text = text[:at] + inserted + text[at + removed :]
    answers(text)


@given(st.lists(STATEMENTS, max_size=8))
@settings(max_examples=200)
def test_no_series_of_directives_makes_the_compiler_raise(statements):
    answers("\n".join([HEADER, *statements]))
