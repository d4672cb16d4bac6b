"""Finding the next mark, the previous mark or the present section from a position."""

from __future__ import annotations

from syntoniqd.transport.loop import WHOLE_PIECE
from syntoniqd.transport.piece import Piece, PlacedMark


def next_mark(piece: Piece, position: float) -> str | None:
    """The label of the next mark after a position. After the last comes the first."""
    marks = _places(piece)
    later = [mark for mark in marks if mark.position > position]
    return (later or marks)[0].label if marks else None


def previous_mark(piece: Piece, position: float) -> str | None:
    """The label of the mark that starts the previous section, or else of the first mark."""
    marks = _places(piece)
    passed = [mark for mark in marks if mark.position <= position]
    return (passed[-2:] or marks)[0].label if marks else None


def section_at(piece: Piece, position: float) -> str:
    """The section that holds a position, written as a loop's range."""
    if here := piece.last_mark(position):
        return here.label
    return f"..{piece.marks[0].label}" if piece.marks else WHOLE_PIECE


def _places(piece: Piece) -> list[PlacedMark]:
    """The marks that can be jumped to by name, one for each position."""
    named = (mark for mark in piece.marks if not mark.occurrence and mark.position < piece.end)
    return list({mark.position: mark for mark in named}.values())
