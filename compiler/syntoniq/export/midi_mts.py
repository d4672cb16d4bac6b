"""For a file in the MIDI Tuning Standard: a channel for each part, and a key for each note."""

from __future__ import annotations

import heapq
from collections import defaultdict

from syntoniq.export import ExportError
from syntoniq.export.midi_channels import PORTS, Channel
from syntoniq.export.midi_notes import Strike
from syntoniq.export.midi_tempo import MidiTime
from syntoniq.midi.key_pool import KEYS, KeyPool
from syntoniq.midi.spec import PART_CHANNELS


def part_channels(voices: list[list[Strike]], time: MidiTime) -> list[Channel]:
    of_part: dict[str, Channel] = {}
    for voice in voices:
        port, index = divmod(len(of_part), len(PART_CHANNELS))
        of_part.setdefault(voice[0].note.part, Channel(port, PART_CHANNELS[index]))
    if len(of_part) > (most := PORTS * len(PART_CHANNELS)):
        raise ExportError(f"a MIDI file holds {most} parts, and the score has more")
    keys: dict[int, KeyPool] = defaultdict(KeyPool)
    held: list[tuple[int, int, int, float]] = []
    for strike in sorted((s for voice in voices for s in voice), key=lambda s: s.start):
        # Not one that ends on this very tick: a player may take another track's release later.
        while held and held[0][0] < strike.start:
            end, port, freed, pitch = heapq.heappop(held)
            keys[port].release(freed, pitch, time.seconds(end))
        channel = of_part[strike.note.part]
        key = keys[channel.port].take(strike.pitches[0][1], time.seconds(strike.start))
        if key is None:
            raise ExportError(f"MTS tunes {KEYS} notes at once, and the score has more; use MPE")
        heapq.heappush(held, (strike.end, channel.port, key, strike.pitches[-1][1]))
        channel.strikes.append(strike._replace(key=key))
    return list(of_part.values())
