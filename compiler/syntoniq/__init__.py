"""Text in, Score out: the compiler for Syntoniq, Tonedef and step sequences.

The names in `__all__` are the public API. Everything else is private.
"""

from syntoniq.notations import Compilation, compile_file, compile_text
from syntoniq.score.score import Score
from syntoniq.text.diagnostics import Diagnostic
from syntoniq.tuning.pitch import Pitch

__all__ = ["Compilation", "Diagnostic", "Pitch", "Score", "compile_file", "compile_text"]
