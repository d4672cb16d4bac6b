"""Diagnostics as a person reads them: the message, the source line and a caret."""

import unicodedata

from syntoniq.text.diagnostics import Diagnostic, Place

_WIDTH = 140
_RED, _YELLOW, _BLUE, _BOLD = "1;31", "1;33", "34", "1"


def render(diagnostic: Diagnostic, *, color: bool = False) -> str:
    def paint(style: str, text: str) -> str:
        return f"\x1b[{style}m{text}\x1b[0m" if color else text

    main = diagnostic.place
    accent = _RED if diagnostic.severity == "error" else _YELLOW
    label = paint(accent, f"{diagnostic.severity}[{diagnostic.code}]")
    lines = [f"{_where(main)}: {label}: {paint(_BOLD, printable(diagnostic.message))}"]
    margin = " " * (1 + max(len(str(place.line)) for place in (main, *diagnostic.related)))
    above = main.file
    for place in (main, *diagnostic.related):
        if {place.file, above} != {main.file} or (place is not main and not place.source_line):
            lines.append(f"{margin}--> {_where(place)}")
        above = place.file
        if not place.source_line and not place.message:
            continue
        text, indent, width = _excerpt(place)
        pointer = f"{('^' if place is main else '-') * width} {printable(place.message)}".rstrip()
        lines.append(f"{paint(_BLUE, f'{place.line:>{len(margin)}} |')} {text}")
        pointer = paint(accent if place is main else _BLUE, pointer)
        lines.append(f"{paint(_BLUE, f'{margin} |')} {' ' * indent}{pointer}")
    if diagnostic.hint:
        lines.append(f"{paint(_BLUE, f'{margin} = hint:')} {printable(diagnostic.hint)}")
    return "\n".join(lines)


def printable(text: str) -> str:
    """The text with its control characters replaced, so that it is safe to print on a terminal."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else " " if c in "\t\xa0" else "\ufffd" for c in text)


def _where(place: Place) -> str:
    return f"{printable(place.file)}:{place.line}:{place.column}"


def _excerpt(place: Place) -> tuple[str, int, int]:
    """The source line to show for a diagnostic, and the indent and width of its underline.

    A long line is cut down to the part around the fault.
    """
    start = place.column - 1
    first = 0 if len(place.source_line) <= _WIDTH else max(0, start - _WIDTH // 2)
    text = printable(place.source_line[first : first + _WIDTH])
    start -= first
    lead = "…" if first else ""
    tail = "…" if first + _WIDTH < len(place.source_line) else ""
    width = max(1, _cells(text[start : start + place.length]))
    return lead + text + tail, len(lead) + _cells(text[:start]), width


def _cells(text: str) -> int:
    visible = (c for c in text if not unicodedata.combining(c))
    return sum(2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in visible)
