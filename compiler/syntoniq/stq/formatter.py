"""Lays out score blocks so that what sounds together stands in one column."""

import re
from fractions import Fraction
from itertools import groupby
from typing import NamedTuple

from syntoniq.stq.figures import words_of
from syntoniq.stq.items import BAR, GROUP, LOOP, STOP, split_dynamic, split_item
from syntoniq.stq.syntax import COMMENT, LEADER, OPEN_STRING
from syntoniq.text.diagnostics import LiteralError
from syntoniq.text.numbers import parse_number
from syntoniq.text.source import Source

_LINE = re.compile(rf"\s*+{LEADER}(?P<items>(?:{OPEN_STRING}|[^;])*+)(?P<comment>{COMMENT})?")
_TRAILING = " \t\xa0"


class _Cell(NamedTuple):
    """A word, split at the point that is aligned: after a duration's `:`, or a level's `@`."""

    bar: int
    beat: Fraction | None
    """The word's beat within its bar, or None for the bar check that ends the bar."""
    before: str
    after: str


def format_source(source: Source) -> str:
    """Formats a score that has no errors. Only the spaces within lines change."""
    lines = source.text.split("\n")
    formatted: list[str] = []
    for in_block, group in groupby(lines, key=lambda line: line.lstrip()[:1] in ("[", ";")):
        run = [line.rstrip(_TRAILING) for line in group]
        formatted += _block(run) if in_block else run
    return "\n".join(formatted)


def _block(lines: list[str]) -> list[str]:
    """Aligns the lines of one block. Comment lines among them stay as they are."""
    matches = {i: match for i, line in enumerate(lines) if (match := _LINE.fullmatch(line))}
    if not matches:
        return lines
    leaders = [f"[{'.'.join(filter(None, m.group('part', 'number')))}]" for m in matches.values()]
    rows = [_cells(words_of(m["items"]), dynamic=not m["number"]) for m in matches.values()]
    columns = _columns([row for row in rows if row])
    indent = max(map(len, leaders))
    for (index, match), leader, row in zip(matches.items(), leaders, rows, strict=True):
        items = _placed(row, columns) if row else _unaligned(match["items"])
        lines[index] = f"{leader:>{indent}} {items}".rstrip()
    width = max(len(lines[index]) for index in matches)
    for index, match in matches.items():
        if match["comment"]:
            lines[index] = f"{lines[index]:<{width}}  {match['comment']}"
    return lines


def _unaligned(items: str) -> str:
    """A line's words with one space between them, unless it has a macro, whose text is kept."""
    return items.strip() if "$" in items else " ".join(items.split())


def _cells(words: list[str], *, dynamic: bool) -> list[_Cell] | None:
    """Splits a line's words into cells, or returns None if a macro hides its timing."""
    if words[:1] in ([LOOP], [STOP]):
        return None  # its notes do not keep to the block's beats
    cells: list[_Cell] = []
    bar, beat, length = 0, Fraction(0), Fraction(0)
    try:
        for word in words:
            if word == BAR:
                cells.append(_Cell(bar, None, "", word))
                bar, beat = bar + 1, Fraction(0)
            elif dynamic:
                offset, cut = parse_number(split_dynamic(word)[1]), word.index("@") + 1
                cells.append(_Cell(bar, offset, word[:cut], word[cut:]))
            else:
                group = GROUP.match(word)
                duration, _, modifiers = (group[1], "", word) if group else split_item(word)
                if modifiers and "$" in modifiers:
                    return None
                length = parse_number(duration) if duration else length
                cut = len(duration) + 1 if duration else 0
                cells.append(_Cell(bar, beat, word[:cut], _unaligned(word[cut:])))
                beat += length
    except LiteralError:
        return None
    moments = [_moment(cell) for cell in cells]
    return cells if moments == sorted(set(moments)) else None


_Moment = tuple[int, bool, Fraction]


def _moment(cell: _Cell) -> _Moment:
    return cell.bar, cell.beat is None, cell.beat or Fraction(0)


def _columns(rows: list[list[_Cell]]) -> dict[_Moment, int]:
    """Chooses, for each moment in a block, the text column at which its words are aligned.

    A moment gets the leftmost column that leaves room for its words and lies to the right of every
    earlier moment's column.
    """
    at: dict[_Moment, list[tuple[int, _Cell]]] = {}
    for index, row in enumerate(rows):
        for cell in row:
            at.setdefault(_moment(cell), []).append((index, cell))
    columns: dict[_Moment, int] = {}
    free = [0] * len(rows)
    earliest = bar_start = 0
    for moment in sorted(at):
        cells = at[moment]
        if is_bar_check := moment[1]:
            column = max(free)
        else:
            column = max(max(free[index], bar_start) + len(cell.before) for index, cell in cells)
        columns[moment] = column = max(column, earliest)
        for index, cell in cells:
            free[index] = column + len(cell.after) + 1
        earliest = column + 2
        if is_bar_check:
            bar_start = earliest
    return columns


def _placed(row: list[_Cell], columns: dict[_Moment, int]) -> str:
    pieces, width = [], 0
    for cell in row:
        end = columns[_moment(cell)] + len(cell.after)
        pieces.append((cell.before + cell.after).rjust(end - width))
        width = end
    return "".join(pieces)
