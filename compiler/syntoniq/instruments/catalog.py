"""Finds the `Timbre` for an instrument's name in a score or a setting."""

from __future__ import annotations

import os
import re
import zlib
from collections.abc import Iterable
from difflib import get_close_matches
from pathlib import Path

from syntoniq.instruments import general_midi
from syntoniq.instruments.general_midi import folded, program_named
from syntoniq.instruments.soundfont import Bank, BankError, Preset
from syntoniq.score.score import Timbre
from syntoniq.text.diagnostics import LiteralError, shortened

_NEAREST_PROGRAMS = {
    "pure": "Drawbar Organ",
    "sine": "Ocarina",
    "organ": "Church Organ",
    "strings": "String Ensemble 1",
    "choir": "Choir Aahs",
    "flute": "Flute",
    "reed": "Clarinet",
    "brass": "Brass Section",
    "keys": "Acoustic Grand Piano",
    "pluck": "Orchestral Harp",
    "mallet": "Marimba",
    "bass": "Electric Bass (finger)",
}
SYNTHESIZED = {
    name: Timbre(name, 1 if name == "pure" else name.title(), general_midi.NAMES.index(nearest) + 1)
    for name, nearest in _NEAREST_PROGRAMS.items()
}
PURE = SYNTHESIZED["pure"]
KIT = Timbre("kit", "Kit", 1)
NAMES = (*SYNTHESIZED, KIT.name, *general_midi.NAMES)


def code_of(synthesized: str) -> str:
    return Path(__file__).with_name("synthesized").joinpath(f"{synthesized}.orc").read_text("utf-8")


def description(synthesized: str) -> str:
    return code_of(synthesized).partition("\n")[0].removeprefix("; ")


def timbre_named(name: str) -> Timbre:
    """Finds an instrument by its name, or raises `LiteralError`.

    Case can matter: `flute` is our synthesized flute, and `Flute` is General MIDI's.
    """
    if name not in SYNTHESIZED and (program := program_named(name)):
        return sampled(program)
    if folded(name) in SYNTHESIZED:
        return SYNTHESIZED[folded(name)]
    if folded(name) == KIT.name:
        return KIT
    hint = _suggestions(name, NAMES) or "'syntoniqd instruments' lists them"
    if folded(name).startswith("drum"):
        hint = f"did you mean '{KIT.name}'?"
    raise LiteralError(f"there is no instrument '{shortened(name)}'", hint, "unknown-instrument")


def sampled(program: int, bank: int = 1, soundfont: Path | None = None) -> Timbre:
    """The timbre of a preset in `soundfont`, or by default in the General MIDI bank."""
    if soundfont is None and bank == 1:
        name = general_midi.NAMES[program - 1]
        return Timbre(name, "Sampled" + re.sub(r"\W", "", name.title()), program, bank)
    which = f"{zlib.crc32(os.fsencode(soundfont)):x}_" if soundfont else ""
    name = f"program {program} of bank {bank}"
    return Timbre(name, f"Sampled_{which}{bank}_{program}", program, bank, soundfont)


def find_preset(bank: Bank, name: str | None, program: int | None, number: int | None) -> Preset:
    """Finds a preset in a SoundFont by `name`, or else by `program`, or else takes the first.

    `name` may be the preset's own or a General MIDI name. `number` limits the search to that bank
    number. Raises `BankError` if no preset matches.
    """
    presets = [preset for preset in bank.presets if number in (None, preset.bank)]
    if name is not None:
        found = [preset for preset in presets if folded(preset.name) == folded(name)]
        found = found or [preset for preset in presets if preset.program == program_named(name)]
        wanted = f"preset '{shortened(name)}'"
    else:
        found = [preset for preset in presets if program in (None, preset.program)]
        wanted = f"program {program}" if program else "presets"
    if found:
        return found[0]
    listed = [f"program={p.program} bank={p.bank} ({p.name})" for p in (presets or bank.presets)]
    offer = f"it has {', '.join(listed[:4])}{f' and {len(listed) - 4} more' * (len(listed) > 4)}"
    hint = _suggestions(name, (preset.name for preset in presets)) if name else None
    raise BankError(f"has no {wanted}{f' in bank {number}' if number else ''}", hint or offer)


def _suggestions(name: str, names: Iterable[str]) -> str | None:
    known, word = {folded(known): known for known in reversed([*names])}, folded(name[:100])
    holding = [key for key in reversed(known) if len(word) > 2 and word in key]
    close = dict.fromkeys([*holding, *get_close_matches(word, known, cutoff=0.7)])
    quoted = [f"'{known[key]}'" for key in close][:4]
    return f"did you mean {' or '.join(quoted)}?" if quoted else None
