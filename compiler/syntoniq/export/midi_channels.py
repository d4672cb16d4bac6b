"""Gives each key press of a MIDI file its channel, on as few ports as will do."""

from __future__ import annotations

import heapq
import math
from collections import defaultdict, deque
from dataclasses import dataclass, field

from syntoniq.export import ExportError
from syntoniq.export.midi_notes import KeyPress
from syntoniq.export.midi_tempo import MidiTime
from syntoniq.midi.key_pool import KEYS, TAIL_SECONDS, KeyPool
from syntoniq.midi.spec import MEMBER_CHANNELS, PART_CHANNELS

PORTS = 256


@dataclass(eq=False)
class FileChannel:
    port: int
    number: int
    presses: list[KeyPress] = field(default_factory=list)
    voice: int | None = None
    """The voice that had the channel last."""
    free_at: float = -math.inf
    """The time in seconds from which another voice may take the channel."""


def note_channels(voices: list[list[KeyPress]], time: MidiTime) -> list[FileChannel]:
    """Give each key press a channel to itself, as MPE needs, and return the channels used.

    A voice alternates between two channels, so that a new note's bend does not retune the tail of
    the note before. A channel that has fallen silent may go to any voice that needs it.
    """
    ports = [_port(0)]
    last_two = [deque[FileChannel](maxlen=2) for _ in voices]
    for index, channel in enumerate(ports[0][: 2 * len(voices)]):
        channel.voice = index // 2
        last_two[channel.voice].append(channel)
    presses = [(press, voice) for voice, own in enumerate(voices) for press in own]
    for press, voice in sorted(presses, key=lambda pair: pair[0].start):
        had = last_two[voice]
        # With only one left, it may have taken that one twice.
        own = had[0] if len(set(had)) == 2 and had[0].voice == voice else None
        channel = _free_channel(ports, own, time.seconds(press.start))
        channel.voice, channel.free_at = voice, time.seconds(press.end) + TAIL_SECONDS
        channel.presses.append(press)
        had.append(channel)
    return [channel for port in ports for channel in port if channel.presses]


def part_channels(voices: list[list[KeyPress]], time: MidiTime) -> list[FileChannel]:
    """Give each part a channel and each note a key, as MTS needs, and return the channels."""
    of_part: dict[str, FileChannel] = {}
    for voice in voices:
        port, index = divmod(len(of_part), len(PART_CHANNELS))
        of_part.setdefault(voice[0].note.part, FileChannel(port, PART_CHANNELS[index]))
    if len(of_part) > (most := PORTS * len(PART_CHANNELS)):
        raise ExportError(f"a MIDI file holds {most} parts, and the score has more")
    keys: dict[int, KeyPool] = defaultdict(KeyPool)
    held: list[tuple[int, int, int, float]] = []
    for press in sorted((s for voice in voices for s in voice), key=lambda s: s.start):
        # Not one that ends on this very tick: a player may take another track's release later.
        while held and held[0][0] < press.start:
            end, port, freed, pitch = heapq.heappop(held)
            keys[port].release(freed, pitch, time.seconds(end))
        channel = of_part[press.note.part]
        key = keys[channel.port].take(press.pitches[0][1], time.seconds(press.start))
        if key is None:
            raise ExportError(f"MTS tunes {KEYS} notes at once, and the score has more; use MPE")
        heapq.heappush(held, (press.end, channel.port, key, press.pitches[-1][1]))
        channel.presses.append(press._replace(key=key))
    return list(of_part.values())


def _free_channel(
    ports: list[list[FileChannel]], own: FileChannel | None, now: float
) -> FileChannel:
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


def _port(number: int) -> list[FileChannel]:
    return [FileChannel(number, channel) for channel in MEMBER_CHANNELS]
