"""What stands between `<<` and `>>`: a scale's pitches and names, or a mapping's grid."""

import re
from itertools import accumulate, islice, pairwise
from typing import NamedTuple

from syntoniq.stq import strict
from syntoniq.stq.items import HOLD, split_note
from syntoniq.stq.look_alikes import explained
from syntoniq.stq.reporter import Reporter
from syntoniq.stq.syntax import NOTE_NAME, Table, Word
from syntoniq.text import limits
from syntoniq.text.diagnostics import LiteralError, shortened
from syntoniq.text.source import Span
from syntoniq.tuning.pitch import Pitch
from syntoniq.tuning.pitch_text import parse_pitch

_NAME = re.compile(NOTE_NAME)
_KEY = re.compile(rf"@?(?:~|{NOTE_NAME}(?:[',][0-9]*+)?)")
_NAME_RULE = "a note name starts with a letter, and has letters, digits and _*^/.|+-!\\#%&"


class ScaleEntry(NamedTuple):
    pitch: Pitch | None
    """The pitch of one entry in a scale, or None if it is malformed."""
    span: Span
    names: list[Word]


class Grid(NamedTuple):
    rows: list[list[Word | None]]
    """The keys, from the top row down. None is an unmapped key."""
    anchor: tuple[int, int]


def read_scale(table: Table, reporter: Reporter) -> list[ScaleEntry]:
    reporter.within = (table.opening, "in this block")
    strict.check_scale(table, reporter)
    entries: list[ScaleEntry] = []
    for word in (word for row in table.rows for word in row):
        if not word.text[0].isalpha():
            entries.append(ScaleEntry(_pitch(word, reporter), word.span, []))
            continue
        if not entries:
            hint = "a scale lists each pitch and then its names, as in 3/2 g"
            reporter.error("syntax", word.span, "this name has no pitch before it", hint=hint)
            entries.append(ScaleEntry(None, word.span, []))
        if not _NAME.fullmatch(word.text):
            error = LiteralError(f"'{shortened(word.text)}' is not a note name", _NAME_RULE)
            reporter.refuse(word.span, explained(word.text, error))
        entries[-1].names.append(word)
    for entry in entries:
        if entry.pitch and not entry.names:
            reporter.error("syntax", entry.span, "this pitch has no note name after it")
    if not entries:
        reporter.error("value", table.opening, "a scale needs at least one note")
    return entries


def _pitch(word: Word, reporter: Reporter) -> Pitch | None:
    try:
        pitch = parse_pitch(word.text)
    except LiteralError as error:
        reporter.refuse(word.span, explained(word.text, error))
        return None
    if reporter.report.strict and (extension := strict.in_pitch(word.text)):
        reporter.extension(word.span, *extension)
    return pitch


def read_grid(table: Table, reporter: Reporter) -> Grid:
    reporter.within = (table.opening, "in this block")
    strict.check_grid(table, reporter)
    rows: list[list[Word | None]] = []
    anchors: list[tuple[int, int]] = []
    _count_keys(table, reporter)
    written = [[key for word in row for key in _keys_in(word, reporter)] for row in table.rows]
    for row in written:
        if len(row) != len(first := written[0]):
            message = f"the rows of a mapping must be equally long, and this one has {len(row)}"
            related = [(_whole(first), f"this one has {len(first)}")]
            reporter.error("layout", _whole(row), message, related, "write ~ for an unmapped key")
        anchors += [(len(rows), col) for col, word in enumerate(row) if word.text[0] == "@"]
        rows.append([_key(word, reporter) for word in row])
    spans = [written[row][col].span for row, col in anchors]
    for span in spans[1:]:
        reporter.duplicate(span, "a mapping has only one anchor", spans[0])
    if not anchors:
        hint = "put @ before the key that place_mapping will position"
        reporter.error("layout", table.opening, "this mapping has no anchor", hint=hint)
    return Grid(rows, anchors[0] if anchors else (0, 0))


def _count_keys(table: Table, reporter: Reporter) -> None:
    """Checks a mapping's grid against the limit on keys.

    The parser cannot do this, since one word may hold many keys.
    """
    keys = (key for row in table.rows for word in row for key in _KEY.finditer(word.text))
    if next(islice(keys, limits.EVENTS, None), None):
        reporter.too_many_events(table.opening)


def _keys_in(word: Word, reporter: Reporter) -> list[Word]:
    """Splits one word of a mapping's grid into keys.

    Keys need no space between them where the boundary is clear: `c'~` is `c'` and then `~`.
    """
    keys = _KEY.findall(word.text)
    if "".join(keys) != word.text:
        return [word]
    if re.search(",[A-Za-z]", word.text):
        message = "a comma lowers the note before it by a cycle, and does not separate keys"
        reporter.warning("layout", word.span, message, hint="put a space between the keys")
    edges = pairwise(accumulate(map(len, keys), initial=word.span.start))
    return [Word(key, Span(*span)) for key, span in zip(keys, edges, strict=True)]


def _key(word: Word, reporter: Reporter) -> Word | None:
    note = word.text.removeprefix("@")
    if note == HOLD:
        return None
    try:
        if not note:
            raise LiteralError("'@' is joined to the anchor's note, as in @c")
        split_note(note)
    except LiteralError as error:
        reporter.refuse(word.span, error)
        return None
    return Word(note, Span(word.span.end - len(note), word.span.end))


def _whole(row: list[Word]) -> Span:
    return Span(row[0].span.start, row[-1].span.end)


def check_unused(table: Table, reporter: Reporter) -> None:
    """Checks a stray `<< >>` block, which belongs to no directive, and reports errors inside it.

    The block is read as a mapping's grid if it looks like one, and otherwise as a scale.
    """
    if table.rows:
        is_grid = any(word.text[0] == "@" for row in table.rows for word in row)
        is_grid &= not any(word.text[0] in "0123456789*^" for row in table.rows for word in row)
        (read_grid if is_grid else read_scale)(table, reporter)
