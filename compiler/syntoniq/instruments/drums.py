"""The drums that a kit has by name. Each travels as the pitch of its key in General MIDI."""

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
