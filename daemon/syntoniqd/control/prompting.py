"""The commands that the chord prompt needs."""

from __future__ import annotations

import asyncio
import itertools
import pickle

from syntoniq.text.diagnostics import LiteralError, shortened
from syntoniqd.client import ControlError, Json
from syntoniqd.control.handlers import Handlers
from syntoniqd.keyboard.prompt_link import LONGEST_PITCH, readable_text
from syntoniqd.session.session import Session
from syntoniqd.transport.loop import unknown_name

_MOST_NOTES = 256


class Prompting(Handlers):
    def __init__(self, session: Session, *, for_guests: bool = False) -> None:
        super().__init__(session, for_guests=for_guests)
        self._prompts = session.keyboards.prompts
        self._clients: dict[asyncio.Task[object], int] = {}
        self._numbers = itertools.count(1)

    async def chord(self, notes: list[list[int | str]]) -> Json:
        """Set the notes that this connection holds, until it sends others or closes."""
        if len(notes) > _MOST_NOTES:
            raise ControlError(f"a chord has at most {_MOST_NOTES} notes")
        if len(held := dict(map(_note, notes))) < len(notes):
            raise ControlError("each note of a chord needs a number of its own")
        prompt = self._client()
        try:
            silenced = self._prompts.hold(prompt, held)
        except LiteralError as error:
            raise ControlError(str(error)) from None
        playback = self._session.keyboards.sound.playback
        return {
            "silenced": silenced,
            "enabled": self._session.live_settings.settings.keyboard.enabled,
            "problem": playback.opened.problem if playback and playback.opened else None,
            "transpose": self._engine.rehearsal.transpose,
        }

    async def tuning(self, part: str | None) -> Json:
        """The tuning at the playhead, of that part or else the one that the keys follow."""
        if (version := self._engine.playing) is None:
            raise ControlError("no score has compiled yet")
        tunings = pickle.loads(version.score_tunings)
        parts = [*version.piece.sheet.written_parts, *filter(None, tunings.tunings)]
        if part is not None and part not in parts:
            raise ControlError(unknown_name("part", part, list(dict.fromkeys(parts))))
        part = part or self._session.live_settings.settings.keyboard.follow_part
        scale, base = tunings.tuning_at(self._engine.position.beat, part)
        return {"score": str(version.path), "scale": scale, "base": readable_text(base)}

    def _client(self) -> int:
        """The number of the calling connection. Its notes end with the task that serves it."""
        task = asyncio.current_task()
        assert task
        if task not in self._clients:
            self._clients[task] = next(self._numbers)
            task.add_done_callback(lambda done: self._prompts.close(self._clients.pop(done)))
        return self._clients[task]


def _note(given: list[int | str]) -> tuple[int, tuple[str, str]]:
    match given:
        case [int(strike), str(pitch), str(name)] if len(pitch) <= LONGEST_PITCH:
            return strike, (pitch, shortened(name))
    raise ControlError(
        f"a note is a number, a pitch of up to {LONGEST_PITCH} characters and a name, "
        'as in [1, "330", "E"]'
    )
