"""A built-in instrument, made ready for the keys."""

from pathlib import Path

from syntoniq.instruments.built_in import UnplayableError, built_in_template
from syntoniq.instruments.catalog import timbre_named
from syntoniq.score.score import Timbre
from syntoniq.text.diagnostics import LiteralError
from syntoniqd.client import ControlError
from syntoniqd.csound.orchestra import orchestra_of
from syntoniqd.playback.messages import KeysInstrument


def known_timbre(name: str) -> Timbre:
    """The built-in instrument of that name. Raises `ControlError` if there is none."""
    try:
        return timbre_named(name)
    except LiteralError as error:
        raise ControlError(f"{error}; {error.hint}") from None


def keys_instrument(timbre: Timbre, soundfont: Path | None) -> KeysInstrument:
    """Build the template that plays a timbre on the keys. Raises `ControlError` if it cannot."""
    try:
        template = built_in_template([timbre], soundfont, [])
    except UnplayableError as error:
        raise ControlError(str(error)) from None
    return KeysInstrument(orchestra_of(template), timbre.instrument)
