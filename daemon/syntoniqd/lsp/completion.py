"""What could be typed at the cursor."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from lsprotocol import types
from lsprotocol.types import CompletionItemKind as Icon

from syntoniq.instruments import catalog
from syntoniq.stq import manual, parameters
from syntoniq.stq.directives import BY_KEYWORD, DefineScale, Mark
from syntoniq.stq.items import LOOP, STOP, UNNAMED
from syntoniq.stq.reading import Reading
from syntoniq.stq.tunings import Takes
from syntoniq.text.diagnostics import LiteralError
from syntoniq.text.source import Span
from syntoniq.tuning.built_in_scales import BUILT_IN_SCALES
from syntoniq.tuning.equal_temperament import DIVISIONS, EqualTemperament
from syntoniq.tuning.generated_names import LETTERS
from syntoniqd.log import ignoring
from syntoniqd.lsp.analysis import expanded, scale_in, tuning_in
from syntoniqd.lsp.hover import describe_drum, describe_interval
from syntoniqd.lsp.positions import Buffer
from syntoniqd.lsp.tokens import Role, Token, scan

TRIGGERS = ["(", "=", '"', "[", "$", ":"]

_MOST_GENERATED = 400
_NOTE_LEADER = re.compile(r"\[[^].]*+\.[^]]*+\]\s*+")
_NAMES_SOMETHING_NEW = re.compile(r"(define|import)_(\w+_)?(?P<parameter>scale|mapping)")


class _Choice(NamedTuple):
    text: str
    icon: Icon
    detail: str | None = None


def complete(
    buffer: Buffer, reading: Reading | None, position: types.Position
) -> types.CompletionList:
    """List the completions at a position of `buffer`. `reading` may be of an earlier version."""
    text, offset = buffer.source.text, buffer.offset(position)
    # With one more letter typed, there is always a token at the cursor to judge by.
    typed = f"{text[:offset]}x{text[offset:]}"
    token = next((token for token in scan(typed) if token.span.end > offset), None)
    if not token or token.span.start > offset or token.text.startswith(UNNAMED):
        return types.CompletionList(is_incomplete=False, items=[])
    start, end = token.span.start, offset
    opens_line = _NOTE_LEADER.fullmatch(text, token.statement.start, start)
    choices = list(_choices(token, reading, buffer))
    if token.role is Role.NOTE and opens_line:
        choices += (
            _Choice(word, Icon.Keyword, manual.LINE_FORMS[word][1]) for word in (LOOP, STOP)
        )
    if token.role is Role.STRING:
        # Replacing from inside the quote suits editors that filter by the word being typed.
        start, closed = start + 1, len(token.text) > 2 and token.text.endswith('"')
        end = token.span.end - 2 if closed else offset
        before, after = "", "" if closed else '"'
    else:
        is_value = token.parameter and token.role is not Role.PARAMETER
        before = after = '"' if is_value and token.parameter and token.parameter.kind.quoted else ""
    replaced = buffer.range(Span(start, end))
    items = [
        types.CompletionItem(
            choice.text,
            kind=choice.icon,
            detail=choice.detail,
            sort_text=f"{index:05}",
            text_edit=types.TextEdit(replaced, before + _written(choice, token) + after),
        )
        for index, choice in enumerate(choices)
    ]
    return types.CompletionList(is_incomplete=False, items=items)


def _written(choice: _Choice, token: Token) -> str:
    if token.role is Role.PARAMETER:
        return f"{choice.text}="
    return re.sub(r'["\\]', r"\\\g<0>", choice.text) if choice.icon is Icon.Value else choice.text


def _choices(token: Token, reading: Reading | None, buffer: Buffer) -> Iterator[_Choice]:
    directive = token.statement.directive
    if token.role is Role.DIRECTIVE:
        for keyword, declared in sorted(BY_KEYWORD.items()):
            yield _Choice(keyword, Icon.Function, manual.summary(declared))
    elif token.role is Role.PARAMETER and directive:
        for name, parameter in directive.parameters.items():
            if parameter.repeatable or name not in token.statement.arguments:
                yield _Choice(name, Icon.Property, manual.describe(parameter))
    elif token.role is Role.MACRO and reading:
        yield from (_Choice(f"${name}", Icon.Function) for name in reading.macros)
    elif token.role is Role.PART and reading:
        yield from (_Choice(part, Icon.Module) for part in reading.blocks.parts)
    elif token.role is Role.NOTE and reading and directive is not DefineScale:
        yield from _notes(token, reading, buffer)
    elif token.parameter and directive and directive is not Mark:
        new = _NAMES_SOMETHING_NEW.fullmatch(directive.keyword)
        if not new or new["parameter"] != token.parameter.name:
            yield from (_Choice(name, Icon.Value) for name in _names(token.parameter.kind, reading))


def _names(kind: parameters.Kind, reading: Reading | None) -> Iterable[str]:
    if kind is parameters.TIMBRE:
        return catalog.NAMES
    if kind is parameters.SCALE:
        named = reading.scales.names() if reading else BUILT_IN_SCALES
        return dict.fromkeys([*named, *(EqualTemperament(count).name for count in DIVISIONS)])
    if not reading:
        return ()
    known: dict[parameters.Kind, Iterable[str]] = {
        parameters.LABEL: reading.timeline.bookmarks,
        parameters.MAPPING: reading.mappings.defined,
        parameters.VARIABLE: reading.tunings.variables,
    }
    return known.get(kind, ())


def _notes(token: Token, reading: Reading, buffer: Buffer) -> Iterator[_Choice]:
    start = expanded(reading, buffer, token.statement.start)
    token.statement.start = len(reading.reporter.text) if start is None else start
    tuned = tuning_in(reading, token.statement)
    yield from (_Choice(name, Icon.Constant, describe_drum(name)) for name in tuned.drums)
    if tuned.takes is Takes.DRUMS or not (gamut := scale_in(reading, token.statement)):
        return
    names = list(gamut.notes)
    if generator := gamut.generator:
        names = [*generator.step_names()[:_MOST_GENERATED], *names, *LETTERS]
    for name in dict.fromkeys(names):
        with ignoring(LiteralError):
            interval = generator.pitch(name) if generator else gamut.notes[name]
            yield _Choice(name, Icon.Constant, describe_interval(interval))
