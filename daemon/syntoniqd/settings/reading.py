"""The settings that one file gives, and what is wrong with them."""

from __future__ import annotations

import contextlib
import re
from dataclasses import Field, fields
from typing import Any, get_args, get_origin

import yaml

from syntoniq.text.diagnostics import GiveUp, Place, Report, did_you_mean
from syntoniq.text.source import Span
from syntoniqd.settings.schema import Binding, Settings, each_setting
from syntoniqd.settings.values import WrongValueError, is_nothing, meaning

_DECLARED = {key: declared for key, declared, _ in each_setting(Settings())}
_SECTIONS = dict.fromkeys(key.partition(".")[0] for key in _DECLARED if "." in key)
_OF_BINDING = {declared.name: declared for declared in fields(Binding) if declared.compare}
_BINDING_HINT = "write '- {controller: 64, command: play}', or have 'syntoniqd learn' print one"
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


def read_values(report: Report) -> dict[str, object]:
    """Read the values that a settings file gives, by dotted key. Errors go into `report`."""
    reader = _Reader(report)
    with contextlib.suppress(GiveUp):
        if root := parse(report):
            reader.section(root, "")
    return reader.values


class _Reader:
    def __init__(self, report: Report) -> None:
        self.values: dict[str, object] = {}
        self._report = report
        self._seen: dict[str, yaml.Node] = {}

    def section(self, node: yaml.Node, prefix: str) -> None:
        if isinstance(node, yaml.MappingNode):
            for name, value in node.value:
                self._entry(prefix, name, value)
        elif not _is_blank(node):
            message = f"'{prefix[:-1]}' is a section of" if prefix else "expected"
            source, span = self._report.source, span_of(node)
            hint = hint_for(source.line(source.position(span.start)[0]))
            if prefix and not hint:
                hint = f"indent some of these under it: {', '.join(_names_in(prefix))}"
            self._report.error("setting", span, f"{message} 'name: value' lines", hint=hint)

    def _entry(self, prefix: str, name: yaml.Node, value: yaml.Node) -> None:
        if not isinstance(name, yaml.ScalarNode):
            self._report.error("setting", span_of(name), "expected the name of a setting")
            return
        key = prefix + name.value
        if key not in _DECLARED and key not in _SECTIONS:
            message, hint = f"there is no setting '{key[:100]}'", _nearest(prefix, name.value)
            self._report.error("setting", span_of(name), message, hint=hint)
        elif key in self._seen:
            first = [(span_of(self._seen[key]), "first given here")]
            hint = "join the two sections" if key in _SECTIONS else "remove one of them"
            message = f"'{key}' is given twice"
            self._report.error("setting", span_of(name), message, related=first, hint=hint)
        else:
            self._seen[key] = name
            if key in _SECTIONS:
                self.section(value, f"{key}.")
            elif not _is_blank(value):
                self._value(key, value)

    def _value(self, key: str, node: yaml.Node) -> None:
        declared = _DECLARED[key]
        if get_origin(declared.type) is not tuple:
            self.values[key] = self._single(key, declared, node)
            return
        items = node.value if isinstance(node, yaml.SequenceNode) else [node]
        if get_args(declared.type)[0] is Binding:
            found = [self._binding(item) for item in items]
        else:
            found = [self._single(key, declared, item) for item in items]
        self.values[key] = tuple(item for item in found if item is not None)

    def _single(self, key: str, declared: Field[Any], node: yaml.Node) -> object:
        try:
            if not isinstance(node, yaml.ScalarNode):
                hint = "write it on the same line, in quotes if it starts with a bracket"
                raise WrongValueError("takes a single value", hint)
            folder = self._report.source.path.parent
            return meaning(declared, node.value, quoted=node.style is not None, folder=folder)
        except WrongValueError as error:
            self._report.error("setting", span_of(node), f"'{key}' {error}", hint=error.hint)
            return None

    def _binding(self, node: yaml.Node) -> object:
        given: dict[str, Any] = {}
        if isinstance(node, yaml.ScalarNode) and is_nothing(node.value):
            return None
        for name, value in node.value if isinstance(node, yaml.MappingNode) else ():
            key = str(name.value)[:100]
            if key not in _OF_BINDING or key in given:
                problem = f"has '{key}' twice" if key in given else f"has no '{key}'"
                hint = did_you_mean(key, _OF_BINDING.keys() - given) or _BINDING_HINT
                self._report.error("setting", span_of(name), f"a control {problem}", hint=hint)
                return None
            given[key] = self._single(key, _OF_BINDING[key], value)
            if key == "command":
                given["place"] = Place.at(self._report.source, span_of(value))
        if not given.get("command") or ("controller" in given) == ("note" in given):
            message = "a control needs a command, and either a controller or a note"
            self._report.error("setting", span_of(node), message, hint=_BINDING_HINT)
        return Binding(**given)


def _is_blank(node: yaml.Node) -> bool:
    return isinstance(node, yaml.ScalarNode) and not node.value and node.style is None


def _names_in(prefix: str) -> list[str]:
    inside = (key.removeprefix(prefix) for key in _DECLARED if key.startswith(prefix))
    return list(dict.fromkeys(key.partition(".")[0] for key in inside))


def _nearest(prefix: str, name: str) -> str:
    if prefix and name in _names_in(""):
        return f"'{name}' belongs in no section: remove the indentation"
    if homes := [section for section in _SECTIONS if f"{section}.{name}" in _DECLARED]:
        return f"'{name}' belongs indented under " + " or ".join(f"'{home}:'" for home in homes)
    names = _names_in(prefix)
    longer = [known for known in names if name in known.split("_")]
    return (
        (f"did you mean '{longer[0]}'?" if longer else None)
        or did_you_mean(name, _DECLARED if "." in name else names)
        or f"the settings here are {', '.join(names)}"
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
    """A hint for a common mistake in this line of a settings file, or None if it shows none."""
    code = line[:500].partition("#")[0]
    return next((hint for pattern, hint in _HINTS if re.search(pattern, code)), None)


def span_of(node: yaml.Node) -> Span:
    return Span(node.start_mark.index, node.end_mark.index)
