"""The code actions that mend a sour chord by changing one note."""

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from lsprotocol import types

from syntoniq.intonation.chords import Chord
from syntoniq.intonation.consonances import nearest_consonance
from syntoniq.intonation.reading import Reading, Sounding, read_chord
from syntoniq.keys.spelling import is_simple, just_name
from syntoniq.score.score import Score, Segment, name_in
from syntoniq.stq.items import split_note
from syntoniq.stq.scales import Gamut
from syntoniq.stq.tunings import Tuned
from syntoniq.text.diagnostics import LiteralError
from syntoniq.text.source import Span
from syntoniq.tuning.pitch import Pitch
from syntoniq.tuning.scale import cycle_marks
from syntoniqd.lsp.analysis import Analysis, tuning_in
from syntoniqd.lsp.sour_chords import MISS_CENTS, chords_in, suspects

_MOST_CHORDS, _MOST_SUSPECTS = 4, 8
_SIGNS = ("-", "+")


class _Mend(NamedTuple):
    spoiled: int
    """How many other chords this change of a note would make sour."""
    error: float
    title: str
    edits: list[types.TextEdit]


def actions(analysis: Analysis, selection: types.Range) -> list[types.CodeAction]:
    """For each sour chord at a selection, offer the change that does least harm to the others."""
    sour = (chord for chord in chords_in(analysis, selection) if chord.reading.sour)
    distinct = {tuple(note.span for note in chord.written): chord for chord in sour}
    best: dict[tuple[str, str], _Mend] = {}
    for chord in list(distinct.values())[:_MOST_CHORDS]:
        mends = (m for n in suspects(chord)[:_MOST_SUSPECTS] for m in _mends(analysis, chord, n))
        if mend := min(mends, key=lambda mend: (mend.spoiled, mend.error), default=None):
            best[mend.title, str(mend.edits)] = mend
    uri, kind = analysis.buffer.uri, types.CodeActionKind.QuickFix
    return [
        types.CodeAction(mend.title, kind, edit=types.WorkspaceEdit({uri: mend.edits}))
        for mend in best.values()
    ]


def _mends(analysis: Analysis, chord: Chord, place: int) -> Iterator[_Mend]:
    """The changes of one of a chord's notes that leave the chord in tune."""
    assert analysis.score
    note, name = chord.written[place], name_in(chord.written[place].text)
    tied = _tied(analysis.score.as_written or analysis.score, note)
    ranges = [found for segment in tied if (found := _range_of_name(analysis, segment))]
    if len(ranges) < len(tied) or not (tuned := _tuning_of(analysis, ranges[0], note)):
        return
    spans, scale = {segment.span for segment in tied}, tuned.gamut.scale()
    sharing = [c for c in analysis.chords if any(each.span in spans for each in c.written)]

    def read(other: Chord, by: Pitch) -> Reading:
        pitches = (n.pitch * by if n.span in spans else n.pitch for n in other.written)
        return read_chord([Sounding("", pitch) for pitch in pitches], scale=scale)

    for new in dict.fromkeys(_better_names(chord, note, tuned)):
        by = tuned.gamut.interval(new) / tuned.gamut.interval(name)
        if not (reading := read(chord, by)).sour:
            spoiled = sum(not other.reading.sour and read(other, by).sour for other in sharing)
            title = f"Mend the chord: change {name} to {new} in {chord.reading.notes[place].part}"
            title += " (which makes another chord sour)" if spoiled else ""
            edits = [types.TextEdit(where, new) for where in ranges]
            yield _Mend(spoiled, round(reading.error, 1), title, edits)


def _tied(score: Score, first: Segment) -> list[Segment]:
    """The written notes, tied together, that make up the chord note which begins with `first`."""
    begins = first.start, first.span
    note = next(n for n in score.notes if any((s.start, s.span) == begins for s in n.segments))
    segments = (s for s in note.segments if first.start <= s.start < first.end)
    return list({segment.span: segment for segment in segments}.values())


def _range_of_name(analysis: Analysis, note: Segment) -> types.Range | None:
    """The range of a note's name in the document.

    It is None if the note is written in another file, or put together by a macro.
    """
    buffer, span = analysis.locate(note.span)
    if buffer is not analysis.buffer or buffer.source.text[span.start : span.end] != note.text:
        return None
    start = span.start + note.text.index(name := name_in(note.text))
    return buffer.range(Span(start, start + len(name)))


def _tuning_of(analysis: Analysis, where: types.Range, note: Segment) -> Tuned | None:
    """The tuning that gave a written note its pitch, or None if that cannot be found.

    A note inside a macro may have been read in several tunings.
    """
    if analysis.reading and (token := analysis.token_at(where.start)):
        tuned = tuning_in(analysis.reading, token.statement)
        if tuned.pitches.get(name_in(note.text)) == note.pitch:
            return tuned
    return None


def _better_names(chord: Chord, note: Segment, tuned: Tuned) -> Iterator[str]:
    """Yield the names of the scale's notes that are better in tune with the chord than `note`.

    Where `note` narrowly misses a pure interval with another note of the chord, the scale's nearest
    note to that interval is offered, if it is less than half as far off.
    """
    for other in dict.fromkeys(each.pitch for each in chord.written):
        pure = other * nearest_consonance(note.pitch.cents - other.cents).ratio
        if 1 < (miss := abs(pure.cents - note.pitch.cents)) <= MISS_CENTS:
            named = _named_near(tuned.gamut, name_in(note.text), pure / tuned.base)
            away, name = min(named, key=lambda found: found[0], default=(miss, ""))
            if away < miss / 2:
                yield name


def _named_near(gamut: Gamut, written: str, wanted: Pitch) -> Iterator[tuple[float, str]]:
    """Yield (cents away from `wanted`, name) for a scale's notes, the likeliest spellings first."""
    stem = split_note(written)[0]
    names = [stem[:-1]] if stem.endswith(_SIGNS) else []
    if gamut.generator and is_simple(wanted):
        names.append(split_note(just_name(wanted.ratio))[0])
    for name in (*names, *(stem + sign for sign in _SIGNS), *gamut.notes):
        with suppress(LiteralError):
            above = wanted.cents - gamut.interval(name).cents
            cycles = round(above / gamut.cycle.cents)
            yield round(abs(above - cycles * gamut.cycle.cents), 2), name + cycle_marks(cycles)
