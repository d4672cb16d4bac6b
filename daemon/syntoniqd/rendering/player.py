"""The transport's events, played on a Synth by the template's contract."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import count
from typing import NamedTuple, TypeVar

from syntoniq.export.cues import CueSheet
from syntoniq.score import Instrument
from syntoniqd.audio.orchestra import CONTRACT, FOREVER_SECONDS, Orchestra
from syntoniqd.audio.synth import NOW, Synth, Tag
from syntoniqd.compiling.version import Version
from syntoniqd.transport.events import (
    Carry,
    Click,
    Entered,
    Level,
    Release,
    Retune,
    Slide,
    Sound,
    Strike,
    Voice,
)

Key = TypeVar("Key")

_INSTALL_SECONDS = 0.03
"""The least time before a boundary at which a new orchestra is sure to be ready for it."""


class _Note(NamedTuple):
    tag: Tag
    runs_out: int | None
    """The sample at which it ends by itself; None if it is held."""


class Player:
    def __init__(self, synth: Synth, start_time: float, start_sample: int) -> None:
        """The transport's `start_time` falls on `start_sample`."""
        self.synth = synth
        self.refused_at: int | None = None
        """The boundary of a version that needs a new Csound. Nothing is played past it."""
        self._zero = start_sample - round(start_time * synth.device.rate)
        self._orchestra = synth.orchestra
        self._due: tuple[int, int, Version] | None = None
        self._last_strike = -1
        self._instruments: dict[str, Instrument] = {}
        self._parts: dict[str, int] = {}
        self._slots: dict[Voice, int] = {}
        self._notes: dict[Voice, _Note] = {}
        self._ramps: dict[tuple[int, int | None], Tag] = {}
        self._globals: dict[Instrument, Tag] = {}

    @property
    def time(self) -> float:
        """The transport's time of the first sample that is not computed yet."""
        return (self.synth.now - self._zero) / self.synth.device.rate

    def play(self, event: Sound) -> None:
        if self.refused_at is not None:
            return
        at = self._sample(event.time)
        match event:
            case Strike():
                self._strike(at, event)
            case Release(_, voice):
                self._release(at, voice)
            case Retune(_, voice, pitch):
                self._move(at, self._parts[voice[0]], self._slots[voice], pitch)
            case Carry():
                self._carry(at, event)
            case Level(_, part, level):
                self._move(at, self._parts[part], None, level)
            case Click(_, accent):
                self.synth.click(at, accent=accent)
            case Entered(_, piece):
                self._cast(at, piece.sheet)

    def take(self, version: Version, time: float) -> None:
        """Change to a version's template and global instruments at a boundary."""
        self._install()
        at, old, self._orchestra = self._sample(time), self._orchestra, version.orchestra
        if old != version.orchestra and not self.synth.can_install(version.orchestra):
            self.refused_at = self.refused_at or at
            return
        self._due = at, self._last_strike, version
        # Events need the numbers of new instruments, so those cannot wait.
        if version.orchestra.instruments.keys() - old.instruments.keys():
            self._install()
        self.keep_up()

    def keep_up(self) -> None:
        """Csound applies a new orchestra to notes already queued, so it waits for those."""
        if self._due:
            at, last_old_strike, _ = self._due
            latest = at - _INSTALL_SECONDS * self.synth.device.rate - self.synth.device.period
            if self.synth.now > min(last_old_strike, latest):
                self._install()

    def panic(self, time: float) -> None:
        """Cut off every note and tail. Whatever should always run, as a reverb does, restarts."""
        orchestra = self.synth.orchestra
        for instrument in set(self._instruments.values()):
            self.synth.silence(self._sample(time), instrument)  # for notes that are still queued
        self.synth.install(orchestra, orchestra.instruments.keys() - CONTRACT)
        self._run_globals(list(self._globals), restarted=set(self._globals))

    def _install(self) -> None:
        if not self._due or self.refused_at is not None:
            return
        (at, _, version), self._due = self._due, None
        old, new = self.synth.orchestra, version.orchestra
        edited = {i for i in self._globals if old != new and old.family(i) != new.family(i)}
        if old != new and not self.synth.install(new, edited):
            self.refused_at = at
        else:
            self._run_globals([i for i in version.global_instruments if not new.lacks(i)], edited)

    def _run_globals(self, wanted: list[Instrument], restarted: set[Instrument]) -> None:
        for instrument in restarted | self._globals.keys() - wanted:
            self.synth.end(NOW, self._globals.pop(instrument), release=False)
        for instrument in wanted:
            if instrument not in self._globals:
                frames = FOREVER_SECONDS * self.synth.device.rate
                self._globals[instrument] = self.synth.strike(NOW, frames, instrument)

    def _cast(self, at: int, sheet: CueSheet) -> None:
        """Take the sheet's numbers, except that a sounding note keeps the channels it reads."""
        while self._ramps:
            self.synth.end(at, self._ramps.popitem()[1], release=False)
        kept_parts = {part: self._parts[part] for part, _ in self._notes}
        kept_slots = {voice: self._slots[voice] for voice in self._notes}
        self._parts = _numbered(kept_parts, ((n, part.number) for n, part in sheet.parts.items()))
        voices = (((p, number), slot) for p, number, slot in sheet.lanes if number is not None)
        self._slots = _numbered(kept_slots, voices)
        self._instruments = {
            name: _stand_in(self._orchestra, part.instrument) for name, part in sheet.parts.items()
        }
        for name, part in sheet.parts.items():
            self.synth.set_polyphony(at, self._parts[name], part.polyphony)

    def _strike(self, at: int, note: Strike | Carry) -> None:
        part, slot = self._parts[note.voice[0]], self._slots[note.voice]
        instrument = self._instruments[note.voice[0]]
        self._move(at, part, slot, note.pitch)
        frames = None if self._orchestra.can_hold(instrument) else self._frames(note.seconds)
        tag = self.synth.strike(at, frames, instrument, part, slot, note.velocity)
        self._notes[note.voice] = _Note(tag, None if frames is None else at + frames)
        self._last_strike = max(self._last_strike, at)

    def _carry(self, at: int, note: Carry) -> None:
        runs_out = self._notes[note.voice].runs_out
        if runs_out is not None and at + self._frames(note.seconds - 0.05) > runs_out:
            # Its instrument was told a length, and cannot be made to outlast it.
            self._release(at, note.voice)
            self._strike(at, note)
        else:
            self._move(at, self._parts[note.voice[0]], self._slots[note.voice], note.pitch)

    def _release(self, at: int, voice: Voice) -> None:
        if ramp := self._ramps.pop((self._parts[voice[0]], self._slots[voice]), None):
            self.synth.end(at, ramp, release=False)
        tag, runs_out = self._notes.pop(voice)
        if runs_out is not None and at >= runs_out - 2:
            self.synth.forget(tag)
        else:
            self.synth.end(at, tag)

    def _move(self, at: int, part: int, slot: int | None, slide: Slide) -> None:
        # A ramp left to end by itself would write its channel once more, over the next value.
        if ramp := self._ramps.pop((part, slot), None):
            self.synth.end(at, ramp, release=False)
        frames = self._frames(slide.seconds)
        if frames > 2 * self.synth.ksmps:
            self._ramps[part, slot] = self.synth.ramp(at, frames, part, slot, *slide[:2])
        elif slot is None:
            self.synth.set_level(at, part, slide.value)
        else:
            self.synth.set_frequency(at, part, slot, slide.value)

    def _sample(self, time: float) -> int:
        return max(0, self._zero + self._frames(time))

    def _frames(self, seconds: float) -> int:
        return round(seconds * self.synth.device.rate)


def _stand_in(orchestra: Orchestra, instrument: Instrument) -> Instrument:
    return 1 if orchestra.lacks(instrument) else instrument


def _numbered(kept: dict[Key, int], wishes: Iterable[tuple[Key, int]]) -> dict[Key, int]:
    """Each gets the number it wishes for, unless one of `kept` has it."""
    wished, taken = dict(wishes), set(kept.values())
    claimed = taken.union(wished.values())
    spare = (number for number in count(1) if number not in claimed)
    others = {k: next(spare) if n in taken else n for k, n in wished.items() if k not in kept}
    return kept | others
