"""Notes for the process that sounds the keys."""

from __future__ import annotations

from syntoniqd.keyboard.notes import Note
from syntoniqd.playback.key_pipe import EVERY_NOTE, KeyEvent, send


class CsoundOutput:
    def __init__(self, pipe: int) -> None:
        self._pipe = pipe
        self.silence()  # whatever the process before this one left sounding

    def start(self, note: Note) -> None:
        send(self._pipe, KeyEvent(id(note), note.hz, note.velocity / 127))

    def move(self, note: Note) -> None:
        send(self._pipe, KeyEvent(id(note), note.hz))

    def end(self, note: Note) -> None:
        send(self._pipe, KeyEvent(id(note)))

    def silence(self) -> None:
        send(self._pipe, KeyEvent(EVERY_NOTE))
