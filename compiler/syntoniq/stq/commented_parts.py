"""Finds the parts that are commented out, which a typo in a part's name must be told from."""

import re
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress

from syntoniq.stq.expansion import Expansion
from syntoniq.stq.macros import Macro, expand
from syntoniq.stq.syntax import COMMENT, IDENTIFIER, LEADER, OPEN_STRING
from syntoniq.text.diagnostics import GiveUp, Report
from syntoniq.text.source import Source, Span

_STRING_OR_COMMENT = re.compile(f"{OPEN_STRING}|({COMMENT})")
_LEADER = re.compile(LEADER)
_CALL = re.compile(
    rf";[ \t]*+((?:\${IDENTIFIER}|include[ \t]*+)\([^{{}}\n]{{0,500}}+)$", re.MULTILINE
)


def commented_parts(report: Report, expansion: Expansion, macros: Iterable[Macro]) -> set[str]:
    """The parts with a note line in a comment, a macro's body, or what a comment would bring in.

    A comment brings in text if it is a macro call or an include.
    """
    text = expansion.real_text
    comments = "\n".join(_STRING_OR_COMMENT.findall(text)) if ";" in text else ""
    bodies = [text[slice(*s)] for macro in macros for s in macro.body if isinstance(s, Span)]
    parts = set(_note_lines("\n".join([comments, *bodies])))
    if _CALL.search(comments):
        trial = Report(_with_calls(report.source), read=lambda path: _with_calls(report.read(path)))
        with suppress(GiveUp):
            parts.update(_note_lines(expand(trial)[0].text) - _note_lines(expansion.text))
    return parts


def has_commented_notes(text: str) -> bool:
    """Whether a comment in the text has a note line, a macro call or an include."""
    comments = "\n".join(_STRING_OR_COMMENT.findall(text))
    return bool(_note_lines(comments) or _CALL.search(comments))


def _note_lines(text: str) -> Counter[str]:
    return Counter(part for part, number in _LEADER.findall(text) if number)


def _with_calls(source: Source) -> Source:
    return Source(source.path, _CALL.sub(r"\n\1", source.text))
