"""Editor hints on sour (out-of-tune) chords, and hover text about the chord that a note is in."""

from collections.abc import Iterator
from functools import lru_cache

from lsprotocol import types

from syntoniq.intonation.chords import Chord
from syntoniq.intonation.consonances import nearest_consonance
from syntoniq.intonation.reading import Reading
from syntoniq.text.source import Span
from syntoniqd.lsp.analysis import Analysis, start_in

MISS_CENTS = 45
"""The most cents by which an interval can differ from a pure one and count as a mistuning of it."""

_MOST_HINTS = 1000


def hints(analysis: Analysis) -> Iterator[types.Diagnostic]:
    """A hint for each sour chord, on the note that is most at odds with the others."""
    found: dict[Span, Chord] = {}
    for chord in analysis.chords:
        if chord.reading.sour and len(found) < _MOST_HINTS:
            found.setdefault(chord.written[suspects(chord)[0]].span, chord)
    for span, chord in found.items():
        buffer, own = analysis.locate(span)
        if buffer is analysis.buffer:
            yield types.Diagnostic(
                buffer.range(own),
                _describe(chord.reading),
                severity=types.DiagnosticSeverity.Hint,
                code="sour",
                source="syntoniqd",
            )


def suspects(chord: Chord) -> list[int]:
    """The indexes of a chord's notes, with the note that is most out of tune first.

    Of two that are equally out of tune, the one that started later is first.
    """
    misses = _misses(tuple(segment.pitch.cents for segment in chord.written))
    return sorted(range(len(misses)), key=lambda n: (-misses[n], -chord.written[n].start, -n))


@lru_cache(maxsize=4096)
def _misses(cents: tuple[float, ...]) -> list[int]:
    classes = {round(size % 1200, 1) for size in cents}
    return [round(sum(_miss(round(size - other) % 1200) for other in classes)) for size in cents]


@lru_cache(maxsize=1200)
def _miss(cents: int) -> float:
    away = abs(cents - nearest_consonance(cents).cents)
    return away if away <= MISS_CENTS else 0


def chords_in(analysis: Analysis, selection: types.Range) -> list[Chord]:
    """The chords that have a note in a selection, or at a cursor."""
    if not analysis.score:
        return []
    buffer = analysis.buffer
    shift = start_in(analysis.score.source, buffer)
    start, end = (buffer.offset(place) + shift for place in (selection.start, selection.end))
    return [
        chord
        for chord in analysis.chords
        if any(start <= note.span.end and note.span.start <= end for note in chord.written)
    ]


def about_chord(analysis: Analysis, position: types.Position) -> str:
    """Hover text that describes the chord which the note at `position` is in, or "" for none.

    If the note is in several chords, a sour one is preferred.
    """
    found = [chord.reading for chord in chords_in(analysis, types.Range(position, position))]
    if not found:
        return ""
    reading = max(found, key=lambda each: (each.sour, bool(each.proportion)))
    notes = [f"{note.part}: {note.printed_name} is {note.distance}" for note in reading.notes]
    return "\n".join([*([_describe(reading)] if reading.proportion else []), *notes])


def _describe(reading: Reading) -> str:
    names = " ".join(dict.fromkeys(note.printed_name for note in reading.notes))
    kind = "sour chord" if reading.sour else "chord"
    return f"{kind} {names}: {reading.printed_proportion}, error {reading.error:.1f}¢"
