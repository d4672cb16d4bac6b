"""A type 1 MIDI file in which bends (MPE) or tuning changes (MTS) give every note its pitch.

The bytes are written here because a library's object for each message would take most of
the time that a large export has.
"""

from __future__ import annotations

import math
import struct
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import groupby
from operator import itemgetter

from syntoniq.csound.cue_sheet import DEFAULT_LEVEL
from syntoniq.export.midi_channels import FileChannel, note_channels, part_channels
from syntoniq.export.midi_notes import Message, drum_hits, gradual, key_presses, playable
from syntoniq.export.midi_tempo import MidiTime
from syntoniq.midi import encode, spec
from syntoniq.midi.spec import MEMBER_CHANNELS, PART_CHANNELS, MidiTuning
from syntoniq.score.score import Dynamic, MidiInstrument, Note, Score
from syntoniq.text.diagnostics import Diagnostic, Place

_LONGEST_DELTA = 0x0FFFFFFF
_TEXT, _NAME, _MARKER, _PORT, _END, _TEMPO, _METER = 0x01, 0x03, 0x06, 0x21, 0x2F, 0x51, 0x58
_SYSEX = 0xF0


def to_midi(score: Score, tuning: MidiTuning = "mpe") -> tuple[bytes, list[Diagnostic]]:
    """Return the bytes of a MIDI file, and warnings about what MIDI cannot hold."""
    time = MidiTime(score)
    notes, warnings = playable(score, tuning)
    if time.quarters_per_beat > 1:
        message = (
            f"{time.slowest:g} bpm is too slow for MIDI, so each beat is written as "
            f"{time.quarters_per_beat} quarter notes; the timing is unchanged"
        )
        tempo = min(score.tempos, key=lambda t: min(t.bpm, t.ramp[1] if t.ramp else t.bpm))
        place = Place.at(score.source, tempo.span)
        warnings.append(Diagnostic("warning", "midi-tempo", message, place))
    drums = score.drums
    pitched = (note for note in notes if note.part not in drums)
    voices = [key_presses(voice, time, tuning) for voice in _voices(pitched)]
    channels = (note_channels if tuning == "mpe" else part_channels)(voices, time)
    if channels and channels[-1].port:
        warnings.append(_ports_warning(score, channels, tuning))
    if hits := list(drum_hits((note for note in notes if note.part in drums), time)):
        channels.append(FileChannel(0, spec.DRUMS, hits))
    tracks = [list(_conductor(score, time))]
    played = _played(score, channels, time, tuning)
    zoned: set[int] = set()
    order = {part: index for index, part in enumerate(dict.fromkeys(note.part for note in notes))}
    for part, port in sorted(played, key=lambda track: (order[track[0]], track[1])):
        setup = [_meta(_NAME, part.encode()), _meta(_PORT, bytes([port]))]
        if tuning == "mpe" and port not in zoned:
            zoned.add(port)
            setup += encode.whole_zone(deselect=True)
        tracks.append([(0, message) for message in setup] + played[part, port])
    header = struct.pack(">4sIHHH", b"MThd", 6, 1, len(tracks), time.ticks_per_quarter)
    end = time.tick(score.length)
    return header + b"".join(_track(messages, end) for messages in tracks), warnings


def _voices(notes: Iterable[Note]) -> list[list[Note]]:
    parts: dict[str, dict[int, list[Note]]] = defaultdict(lambda: defaultdict(list))
    for note in notes:
        parts[note.part][note.number].append(note)
    return [voice for numbered in parts.values() for _, voice in sorted(numbered.items())]


def _ports_warning(score: Score, channels: list[FileChannel], tuning: MidiTuning) -> Diagnostic:
    first = next(channel for channel in channels if channel.port).presses[0].note
    cause = (
        f"more than {len(MEMBER_CHANNELS)} notes sound here, counting their tails"
        if tuning == "mpe"
        else f"this part is one more than the {len(PART_CHANNELS)} that have a channel each"
    )
    message = (
        f"{cause}, so the MIDI file has {channels[-1].port + 1} ports; a player that ignores "
        "ports, as FluidSynth does, will bend some notes out of tune"
    )
    place = Place.at(score.source, first.segments[0].span)
    return Diagnostic(
        "warning", "midi-ports", message, place, hint="--part writes fewer parts to a file"
    )


def _played(
    score: Score, channels: list[FileChannel], time: MidiTime, tuning: MidiTuning
) -> dict[tuple[str, int], list[Message]]:
    """Return the MIDI messages of each track, keyed by part and port.

    When a channel passes from one part to another, it is sent the new part's sound and level.
    """
    dynamics: dict[str, list[Dynamic]] = defaultdict(list)
    for dynamic in score.dynamics:
        dynamics[dynamic.part].append(dynamic)
    sound_of = cache(score.sound)
    levels_of = cache(lambda part: sorted(_levels(dynamics[part], time)))
    controls = {name: each for name, each in encode.SOUND_CONTROLS.items() if score.sets(name)}
    tracks: dict[tuple[str, int], list[Message]] = defaultdict(list)
    for channel in channels:
        turns = [list(turn) for _, turn in groupby(channel.presses, lambda s: s.note.part)]
        starts = [0, *(turn[0].start for turn in turns[1:])]
        number, instrument = channel.number, None
        for turn, start, end in zip(turns, starts, [*starts[1:], math.inf], strict=True):
            part = turn[0].note.part
            sound = sound_of(part)
            # A part with none must not be left the instrument of the part before it.
            instrument = sound.midi_instrument or (instrument and encode.FIRST_INSTRUMENT)
            track, levels = tracks[part, channel.port], levels_of(part)
            track += [(start, message) for message in _channel_setup(number, instrument, tuning)]
            track += [(start, to(number, getattr(sound, name))) for name, to in controls.items()]
            first = bisect_right(levels, start, key=itemgetter(0)) - 1
            for tick, level in levels[first : bisect_left(levels, end, key=itemgetter(0))]:
                volume = min(round(level * sound.gain), 127)
                track.append((max(tick, start), encode.control(number, spec.VOLUME, volume)))
            for press in turn:
                track += press.messages(number, tuning)
    return tracks


def _conductor(score: Score, time: MidiTime) -> Iterator[Message]:
    yield 0, _meta(_NAME, score.source.path.stem.encode(errors="replace"))
    for tick, micros in time.tempos():
        yield tick, _meta(_TEMPO, micros.to_bytes(3))
    for start, beats in score.time_signatures:
        count, unit = (beats * time.quarters_per_beat).as_integer_ratio()
        if count < 256 and unit.bit_count() == 1:  # MIDI has no way to write other bars
            yield time.tick(start), _meta(_METER, bytes([count, unit.bit_length() + 1, 24, 8]))
    for mark in score.marks:
        yield time.tick(mark.start), _meta(_MARKER, mark.label.encode(errors="replace"))


def _channel_setup(
    channel: int, instrument: MidiInstrument | None, tuning: MidiTuning
) -> Iterator[bytes]:
    if channel != spec.DRUMS:
        mpe = tuning == "mpe"
        setting = (spec.BEND_RANGE, spec.MPE_BEND_RANGE) if mpe else (spec.TUNING_PROGRAM, 0)
        yield from encode.parameter(channel, *setting, deselect=True)
    if instrument:
        yield from encode.program_change(channel, instrument)


def _levels(dynamics: list[Dynamic], time: MidiTime) -> Iterable[tuple[int, int]]:
    levels = {0: math.ceil(DEFAULT_LEVEL * 127)}
    for dynamic in dynamics:
        start, level = time.tick(dynamic.start), dynamic.level
        levels[start] = level
        if dynamic.ramp:
            hairpin = gradual(time, start, time.tick(dynamic.ramp[0]), level, dynamic.ramp[1], 1)
            levels.update((tick, round(value)) for tick, value in hairpin)
    return levels.items()


def _meta(kind: int, data: bytes = b"") -> bytes:
    return bytes([0xFF, kind]) + _quantity(len(data)) + data


def _track(messages: list[Message], end: int) -> bytes:
    messages.sort(key=itemgetter(0))
    messages.append((max(end, messages[-1][0]), _meta(_END)))
    data, now, quantity = bytearray(), 0, cache(_quantity)
    for tick, message in messages:
        while tick - now > _LONGEST_DELTA:
            data += quantity(_LONGEST_DELTA) + _meta(_TEXT)
            now += _LONGEST_DELTA
        if message[0] == _SYSEX:
            message = message[:1] + quantity(len(message) - 1) + message[1:]
        data += quantity(tick - now) + message
        now = tick
    return struct.pack(">4sI", b"MTrk", len(data)) + data


def _quantity(number: int) -> bytes:
    """Encode a MIDI variable-length number: seven bits a byte, the top bit set if more follow."""
    septets = [number & 0x7F]
    while number := number >> 7:
        septets.append(number & 0x7F | 0x80)
    return bytes(reversed(septets))
