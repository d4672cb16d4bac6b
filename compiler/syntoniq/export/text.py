"""The timeline as text for people: what sounds when, and where it was written."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache

from syntoniq.export.timeline import RepeatEdge, byte_span, events
from syntoniq.score.score import Dynamic, Mark, Note, Score, Tempo
from syntoniq.text.excerpt import printable
from syntoniq.text.source import Span


def to_text(score: Score) -> str:
    return "".join(f"{printable(line)}\n" for line in _lines(score))


def _lines(score: Score) -> Iterator[str]:
    beat, pitch = cache(score.beat), cache(str)

    def place(span: Span) -> str:
        file = score.source.included_at(span.start)
        return "{}[{},{})".format(file.name if file else "", *byte_span(score.source, span))

    for event in events(score):
        indent = " " * (event.depth + 1)
        lead = f"{indent}{beat(event.start)}:"
        match event:
            case Note(part=part, number=number, velocity=velocity, segments=segments):
                yield f"{lead} [{part}.{number}] v={velocity}"
                for index, (start, end, first, last, span, text) in enumerate(segments):
                    glide = f" .. {pitch(last)}" if last else ""
                    sound = f"{pitch(first)} at {beat(start)}{glide} until {beat(end)}"
                    yield f"{indent}  {'->' if index else '  '} {text} = {sound} {place(span)}"
            case Dynamic(part=part, level=level, ramp=hairpin, span=span):
                change = f" .. {hairpin[1]} at {beat(hairpin[0])}" if hairpin else ""
                yield f"{lead} [{part}] @{level}{change} {place(span)}"
            case Tempo(bpm=bpm, ramp=ramp, span=span):
                change = f" .. {ramp[1]} at {beat(ramp[0])}" if ramp else ""
                yield f"{lead} tempo: {bpm}{change} {place(span)}"
            case Mark(label=label, span=span):
                yield f"{lead} mark {label} {place(span)}"
            case RepeatEdge(label=label, opens=opens, span=span):
                edge = "begin repeat from" if opens else "end repeat at"
                yield f"{lead} {edge} {label} {place(span)}"
