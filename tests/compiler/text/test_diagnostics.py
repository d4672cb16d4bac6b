from pathlib import Path

from syntoniq.text.diagnostics import Report, did_you_mean
from syntoniq.text.excerpt import render
from syntoniq.text.source import Source, Span


def reported(text, span, message="wrong", **more):
    report = Report(Source(Path("a.stq"), text))
    report.error("code", span, message, **more)
    return report.diagnostics[0]


def test_a_diagnostic_shows_its_line_related_places_and_hint():
    diagnostic = reported("one\n音 two", Span(6, 9), related=[(Span(0, 3), "see")], hint="mend it")
    assert render(diagnostic).split("\n") == [
        "a.stq:2:3: error[code]: wrong",
        " 2 | 音 two",
        "   |    ^^^",
        " 1 | one",
        "   | --- see",
        "   = hint: mend it",
    ]


def test_a_long_line_is_cut_around_the_place():
    _, line, caret = render(reported("a" * 900 + "X" + "a" * 900, Span(900, 901))).split("\n")
    assert len(line) < 160
    assert line[caret.index("^")] == "X"


def test_nothing_in_a_score_can_command_the_terminal():
    assert "\x1b" not in render(reported("\x1b[2J", Span(0, 1), "\x1b]0;", hint="\x1b"))


def test_json_counts_from_one():
    found = reported("a\nb", Span(2, 3), related=[(Span(0, 1), "see")]).as_json()
    assert (found["line"], found["column"], found["related"][0]["line"]) == (2, 1, 1)


def test_a_suggestion_is_made_only_when_one_is_close():
    assert did_you_mean("chorsu", ["verse", "chorus"]) == "did you mean 'chorus'?"
    assert "case" in did_you_mean("VERSE", ["verse"])
    assert did_you_mean("x", ["verse"]) is None
