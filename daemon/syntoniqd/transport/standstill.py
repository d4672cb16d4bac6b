"""What sounds while the music stands still: a chord that is held, or the starting pitches."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable

from syntoniqd.transport.chords import Chord, chord_at, next_notes, one_by_one
from syntoniqd.transport.events import Entered, Event
from syntoniqd.transport.piece import Piece
from syntoniqd.transport.voices import Voices


class Standstill:
    def __init__(self, voices: Voices, emit: Callable[[Event], None]) -> None:
        self._voices, self._emit = voices, emit
        self.holding = False
        self._given: Chord = {}
        self._coming: deque[tuple[float, Chord]] = deque()

    @property
    def is_silent(self) -> bool:
        return not (self.holding or self._coming)

    def hold(self, piece: Piece, position: float, time: float) -> None:
        self.holding = True
        self._coming.clear()
        self.restate(piece, position, time)

    def give_pitches(self, piece: Piece, position: float, time: float) -> None:
        self._piece, self._given = piece, {}
        self._coming = deque(one_by_one(next_notes(piece, position), time))
        self._emit(Entered(time, piece))

    def restate(self, piece: Piece, position: float, time: float) -> None:
        """Emit the held chord or the starting pitches again, if either is sounding.

        This is needed after a change of version, place, mix or renderer.
        """
        if self.holding:
            self._emit(Entered(time, piece))
            self._voices.hold(chord_at(piece, position), piece, position, time)
        elif self._coming:
            self._emit(Entered(time, self._piece))
            self._voices.give(self._given, self._piece, time, self._coming[0][0] - time)

    def advance(self, until: float) -> None:
        while self._coming and self._coming[0][0] < until:
            time, self._given = self._coming.popleft()
            seconds = self._coming[0][0] - time if self._coming else 0
            self._voices.give(self._given, self._piece, time, seconds)

    def end(self, time: float, *, let_ring: bool = False) -> None:
        """Stop the held chord or the starting pitches.

        With `let_ring`, a held chord is not released, and sounds on as the music resumes.
        """
        if self._coming or (self.holding and not let_ring):
            self._voices.release_all(time)
        self.holding = False
        self._coming.clear()
