"""Putting a captured phrase into a score's file."""

from __future__ import annotations

import os

from syntoniq.capturing.phrase import CaptureError
from syntoniq.capturing.placing import Capture
from syntoniq.notations import compile_source
from syntoniq.text.files import write_atomically
from syntoniq.text.source import Source, UnreadableError


def write_into(source: Source, found: Capture) -> None:
    """Only if the file is still that source, and then still compiles. Raises `CaptureError`."""
    if found.obstacle:
        raise CaptureError(found.obstacle)
    data = source.encode_with(found.insertions)
    compilation = compile_source(Source.decode(source.path, data))
    if compilation.score is None:
        error = next(d for d in compilation.diagnostics if d.severity == "error")
        raise CaptureError(f"the score would not compile with it: {error.message}")
    try:
        if Source.read(source.path) != source:
            raise CaptureError("the file has changed since it was played")
        if not os.access(source.path, os.W_OK):
            raise CaptureError("the file is read-only")
        write_atomically(source.path, data)
    except UnreadableError as error:
        raise CaptureError(str(error)) from None
    except OSError as error:
        raise CaptureError(f"the file cannot be written: {error.strerror}") from None
