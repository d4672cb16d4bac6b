"""Sends the engine's events as MIDI when each is due. It learns the time only from `advance`."""

from __future__ import annotations

import heapq
import itertools
import math
from collections import defaultdict
from collections.abc import Callable, Container
from functools import partial

from syntoniqd.midi.tuned_output import TUNINGS, Synthesizer
from syntoniqd.midi_out import messages
from syntoniqd.midi_out.messages import CLOCK
from syntoniqd.midi_out.part import MidiPart
from syntoniqd.transport.events import TICKS_A_BEAT, Cast, Cut, Level, Strike, Tick

_STEP_SECONDS = 0.02
"""The time between the steps of a glide or a hairpin, as in a MIDI file."""
_TOO_LATE_SECONDS = 0.1
_LATE_WARNING_SECONDS = 10
_POSITION, _TICK, _START, _CONTINUE, _STOP = b"\xf2", b"\xf8", b"\xfa", b"\xfb", b"\xfc"
_TICKS_A_SIXTEENTH = TICKS_A_BEAT // 4
_POSITIONS = 1 << 14


class BeatClock:
    """Sends MIDI clock, with the start, stop and song position that a sequencer follows."""

    def __init__(self, send: Callable[[bytes], None]) -> None:
        self._send = send
        self._expected: int | None = None
        """The tick number that a follower expects next, or None while it is stopped."""

    def tick(self, number: int) -> None:
        """Send MIDI clock tick `number`.

        After a jump, the clock stops and resumes on the next sixteenth, the unit of a song
        position.
        """
        if number != self._expected:
            self.stop()
            sixteenths, between = divmod(number, _TICKS_A_SIXTEENTH)
            if between:
                return
            high, low = divmod(sixteenths % _POSITIONS, 128)
            self._send(_POSITION + bytes((low, high)))
            self._send(_CONTINUE if number else _START)
        self._send(_TICK)
        self._expected = number + 1

    def stop(self, *, even_if_stopped: bool = False) -> None:
        if even_if_stopped or self._expected is not None:
            self._send(_STOP)
        self._expected = None


class MidiPlayer:
    """Sends the score's events as MIDI messages when they are due.

    Times are positions in the audio ring buffer, in seconds. Ports are given by their short names.
    """

    def __init__(
        self, setup: messages.Setup, send: Callable[[str, bytes], None], warn: Callable[[str], None]
    ) -> None:
        self.setup = setup
        self._send, self._warn = send, warn
        self._parts: dict[str, MidiPart] = defaultdict(MidiPart)
        self._synthesizers: dict[str, Synthesizer] = {}
        self._clock = BeatClock(partial(send, CLOCK))
        self._waiting: list[tuple[float, int, messages.Event]] = []
        self._order = itertools.count()
        self._now = self._next_step = self._quiet_until = 0.0
        self._gain = 1.0

    @property
    def due(self) -> float:
        """The time at which the next MIDI message must be sent, or infinity if none is waiting."""
        return min(self._waiting[0][0] if self._waiting else math.inf, self._next_step)

    def add(self, batch: messages.Batch) -> None:
        for event in batch.events:
            heapq.heappush(self._waiting, (batch.origin + event.time, next(self._order), event))

    def advance(self, until: float) -> None:
        self._now, played = until, False
        while self._waiting and self._waiting[0][0] <= until:
            time, _, event = heapq.heappop(self._waiting)
            self._play(time, event)
            played = True
        if until >= self._next_step or (played and self._next_step == math.inf):
            moving = [part for part in self._parts.values() if part.is_moving]
            for part in moving:
                part.follow(until)
            self._next_step = until + _STEP_SECONDS if moving else math.inf

    def forget(self) -> None:
        """End every sounding note, stop the MIDI clock, and discard the events not yet sent."""
        self._waiting.clear()
        self._next_step = math.inf
        self._clock.stop()
        for part in self._parts.values():
            part.end_all()

    def detach(self, port: str) -> None:
        """End a port's notes, and send the port nothing more until it is passed to `join`."""
        if port == CLOCK:
            self._clock.stop()
        if (part := self._parts.get(port)) and part.output:
            part.output.end_all()
            part.output = None

    def join(self, ports: Container[str]) -> None:
        """Reset the synthesizer that `ports` all lead to, and strike its sounding notes again."""
        if CLOCK in ports and self.setup.settings.clock:
            self._clock.stop(even_if_stopped=True)
        names = [name for name in self.setup.parts if name in ports]
        settings, synthesizer = self.setup.settings, Synthesizer(lambda: self._now)
        for name in names:
            self.detach(name)
            synthesizer.told |= self._synthesizers.get(name, synthesizer).told
            self._synthesizers[name] = synthesizer
            self._parts[name].output = output = TUNINGS[settings.tuning](
                partial(self._send, name),
                partial(self._complain, name),
                synthesizer,
                settings.bend_range,
            )
            output.silence(tails=False)
            output.greet()
        for name in names:
            self._parts[name].strike_again(self._now)

    def _play(self, time: float, event: messages.Event) -> None:
        match event:
            case Tick(_, number):
                self._clock.tick(number)
            case messages.StopClock():
                self._clock.stop()
            case Cast(_, parts):
                for name, cast in parts.items():
                    part = self._parts[name]
                    part.sound, part.gain = cast.sound, self._gain
                    part.mix(time)
            case messages.Volume(_, gain):
                self._gain = gain
                for part in self._parts.values():
                    part.gain = gain
                    part.mix(time)
            case Cut():
                for part in self._parts.values():
                    if part.output:
                        part.output.silence()
            case Level(_, name):
                self._parts[name].play(time, event)
            case Strike() if time < self._now - _TOO_LATE_SECONDS:
                if self._now >= self._quiet_until:
                    self._quiet_until = self._now + _LATE_WARNING_SECONDS
                    self._warn("MIDI was not sent in time, and missed some notes")
            case _:
                self._parts[event.voice[0]].play(time, event)

    def _complain(self, part: str, text: str) -> None:
        self._warn(f"'{part}' over MIDI: {text}")
