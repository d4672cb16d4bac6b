"""Text in, Score out: the compiler for Syntoniq, Tonedef and step sequences.

The names in `__all__` are the public API. Everything else is private.
"""

from syntoniq.diagnostics import Diagnostic
from syntoniq.notations import Compilation, compile_file, compile_text
from syntoniq.pitch import Pitch
from syntoniq.score import Score

__all__ = ["Compilation", "Diagnostic", "Pitch", "Score", "compile_file", "compile_text"]
