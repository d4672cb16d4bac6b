"""Notes for the process that sounds the keys."""

from __future__ import annotations

from syntoniqd.keyboard.notes import LiveNote
from syntoniqd.playback.key_pipe import EVERY_NOTE, KeyEvent, send, unread

_MOST_UNREAD = 64
"""The unread events beyond which bends wait, so that the pipe always has room for keys."""


class CsoundOutput:
    def __init__(self, pipe: int) -> None:
        self._pipe = pipe
        self._moved: dict[LiveNote, None] = {}
        self.silence()  # whatever the process before this one left sounding

    def start(self, note: LiveNote) -> None:
        self._send(note, note.velocity)

    def move(self, note: LiveNote) -> None:
        self._moved[note] = None
        self.catch_up()

    def catch_up(self) -> None:
        if self._moved and unread(self._pipe) < _MOST_UNREAD:
            while self._moved:
                self._send(self._moved.popitem()[0], 0)

    def end(self, note: LiveNote) -> None:
        self._moved.pop(note, None)
        send(self._pipe, KeyEvent(id(note)))

    def silence(self) -> None:
        self._moved.clear()
        send(self._pipe, KeyEvent(EVERY_NOTE))

    def _send(self, note: LiveNote, velocity: int) -> None:
        _, pressure, modulation = note.expression
        amounts = velocity / 127, pressure / 127, modulation / 127
        send(self._pipe, KeyEvent(id(note), note.hz, *amounts))
