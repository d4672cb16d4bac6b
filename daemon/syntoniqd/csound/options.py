"""Picks out the options in a template's <CsOptions> that affect the sound, and drops the rest."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

_SHAPING = re.compile(
    r"""--(?:[os]macro:|env:|strset|0dbfs=|nchnls(?:_i)?=|ksmps=|limiter|opcode-lib=|sine-size=
    |fftlib=|defer-gen1|(?:no-)?default-paths|aft-zero|midifile=|midi-key|midi-velocity)""",
    re.X,
)
_LONG_NAMES = {"r": "sample-rate", "k": "control-rate", "F": "midifile"}
_TAKES_A_VALUE = "iobBrkmtLMFQxjzU"
"""The short options that take a value. Others can be run together, as in `-dr44100`."""


def shaping(words: Iterable[str]) -> list[str]:
    """Return the Csound command-line options that affect the sound, each in its long form.

    Options that set the sample rate or the control rate are left out.
    """
    return [word for word in _long_form(words) if _SHAPING.match(word.lstrip('"'))]


def value(words: Iterable[str], name: str) -> str | None:
    found = [word for word in _long_form(words) if word.startswith(f"--{name}=")]
    return found[-1].partition("=")[2] if found else None


def _long_form(words: Iterable[str]) -> Iterator[str]:
    remaining = iter(words)
    for word in remaining:
        short = re.fullmatch(rf"-[^-+{_TAKES_A_VALUE}]*([{_TAKES_A_VALUE}])(.*)", word)
        if short is None:
            yield word
        elif short[1] in _LONG_NAMES:
            yield f"--{_LONG_NAMES[short[1]]}={short[2] or next(remaining, '')}"
