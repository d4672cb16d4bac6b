"""Mutated sessions for the chord prompt's language."""

import contextlib
import re
from pathlib import Path

from syntoniq.stq.scales import Gamut
from syntoniq.text.diagnostics import LiteralError
from syntoniq.tuning.built_in_scales import equal_scale
from syntoniq.tuning.pitch import MIDDLE_C, Pitch
from syntoniqd.keyboard.prompt_link import readable_text
from syntoniqd.prompt.language import State, obey

_MANUAL = Path(__file__).parent.parent / "docs" / "calculator.md"
_SCALE = Gamut("19-EDO", notes=dict(equal_scale("19-EDO").notes))
_LINES = 40
"""Each one prints the whole chord, so a long session would crowd out many short ones."""


def prompt_seeds() -> list[bytes]:
    """Each line of the manual's table, between a few notes."""
    cells = re.findall(r"^\| (`.*?) \|", _MANUAL.read_text().partition("# The chord")[2], re.M)
    rows = ["\n".join(re.findall("`(.*?)`", cell)) for cell in cells]
    return [f"A\n1.25*^-1|12\n{row}\nZ81#'2\nc,\nE!3/13\n".encode() for row in rows]


def attempt_prompt(session: Path) -> bool:
    """Whether it left a note sounding."""
    state = State()
    for line in session.read_bytes().decode(errors="replace").split("\n")[:_LINES]:
        with contextlib.suppress(LiteralError):
            state, _ = obey(state, line, lambda part: (_SCALE, MIDDLE_C))
    pitches = [note.pitch for note in state.chord.sounding.values()]
    assert len(pitches) == len({note.pitch for note in state.chord.slots.values()})
    for pitch in pitches:
        if 8 <= float(pitch) <= 20_000:
            assert abs((Pitch(readable_text(pitch)) / pitch).cents) < 0.01
    return bool(pitches)
