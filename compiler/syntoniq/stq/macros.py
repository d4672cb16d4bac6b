"""Macros: `$name(2,) { ... $1 ... $2 }` defines one, and `$name(a,b)` stands for its text.

Includes are expanded in the same pass, since each may define macros for what follows it.
"""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple, NoReturn

from syntoniq.stq.expansion import INCLUDED_HERE, Expansion, Trail
from syntoniq.stq.includes import OPENING, Includes, may_include
from syntoniq.stq.syntax import COMMENT, IDENTIFIER, OPEN_STRING
from syntoniq.text import limits
from syntoniq.text.diagnostics import GiveUp, Report, did_you_mean, shortened
from syntoniq.text.numbers import counted
from syntoniq.text.source import NOWHERE, Span

_DOLLAR = re.compile(rf"{OPEN_STRING}|{COMMENT}|\$(?:(?P<number>[0-9]++)|(?P<name>{IDENTIFIER}))?")
_DOLLAR_OR_INCLUDE = re.compile(f"{_DOLLAR.pattern}|{OPENING}")
_PARAMETER = re.compile(r"\$([0-9]{1,3})(?![0-9])")
_HEADER = re.compile(r"\((?P<header>[^()\n]{0,40}+)\)[^\S\n]*+\{")
_COUNT = re.compile(r"\s*(?:([0-9]{1,2})\s*([^\w\s$\";{}]?))?\s*")
_BRACE = re.compile(rf"{OPEN_STRING}|{COMMENT}|[{{}}]")
_REST_OF_LINE = re.compile(rf"[^\S\n]*+(?:{COMMENT})?(?:\n|\Z)")
_PIECE_COST = 8
"""How many characters each step of a macro expansion adds to the count for the size limit.

Without this charge, macros that expand to nothing would have no limit.
"""


class MacroParameter(NamedTuple):
    position: int
    span: Span


class Use(NamedTuple):
    macro: Macro
    arguments: list[Fragments]
    span: Span


class Inclusion(NamedTuple):
    body: Fragments
    span: Span


Fragments = list[Span | MacroParameter | Use | Inclusion]
Cost = Counter[int | None]
"""The size that a macro's text will have when it is expanded.

The key None counts the plain characters. Any other key is an argument's index, and counts the uses
of that argument.
"""


@dataclass
class Macro:
    name: str
    span: Span
    count: int
    separator: str
    multi_line: bool
    body: Fragments
    cost: Cost


class _Scope(NamedTuple):
    """A call being expanded, and the scope in which its arguments were written."""

    use: Use
    outer: _Scope | None


def expand(report: Report) -> tuple[Expansion, dict[str, Macro]]:
    text = report.source.text
    if len(text) > limits.FILE_BYTES:
        report.error("limit", NOWHERE, f"the score is larger than {limits.FILE_BYTES >> 20} MB")
        raise GiveUp
    if "$" not in text and not may_include(text):
        return Expansion(text, text), {}
    reader = _MacroReader(report)
    fragments = reader.file(Span(0, len(text)))
    _check_size(fragments, 0, report)
    writer = _MacroExpander(report)
    writer.write(fragments, None, None, 0)
    includes = reader.includes
    expanded = "".join(includes.text[start:end] for (start, end), _ in writer.origins)
    left_out = reader.incomplete or includes.unread
    pieces = (writer.starts, writer.origins)
    expansion = Expansion(
        includes.text, expanded, *pieces, left_out, includes.found, includes.unread
    )
    return expansion, reader.macros


def _check_size(fragments: Fragments, size: int, report: Report) -> int:
    for part in fragments:
        if isinstance(part, Inclusion):
            size = _check_size(part.body, size, report)
            continue
        size += _cost([part])[None] - _PIECE_COST
        if size > limits.FILE_BYTES and isinstance(part, Use):
            message = f"with this macro expanded, the score passes {limits.FILE_BYTES >> 20} MB"
            report.error("limit", part.span, message, related=[(part.macro.span, "defined here")])
            raise GiveUp
    return size


def _cost(fragments: Fragments) -> Cost:
    cost: Cost = Counter({None: _PIECE_COST * len(fragments)})
    for part in fragments:
        if isinstance(part, Span):
            cost[None] += part.end - part.start
        elif isinstance(part, MacroParameter):
            cost[part.position] += 1
        elif isinstance(part, Use):
            cost[None] += part.macro.cost[None]
            for position, argument in enumerate(part.arguments):
                for key, amount in _cost(argument).items():
                    cost[key] += amount * part.macro.cost[position]
    return Counter({key: min(amount, 2 * limits.FILE_BYTES) for key, amount in cost.items()})


def _too_deep(report: Report, span: Span) -> NoReturn:
    report.error("limit", span, f"macros are nested more than {limits.NESTING} deep")
    raise GiveUp


class _MacroReader:
    """Finds the macro definitions and macro calls in a score's text.

    A call can name only a macro that was defined earlier, so macros cannot recurse.
    """

    def __init__(self, report: Report) -> None:
        self.report = report
        self.includes = Includes(report)
        self.text = self.includes.text
        self.dollars = 0
        self.macros: dict[str, Macro] = {}
        self.broken: set[str] = set()
        self.incomplete = False

    def file(self, span: Span) -> Fragments:
        self.text = self.includes.text
        self.dollars += self.text.count("$", *span)
        if self.dollars > limits.EVENTS:
            first = self.text.index("$", *span)
            message = f"a score has at most {limits.EVENTS:,} '$' signs"
            self.report.error("limit", Span(first, first + 1), message)
            raise GiveUp
        including = may_include(self.text[span.start : span.end])
        return self.fragments(span, None, 0, _DOLLAR_OR_INCLUDE if including else _DOLLAR)

    def fragments(
        self, span: Span, count: int | None, depth: int, sought: re.Pattern[str] = _DOLLAR
    ) -> Fragments:
        """Splits the text at `span` into plain text, macro calls, macro parameters and includes.

        `count` is how many parameters the enclosing macro has, or None outside a macro.
        """
        if depth > limits.NESTING:
            _too_deep(self.report, span)
        parts: Fragments = []
        kept = at = span.start
        while match := sought.search(self.text, at, span.end):
            at = match.end()
            if match[0][0] == '"' and count:
                for inner in _PARAMETER.finditer(self.text, *match.span()):
                    if 0 < int(inner[1]) <= count:
                        parameter = MacroParameter(int(inner[1]) - 1, Span(*inner.span()))
                        parts += [Span(kept, inner.start()), parameter]
                        kept = inner.end()
            elif match[0][0] == "$":
                parts.append(Span(kept, match.start()))
                part, at = self._dollar(match, span.end, count, depth)
                parts += [part] if part else []
                kept = at
            elif match[0][0] == "i" and (
                written := self.includes.written_at(Span(*match.span()), span.end)
            ):
                # The directive stays in the text, for the parser to check and to end a block.
                path, at = written
                parts.append(Span(kept, at))
                with self.includes.reading(path) as file:
                    parts += [Inclusion(self.file(file), path)] if file else []
                kept = at
        parts.append(Span(kept, span.end))
        return [part for part in parts if not isinstance(part, Span) or part.start < part.end]

    def _dollar(
        self, match: re.Match[str], end: int, count: int | None, depth: int
    ) -> tuple[MacroParameter | Use | None, int]:
        span, name = Span(*match.span()), match["name"]
        if digits := match["number"]:
            if count and len(digits) < 3 and 0 < int(digits) <= count:
                return MacroParameter(int(digits) - 1, span), span.end
            where = "outside a macro" if count is None else f"in a macro that takes {count}"
            self._error(span, f"there is no argument '{shortened(match[0])}' {where}")
            return None, span.end
        if not name or not self.text.startswith("(", span.end, end):
            hint = "define one as $name(1,) { ... } and call it as $name(argument)"
            self._error(span, "a macro has a name and parentheses", hint)
            return None, span.end
        if self.report.strict:
            self.report.error("extension", span, "a macro is an extension to Syntoniq 1")
        if header := _HEADER.match(self.text, span.end, end):
            return None, self._define(name, span, header, end, nested=depth > 0)
        return self._use(name, span, end, count, depth)

    def _define(self, name: str, span: Span, header: re.Match[str], end: int, nested: bool) -> int:
        level, close = 1, None
        for brace in _BRACE.finditer(self.text, header.end(), end):
            level += (brace[0] == "{") - (brace[0] == "}")
            if not level:
                close = brace.start()
                break
        form = _COUNT.fullmatch(header["header"])
        if close is None:
            self._error(span, f"the definition of '${shortened(name)}' has no closing '}}'")
            raise GiveUp
        if nested:
            self._error(span, "a macro may not define a macro")
        elif not form or (int(form[1] or 0) > 1 and not form[2]):
            hint = "write the number of arguments and their separator, as in $name(2,)"
            self._error(Span(*header.span("header")), "this is not a macro's header", hint)
        elif name in self.macros and self.macros[name].span == span:
            pass  # its file is included again
        elif name in self.macros:
            message = f"the macro '${shortened(name)}' is already defined"
            first = [(self.macros[name].span, "the first is here")]
            self.report.error("duplicate", span, message, related=first + self.includes.chain())
        else:
            count, inside = int(form[1] or 0), Span(header.end(), close)
            body = self.fragments(self._trimmed(inside), count, 1)
            multi_line = self.text.find("\n", *inside) >= 0
            self.macros[name] = Macro(name, span, count, form[2], multi_line, body, _cost(body))
        self.broken.add(name)
        return close + 1

    def _use(
        self, name: str, span: Span, end: int, count: int | None, depth: int
    ) -> tuple[Use | None, int]:
        macro = self.macros.get(name)
        separator = macro.separator if macro and macro.count > 1 else ""
        cuts, close = self._separators(span.end, end, separator)
        if close is None:
            self._error(span, "this macro call has no closing ')' on its line")
            return None, cuts[-1]
        whole = Span(span.start, close + 1)
        if not macro:
            if name not in self.broken and not self.includes.unread:
                hint = did_you_mean(name, self.macros) or "define a macro before it is used"
                self._error(span, f"there is no macro '${shortened(name)}'", hint)
            return None, whole.end
        if len(cuts) > macro.count and separator == ",":
            # A comma before another, a modifier or the end lowers a note.
            cuts[1:] = [cut for cut in cuts[1:] if self.text[cut + 1] not in ",:)"]
        spans = [
            self._trimmed(Span(a + 1, b)) for a, b in zip(cuts, [*cuts[1:], close], strict=True)
        ]
        if macro.count == 0 and spans[0].start == spans[0].end:
            spans = []
        if len(spans) != macro.count:
            takes = counted(macro.count, "argument")
            self._error(whole, f"'${name}' takes {takes}, and is given {len(spans)}", macro=macro)
            return None, whole.end
        if macro.multi_line and not self._alone(whole, end):
            message = f"'${name}' has several lines, so its call needs a line to itself"
            self._error(whole, message, macro=macro)
            return None, whole.end
        arguments = [self.fragments(argument, count, depth + 1) for argument in spans]
        return Use(macro, arguments, whole), whole.end

    def _separators(self, opening: int, end: int, separator: str) -> tuple[list[int], int | None]:
        """Finds the punctuation of a macro call's argument list.

        Returns the offsets of the `(` and of each separator, and then the offset of the `)`. For an
        unclosed call, the list has only the offset where the line's text ends, and the `)` is None.
        """
        cuts, level = [opening], 0
        punctuation = re.compile(rf"{OPEN_STRING}|[\n;(){re.escape(separator)}]")
        for match in punctuation.finditer(self.text, opening, end):
            if match[0] in ("\n", ";"):
                return [match.start()], None
            level += (match[0] == "(") - (match[0] == ")")
            if not level:
                return cuts, match.start()
            if level > limits.NESTING:
                _too_deep(self.report, Span(*match.span()))
            if level == 1 and match[0] == separator:
                cuts.append(match.start())
        return [end], None

    def _alone(self, span: Span, end: int) -> bool:
        before = self.text[self.text.rfind("\n", 0, span.start) + 1 : span.start]
        return not before.strip() and bool(_REST_OF_LINE.match(self.text, span.end, end))

    def _trimmed(self, span: Span) -> Span:
        text = self.text[span.start : span.end]
        start = span.end - len(text.lstrip())
        return Span(start, start + len(text.strip()))

    def _error(
        self, span: Span, message: str, hint: str | None = None, macro: Macro | None = None
    ) -> None:
        self.incomplete = True
        related = [(macro.span, "defined here")] if macro else []
        self.report.error(
            "macro", span, message, related=related + self.includes.chain(), hint=hint
        )


class _MacroExpander:
    def __init__(self, report: Report) -> None:
        self.report = report
        self.starts: list[int] = []
        self.origins: list[tuple[Span, Trail | None]] = []
        self.size = 0

    def write(
        self, fragments: Fragments, scope: _Scope | None, trail: Trail | None, depth: int
    ) -> None:
        for part in fragments:
            if isinstance(part, Span):
                self.starts.append(self.size)
                self.origins.append((part, trail))
                self.size += part.end - part.start
            elif isinstance(part, Use):
                if depth >= limits.NESTING:
                    _too_deep(self.report, part.span)
                call = Trail(part.span, "in this macro call", trail)
                self.write(part.macro.body, _Scope(part, scope), call, depth + 1)
            elif isinstance(part, Inclusion):
                self.write(part.body, None, Trail(part.span, INCLUDED_HERE, trail), depth)
            elif scope:
                used = Trail(part.span, "the macro uses the argument here", trail)
                self.write(scope.use.arguments[part.position], scope.outer, used, depth)
