from pathlib import Path

from lsprotocol.types import Position

from syntoniqd.lsp.analysis import analyse
from syntoniqd.lsp.completion import complete
from syntoniqd.lsp.hover import hover
from syntoniqd.lsp.mending import actions
from syntoniqd.lsp.positions import Buffer
from syntoniqd.lsp.problems import Problems
from syntoniqd.lsp.tokens import Role, scan

URI = "file:///a.stq"
TOP = 'syntoniq(version=1) use_scale(scale="JI-letters")\n'


def opened(text):
    return analyse(Buffer.of(URI, Path("/a.stq"), TOP + text, "utf-16"))


def test_only_the_first_word_of_a_line_is_a_keyword():
    tokens = list(scan("[p.0] loop 1:(<c =7/4'> stop)\n[p.1] stop;\n[p.2] looped"))
    assert [t.text for t in tokens if t.role is Role.KEYWORD] == ["loop", "stop"]
    assert [t.text for t in tokens if t.role is Role.NOTE] == ["c", "=7/4'", "stop", "looped"]


def test_hover_and_completion_work_inside_a_loop():
    analysis = opened("[p.0] loop 1:(<c =7/4> d)")
    assert "over and over" in hover(analysis, Position(1, 7)).contents.value
    assert "7/4 (968.826 cents)" in hover(analysis, Position(1, 18)).contents.value
    first, inside = (
        {item.label for item in complete(analysis.buffer, analysis.reading, Position(1, n)).items}
        for n in (8, 15)
    )
    assert (first - inside, "g" in inside) == ({"loop", "stop"}, True)


def test_a_chord_that_is_sour_only_where_later_passes_meet_is_mended():
    analysis = opened("[p.0] loop 1:<f a->\n[q.0] loop 3:(~ d)")
    (hint,) = Problems().put(analysis)[URI]
    (action,) = actions(analysis, hint.range)
    assert action.title == "Mend the chord: change d to d- in q"


def test_only_the_opening_of_a_dense_set_is_read():
    assert len(opened("[p.0] loop 1/16:c d\n[q.0] loop 251:e").score.notes) < 600
