"""The bytes of the channel messages that a MIDI file and a live synthesizer are both sent."""

from collections.abc import Callable
from functools import lru_cache

from syntoniq.midi import spec
from syntoniq.score.score import MidiInstrument

FIRST_INSTRUMENT = MidiInstrument(1)

SOUND_CONTROLS: dict[str, Callable[[int, float], bytes]] = {
    "pan": lambda channel, pan: control(channel, spec.PAN, min(round(64 + 64 * pan), 127)),
}
"""Functions that encode a part's sound settings, such as pan, as MIDI controller messages.

Each is keyed by the name of a field of `Sound`, and takes a channel and the field's value.
"""


def note_on(channel: int, key: int, velocity: int) -> bytes:
    return bytes((0x90 | channel, key, velocity))


def note_off(channel: int, key: int, velocity: int = 0) -> bytes:
    return bytes((0x80 | channel, key, velocity))


def control(channel: int, controller: int, value: int) -> bytes:
    return bytes((0xB0 | channel, controller, value))


def pressure(channel: int, value: int, key: int | None = None) -> bytes:
    """An aftertouch message for one key, or for the whole channel if `key` is None."""
    return bytes((0xD0 | channel, value) if key is None else (0xA0 | channel, key, value))


@lru_cache(maxsize=4096)
def bend(channel: int, semitones: float, bend_range: int = spec.MPE_BEND_RANGE) -> bytes:
    """A pitch bend message, or empty bytes if `semitones` is beyond `bend_range`."""
    value = 8192 + round(semitones * 8192 / bend_range)
    high, low = divmod(min(value, 16383), 128)
    return bytes((0xE0 | channel, low, high)) if 0 <= value <= 16384 else b""


def program_change(channel: int, instrument: MidiInstrument) -> list[bytes]:
    program = bytes((0xC0 | channel, instrument.program - 1))
    if channel == spec.DRUMS and instrument.bank is None:
        return [program]  # bank 0 would make it a pitched channel on some synthesizers
    coarse, fine = divmod((instrument.bank or 1) - 1, 128)
    bank = control(channel, spec.BANK, coarse), control(channel, spec.BANK_FINE, fine)
    return [*bank, program]


def parameter(channel: int, number: int, value: int, *, deselect: bool = False) -> list[bytes]:
    """The messages that set a registered parameter (RPN).

    With `deselect` they then select no parameter, so that later data cannot change this one.
    """
    pairs = [(spec.PARAMETER_FINE, number), (spec.PARAMETER, 0), (spec.DATA, value)]
    if deselect:
        none = [(half, spec.NO_PARAMETER) for half in (spec.PARAMETER, spec.PARAMETER_FINE)]
        pairs = [pairs[1], pairs[0], pairs[2], (spec.DATA_FINE, 0), *none]
    return [control(channel, *pair) for pair in pairs]


def whole_zone(*, deselect: bool = False) -> list[bytes]:
    """Announce an MPE zone that takes all the channels."""
    return parameter(spec.LOWER_MANAGER, spec.ZONE, 15, deselect=deselect)
