"""The bytes that a MIDI file and a live synthesizer are both sent. Channels count from 0."""

from __future__ import annotations

from syntoniq.score.score import MidiInstrument

MODULATION, VOLUME, PAN = 1, 7, 10
BEND_RANGE_PARAMETER, TUNING_PROGRAM_PARAMETER, ZONE_PARAMETER = 0, 3, 6
FIRST_INSTRUMENT = MidiInstrument(1)

_BANK, _BANK_FINE = 0, 32
_HIGHEST_TUNING = (128 << 14) - 2
"""The one above it means no change."""


def control(channel: int, controller: int, value: int) -> bytes:
    return bytes([0xB0 | channel, controller, value])


def program_change(channel: int, instrument: MidiInstrument) -> list[bytes]:
    coarse, fine = divmod((instrument.bank or 1) - 1, 128)
    bank = control(channel, _BANK, coarse), control(channel, _BANK_FINE, fine)
    return [*bank, bytes([0xC0 | channel, instrument.program - 1])]


def tuning_change(key: int, semitones: float) -> bytes:
    """Of one key in tuning program 0, which a sounding note follows."""
    whole, fraction = divmod(min(max(round(semitones * 16384), 0), _HIGHEST_TUNING), 16384)
    return bytes.fromhex("F0 7F 7F 08 02 00 01") + bytes((key, whole, *divmod(fraction, 128), 0xF7))


def midi_pan(pan: float) -> int:
    return min(round(64 + 64 * pan), 127)
