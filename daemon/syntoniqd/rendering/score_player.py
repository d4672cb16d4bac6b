"""Playing the transport's events in Csound, as the notes and channels that templates expect."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import count
from typing import NamedTuple, TypeVar

from syntoniq.csound.contract import SOUND_CHANNELS
from syntoniq.csound.cue_sheet import DEFAULT_LEVEL, Part
from syntoniq.csound.fields import note_fields
from syntoniq.score.score import Instrument
from syntoniqd.audio.block import Frames
from syntoniqd.csound.renderer import Renderer, Tag
from syntoniqd.rendering.messages import Event, Globals, Render
from syntoniqd.transport.events import (
    Carry,
    Cast,
    Cut,
    Level,
    Release,
    Retune,
    Slide,
    Strike,
    Voice,
)

Key = TypeVar("Key")


class _StruckNote(NamedTuple):
    tag: Tag
    runs_out: int | None
    """The sample at which the note ends by itself; None if it is held."""
    fixed_hz: float | None
    """The note's pitch, if it was given at the start and cannot change."""


class ScorePlayer:
    """Plays the transport's events on a renderer. Events for notes it did not start are ignored."""

    def __init__(self, renderer: Renderer) -> None:
        self._renderer, self._orchestra = renderer, renderer.orchestra
        self._origin = 0
        """The frame, on the events' clock, at which the renderer's first sample is played."""
        self._cast: dict[str, Part] = {}
        self._parts: dict[str, int] = {}
        self._slots: dict[Voice, int] = {}
        self._levels: dict[str, Level] = {}
        self._notes: dict[Voice, _StruckNote] = {}
        self._ramps: dict[tuple[int, int | None], Tag] = {}
        self._struck: set[Instrument] = set()
        self._globals: dict[Instrument, Tag] = {}

    def render(self, request: Render) -> Frames:
        renderer = self._renderer
        if renderer.now and (skipped := request.start - self._origin - renderer.now):
            renderer.render(min(skipped, renderer.lead))  # or what it has been told would be late
        self._origin = request.start - renderer.now
        for event in request.events:
            self._play(event)
        return renderer.render(request.frames)

    def _play(self, event: Event) -> None:
        at = self._frames(event.time) - self._origin
        match event:
            case Strike():
                self._strike(at, event)
            case Release(_, voice) if voice in self._notes:
                self._release(at, voice)
            case Retune(_, voice, pitch) if voice in self._notes:
                self._move(at, self._parts[voice[0]], self._slots[voice], pitch)
            case Carry(_, voice) if voice in self._notes:
                self._carry(at, event)
            case Level(_, part, level) if part in self._parts:
                self._levels[part] = event
                self._move(at, self._parts[part], None, level)
            case Cast():
                self._recast(at, event)
            case Globals(_, instruments):
                self._run_globals(at, [i for i in instruments if not self._renderer.lacks(i)])
            case Cut():
                for instrument in self._struck:
                    self._renderer.silence(at, instrument)

    def _run_globals(self, at: int, wanted: list[Instrument]) -> None:
        for instrument in self._globals.keys() - wanted:
            self._renderer.end(at, self._globals.pop(instrument))
        for instrument in wanted:
            if instrument not in self._globals:
                self._globals[instrument] = self._renderer.keep_running(at, instrument)

    def _recast(self, at: int, cast: Cast) -> None:
        """Set up the parts, voices and reverb of a new `Cast`, and number their Csound channels.

        A note that is sounding keeps the channels that it already reads.
        """
        while self._ramps:
            self._renderer.end(at, self._ramps.popitem()[1], release=False)
        kept_parts = {part: self._parts[part] for part, _ in self._notes}
        kept_slots = {voice: self._slots[voice] for voice in self._notes}
        self._parts = _numbered(kept_parts, ((n, part.number) for n, part in cast.parts.items()))
        voices = (((p, number), slot) for p, number, slot in cast.lanes if number is not None)
        self._slots = _numbered(kept_slots, voices)
        self._cast = {name: self._playable(name, part) for name, part in cast.parts.items()}
        for part in self._cast.values():
            self._renderer.set_channel(at, part.number, "notes", part.polyphony)
            for name in SOUND_CHANNELS:
                self._renderer.set_channel(at, part.number, name, getattr(part.sound, name))
        self._renderer.set_reverb(at, cast.reverb)

    def _playable(self, name: str, part: Part) -> Part:
        """The part unchanged, or moved to instrument 1 if the template lacks its instrument."""
        part = part._replace(number=self._parts[name])
        if self._renderer.lacks(part.instrument):
            return part._replace(instrument=1, fields=())
        return part._replace(fields=()) if self._orchestra.is_built_in else part

    def _strike(self, at: int, note: Strike | Carry) -> None:
        cast, slot, hz = self._cast[note.voice[0]], self._slots[note.voice], note.pitch.value
        if hz >= self._renderer.rate / 2:  # as a transposition can make it
            return
        if isinstance(note, Strike) and note.sustained and self._orchestra.is_built_in:
            cast = cast._replace(instrument=1)
        self._move(at, cast.number, slot, note.pitch)
        level, gain = DEFAULT_LEVEL, 1.0
        if last := self._levels.get(note.voice[0]):
            level, gain = last.level.after(note.time - last.time), last.gain
        fields = note_fields(cast, slot, note.attributes, self._renderer.units, hz, level, gain)
        frames = None if self._orchestra.can_hold(cast.instrument) else self._frames(note.seconds)
        tag = self._renderer.strike(at, frames, cast.instrument, fields)
        self._struck.add(cast.instrument)
        runs_out = None if frames is None else at + frames
        self._notes[note.voice] = _StruckNote(tag, runs_out, hz if cast.fields else None)

    def _carry(self, at: int, note: Carry) -> None:
        """Keep a sounding note going after a reload or a loop's restart.

        The note is started again if Csound was given a fixed length or pitch that no longer fits.
        """
        _, runs_out, fixed_hz = self._notes[note.voice]
        too_short = runs_out is not None and at + self._frames(note.seconds - 0.05) > runs_out
        if too_short or fixed_hz not in (None, note.pitch.value):
            self._release(at, note.voice)
            self._strike(at, note)
        else:
            self._move(at, self._parts[note.voice[0]], self._slots[note.voice], note.pitch)

    def _release(self, at: int, voice: Voice) -> None:
        if ramp := self._ramps.pop((self._parts[voice[0]], self._slots[voice]), None):
            self._renderer.end(at, ramp, release=False)
        tag, runs_out, _ = self._notes.pop(voice)
        if runs_out is not None and at >= runs_out - 2:
            self._renderer.forget(tag)
        else:
            self._renderer.end(at, tag)

    def _move(self, at: int, part: int, slot: int | None, slide: Slide) -> None:
        # A ramp left to end by itself would write its channel once more, over the next value.
        if ramp := self._ramps.pop((part, slot), None):
            self._renderer.end(at, ramp, release=False)
        frames = self._frames(slide.seconds)
        if frames > 2 * self._renderer.ksmps:
            self._ramps[part, slot] = self._renderer.ramp(at, frames, part, slot, *slide[:2])
        elif slot is None:
            self._renderer.set_channel(at, part, "amp", slide.value)
        else:
            self._renderer.set_frequency(at, part, slot, slide.value)

    def _frames(self, seconds: float) -> int:
        return round(seconds * self._renderer.rate)


def _numbered(kept: dict[Key, int], wishes: Iterable[tuple[Key, int]]) -> dict[Key, int]:
    """Assign a distinct number to each key. The keys in `kept` keep the numbers that they have.

    Each other key gets its number from `wishes`, or an unused number if `kept` has taken that one.
    """
    wished, taken = dict(wishes), set(kept.values())
    claimed = taken.union(wished.values())
    spare = (number for number in count(1) if number not in claimed)
    others = {k: next(spare) if n in taken else n for k, n in wished.items() if k not in kept}
    return kept | others
