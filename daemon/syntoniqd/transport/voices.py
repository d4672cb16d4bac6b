"""Tracks which voices are sounding, and emits the events that start, retune and end them."""

from __future__ import annotations

import math
from collections.abc import Callable

from syntoniq.csound.cue_sheet import DEFAULT_LEVEL, Cue, Part
from syntoniqd.transport.chords import Chord, in_flight
from syntoniqd.transport.events import Carry, Event, Level, Release, Retune, Slide, Strike, Voice
from syntoniqd.transport.mix import Mix
from syntoniqd.transport.piece import Piece

Clock = Callable[[float], float]
"""A function that gives the output's time at which a position in the piece is reached."""


_STANDING_SECONDS = 600
"""The length in seconds of a note in a held chord, for instruments that need a note's length."""
_QUIETEST_STANDING = 0.2


class Voices:
    def __init__(self, emit: Callable[[Event], None]) -> None:
        self._emit = emit
        self._sounding: dict[Voice, Cue] = {}
        self._parts: dict[str, Part] = {}
        self._stand_ins: set[Voice] = set()
        """The voices that sound on a steady tone in place of their own instruments."""
        self.mix = Mix()

    def frequencies(self, position: float) -> list[float]:
        """The written frequencies that sound at a position, which drums have none of."""
        pitched = (c for v, c in self._sounding.items() if not self._parts[v[0]].sound.is_kit)
        return [cue.value_at(position) for cue in pitched]

    def play(self, piece: Piece, start: float, end: float, clock: Clock) -> None:
        """Emit the note and level events from position `start` up to, but not including, `end`."""
        lanes, parts = piece.sheet.lanes, piece.sheet.parts
        for cue in piece.cues.between(start, end):
            part, number, _ = lanes[cue.lane]
            time = clock(cue.start)
            if number is None:
                self._set_level(time, part, _slide(cue, cue.start, clock))
                continue
            voice, slide = (part, number), self._pitch(piece, cue, cue.start, clock)
            if cue.strikes:
                if before := self._sounding.get(voice):
                    self._release(voice, clock(min(before.note_end, cue.start)))
                if self.mix.lets_through(part, parts):
                    self._sounding[voice] = cue
                    self._emit(
                        Strike(time, voice, slide, cue.attributes, clock(cue.note_end) - time)
                    )
            elif voice in self._sounding:
                self._sounding[voice] = cue
                self._emit(Retune(time, voice, slide))
        for voice, cue in [item for item in self._sounding.items() if item[1].note_end < end]:
            self._release(voice, clock(cue.note_end))

    def release_all(self, time: float) -> None:
        for voice in list(self._sounding):
            self._release(voice, time)

    def leave(self, position: float, time: float, piece: Piece, target: float) -> None:
        """Before a leap from `position` to `target` in `piece`, release notes that cannot go on.

        A note goes on only if its voice sounds through both places, on the same instrument.
        """
        there = in_flight(piece, target)
        for voice, cue in list(self._sounding.items()):
            goes_on = cue.note_end > position and voice in there
            if not goes_on or self._is_recast(voice, piece):
                self._release(voice, time)

    def leave_for_period(self, time: float, piece: Piece, target: float) -> None:
        """Release each voice that has no matching note at `target`, as endless music loops back."""
        there = in_flight(piece, target)
        for voice, cue in list(self._sounding.items()):
            if voice not in there or there[voice].value != cue.value:
                self._release(voice, time)

    def enter(self, piece: Piece, position: float, clock: Clock, *, strike: bool) -> None:
        """Emit the levels and notes that would be sounding had the piece played up to `position`.

        A voice that already sounds is carried on. The other notes are started only if `strike`.
        """
        time, self._parts = clock(position), piece.sheet.parts
        for voice in list(self._stand_ins):
            self._release(voice, time)
        self._set_levels(piece, position, clock)
        for voice, cue in in_flight(piece, position).items():
            note = time, voice, self._pitch(piece, cue, position, clock), cue.attributes
            if not self.mix.lets_through(voice[0], piece.sheet.parts):
                if voice in self._sounding:
                    self._release(voice, time)
            elif voice in self._sounding or strike:
                kind = Carry if voice in self._sounding else Strike
                self._emit(kind(*note, clock(cue.note_end) - time))
                self._sounding[voice] = cue

    def retime(self, piece: Piece, position: float, clock: Clock) -> None:
        """Send the glides and hairpins in progress again, timed by the new `clock`."""
        self._set_levels(piece, position, clock)
        for voice, cue in self._sounding.items():
            self._emit(Retune(clock(position), voice, self._pitch(piece, cue, position, clock)))

    def remix(self, mix: Mix, piece: Piece, position: float, clock: Clock) -> None:
        time, parts, before, self.mix = clock(position), piece.sheet.parts, self.mix, mix
        for voice in [v for v in self._sounding if not mix.lets_through(v[0], parts)]:
            self._release(voice, time)
        self._set_levels(piece, position, clock)
        for voice, cue in in_flight(piece, position).items():
            note = time, voice, self._pitch(piece, cue, position, clock), cue.attributes
            if mix.lets_through(voice[0], parts) and not before.lets_through(voice[0], parts):
                self._sounding[voice] = cue
                self._emit(Strike(*note, clock(cue.note_end) - time))
            elif voice in self._sounding and mix.transposition != before.transposition:
                self._emit(Carry(*note, clock(cue.note_end) - time))

    def hold(self, chord: Chord, piece: Piece, position: float, time: float) -> None:
        """Sustain `chord` as it sounds at `position`, and end all other notes, during a pause."""
        parts = piece.sheet.parts
        heard = {v: cue for v, cue in chord.items() if self.mix.lets_through(v[0], parts)}
        self._keep_only(heard, piece, time)
        for lane, (part, number, _) in enumerate(piece.sheet.lanes):
            if number is None:
                cue = piece.cues.last_before(lane, math.nextafter(position, math.inf))
                level = cue.value_at(position) if cue else DEFAULT_LEVEL
                self._set_level(
                    time, part, Slide(max(level, _QUIETEST_STANDING * parts[part].gain))
                )
        for voice, cue in heard.items():
            timbre = parts[voice[0]].sound.timbre
            stands_in = bool(timbre and timbre.fades)
            if stands_in and voice in self._sounding and voice not in self._stand_ins:
                self._release(voice, time)
            self._stand(voice, cue, cue.value_at(position), time, _STANDING_SECONDS, stands_in)

    def give(self, chord: Chord, piece: Piece, time: float, seconds: float) -> None:
        """Sound `chord` as starting pitches for the singers, and end all other notes.

        Mutes, levels and dynamics are ignored.
        """
        self._keep_only(chord, piece, time)
        for voice, cue in chord.items():
            self._emit(Level(time, voice[0], Slide(DEFAULT_LEVEL)))
            self._stand(voice, cue, cue.value, time, seconds, False)

    def _keep_only(self, chord: Chord, piece: Piece, time: float) -> None:
        for voice in list(self._sounding):
            if voice not in chord or self._is_recast(voice, piece):
                self._release(voice, time)
        self._parts = piece.sheet.parts

    def _is_recast(self, voice: Voice, piece: Piece) -> bool:
        return piece.sheet.parts[voice[0]].instrument != self._parts[voice[0]].instrument

    def _stand(
        self, voice: Voice, cue: Cue, hz: float, time: float, seconds: float, stands_in: bool
    ) -> None:
        note = time, voice, Slide(hz * self.mix.transposition), cue.attributes, seconds
        self._emit(Carry(*note) if voice in self._sounding else Strike(*note, stands_in))
        self._sounding[voice] = cue
        self._stand_ins |= {voice} if stands_in else set()

    def _pitch(self, piece: Piece, cue: Cue, position: float, clock: Clock) -> Slide:
        is_drum = piece.sheet.parts[piece.sheet.lanes[cue.lane].part].sound.is_kit
        return _slide(cue, position, clock).times(1 if is_drum else self.mix.transposition)

    def _set_level(self, time: float, part: str, written: Slide) -> None:
        gain = self.mix.gain(part, self._parts)
        self._emit(Level(time, part, written.times(gain), gain))

    def _set_levels(self, piece: Piece, position: float, clock: Clock) -> None:
        for index, (part, number, _) in enumerate(piece.sheet.lanes):
            if number is None:
                cue = piece.cues.last_before(index, position)
                level = _slide(cue, position, clock) if cue else Slide(DEFAULT_LEVEL)
                self._set_level(clock(position), part, level)

    def _release(self, voice: Voice, time: float) -> None:
        del self._sounding[voice]
        self._stand_ins.discard(voice)
        self._emit(Release(time, voice))


def _slide(cue: Cue, position: float, clock: Clock) -> Slide:
    """The rest of a cue's glide or hairpin from `position` on, or else its steady value."""
    if cue.target and position < cue.end:
        return Slide(cue.value_at(position), cue.target, clock(cue.end) - clock(position))
    return Slide(cue.value_at(position))
