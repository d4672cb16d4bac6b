"""The note names of an .ascl file, as a score can write them."""

import re
import unicodedata

from syntoniq.stq.look_alikes import in_ascii
from syntoniq.stq.syntax import NOTE_NAME
from syntoniq.text.diagnostics import shortened
from syntoniq.tuning.pitch import Pitch
from syntoniq.tuning.scala_reader import note_names
from syntoniq.tuning.scala_text import Line, ScalaText

_NAME = re.compile(NOTE_NAME)
_ALTERNATIVE = re.compile(r"/\s*+(?=[^\W\d])")
_MOST_LISTED = 6


def add_note_names(file: ScalaText, notes: dict[str, Pitch], count: int) -> None:
    """`notes` has the root and then the file's `count` pitches, and gains their other names."""
    names = note_names(file)
    if names and len(names) not in (count, count + 1):
        message = f"the scale has {count} notes and {len(names)} names, which start at its root"
        file.complain(names[-1][1], message, severity="warning")
    malformed: list[Line] = []
    taken: list[Line] = []
    for (written, span), pitch in zip(names, list(notes.values()), strict=False):
        for name in _spellings(written):
            if not _NAME.fullmatch(name):
                malformed.append((name, span))
            elif notes.setdefault(name, pitch) != pitch:
                taken.append((name, span))
    for why, lost in (("a score cannot write", malformed), ("an earlier note has", taken)):
        if lost:
            listed = ", ".join(f"'{shortened(name)}'" for name, _ in lost[:_MOST_LISTED])
            message = f"names that {why} are left out: {listed}{', …' * (len(lost) > _MOST_LISTED)}"
            file.complain(lost[0][1], message, "their notes are still s0, s1 and so on", "warning")


def _spellings(written: str) -> list[str]:
    """`C♯/D♭` gives `C#` and `D%`, and `Dik Kürdî` gives `Dik_Kurdi`."""
    letters = unicodedata.normalize("NFD", in_ascii(written))
    plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return ["_".join(name.split()) for name in _ALTERNATIVE.split(plain) if name.strip()]
