"""Giving each strike a channel of its own, on as few ports as will do."""

from __future__ import annotations

import math
from collections import deque
from dataclasses import dataclass, field

from syntoniq.export import ExportError
from syntoniq.export.midi_notes import Strike
from syntoniq.export.midi_tempo import MidiTime
from syntoniq.midi.key_pool import TAIL_SECONDS
from syntoniq.midi.spec import MEMBER_CHANNELS

PORTS = 256


@dataclass(eq=False)
class Channel:
    port: int
    number: int
    strikes: list[Strike] = field(default_factory=list)
    voice: int | None = None
    """The one that had it last."""
    free_at: float = -math.inf
    """In seconds, for any other voice."""


def channels_for(voices: list[list[Strike]], time: MidiTime) -> list[Channel]:
    """A voice alternates between two, so that no bend touches its last note's tail.

    It loses one that has fallen silent to any voice that needs it.
    """
    ports = [_port(0)]
    last_two = [deque[Channel](maxlen=2) for _ in voices]
    for index, channel in enumerate(ports[0][: 2 * len(voices)]):
        channel.voice = index // 2
        last_two[channel.voice].append(channel)
    strikes = [(strike, voice) for voice, own in enumerate(voices) for strike in own]
    for strike, voice in sorted(strikes, key=lambda pair: pair[0].start):
        had = last_two[voice]
        # With only one left, it may have taken that one twice.
        own = had[0] if len(set(had)) == 2 and had[0].voice == voice else None
        channel = _free_channel(ports, own, time.seconds(strike.start))
        channel.voice, channel.free_at = voice, time.seconds(strike.end) + TAIL_SECONDS
        channel.strikes.append(strike)
        had.append(channel)
    return [channel for port in ports for channel in port if channel.strikes]


def _free_channel(ports: list[list[Channel]], own: Channel | None, now: float) -> Channel:
    for number in range(PORTS):
        if own and own.port == number:
            return own
        if number == len(ports):
            ports.append(_port(number))
        longest_silent = min(ports[number], key=lambda channel: channel.free_at)
        if longest_silent.free_at <= now:
            return longest_silent
    most = PORTS * len(MEMBER_CHANNELS)
    raise ExportError(f"a MIDI file holds {most} notes at once, and the score has more")


def _port(number: int) -> list[Channel]:
    return [Channel(number, channel) for channel in MEMBER_CHANNELS]
