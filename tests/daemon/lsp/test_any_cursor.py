from pathlib import Path

from hypothesis import given, settings
from hypothesis import strategies as st

from syntoniqd.lsp import appearance, completion, hover, navigation, rehearsal
from syntoniqd.lsp.analysis import analyse
from syntoniqd.lsp.positions import Buffer
from tests.support.scoring import EXAMPLES


@given(st.sampled_from(EXAMPLES), st.integers(0, 999), st.text('"$()[]<>=:;,\n 1cA🎺', max_size=3))
@settings(max_examples=60)
def test_every_feature_answers_wherever_a_score_is_being_typed(text, at, typed):
    at %= len(text)
    page = Buffer.of("file:///a.stq", Path("a.stq"), text[:at] + typed + text[at:], "utf-16")
    analysis, position = analyse(page), page.position(at + len(typed))
    assert page.offset(position) == at + len(typed)
    hover.hover(analysis, position)
    navigation.definition(analysis, position)
    rehearsal.actions(analysis, position)
    assert len(navigation.symbols(analysis)) * 2 == len(rehearsal.lenses(analysis))
    assert min(appearance.colours(page).data) >= 0
    for item in completion.complete(page, analysis.reading, position).items:
        assert item.text_edit.range.start <= position <= item.text_edit.range.end
