"""YAML text as a tree of nodes that know their places.

No Python object is ever constructed from it, and an alias is a shared node and not a copy.
"""

from __future__ import annotations

import re
from typing import Any

import yaml

from syntoniq.text.diagnostics import Report
from syntoniq.text.source import Span

_LONGEST = 64 * 1024
_DEEPEST = 20
_QUOTED_OR_ODD_SPACE = re.compile(r"""((?<!\S)(?:"(?:\\.|[^"\\\n])*"|'[^'\n]*'))|[\t\xa0]""")
_HINTS = (
    (r"^ *\t", "indent every line of a section alike: with spaces, or with tabs"),
    (r"^\s*[\w.-]+\s*=", "write a setting as 'name: value'"),
    (r"^\s*[\w.-]+:[^\s]", "put a space after the colon"),
    (r'"[^"]*\\', "a backslash is special between double quotes; use single quotes"),
    (r":\s+[{\[*&%@`]|:\s.*:\s.*", "put the value in quotes"),
)


class _Composer(yaml.BaseLoader):
    _depth = 0

    def compose_node(self, parent: Any, index: Any) -> Any:
        event = self.peek_event()  # type: ignore[no-untyped-call]
        if self._depth > _DEEPEST:
            raise yaml.MarkedYAMLError(None, None, "this is nested too deeply", event.start_mark)
        if getattr(event, "tag", None):
            raise yaml.MarkedYAMLError(None, None, "settings take no '!' tags", event.start_mark)
        self._depth += 1
        node = super().compose_node(parent, index)
        self._depth -= 1
        return node


def parse(report: Report) -> yaml.Node | None:
    """Parse a settings file. Returns None if it is empty, or has a fault, which is reported."""
    source = report.source
    if len(source.text) > _LONGEST:
        report.error("limit", Span(0, 1), f"a settings file holds at most {_LONGEST >> 10} kB")
        return None
    # One character for another, so that every offset stays true.
    text = _QUOTED_OR_ODD_SPACE.sub(lambda found: found[1] or " ", source.text)
    try:
        node: yaml.Node | None = yaml.compose(text, _Composer)
    except yaml.reader.ReaderError as error:
        message = f"the character U+{ord(text[error.position]):04X} is not allowed in YAML"
        report.error("yaml", Span(error.position, error.position + 1), message)
    except yaml.MarkedYAMLError as error:
        marks = [mark.index for mark in (error.problem_mark, error.context_mark) if mark]
        if isinstance(error, yaml.scanner.ScannerError):
            marks.reverse()  # it gives up long after the start of what it could not read
        number, _ = source.position(marks[0])
        hint = hint_for(source.line(number)) or hint_for(source.line(max(1, number - 1)))
        message = ", ".join(filter(None, (error.context, error.problem)))
        hint = hint or "check the indentation, colons and quotes around here"
        report.error("yaml", Span(marks[0], marks[0] + 1), message, hint=hint)
    except (ValueError, OverflowError):
        report.error("yaml", Span(0, 1), "the file has an escape or a version that is out of range")
    else:
        return node
    return None


def hint_for(line: str) -> str | None:
    """The usual slip that the line shows, if it shows one."""
    code = line[:500].partition("#")[0]
    return next((hint for pattern, hint in _HINTS if re.search(pattern, code)), None)


def span_of(node: yaml.Node) -> Span:
    return Span(node.start_mark.index, node.end_mark.index)
