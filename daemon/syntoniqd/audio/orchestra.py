"""What the daemon has to know about a template's code in order to play it live."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

from syntoniq.score import Instrument
from syntoniq.template import BUILT_IN, Template, read_template, without_comments

_INSTRUMENT = re.compile(r"^[ \t]*instr\b([^\n]*)\n(.*?)^[ \t]*endin\b", re.S | re.M)
_OPCODE = re.compile(r"^[ \t]*opcode\s+(\w+)(.*?)^[ \t]*endop\b", re.S | re.M)
_MACRO = re.compile(r"^[ \t]*#\s*define\s+(\w+)[^#]*#((?:\\#|[^#])*)#", re.M)
_HEADER = re.compile(r"^[ \t]*(sr|kr|ksmps|nchnls|nchnls_i|0dbfs|A4)[ \t]*=([^\n]*)", re.M)
_STARTER = re.compile(
    r"""^[ \t]*(?:schedule|alwayson|turnon|event_i[ \t(]*"i"[ \t]*,|scoreline_i[ \t(]*"i)
        [ \t(]*\\?"?(\w+)[^\n]*""",
    re.M | re.X,
)
_GLOBAL_SIGNAL = re.compile(r"^[ \t]*g[ak]\w*[ \t]+init\b[^\n]*", re.M)
_READS_LENGTH = re.compile(r"\b(p3|x?adsr|passign|pindex|ihold)\b|\bp\(")
_STATEMENT = re.compile(r"^[ \t]*[a-zA-Z#].*(?:\n(?![ \t]*[a-zA-Z#]).*)*", re.M)
_NOT_LIVE = re.compile(r"[aestvx]|f\s*0\b")
_SCORE_NOTE = re.compile(r'i\s*"?(\w+)')


class Update(NamedTuple):
    """How to get from one orchestra to another in a running Csound."""

    code: str
    statements: str
    stopped: frozenset[Instrument]
    """Running instruments that end first, because they changed or are no longer wanted."""


@dataclass(frozen=True)
class Orchestra:
    template: Template

    @cached_property
    def header(self) -> dict[str, str]:
        """What cannot change without starting Csound again. The rate is the device's."""
        found = {name: value.strip() for name, value in _HEADER.findall(self._top_level)}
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

    @property
    def tables(self) -> list[str]:
        """The statements of its own score that start no instrument."""
        return [statement for statement in self._statements if not statement.startswith("i")]

    def lacks(self, instrument: Instrument) -> bool:
        numbered_by_macro = any("$" in str(name) for name in self.instruments)
        could_be = numbered_by_macro and isinstance(instrument, int)
        return instrument not in self.instruments and not could_be

    def can_hold(self, instrument: Instrument) -> bool:
        """Whether its notes can be left open and ended later.

        One that shapes its sound by its length, `p3`, has to be told that length at the start.
        """
        return instrument in self._holdable

    def first_load(self) -> Update:
        control_rate = f"ksmps = {self.header.get('ksmps', 10)}"
        code = self.template.orchestra
        sets_ksmps = any(name == "ksmps" for name, _ in _HEADER.findall(self._top_level))
        for line in reversed(list(_HEADER.finditer(self._top_level))):
            if line[1] in ("sr", "kr"):
                kept = control_rate if line[1] == "kr" and not sets_ksmps else ""
                code = _replace(code, line, kept)
        return Update(code + "\n", "\n".join(self._statements), frozenset())

    def update_from(self, old: Orchestra) -> Update:
        """Leaves out whatever would start again, or reset, what is running unchanged."""
        before, after = old._standing, self._standing
        stopped = frozenset(i for i in before if before[i] != after.get(i) or self.differs(old, i))
        signals = {line.strip() for line in _GLOBAL_SIGNAL.findall(old._top_level)}
        running = {line for i in before.keys() - stopped for line in before[i]}
        omitted = [
            line
            for pattern in (_HEADER, _STARTER, _GLOBAL_SIGNAL)
            for line in pattern.finditer(self._top_level)
            if pattern is _HEADER or line[0].strip() in signals | running
        ]
        code = self.template.orchestra
        for line in sorted(omitted, key=lambda line: -line.start()):
            code = _replace(code, line, "")
        statements = [line for line in self._statements if line not in running]
        return Update(code + "\n", "\n".join(statements), stopped)

    def differs(self, old: Orchestra, instrument: Instrument) -> bool:
        return self._reach(instrument) != old._reach(instrument)

    @cached_property
    def _code(self) -> str:
        return without_comments(self.template.orchestra)

    @cached_property
    def _top_level(self) -> str:
        code = self._code
        for pattern in (_MACRO, _INSTRUMENT, _OPCODE):
            code = pattern.sub(lambda block: re.sub(".", " ", block[0]), code)
        return code

    @cached_property
    def _statements(self) -> list[str]:
        """The template's own score, less what would end the performance or bend its clock."""
        found = (s.strip() for s in _STATEMENT.findall(without_comments(self.template.statements)))
        return [statement for statement in found if not _NOT_LIVE.match(statement)]

    @cached_property
    def _standing(self) -> dict[Instrument, list[str]]:
        """The instruments that the template starts by itself, and the lines that do it."""
        starts = [*_STARTER.finditer(self._top_level)]
        lines = [(start[1], start[0].strip()) for start in starts]
        lines += [(note[1], s) for s in self._statements if (note := _SCORE_NOTE.match(s))]
        found: dict[Instrument, list[str]] = {}
        for name, line in lines:
            found.setdefault(_instrument(name), []).append(line)
        return found

    @cached_property
    def _definitions(self) -> dict[str, str]:
        """What a word can stand for: an opcode, a macro or a global constant."""
        constants = re.findall(r"^[ \t]*(g[iS]\w*)([^\n]*)", self._top_level, re.M)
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


def _replace(code: str, line: re.Match[str], text: str) -> str:
    """Replace a line's code, keeping its comment: that may be the start of a longer one."""
    start = line.start() + len(line[0]) - len(line[0].lstrip())
    return code[:start] + text + code[line.start() + len(line[0].rstrip()) :]


def _quotient(rate: str, control_rate: str) -> str:
    try:
        return str(max(1, round(float(rate) / float(control_rate))))
    except (ValueError, ArithmeticError):
        return "10"
