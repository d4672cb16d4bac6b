"""Which voices are sounding, and the events that keep them true to a piece."""

from __future__ import annotations

from collections.abc import Callable, Container
from typing import NamedTuple

from syntoniq.csound.cue_sheet import DEFAULT_LEVEL, Cue, Part
from syntoniqd.transport.events import Carry, Event, Level, Release, Retune, Slide, Strike, Voice
from syntoniqd.transport.piece import Piece

Clock = Callable[[float], float]
"""The time at which a position is reached."""


class Mix(NamedTuple):
    muted: frozenset[str] = frozenset()
    soloed: frozenset[str] = frozenset()

    def lets_through(self, part: str, parts: Container[str]) -> bool:
        """A solo of parts that the piece lacks silences nothing."""
        if part in self.muted:
            return False
        return part in self.soloed or not any(solo in parts for solo in self.soloed)


class Voices:
    def __init__(self, emit: Callable[[Event], None]) -> None:
        self._emit = emit
        self._sounding: dict[Voice, Cue] = {}
        self._parts: dict[str, Part] = {}
        self.mix = Mix()

    def frequencies(self, position: float) -> list[float]:
        return [cue.value_at(position) for cue in self._sounding.values()]

    def play(self, piece: Piece, start: float, end: float, clock: Clock) -> None:
        """Everything from `start` up to, but not at, `end`."""
        lanes, parts = piece.sheet.lanes, piece.sheet.parts
        for cue in piece.sheet.cues.between(start, end):
            part, number, _ = lanes[cue.lane]
            time, slide = clock(cue.start), _slide(cue, cue.start, clock)
            if number is None:
                self._emit(Level(time, part, slide))
                continue
            voice = part, number
            if cue.strikes:
                if before := self._sounding.get(voice):
                    self._release(voice, clock(min(before.note_end, cue.start)))
                if self.mix.lets_through(part, parts):
                    self._sounding[voice] = cue
                    self._emit(Strike(time, voice, slide, cue.velocity, clock(cue.note_end) - time))
            elif voice in self._sounding:
                self._sounding[voice] = cue
                self._emit(Retune(time, voice, slide))
        for voice, cue in [item for item in self._sounding.items() if item[1].note_end < end]:
            self._release(voice, clock(cue.note_end))

    def release_all(self, time: float) -> None:
        for voice in list(self._sounding):
            self._release(voice, time)

    def leave(self, position: float, time: float, piece: Piece, target: float) -> None:
        """Release each voice that does not sound through both `position` and `piece`'s `target`.

        So too one that has another instrument there, which `enter` then strikes.
        """
        there, parts = _in_flight(piece, target), piece.sheet.parts
        for voice, cue in list(self._sounding.items()):
            goes_on = cue.note_end > position and voice in there
            if not goes_on or parts[voice[0]].instrument != self._parts[voice[0]].instrument:
                self._release(voice, time)

    def leave_for_period(self, time: float, piece: Piece, target: float) -> None:
        """Endless music is cut at its end, so a note that stops there may be one that goes on."""
        there = _in_flight(piece, target)
        for voice, cue in list(self._sounding.items()):
            if voice not in there or there[voice].value != cue.value:
                self._release(voice, time)

    def enter(self, piece: Piece, position: float, clock: Clock, *, strike: bool) -> None:
        """Make all as it would be had the piece played from the top. Sounding voices go on."""
        time, self._parts = clock(position), piece.sheet.parts
        self._set_levels(piece, position, clock)
        for voice, cue in _in_flight(piece, position).items():
            note = time, voice, _slide(cue, position, clock), cue.velocity
            if not self.mix.lets_through(voice[0], piece.sheet.parts):
                if voice in self._sounding:
                    self._release(voice, time)
            elif voice in self._sounding or strike:
                kind = Carry if voice in self._sounding else Strike
                self._emit(kind(*note, clock(cue.note_end) - time))
                self._sounding[voice] = cue

    def retime(self, piece: Piece, position: float, clock: Clock) -> None:
        """Start the glides and hairpins in flight afresh, since the clock has changed."""
        self._set_levels(piece, position, clock)
        for voice, cue in self._sounding.items():
            self._emit(Retune(clock(position), voice, _slide(cue, position, clock)))

    def remix(self, mix: Mix, piece: Piece, position: float, clock: Clock) -> None:
        time, parts, before, self.mix = clock(position), piece.sheet.parts, self.mix, mix
        for voice in [v for v in self._sounding if not mix.lets_through(v[0], parts)]:
            self._release(voice, time)
        for voice, cue in _in_flight(piece, position).items():
            if mix.lets_through(voice[0], parts) and not before.lets_through(voice[0], parts):
                self._sounding[voice] = cue
                slide = _slide(cue, position, clock)
                self._emit(Strike(time, voice, slide, cue.velocity, clock(cue.note_end) - time))

    def _set_levels(self, piece: Piece, position: float, clock: Clock) -> None:
        for index, (part, number, _) in enumerate(piece.sheet.lanes):
            if number is None:
                cue = piece.sheet.cues.last_before(index, position)
                level = _slide(cue, position, clock) if cue else Slide(DEFAULT_LEVEL)
                self._emit(Level(clock(position), part, level))

    def _release(self, voice: Voice, time: float) -> None:
        del self._sounding[voice]
        self._emit(Release(time, voice))


def _in_flight(piece: Piece, position: float) -> dict[Voice, Cue]:
    """The notes that began before a position and end after it."""
    found = {}
    for index, (part, number, _) in enumerate(piece.sheet.lanes):
        cue = piece.sheet.cues.last_before(index, position)
        if number is not None and cue and cue.note_end > position:
            found[part, number] = cue
    return found


def _slide(cue: Cue, position: float, clock: Clock) -> Slide:
    """What is left of a cue from a position on."""
    if cue.target and position < cue.end:
        return Slide(cue.value_at(position), cue.target, clock(cue.end) - clock(position))
    return Slide(cue.value_at(position))
