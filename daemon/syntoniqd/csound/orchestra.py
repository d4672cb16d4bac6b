"""The little that we need to know about a template's code. Csound itself reads the rest."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from functools import cache, cached_property

from syntoniq.csound.template import BUILT_IN, Template, read_template, without_comments
from syntoniq.score.score import Instrument

_INSTRUMENT = re.compile(r"^[ \t]*instr\b([^\n]*)\n(.*?)^[ \t]*endin\b", re.S | re.M)
_OPCODE = re.compile(r"^[ \t]*opcode\s+(\w+)(.*?)^[ \t]*endop\b", re.S | re.M)
_MACRO = re.compile(r"^[ \t]*#\s*define\s+(\w+)[^#]*#((?:\\#|[^#])*)#", re.M)
_READS_LENGTH = re.compile(
    r"""\bp\(|\b(p3|x?adsr|passign|pindex|ihold|subinstr
    # These models start to damp themselves at a time that they work out from the note's end.
    |wgclar|wgflute|wgbow|wgbrass|wgbowedbar|mandol|marimba|vibes|gogobel|shaker|cabasa|crunch
    |sekere|sandpaper|stix|guiro|tambourine|bamboo|dripwater|sleighbells)\b""",
    re.X,
)
_OUTPUTS = re.compile(r"(?<![\w\"])out(?:s[12]?|q[1-4]?|ch?|rg|[hoxz]|32|all)?\b")
_READS_BUS = re.compile(r"\b(?:ga\w+|a\w*\s+chnget|chnget:a|chnclear|zarg?|inleta|MixerReceive)\b")

_FOREVER_SECONDS = 10**8
_LONGEST_ENVELOPE = 2 * 10**9
"""Samples. Csound counts a segment in 32 bits, and skips one that overflows."""


@dataclass(frozen=True)
class Orchestra:
    template: Template
    # Its trial finds out the rest.
    rate: int | None = field(default=None, compare=False)
    channels: int = field(default=2, compare=False)
    drones: bool = field(default=False, compare=False)
    """Whether it sounds with no notes."""
    for_keys: tuple[Instrument, ...] = field(default=(), compare=False)
    """The mixers that have to run for the keys to be heard, with no score to start them."""

    @cached_property
    def is_built_in(self) -> bool:
        """That one does nothing of its own accord, so it need not be rendered while it is quiet."""
        return self.template.path == BUILT_IN

    @cached_property
    def code(self) -> str:
        """With its comments blanked."""
        return without_comments(self.template.orchestra)

    @cached_property
    def instruments(self) -> dict[Instrument, str]:
        """Each one's code, with that of the opcodes and macros that it uses."""
        definitions: dict[str, str] = {}
        for name, body in [*_OPCODE.findall(self.code), *_MACRO.findall(self.code)]:
            definitions[name] = f"{definitions.get(name, '')}\n{body}"
        return {
            instrument: _with_definitions(body, definitions)
            for names, body in _INSTRUMENT.findall(self.code)
            for instrument in instruments_in(names)
        }

    def lacks(self, instrument: Instrument) -> bool:
        """Csound cannot be asked: it gives an unused number to a named instrument."""
        return instrument not in self.instruments and not self._made_by_macro

    def can_hold(self, instrument: Instrument) -> bool:
        """Whether its notes can be left open and ended later.

        One that shapes its sound by its length, `p3`, has to be told that length at the start.
        """
        known = self._holdable.get(instrument)
        return all(self._holdable.values()) if known is None else known  # made by a macro

    def forever(self, instrument: Instrument, rate: int) -> float:
        """The longest length in seconds that it can safely be told."""
        return _FOREVER_SECONDS if self.can_hold(instrument) else _LONGEST_ENVELOPE // rate

    def reads_pitch(self, instrument: Instrument) -> bool:
        return "freq_" in self.instruments.get(instrument, self.code)

    def has_output(self, instrument: Instrument) -> bool:
        return bool(_OUTPUTS.search(self.instruments.get(instrument, "")))

    @cached_property
    def mixers(self) -> list[Instrument]:
        """Those that take what others have put on a bus to the output, as a reverb does."""
        codes = self.instruments.items()
        return [i for i, code in codes if self.has_output(i) and _is_fed_by_a_bus(code)]

    @cached_property
    def _holdable(self) -> dict[Instrument, bool]:
        return {i: not _READS_LENGTH.search(code) for i, code in self.instruments.items()}

    @cached_property
    def _made_by_macro(self) -> bool:
        """Whether some instruments get a name or a number that only Csound can work out."""
        return "#includestr" in self.code or any("$" in str(name) for name in self.instruments)


@cache
def built_in_orchestra() -> Orchestra:
    return Orchestra(read_template(BUILT_IN, []))


def instruments_in(names: str) -> list[Instrument]:
    """From what follows `instr`."""
    words = (name.strip().lstrip("+") for name in names.split(","))
    return [int(word) if re.fullmatch("[0-9]{1,9}", word) else word for word in words]


def _is_fed_by_a_bus(code: str) -> bool:
    """One that only adds to a bus, as `gaSend += aDry` does, is not."""
    return bool(_READS_BUS.search(re.sub(r"(?m)^\s*(?:ga\w+|vincr)\b.*", "", code)))


def _with_definitions(code: str, definitions: dict[str, str]) -> str:
    texts, seen = [code], set()
    for text in texts:
        for word in re.findall(r"\w+", text):
            if word in definitions and word not in seen:
                seen.add(word)
                texts.append(definitions[word])
    return "\n".join(texts)
