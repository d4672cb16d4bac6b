"""The notes at one place in a piece."""

from __future__ import annotations

from collections.abc import Iterator

from syntoniq.csound.cue_sheet import Cue
from syntoniqd.transport.events import Voice
from syntoniqd.transport.piece import Piece

Chord = dict[Voice, Cue]

_ALONE_SECONDS, _TOGETHER_SECONDS, _BREATH_SECONDS = 0.9, 2.5, 0.1


def in_flight(piece: Piece, position: float) -> Chord:
    """The notes that began before a position and end after it."""
    found = {}
    for lane, voice in _voices(piece):
        cue = piece.sheet.cues.last_before(lane, position)
        if cue and cue.note_end > position:
            found[voice] = cue
    return found


def chord_at(piece: Piece, position: float) -> Chord:
    """The notes that sound at a position, with those that begin just there."""
    coming = _coming(piece, position).items()
    return in_flight(piece, position) | {v: cue for v, cue in coming if cue.start == position}


def next_notes(piece: Piece, position: float) -> Chord:
    """Each part's notes at a position, or else those that it next enters with, from low to high."""
    found, coming = chord_at(piece, position), _coming(piece, position)
    for part in piece.sheet.parts.keys() - {part for part, _ in found}:
        own = {voice: cue for voice, cue in coming.items() if voice[0] == part}
        entry = min((cue.start for cue in own.values()), default=None)
        found |= {voice: cue for voice, cue in own.items() if cue.start == entry}
    order = piece.sheet.written_parts
    return dict(sorted(found.items(), key=lambda n: (n[1].value, -order.index(n[0][0]), n[0][1])))


def one_by_one(notes: Chord, time: float) -> Iterator[tuple[float, Chord]]:
    """Times and chords that sound the notes one at a time, and then together."""
    for voice, cue in notes.items():
        yield from ((time, {voice: cue}), (time + _ALONE_SECONDS, {}))
        time += _ALONE_SECONDS + _BREATH_SECONDS
    yield from ((time, notes), (time + _TOGETHER_SECONDS, {}))


def _coming(piece: Piece, position: float) -> Chord:
    found = ((v, piece.sheet.cues.first_from(lane, position)) for lane, v in _voices(piece))
    return {voice: cue for voice, cue in found if cue}


def _voices(piece: Piece) -> Iterator[tuple[int, Voice]]:
    for lane, (part, number, _) in enumerate(piece.sheet.lanes):
        if number is not None:
            yield lane, (part, number)
