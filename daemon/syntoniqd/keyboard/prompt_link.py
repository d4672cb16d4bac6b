"""The daemon's side of the chords that prompts hold."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from fractions import Fraction

from syntoniq.text.diagnostics import LiteralError
from syntoniq.tuning.pitch import Pitch
from syntoniq.tuning.pitch_text import parse_pitch
from syntoniqd.keyboard.messages import PromptChord

LONGEST_PITCH = 120
"""The most characters in a pitch's text, so that a full chord fits in one request."""

_DENOMINATOR = 2**16


class PromptLink:
    def __init__(self, send: Callable[[object], None]) -> None:
        self._send = send
        self._held: dict[int, dict[int, tuple[Pitch, str]]] = {}
        self._silenced: dict[int, set[int]] = {}

    def hold(self, prompt: int, notes: dict[int, tuple[str, str]]) -> list[int]:
        """Set the notes that a prompt holds, and return the numbers of any that were silenced.

        `notes` has each note's pitch and name, by number. Raises `LiteralError` for a bad pitch.
        """
        before = self._held.get(prompt, {})
        self._held[prompt] = {
            strike: before.get(strike) or (parse_pitch(pitch), name)
            for strike, (pitch, name) in notes.items()
        }
        self._silenced[prompt] = self._silenced.get(prompt, set()) & notes.keys()
        if notes.keys() != before.keys():
            self._send(self._chord(prompt))
        return sorted(self._silenced[prompt])

    def close(self, prompt: int) -> None:
        self.hold(prompt, {})
        del self._held[prompt], self._silenced[prompt]

    def silenced(self, prompt: int, strikes: Iterable[int]) -> None:
        if prompt in self._silenced:
            self._silenced[prompt].update(strikes)

    def panic(self) -> None:
        """Mark every prompt's notes as silenced, even if the prompt makes its own sound."""
        for prompt, notes in self._held.items():
            self.silenced(prompt, notes)

    def chords(self) -> list[PromptChord]:
        """Return every prompt's chord, for a keyboard process that starts later."""
        return list(map(self._chord, self._held))

    def _chord(self, prompt: int) -> PromptChord:
        held, silenced = self._held[prompt], self._silenced[prompt]
        return PromptChord(prompt, {n: note for n, note in held.items() if n not in silenced})


def readable_text(pitch: Pitch) -> str:
    """Write a pitch in Hz as text that `parse_pitch` accepts, rounding it if it is too long."""
    try:
        if len(text := str(pitch)) <= LONGEST_PITCH:
            parse_pitch(text)
            return text
    except LiteralError:
        pass
    return str(Fraction(round(float(pitch) * _DENOMINATOR), _DENOMINATOR))
