"""Printing diagnostics, in colour where the terminal wants it."""

import os
import sys
from collections.abc import Iterable
from typing import TextIO

from syntoniq.text.diagnostics import Diagnostic
from syntoniq.text.excerpt import render


def wants_color(stream: TextIO) -> bool:
    return stream.isatty() and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"


def show_diagnostics(diagnostics: Iterable[Diagnostic]) -> None:
    for diagnostic in diagnostics:
        print(render(diagnostic, color=wants_color(sys.stderr)), end="\n\n", file=sys.stderr)
