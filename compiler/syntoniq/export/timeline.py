"""A Score's events in the one order that the JSON and text outputs list them."""

from __future__ import annotations

import heapq
from collections.abc import Iterator
from typing import NamedTuple

from syntoniq.score.region import stated_tempos
from syntoniq.score.score import Dynamic, Mark, Note, Score, Tempo
from syntoniq.text.source import NOWHERE, Source, Span


class RepeatEdge(NamedTuple):
    start: int
    label: str
    opens: bool
    span: Span
    depth: int


Event = Note | Dynamic | Tempo | Mark | RepeatEdge


def events(score: Score) -> Iterator[Event]:
    """Yield the score's events in time order.

    Among simultaneous events, the end of a repeat comes first. Then come the events that are
    written out, and then the copies that repeats made, each in the order of the file.
    """
    edges = [RepeatEdge(r.start, r.start_label, True, r.start_span, r.depth) for r in score.repeats]
    edges += [RepeatEdge(r.end, r.end_label, False, r.end_span, r.depth) for r in score.repeats]
    unordered: list[Event] = [*score.notes, *score.marks, *edges]
    tempos = stated_tempos(score) if unordered or score.dynamics else score.tempos
    # Tempos and dynamics keep the Score's order, since the last at a moment is the one that holds.
    return heapq.merge(tempos, sorted(unordered, key=_order), score.dynamics, key=_order)


def byte_span(source: Source, span: Span) -> tuple[int, int]:
    """Convert a span to byte offsets in the file where its text is written."""
    if span == NOWHERE:
        return span
    source, span = source.locate(span)
    return source.byte_offset(span.start), source.byte_offset(span.end)


def _order(event: Event) -> tuple[int, int, Span]:
    if isinstance(event, Note):
        return event.start, event.depth, event.segments[0].span
    closes = isinstance(event, RepeatEdge) and not event.opens
    return event.start, -1 - event.depth if closes else event.depth, event.span
