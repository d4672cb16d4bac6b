"""Collects the notes, marks and tempos of a step sequence while the sequence is run."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass

from syntoniq.programs.budget import Budget, Exact
from syntoniq.programs.played_notes import BPM, PlayedNotes, VoiceNumbers
from syntoniq.steps.heads import Head, Path
from syntoniq.text.source import Span


@dataclass(eq=False, slots=True)
class _Sounding:
    head: Head
    column: int
    start: Exact
    key: Exact
    velocity: int
    span: Span
    number: int = -1
    """The note's voice number, assigned once the notes that end at this instant free theirs."""


class NoteLog:
    def __init__(self, budget: Budget) -> None:
        self.now: Exact = 0
        self._budget = budget
        self._played_notes = PlayedNotes()
        self._numbers = VoiceNumbers()
        self._sounding: dict[Head, dict[int, _Sounding]] = {}
        """The sounding notes by head and column. A head that has none is left out."""
        self._bpm: Exact = BPM
        self._struck: list[_Sounding] = []
        self._flags: list[tuple[Path, str, Span]] = []
        self._speeds: list[tuple[Path, Exact, Span]] = []

    def strike(self, head: Head, column: int, key: Exact, velocity: int, span: Span) -> None:
        note = _Sounding(head, column, self.now, key, velocity, span)
        self._sounding.setdefault(head, {})[column] = note
        self._struck.append(note)

    def release(self, head: Head, column: int) -> None:
        """Ends the note that is sounding in a head's voice `column`, if there is one.

        If the head shares its parent's voices, the note may have been started by an ancestor.
        """
        while (notes := self._sounding.get(head)) is None or column not in notes:
            if not (self._sounding and head.shares_voices and head.parent):
                return
            self._budget.left -= 1
            head = head.parent
        self._end(notes.pop(column))
        if not notes:
            del self._sounding[head]

    def release_all(self, head: Head) -> None:
        for note in self._sounding.pop(head, {}).values():
            self._end(note)

    def hand_over(self, head: Head, heir: Head) -> None:
        for column, note in self._sounding.pop(head, {}).items():
            self._budget.left -= 3
            note.head = heir
            self._sounding.setdefault(heir, {})[column] = note

    def flag(self, head: Head, label: str, span: Span) -> None:
        self._flags.append((head.path, label, span))

    def speed(self, head: Head, bpm: Exact, span: Span) -> None:
        self._speeds.append((head.path, bpm, span))

    def erase(self, head: Head) -> None:
        """Discards the flags and speeds that a stopped head's branch set at the current time."""
        self._budget.spend(3 * (len(self._flags) + len(self._speeds)))
        path, size = head.path, len(head.path)
        self._flags = [flag for flag in self._flags if flag[0][:size] != path]
        self._speeds = [speed for speed in self._speeds if speed[0][:size] != path]

    def end_instant(self) -> None:
        for note in self._struck:
            if self._sounding.get(note.head, {}).get(note.column) is note:
                note.number = self._numbers.take()
        self._struck.clear()
        if self._flags:
            labels = {label: span for _, label, span in self._flags}
            self._played_notes.marks += [(self.now, label, span) for label, span in labels.items()]
            self._flags.clear()
        if self._speeds:
            _, bpm, span = self._speeds[-1]
            if bpm != self._bpm:
                self._played_notes.tempos.append((self.now, bpm, span))
            self._bpm = bpm
            self._speeds.clear()

    def state(self) -> Hashable:
        """A snapshot of the tempo and the sounding notes, to detect when the music starts to
        repeat.

        A note's age is left out, so that a drone can be part of a period. Whether the note has only
        just been struck is included, since looping would otherwise lose that strike or add one.
        """
        notes = [
            (n.number, n.head.origin, n.column, n.key, n.velocity, n.start == self.now)
            for columns in self._sounding.values()
            for n in columns.values()
        ]
        self._budget.spend(10 + sum([7 if type(note[3]) is int else 20 for note in notes]))
        return self._bpm, *sorted(notes)

    def finish(self, period_start: Exact | None = None) -> PlayedNotes:
        played_notes, now = self._played_notes, self.now
        played_notes.length, played_notes.period_start = now, period_start
        if period_start is not None:
            for head in list(self._sounding):
                self.release_all(head)
            # What comes at the wrap is heard at the start of the period.
            again = {(now, label) for time, label, _ in played_notes.marks if time == period_start}
            played_notes.marks = [mark for mark in played_notes.marks if mark[:2] not in again]
            played_notes.tempos = [tempo for tempo in played_notes.tempos if tempo[0] != now]
        return played_notes

    def _end(self, note: _Sounding) -> None:
        if note.number >= 0:
            self._numbers.release(note.number)
        if note.start != self.now:
            played = note.start, self.now, note.number, note.key, note.velocity, note.span
            self._played_notes.notes.append(played)
