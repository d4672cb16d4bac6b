"""What the daemon has to know about a template's code in order to play it live."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import cache, cached_property

from syntoniq.score import Instrument
from syntoniq.template import BUILT_IN, Template, read_template, without_comments

HEADER = re.compile(r"^[ \t]*(sr|kr|ksmps|nchnls|nchnls_i|0dbfs|A4)[ \t]*=([^\n]*)", re.M)
_START = r"""(?:schedule|alwayson|turnon|event_i[ \t(]*"i"[ \t]*,|scoreline_i[ \t(]*"i)
    [ \t(]*\\?"?(\w+)"""
STARTER = re.compile(rf"^[ \t]*{_START}[^\n]*", re.M | re.X)

CONTRACT = ("SetPartParam", "SetPartParamRamp")
FOREVER_SECONDS = 10**8

_INSTRUMENT = re.compile(r"^[ \t]*instr\b([^\n]*)\n(.*?)^[ \t]*endin\b", re.S | re.M)
_OPCODE = re.compile(r"^[ \t]*opcode\s+(\w+)(.*?)^[ \t]*endop\b", re.S | re.M)
_MACRO = re.compile(r"^[ \t]*#\s*define\s+(\w+)[^#]*#((?:\\#|[^#])*)#", re.M)
_READS_LENGTH = re.compile(r"\b(p3|x?adsr|passign|pindex|ihold|subinstr)\b|\bp\(")
_OUTPUTS = re.compile(r"(?<![\w\"])out(?:s[12]?|q[1-4]?|ch?|rg|[hoxz]|32|all)?\b")
_FIELDS = re.compile(r"\bp[4-6]\b")
_STATEMENT = re.compile(r"^[ \t]*[a-zA-Z#].*(?:\n(?![ \t]*[a-zA-Z#]).*)*", re.M)
_NOT_LIVE = re.compile(r"[aestvx]|f\s*0\b")
_SCORE_NOTE = re.compile(r'i\s*"?(\w+)')
_WHOLE_PIECE = re.compile(r'^(i\s*[\w".]+\s+0\s+)(?:z|[1-9][0-9]+(?:\.[0-9]*)?)(?!\S)')
_TABLE = re.compile(r"(?:\bftgen[ \t(]+|^f\s*)([1-9][0-9]*)[\s,]+[^\s,]+[\s,]+([^\s,]+)(.*)", re.M)


@dataclass(frozen=True)
class Orchestra:
    template: Template

    @cached_property
    def header(self) -> dict[str, str]:
        """What cannot change without starting Csound again. The rate is the device's."""
        found = {name: value.strip() for name, value in HEADER.findall(self.top_level)}
        rate, control_rate = found.pop("sr", "44100"), found.pop("kr", None)
        if control_rate and "ksmps" not in found:
            found["ksmps"] = _quotient(rate, control_rate)
        return found | self.environment

    @cached_property
    def environment(self) -> dict[str, str]:
        """Faust's plugin brings in a whole compiler: 60 MB and most of Csound's start-up."""
        return {"CS_OMIT_LIBS": "" if "faust" in self._code else "libfaustcsound"}

    @cached_property
    def instruments(self) -> dict[Instrument, str]:
        """Each instrument's code, without its comments or spacing."""
        return {
            _instrument(name.strip().lstrip("+")): " ".join(body.split())
            for names, body in _INSTRUMENT.findall(self._code)
            for name in names.split(",")
        }

    @property
    def names(self) -> list[str]:
        """Of the instruments that have a name in place of a number."""
        return [i for i in self.instruments if isinstance(i, str) and i.isidentifier()]

    @cached_property
    def top_level(self) -> str:
        """The code that runs on loading, with all else blanked so that offsets hold."""
        code = self._code
        for pattern in (_MACRO, _INSTRUMENT, _OPCODE):
            code = pattern.sub(lambda block: re.sub(".", " ", block[0]), code)
        return code

    @cached_property
    def statements(self) -> list[str]:
        """The template's own score, less what would end the performance or bend its clock.

        A note of ten seconds or more from time 0 is meant to last the piece, which now loops.
        """
        found = (s.strip() for s in _STATEMENT.findall(without_comments(self.template.statements)))
        live = (statement for statement in found if not _NOT_LIVE.match(statement))
        return [_WHOLE_PIECE.sub(rf"\g<1>{FOREVER_SECONDS}", statement) for statement in live]

    @cached_property
    def standing(self) -> dict[Instrument, list[str]]:
        """The instruments that the template starts by itself, and the lines that do it."""
        lines = [(start[1], start[0].strip()) for start in STARTER.finditer(self.top_level)]
        lines += [(note[1], s) for s in self.statements if (note := _SCORE_NOTE.match(s))]
        found: dict[Instrument, list[str]] = {}
        for name, line in lines:
            found.setdefault(_instrument(name), []).append(line)
        return found

    @cached_property
    def table_sizes(self) -> dict[str, object]:
        """By number. A table of size 0 is as large as its sound file, whatever that is."""
        tables = _TABLE.findall("\n".join([self.top_level, *self.statements]))
        return {
            n: (rest, self.template.sounds) if size == "0" else size for n, size, rest in tables
        }

    def lacks(self, instrument: Instrument) -> bool:
        numbered_by_macro = any("$" in str(name) for name in self.instruments)
        could_be = numbered_by_macro and isinstance(instrument, int)
        return instrument not in self.instruments and not could_be

    def can_hold(self, instrument: Instrument) -> bool:
        """Whether its notes can be left open and ended later.

        One that shapes its sound by its length, `p3`, has to be told that length at the start.
        """
        return instrument in self._holdable

    def family(self, instrument: Instrument) -> dict[Instrument, str]:
        """An instrument and those that it starts, each with all the code that it uses."""
        members, found = [instrument], {}
        for member in members:
            if member not in found:
                found[member] = self._reach(member)
                members += map(_instrument, re.findall(rf"\b{_START}", found[member], re.X))
        return {member: code for member, code in found.items() if member in self.instruments}

    def mixers_for(self, instrument: Instrument) -> list[Instrument]:
        """Those that have to run for it to be heard, if the template leaves them to the score."""
        running = (self.family(i).values() for i in (instrument, *self.standing))
        if any(_OUTPUTS.search(code) for family in running for code in family):
            return []
        codes = {i: self._reach(i) for i in self.instruments}
        return [
            i for i, code in codes.items() if _OUTPUTS.search(code) and not _FIELDS.search(code)
        ]

    @cached_property
    def _code(self) -> str:
        return without_comments(self.template.orchestra)

    @cached_property
    def _definitions(self) -> dict[str, str]:
        """What a word can stand for: an opcode, a macro or a global constant."""
        constants = re.findall(r"^[ \t]*(g[iS]\w*)([^\n]*)", self.top_level, re.M)
        found = [*_OPCODE.findall(self._code), *_MACRO.findall(self._code), *constants]
        definitions: dict[str, str] = {}
        for name, body in found:
            definitions[name] = " ".join([definitions.get(name, ""), *body.split()])
        return definitions

    @cached_property
    def _holdable(self) -> set[Instrument]:
        return {i for i in self.instruments if not _READS_LENGTH.search(self._reach(i))}

    def _reach(self, instrument: Instrument) -> str:
        """An instrument's code, with every definition that it uses."""
        texts, seen = [self.instruments.get(instrument, "")], set()
        for text in texts:
            for word in re.findall(r"\w+", text):
                if word in self._definitions and word not in seen:
                    seen.add(word)
                    texts.append(self._definitions[word])
        return "\n".join(texts)


@cache
def built_in_orchestra() -> Orchestra:
    return Orchestra(read_template(BUILT_IN, []))


def _instrument(name: str) -> Instrument:
    return int(name) if re.fullmatch("[0-9]{1,9}", name) else name


def _quotient(rate: str, control_rate: str) -> str:
    try:
        return str(max(1, round(float(rate) / float(control_rate))))
    except (ValueError, ArithmeticError):
        return "10"
