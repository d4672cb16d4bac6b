"""Builds the built-in Csound template from just the instruments that are needed."""

from __future__ import annotations

import math
import os
from collections.abc import Iterable
from dataclasses import replace
from functools import cache, lru_cache
from pathlib import Path

from syntoniq.csound.template import Template, parse_template
from syntoniq.instruments.catalog import PURE, code_of, find_preset
from syntoniq.instruments.sampled import preset_code, sample_bytes
from syntoniq.instruments.soundfont import Bank, BankError, Preset, read_bank
from syntoniq.score.score import Timbre
from syntoniq.text import limits
from syntoniq.text.files import modified
from syntoniq.text.source import Source

BUILT_IN = Path(__file__).with_name("built_in.csd")

_SYSTEM_BANKS = (
    "/usr/share/sounds/sf2/default-GM.sf2",
    "/usr/share/sounds/sf2/sf_GMbank.sf2",
    "/usr/share/soundfonts/default.sf2",
    "/usr/share/samples/sf_GMbank.sf2",
    "/usr/local/share/samples/sf_GMbank.sf2",
    "/opt/homebrew/share/samples/sf_GMbank.sf2",
)
_NO_BANK = "install Debian's csound-soundfont, or name an .sf2 file in the setting 'soundfont'"


class UnplayableError(Exception):
    """A sampled instrument cannot be played.

    Its SoundFont is missing or damaged, lacks the preset, or has samples past the size limit.
    """

    def __init__(self, timbre: Timbre, message: str, hint: str | None) -> None:
        super().__init__(f"{message}; {hint}" if hint else message)
        self.timbre, self.message, self.hint = timbre, message, hint


def general_midi_bank(setting: Path | None) -> Path | None:
    return setting or next((Path(path) for path in _SYSTEM_BANKS if os.path.exists(path)), None)


def built_in_template(
    timbres: Iterable[Timbre], soundfont: Path | None, dependencies: list[Path]
) -> Template:
    """Builds a Csound template with an instrument for each timbre, and always the `pure` one.

    `soundfont` is the General MIDI bank from the user's settings. Each SoundFont that is used is
    added to `dependencies`. Raises `UnplayableError`.
    """
    named = {timbre.instrument: timbre for timbre in (PURE, *timbres)}
    wanted = [named[instrument] for instrument in sorted(named, key=str)]
    code = [_read("harmonics.orc"), *(_synthesized(t.name) for t in wanted if t.bank is None)]
    banks: dict[Path, int] = {}
    loaded = 0
    for timbre in (timbre for timbre in wanted if timbre.bank):
        if (path := timbre.soundfont or general_midi_bank(soundfont)) is None:
            message = f"'{timbre.name}' needs a General MIDI bank, and this system has none"
            raise UnplayableError(timbre, message, _NO_BANK)
        code += [] if banks else [_read("sampled.orc")]
        dependencies.append(path)
        banks[path] = modified(path)
        try:
            bank = read_bank(path)
            preset = find_preset(bank, None, timbre.program, timbre.bank)
            text, size = _sampled(str(timbre.instrument), path, bank, preset)
            _check_size(size, loaded := loaded + size)
            code.append(text)
        except BankError as error:
            message = f"'{timbre.name}' cannot be played: the SoundFont {path} {error}"
            raise UnplayableError(timbre, message, error.hint) from None
    return _assembled("\n".join(code), tuple(banks.items()))


@cache
def _read(name: str) -> str:
    return BUILT_IN.with_name(name).read_text("utf-8")


_synthesized = cache(code_of)


@lru_cache(maxsize=64)
def _sampled(instrument: str, path: Path, bank: Bank, preset: Preset) -> tuple[str, int]:
    """The Csound code of a SoundFont preset, and the size of its samples in bytes."""
    zones = bank.zones(preset)
    return preset_code(instrument, path, zones), sample_bytes(zones)


def _check_size(size: int, total: int) -> None:
    if total > limits.SAMPLE_BYTES:
        own, together, most = (math.ceil(n / 2**20) for n in (size, total, limits.SAMPLE_BYTES))
        others = f", {together:,} MB with the score's other presets" if total > size else ""
        message = f"has {own:,} MB of samples for it{others}, and the limit is {most:,} MB"
        raise BankError(message, "choose a smaller preset, or play it in a sampler over MIDI")


@lru_cache(maxsize=8)
def _assembled(code: str, banks: tuple[tuple[Path, int], ...]) -> Template:
    text = _read(BUILT_IN.name).replace(";; INSTRUMENTS\n", code)
    files = tuple((str(path), path, saved) for path, saved in banks)
    return replace(parse_template(Source(BUILT_IN, text), []), files=files, built_in_text=text)
