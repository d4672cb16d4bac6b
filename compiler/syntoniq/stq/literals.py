"""Numbers and pitches as a score writes them."""

from syntoniq.text.diagnostics import LiteralError
from syntoniq.text.numbers import parse_number
from syntoniq.tuning.pitch_text import parse_pitch

__all__ = ["LiteralError", "parse_number", "parse_pitch"]
