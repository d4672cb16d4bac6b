"""Plays one part of the score on a synthesizer. It tracks the part's notes even with no port."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from syntoniq.csound.cue_sheet import DEFAULT_LEVEL
from syntoniq.instruments.catalog import PURE
from syntoniq.score.score import MidiInstrument, NoteAttributes, Sound
from syntoniqd.midi.tuned_output import Expression, TunedOutput
from syntoniqd.transport.events import Level, PartEvent, Release, Retune, Slide, Strike

_STAND_IN = MidiInstrument(PURE.program)


class _TimedSlide(NamedTuple):
    slide: Slide
    since: float

    def at(self, time: float) -> float:
        return self.slide.after(max(0, time - self.since))

    def moves_after(self, time: float) -> bool:
        return bool(self.slide.seconds) and time < self.since + self.slide.seconds


@dataclass(eq=False)
class _SentNote:
    pitch: _TimedSlide
    hz: float
    attributes: NoteAttributes
    sustained: bool
    expression = Expression()

    @property
    def velocity(self) -> int:
        return self.attributes.velocity


class MidiPart:
    def __init__(self) -> None:
        self.output: TunedOutput | None = None
        self.sound, self.gain = Sound(), 1.0
        self._notes: dict[int, _SentNote] = {}
        self._level = _TimedSlide(Slide(DEFAULT_LEVEL), 0)
        self._followed = 0.0

    @property
    def is_moving(self) -> bool:
        """Whether the part has notes sounding with a glide or a hairpin that is not finished."""
        courses = [self._level, *(note.pitch for note in self._notes.values())]
        return bool(self._notes) and any(course.moves_after(self._followed) for course in courses)

    def play(self, time: float, event: PartEvent) -> None:
        if isinstance(event, Level):
            self._level = _TimedSlide(event.level, time)
            self.mix(time)
            return
        number = event.voice[1]
        if isinstance(event, Strike | Release):
            self._end(number)
        if isinstance(event, Release):
            return
        pitch = _TimedSlide(event.pitch, time)
        if note := self._notes.get(number):
            note.pitch = pitch
            self._move(note, time)
        elif not isinstance(event, Retune):
            sustained = isinstance(event, Strike) and event.sustained
            self._notes[number] = note = _SentNote(
                pitch, pitch.slide.value, event.attributes, sustained
            )
            self._start(note, time)

    def follow(self, time: float) -> None:
        self._followed = time
        self.mix(time)
        for note in self._notes.values():
            self._move(note, time)

    def mix(self, time: float, *, stands_in: bool = False) -> None:
        if self.output:
            volume = min(round(127 * self._level.at(time) * self.gain), 127)
            sound = self.sound._replace(midi_instrument=_STAND_IN) if stands_in else self.sound
            self.output.set_sound(sound, volume)

    def strike_again(self, time: float) -> None:
        for note in () if self.sound.is_kit else self._notes.values():
            note.hz = note.pitch.at(time)
            self._start(note, time)

    def end_all(self) -> None:
        for number in list(self._notes):
            self._end(number)

    def _start(self, note: _SentNote, time: float) -> None:
        self.mix(time, stands_in=note.sustained)
        if self.output:
            self.output.start(note)

    def _move(self, note: _SentNote, time: float) -> None:
        note.hz = note.pitch.at(time)
        if self.output:
            self.output.move(note)

    def _end(self, number: int) -> None:
        if (note := self._notes.pop(number, None)) and self.output:
            self.output.end(note)
