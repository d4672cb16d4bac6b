"""Chooses the instrument for the chord prompt to play when the daemon is not sounding its notes."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from syntoniq.instruments.catalog import PURE
from syntoniqd.audio.device import RATE
from syntoniqd.client import ControlError
from syntoniqd.compiling.prepare import prepare_for_keys
from syntoniqd.csound import options
from syntoniqd.csound.orchestra import Orchestra
from syntoniqd.playback.keys_instrument import keys_instrument, known_timbre
from syntoniqd.playback.messages import KeysInstrument
from syntoniqd.settings.schema import Settings


def own_instrument(
    settings: Settings, csound_options: tuple[str, ...], warn: Callable[[str], None]
) -> KeysInstrument:
    """Build the instrument that the keyboard's settings name, or raise `ControlError`."""
    for word in csound_options:
        if not options.shaping([word]) and not options.value([word], "control-rate"):
            warn(f"'{word}' is left out: only Csound's options that shape the sound apply")
    name, path = settings.keyboard.instrument, settings.keyboard.template
    if name or not path:
        played = keys_instrument(known_timbre(name) if name else PURE, settings.soundfont)
        template = played.orchestra.template
        template = replace(template, options=template.options + csound_options)
        return played._replace(orchestra=Orchestra(template))
    orchestra, found = prepare_for_keys(path, RATE, [], csound_options)
    problems = [f"{d.place.file}:{d.place.line}: {d.message}" for d in found]
    if orchestra is None:
        raise ControlError(f"the template cannot be played: {'; '.join(problems)}")
    for problem in problems:
        warn(problem)
    return KeysInstrument(orchestra)
