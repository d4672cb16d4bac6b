"""Queues the transport's events for external synthesizers, and passes them to the MIDI process."""

from __future__ import annotations

import pickle
import socket
import time

from syntoniqd.audio.device import Device
from syntoniqd.log import ignoring
from syntoniqd.midi_out import messages
from syntoniqd.settings.schema import MidiOutSettings
from syntoniqd.transport.events import (
    Cast,
    Entered,
    Level,
    PartEvent,
    Tick,
)

_EVENTS_A_BATCH = 100
_QUIET_SECONDS = 0.05


class MidiFeed:
    def __init__(self) -> None:
        self.settings = MidiOutSettings()
        self._events: list[messages.Event] = []
        self._number, self._gain, self._ticking = 0, 1.0, False

    @property
    def lead(self) -> float:
        """The seconds by which MIDI events must precede the sound, for a negative `offset_ms`."""
        return max(0, -self.settings.offset_ms) / 1000 if self.settings.is_on else 0

    def start_afresh(self, time: float) -> None:
        """Discard the queued MIDI events, and number the next batch 0.

        The caller must then queue the sounding notes again.
        """
        self._events, self._number = [], 0
        self.add(messages.Volume(time, self._gain))

    def set_volume(self, time: float, gain: float) -> None:
        if gain != self._gain:
            self._gain = gain
            self.add(messages.Volume(time, gain))

    def add(self, event: messages.Event) -> None:
        if self.settings.is_on:
            self._events.append(event)

    def takes(self, event: PartEvent | Entered) -> bool:
        """Queue an event if it is for MIDI. Returns True for a note, which Csound must not play."""
        if not self.settings.parts:
            return False
        if isinstance(event, Entered):
            parts = event.piece.sheet.parts.items()
            self.add(Cast(event.time, {name: p for name, p in parts if self.settings.takes(name)}))
        elif self.settings.takes(event.part if isinstance(event, Level) else event.voice[0]):
            self.add(event)
            return not isinstance(event, Level)
        return False

    def tick(self, tick: Tick) -> None:
        self._ticking = True
        self.add(tick)

    def stop_clock(self, time: float) -> None:
        if self._ticking:
            self._ticking = False
            self.add(messages.StopClock(time))

    @property
    def has_news(self) -> bool:
        return bool(self._events)

    def next_batch(self, device: Device, origin: float) -> messages.Batch:
        events, self._events = self._events[:_EVENTS_A_BATCH], self._events[_EVENTS_A_BATCH:]
        self._number += 1
        return messages.Batch(self._number - 1, device, origin, events)


class MidiLine:
    """Sends batches of events to the MIDI process without waiting.

    Batches are numbered, so the receiver can tell when one has been lost.
    """

    def __init__(self, descriptor: int) -> None:
        self._socket = socket.socket(fileno=descriptor)
        self._last_sent = 0.0

    def send(self, feed: MidiFeed, device: Device, origin: float) -> None:
        while feed.has_news or time.monotonic() > self._last_sent + _QUIET_SECONDS:
            self._last_sent = time.monotonic()
            with ignoring(OSError):
                data = pickle.dumps(feed.next_batch(device, origin), pickle.HIGHEST_PROTOCOL)
                self._socket.send(data, socket.MSG_DONTWAIT)


def open_line() -> tuple[int, int]:
    """Open the socket pair for MIDI batches, and return the ends to read and to write."""
    reader, writer = socket.socketpair(type=socket.SOCK_DGRAM)
    reader.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4 * messages.LONGEST_BATCH)
    writer.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, messages.LONGEST_BATCH)
    return reader.detach(), writer.detach()
