"""The drums that a kit has by name. Each travels as the pitch of its key in General MIDI."""

import math
from fractions import Fraction

from syntoniq.tuning.pitch import OCTAVE, Pitch

DRUM_KEYS = {
    "kick": 36,
    "snare": 38,
    "rim": 37,
    "clap": 39,
    "hat": 42,
    "open": 46,
    "low": 45,
    "high": 50,
    "crash": 49,
}
DRUM_PITCHES: dict[str, Pitch] = {
    name: OCTAVE ** Fraction(key - 69, 12) * 440 for name, key in DRUM_KEYS.items()
}
_KIT_DRUMS = 0, 2, 1, 3, 1, 6, 4, 6, 4, 6, 5, 7, 7, 8, 7, 8, 8, 2, 4, 8, 2, 8, 3, 8
"""The drum on each key of two octaves from the kick's, as `giKitDrums` has them in kit.orc."""


def key_of(pitch: Pitch) -> int:
    """The MIDI key that is nearest to a pitch."""
    return round(69 + 12 * (pitch.octaves - math.log2(440)))


def synthesized_drum(key: int) -> str:
    """The drum that the synthesized kit plays for any MIDI key."""
    return list(DRUM_KEYS)[_KIT_DRUMS[(key + 12) % len(_KIT_DRUMS)]]
