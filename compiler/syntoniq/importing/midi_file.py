"""From the bytes of a MIDI file to its messages in time order, read by mido."""

import io
import re
import struct
from collections.abc import Iterator
from fractions import Fraction
from operator import itemgetter
from typing import Any, NamedTuple

import mido

from syntoniq.importing import ImportingError

USUAL_MICROSECONDS = 500_000

_MOST_BYTES = 4 * 1024 * 1024
_SMPTE_TICKS = 960
_FRAMES = {24: 24, 25: 25, 29: Fraction(30_000, 1001), 30: 30}
_ENDLESS_NUMBER = re.compile(rb"[\x80-\xff]{4096}")
_DAMAGE = (OSError, ValueError, LookupError, TypeError, mido.KeySignatureError)


class Event(NamedTuple):
    tick: int
    track: int
    message: Any


def is_midi(data: bytes) -> bool:
    return data.startswith(b"MThd") or (data.startswith(b"RIFF") and data[8:12] == b"RMID")


def read_events(data: bytes) -> tuple[list[Event], int]:
    """Return a MIDI file's events in time order, and its ticks in a quarter note."""
    if len(data) > _MOST_BYTES:
        raise ImportingError(f"the MIDI file is larger than {_MOST_BYTES >> 20} MB")
    try:
        file = mido.MidiFile(file=io.BytesIO(b"".join(_chunks(data))))
    except EOFError:
        raise ImportingError("the MIDI file is damaged: it ends too soon") from None
    except _DAMAGE as error:
        raise ImportingError(f"the MIDI file is damaged: {error}") from None
    events, tick = [], 0
    for number, track in enumerate(file.tracks):
        # In format 2 the tracks follow one another.
        tick *= file.type == 2
        for message in track:
            tick += message.time
            events.append(Event(tick, number, message))
    events.sort(key=itemgetter(0))
    if (division := file.ticks_per_beat) > 0:
        return events, division
    if -(division >> 8) not in _FRAMES or not division & 0xFF:
        raise ImportingError("the MIDI file is damaged: its header gives no unit of time")
    return list(_in_beats(events, _FRAMES[-(division >> 8)] * (division & 0xFF))), _SMPTE_TICKS


def _chunks(data: bytes) -> Iterator[bytes]:
    """Yield only the header and track chunks. The standard allows others, and mido does not."""
    at = max(data.find(b"MThd"), 0)
    while at + 8 <= len(data):
        kind, size = struct.unpack_from(">4sI", data, at)
        if kind in (b"MThd", b"MTrk"):
            # mido would take minutes to add it up.
            if _ENDLESS_NUMBER.search(chunk := data[at : at + 8 + size]):
                raise ValueError("it has a number with no end")
            yield chunk
        at += 8 + size


def _in_beats(events: list[Event], per_second: Fraction | int) -> Iterator[Event]:
    """Convert event times from SMPTE ticks, which count seconds, to ticks that count beats."""
    since, quarters, micros = 0, 0.0, USUAL_MICROSECONDS
    for event in events:
        quarters += (event.tick - since) * 1e6 / float(per_second) / micros
        since = event.tick
        if event.message.type == "set_tempo":
            micros = event.message.tempo or micros
        yield event._replace(tick=round(quarters * _SMPTE_TICKS))
