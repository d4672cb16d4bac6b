from pathlib import Path

import pytest
from lsprotocol.types import DiagnosticSeverity

from syntoniqd.lsp.analysis import analyse
from syntoniqd.lsp.hover import hover
from syntoniqd.lsp.mending import actions
from syntoniqd.lsp.positions import Buffer
from syntoniqd.lsp.problems import Problems
from tests.support.scoring import HEADER

URI = "file:///a.stq"
FEW = 'define_scale(scale="few") << 9/8 d 4/3 f 5/3 a >>\n'


def opened(scale, *voices):
    lines = "".join(f"[p.{number}] {voice}\n" for number, voice in enumerate(voices))
    text = f'{HEADER}{FEW}use_scale(scale="{scale}")\n{lines}'
    analysis = analyse(Buffer.of(URI, Path("/a.stq"), text, "utf-16"))
    return analysis, Problems().put(analysis)[URI]


def edited(buffer, action):
    text = buffer.source.text
    for edit in reversed(action.edit.changes[URI]):
        start, end = buffer.offset(edit.range.start), buffer.offset(edit.range.end)
        text = text[:start] + edit.new_text + text[end:]
    return text


@pytest.mark.parametrize(
    ("scale", "voices", "mended"),
    [
        ("JI", ["2:I,", "2:D", "2:DE"], "[p.0] 2:J,\n"),
        ("JI", ["1:I:~ I", "2:D", "2:DE"], "[p.0] 1:J:~ J\n"),
        ("JI-letters", ["1:d", "1:f", "1:a-"], "[p.0] 1:d-\n"),
        ("JI-letters", ["1:c", "1:e-", "1:g-"], "[p.2] 1:g\n"),
        ("meantone", ["1:g#", "1:c'", "1:e%'"], "[p.0] 1:a%\n"),
    ],
)
def test_a_sour_chord_has_a_hint_and_one_note_mends_it(scale, voices, mended):
    analysis, [hint] = opened(scale, *voices)
    assert (hint.severity, hint.code) == (DiagnosticSeverity.Hint, "sour")
    [action] = actions(analysis, hint.range)
    assert mended in edited(analysis.buffer, action)


def test_no_change_is_offered_if_the_scale_lacks_the_note():
    analysis, [hint] = opened("few", "1:d", "1:f", "1:a")
    assert hint.message == "sour chord d f a: 27:32:40, error 21.5¢"
    assert actions(analysis, hint.range) == []


def test_hover_reads_the_chord_and_a_temperaments_own_chords_get_no_hint():
    analysis, hints = opened("19-EDO", "1:d", "1:f#", "1:a")
    text = hover(analysis, analysis.buffer.position(analysis.buffer.source.text.index("f#")))
    assert "chord d f♯ a: ≈4:5:6, error 7.4¢\np: d is D4 \u221211¢" in text.contents.value
    assert hints == []
