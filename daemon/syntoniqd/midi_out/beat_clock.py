"""MIDI clock, with the start, stop and song position that keep a sequencer in its place."""

from __future__ import annotations

from collections.abc import Callable

from syntoniqd.transport.events import TICKS_A_BEAT

_POSITION, _TICK, _START, _CONTINUE, _STOP = b"\xf2", b"\xf8", b"\xfa", b"\xfb", b"\xfc"
_TICKS_A_SIXTEENTH = TICKS_A_BEAT // 4
_POSITIONS = 1 << 14


class BeatClock:
    def __init__(self, send: Callable[[bytes], None]) -> None:
        self._send = send
        self._expected: int | None = None
        """The tick number that a follower expects next, or None while it is stopped."""

    def tick(self, number: int) -> None:
        """Send a clock tick. After a leap it waits for a sixteenth, the unit of a song position."""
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
