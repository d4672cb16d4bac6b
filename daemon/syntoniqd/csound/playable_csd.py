"""Rewrites a template as the .csd file that Csound runs, so that it can play without end."""

from __future__ import annotations

import re
import shlex
import subprocess
import tempfile
from pathlib import Path
from typing import NamedTuple

from syntoniq.csound.contract import missing_instruments
from syntoniq.csound.template import Template, without_comments
from syntoniq.score.score import Instrument
from syntoniqd.csound import options, own_instruments
from syntoniqd.csound.orchestra import Orchestra, instruments_in

USUAL_RATE = 48000
SETUP_BLOCKS = 2
"""How many Csound control blocks are computed before the first note is played.

They give the instruments that the template starts at time 0 a chance to run.
"""

_OURS = ("-n", "-d", "-m0", "-+msg_color=0", "--sample-accurate")
_RATE = re.compile(r"[ \t]*(sr|kr)[ \t]*=.*")
_INSTR = re.compile(r"[ \t]*instr\b(.*)")
_ENDS_OR_BENDS_TIME = re.compile(r"[ \t]*(?:[astvx](?![a-zA-Z])|f[ \t]*0(?![0-9]))")
_END = re.compile(r"[ \t]*e(?![a-zA-Z])")
_WHOLE_PIECE_SECONDS, _ALL_DAY_SECONDS = 10, 600


class Csd(NamedTuple):
    text: str
    lines: dict[int, int]
    """The line of the template's orchestra that each line of `text` comes from."""


def playable_csd(orchestra: Orchestra, rate: int | None) -> Csd:
    """Build the .csd for a template. With no `rate`, it keeps the template's own."""
    template = orchestra.template
    own_rate = options.value(template.options, "sample-rate") or template.header("sr")
    rate_option = rate or options.value(template.options, "sample-rate")
    flags = [*options.shaping(template.options), *_OURS]
    if rate_option or not own_rate:
        flags.append(f"--sample-rate={rate_option or USUAL_RATE}")
    if ksmps := _implied_ksmps(template, own_rate):
        flags.append(f"--ksmps={ksmps}")
    text = ["<CsoundSynthesizer>", "<CsOptions>", *flags, "</CsOptions>", "<CsInstruments>"]
    lines = {}
    pairs = zip(template.orchestra.split("\n"), orchestra.code.split("\n"), strict=True)
    for number, (line, code) in enumerate(pairs, 1):
        if (header := _RATE.fullmatch(code)) and (rate_option or header[1] == "kr"):
            line = _without_code(line, code)
        text.append(line)
        lines[len(text)] = number
        if instr := _INSTR.fullmatch(code):
            text += _always_on(orchestra, instruments_in(instr[1])[0], rate or USUAL_RATE)
    text += [missing_instruments(orchestra.code), own_instruments.CODE]
    text += ["</CsInstruments>", "<CsScore>", "f 0 z", *_statements(template), "</CsScore>"]
    return Csd("\n".join([*text, "</CsoundSynthesizer>", ""]), lines)


def _implied_ksmps(template: Template, own_rate: str | None) -> int | None:
    """The block size that the template's `kr` implies, to be kept under another sample rate."""
    asked = options.value(template.options, "control-rate")
    if options.value(template.options, "ksmps") or (template.header("ksmps") and not asked):
        return None
    try:
        return max(1, round(float(own_rate or 44100) / float(asked or template.header("kr") or "")))
    except (ValueError, ArithmeticError):
        return None


def _always_on(orchestra: Orchestra, instrument: Instrument, rate: int) -> list[str]:
    """Csound code that prolongs a note meant to last the whole piece, since the piece now loops.

    The code runs as the note starts, so it works however the note and its length were made. It
    tells our own notes from the template's by the fraction in their p1.
    """
    least = 0.001 if instrument in orchestra.effects else _WHOLE_PIECE_SECONDS
    from_the_start = f"timek:i() < {SETUP_BLOCKS} && p3 >= {least}"
    return [
        f"if ({from_the_start}) || (p3 >= {_ALL_DAY_SECONDS} && frac(p1) == 0) then",
        f"p3 = {orchestra.forever(instrument, rate)}",
        "endif",
    ]


def _statements(template: Template) -> list[str]:
    """The lines of the template's Csound score, without statements that end it or alter timing."""
    kept = []
    for line in without_comments(_generated(template)).split("\n"):
        if _END.match(line):
            break
        if not _ENDS_OR_BENDS_TIME.match(line):
            kept.append(line)
    return kept


def _generated(template: Template) -> str:
    """The template's Csound score, as written by its score-generating program if it names one.

    We run that program ourselves, so that we can edit its result.
    """
    if template.score_program is None:
        return template.statements
    with tempfile.TemporaryDirectory(prefix="syntoniqd-") as folder:
        given, made = Path(folder, "given"), Path(folder, "made.sco")
        given.write_text(f"{template.statements}\n", "utf-8")
        command = [*shlex.split(template.score_program), str(given), str(made)]
        subprocess.run(command, check=True, stdin=subprocess.DEVNULL)
        return made.read_text("utf-8", "replace")


def _without_code(line: str, code: str) -> str:
    """A line with its code removed. Its comments stay, since they may be part of longer ones."""
    start = len(code) - len(code.lstrip())
    return line[:start] + line[len(code.rstrip()) :]
