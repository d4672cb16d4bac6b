"""Finds out what we need to know from a template's Csound code, such as its instruments."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

from syntoniq.csound.template import Template, without_comments
from syntoniq.instruments.built_in import built_in_template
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
_ADDS = re.compile(r"^[ \t]*(?:(ga\w+)[ \t]*(?:\+=|=.*\b\1\b)|vincr[ \t(]+(ga\w+)).*", re.M)
_CLEARS = re.compile(r"^[ \t]*(?:(ga\w+)[ \t]*=[ \t]*0[ \t.0]*$|clear\b(.*))", re.M)
_BUS_OPCODES = {
    "chnmix|chnclear": r"\ba\w*\s+chnget|chnget:a|chnclear",
    "zawm|zacl": r"\bzarg?\b|zacl",
    "outleta": "inleta",
    "MixerSend": "MixerReceive|MixerClear",
}
"""For each kind of bus, the opcodes that show it is used, and those that read or clear it."""
_COMPARES_P1 = re.compile(r"(?<!int\()(?<!frac\()\bp1\s*[=!]=|[=!]=\s*p1\b")

_FOREVER_SECONDS = 10**8
_LONGEST_ENVELOPE = 2 * 10**9
"""The longest safe envelope, in samples. Csound skips a segment that overflows 32 bits."""


@dataclass(frozen=True)
class Orchestra:
    template: Template
    # Its trial finds out the rest.
    rate: int | None = field(default=None, compare=False)
    channels: int = field(default=2, compare=False)
    drones: bool = field(default=False, compare=False)
    """Whether the template sounds with no notes playing."""
    for_keys: tuple[Instrument, ...] = field(default=(), compare=False)
    """The effect instruments, such as a reverb, that must be running for the keys to be heard.

    The keys have no score to start them.
    """

    @cached_property
    def is_built_in(self) -> bool:
        """Whether the template is the built-in one, which needs no rendering while it is quiet."""
        return self.template.built_in_text is not None

    @property
    def is_last_resort(self) -> bool:
        """Whether the template is the built-in one with no samples, the last fallback."""
        return self.is_built_in and not self.template.files

    @cached_property
    def code(self) -> str:
        """The template's orchestra code, with its comments blanked."""
        return without_comments(self.template.orchestra)

    @cached_property
    def instruments(self) -> dict[Instrument, str]:
        """The Csound code of each instrument, including the opcodes and macros that it uses."""
        definitions: dict[str, str] = {}
        for name, body in [*_OPCODE.findall(self.code), *_MACRO.findall(self.code)]:
            definitions[name] = f"{definitions.get(name, '')}\n{body}"
        return {
            instrument: _with_definitions(body, definitions)
            for names, body in _INSTRUMENT.findall(self.code)
            for instrument in instruments_in(names)
        }

    def lacks(self, instrument: Instrument) -> bool:
        """Whether the template's code defines no such instrument. False if a macro might define it.

        Csound cannot be asked about a number, since it gives unused numbers to named instruments.
        """
        return instrument not in self.instruments and not self._made_by_macro

    def can_hold(self, instrument: Instrument) -> bool:
        """Whether an instrument's notes can be started with no length given, and ended later.

        This is False if the instrument shapes its sound by the note's length, `p3`.
        """
        return self._holdable.get(instrument, self._holdable[None])

    def forever(self, instrument: Instrument, rate: int) -> float:
        """The longest note, in seconds, that an instrument can safely be given."""
        return _FOREVER_SECONDS if self.can_hold(instrument) else _LONGEST_ENVELOPE // rate

    def reads_pitch(self, instrument: Instrument) -> bool:
        return "freq_" in self.instruments.get(instrument, self.code)

    def has_output(self, instrument: Instrument) -> bool:
        return bool(_OUTPUTS.search(self.instruments.get(instrument, "")))

    def compares_p1(self, instrument: Instrument) -> bool:
        return bool(_COMPARES_P1.search(self.instruments.get(instrument, "")))

    @cached_property
    def effects(self) -> list[Instrument]:
        """The template's effect instruments, such as a reverb.

        An effect reads or clears a bus, a signal to which other instruments add their sound. A
        global signal that is only set, such as a shared vibrato, does not count as a bus.
        """
        uses = [used for shown, used in _BUS_OPCODES.items() if re.search(shown, self.code)]
        bodies = "\n".join(self.instruments.values())
        written = " ".join(" ".join(names) for p in (_ADDS, _CLEARS) for names in p.findall(bodies))
        uses += (rf"\b{name}\b" for name in set(re.findall(r"\bga\w+", written)))
        return [
            instrument
            for instrument, code in self.instruments.items()
            if uses and re.search("|".join(uses), _without_sends(code))
        ]

    @property
    def mixers(self) -> list[Instrument]:
        """The effect instruments, such as a reverb, whose sound reaches the audio output."""
        return list(filter(self.has_output, self.effects))

    @cached_property
    def _holdable(self) -> dict[Instrument | None, bool]:
        """Whether each instrument's notes can be held with no length given in advance.

        The key None gives the answer for any instrument whose code we cannot find.
        """
        unread = "#includestr" in self.code or _READS_LENGTH.search(self.code)
        holdable: dict[Instrument | None, bool] = {None: not unread}
        holdable.update((i, not _READS_LENGTH.search(code)) for i, code in self.instruments.items())
        return holdable

    @cached_property
    def _made_by_macro(self) -> bool:
        """Whether some instruments get a name or a number that only Csound can work out."""
        return "#includestr" in self.code or any("$" in str(name) for name in self.instruments)


def built_in_orchestra() -> Orchestra:
    return orchestra_of(built_in_template((), None, []))


@lru_cache(maxsize=8)
def orchestra_of(template: Template) -> Orchestra:
    """Return the Orchestra of a built-in template, cached so that no save parses its code again."""
    return Orchestra(template)


def instruments_in(names: str) -> list[Instrument]:
    """Parse the names and numbers that follow `instr`."""
    words = (name.strip().lstrip("+") for name in names.split(","))
    return [int(word) if re.fullmatch("[0-9]{1,9}", word) else word for word in words]


def _without_sends(code: str) -> str:
    """The code, with a bus's name taken out of each line that adds to that bus."""
    return _ADDS.sub(lambda line: re.sub(rf"\b{line[1] or line[2]}\b", "", line[0]), code)


def _with_definitions(code: str, definitions: dict[str, str]) -> str:
    texts, seen = [code], set()
    for text in texts:
        for word in re.findall(r"\w+", text):
            if word in definitions and word not in seen:
                seen.add(word)
                texts.append(definitions[word])
    return "\n".join(texts)
