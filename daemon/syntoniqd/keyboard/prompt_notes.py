"""The notes that chord prompts hold.

They sound and light keys as played notes do, but are not reported as key presses.
"""

from __future__ import annotations

from functools import cached_property

from syntoniq.keys.keymap import Key, fold
from syntoniq.keys.spelling import spell
from syntoniq.text.diagnostics import LiteralError
from syntoniq.tuning.built_in_scales import built_in_scale
from syntoniq.tuning.pitch import UNISON, Pitch
from syntoniqd.client import Json
from syntoniqd.keyboard.messages import PromptChord, PromptSilenced
from syntoniqd.keyboard.notes import LiveNote
from syntoniqd.keyboard.shared_state import SharedState
from syntoniqd.log import ignoring

_VELOCITY = 127


class _PromptNote(LiveNote):
    @cached_property
    def described(self) -> Json:
        """The note as JSON, spelled in the score's tuning if possible, or else as typed."""
        text, base = spell(self.key, self.tuning)
        spelled = {"text": text, "scale": self.tuning.scale}
        if base != self.tuning.base:
            spelled = {"text": self.key.name, "scale": "the prompt"}
        return {**self.key.as_json(), **spelled, "base": str(self.tuning.base)}


class PromptNotes:
    def __init__(self, shared: SharedState) -> None:
        self._shared = shared
        self._held: dict[int, dict[int, LiveNote | None]] = {}
        """The held notes, by prompt and strike. A note is None once it is reported silenced."""

    def hold(self, chord: PromptChord) -> None:
        notes, held = self._shared.notes, self._held.pop(chord.prompt, {})
        notes.end(*filter(None, map(held.pop, held.keys() - chord.notes.keys())))
        new = {n: self._note(*note) for n, note in chord.notes.items() if n not in held}
        notes.start(*new.values())
        held |= new
        if held:
            self._held[chord.prompt] = held
        self._shared.stale = True

    def report_silenced(self) -> None:
        """Tell each prompt which of its notes were ended, as by a keyboard's reset."""
        sounding = self._shared.notes.sounding
        for prompt, held in self._held.items():
            if ended := [strike for strike, note in held.items() if note and note not in sounding]:
                held.update(dict.fromkeys(ended))
                self._shared.send(PromptSilenced(prompt, ended))

    def _note(self, pitch: Pitch, name: str) -> LiveNote:
        score, tuning = self._shared.layout_choices.score, self._shared.layout_choices.tuning
        scale = score.scales[tuning.scale] if score else built_in_scale(tuning.scale)
        root_interval, root = scale.step(0) if scale.degrees else (UNISON, "A")
        interval = pitch / tuning.base
        with ignoring(LiteralError):
            interval, _ = fold(interval, scale.cycle)
        key = Key(name, pitch, interval, "grey", scale, tuning.base, root, root_interval)
        return _PromptNote(key, _VELOCITY, tuning)
