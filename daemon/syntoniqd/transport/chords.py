"""Finds the notes that sound at one place in a piece, and the chords around it. Drums are none."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterator

from syntoniq.csound.cue_sheet import Cue, CueSheet
from syntoniq.intonation.pure_score import GLIDE_BEATS, GLIDE_SECONDS
from syntoniqd.transport.events import Voice
from syntoniqd.transport.piece import Piece

Chord = dict[Voice, Cue]

_HAIR = 1e-9
_SEARCHED_BEATS = 32
"""How far from the playhead a chord is looked for in an endless score."""
_ALONE_SECONDS, _TOGETHER_SECONDS, _BREATH_SECONDS = 0.9, 2.5, 0.1


def in_flight(piece: Piece, position: float) -> Chord:
    """The notes that began before a position and end after it."""
    found = {}
    for lane, voice in piece.sheet.pitched_lanes.items():
        cue = piece.cues.last_before(lane, position)
        if cue and cue.note_end > position:
            found[voice] = cue
    return found


def chord_at(piece: Piece, position: float) -> Chord:
    """The notes that sound at a position, with those that begin there or that a strum delays."""
    found, beat = in_flight(piece, position), piece.beat(position) + _HAIR
    for voice, cue in _coming(piece, position).items():
        delay = cue.attributes.strummed_by
        if cue.start == position or (cue.strikes and delay > 0 and cue.beat - delay <= beat):
            found[voice] = cue._replace(start=position)
    return {voice: _arrived(cue) for voice, cue in found.items()}


def neighbouring_chord(piece: Piece, beat: float, way: int, within: tuple[float, float]) -> float:
    """The beat at which the next chord starts, or the previous chord if `way` is -1.

    The search wraps around at the ends of the range of beats `within`.
    """
    if piece.endless and within[1] - within[0] > 2 * _SEARCHED_BEATS:
        within = max(within[0], beat - _SEARCHED_BEATS), min(within[1], beat + _SEARCHED_BEATS)
    changes = _changes(piece.sheet_between(*within))
    starts = sorted(start for start in changes if within[0] <= start < within[1])
    here = bisect_right(starts, beat + _HAIR) - 1
    others = (starts[(here + way * n) % len(starts)] for n in range(1, len(starts) + 1))
    return next((at for at in others if chord_at(piece, piece.sheet.tempo.seconds(at))), beat)


def next_notes(piece: Piece, position: float) -> Chord:
    """The notes that each part plays at a position, sorted from low to high.

    A part that rests there gives the notes of its next entry.
    """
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
    lanes = piece.sheet.pitched_lanes.items()
    found = ((voice, piece.cues.first_from(lane, position)) for lane, voice in lanes)
    return {voice: cue for voice, cue in found if cue}


def _arrived(cue: Cue) -> Cue:
    """The note's cue at its final pitch, if the cue is a brief glide that makes a chord pure.

    Any other cue is returned unchanged.
    """
    is_brief = cue.end - cue.start <= 2 * GLIDE_SECONDS or cue.end_beat - cue.beat <= GLIDE_BEATS
    is_nudge = cue.target and is_brief and not cue.strikes
    return cue._replace(value=cue.target, target=0) if is_nudge else cue


def _changes(sheet: CueSheet) -> set[float]:
    """The beats at which a note starts as written, ends, or is slurred to another."""
    names, found = dict[float, str](), set()
    pitched = sheet.pitched_lanes
    columns = ("lane", "beat", "note_end_beat", "strikes", "spelling", "strummed_by")
    for lane, beat, end, strikes, spelling, delay in zip(
        *map(sheet.cues.column, columns), strict=True
    ):
        if int(lane) in pitched:
            name = sheet.spellings[int(spelling)].name
            if strikes or name != names[lane]:
                found |= {round(beat - delay, 9) if strikes and delay else beat, end}
            names[lane] = name
    return found
