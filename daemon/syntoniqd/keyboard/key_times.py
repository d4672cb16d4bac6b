"""When each played note began and ended, for the daemon to remember."""

from __future__ import annotations

import time

from syntoniq.capturing.phrase import Tone
from syntoniq.keys.spelling import spell
from syntoniq.tuning.scale import Tuning
from syntoniqd.keyboard.messages import KeysPlayed
from syntoniqd.keyboard.notes import LiveNote


class KeyTimes:
    """Logs when keys go down and up. It is an output, but logs only notes given to `struck`."""

    def __init__(self) -> None:
        self._down: set[LiveNote] = set()
        self._untold: list[tuple[LiveNote, float, bool]] = []

    def struck(self, note: LiveNote) -> None:
        self._down.add(note)
        self._untold.append((note, time.monotonic(), True))

    def start(self, note: LiveNote) -> None:
        pass

    def move(self, note: LiveNote) -> None:
        pass

    def end(self, note: LiveNote) -> None:
        if note in self._down:
            self._down.remove(note)
            self._untold.append((note, time.monotonic(), False))

    def silence(self) -> None:
        for note in list(self._down):
            self.end(note)

    def news(self) -> KeysPlayed | None:
        untold, self._untold = self._untold, []
        events = [(id(note), when, _tone(note) if down else None) for note, when, down in untold]
        return KeysPlayed(events) if events else None


def _tone(note: LiveNote) -> Tone:
    name, base = spell(note.key, note.tuning)
    return Tone(note.pitch, name, Tuning(note.key.scale.name, base))
