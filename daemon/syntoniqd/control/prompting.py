"""The commands that the chord prompt needs."""

from __future__ import annotations

import asyncio
import itertools
import pickle
from pathlib import Path

from syntoniq.score.score_tunings import ScoreTunings
from syntoniq.text.diagnostics import LiteralError, shortened
from syntoniq.text.files import modified
from syntoniq.tuning.built_in_scales import DEFAULT_SCALE
from syntoniq.tuning.pitch import MIDDLE_C
from syntoniq.tuning.scale import Tuning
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
        """Sound `notes` as this client's chord, until the client sends another or disconnects."""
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
            "temper": self._engine.rehearsal.temper,
        }

    async def tuning(self, part: str | None) -> Json:
        """The scale and base pitch that `part` has at the playhead.

        With no `part`, the part that the keyboard follows is used.
        """
        if version := self._engine.playing:
            path, tunings = version.path, pickle.loads(version.score_tunings)
        else:
            path, tunings = self._file_without_notes()
        parts = [*(version.piece.sheet.written_parts if version else ())]
        parts += version.piece.sheet.dropped_parts if version else ()
        parts += filter(None, tunings.tunings)
        if part is not None and part not in parts:
            raise ControlError(unknown_name("part", part, list(dict.fromkeys(parts))))
        part = part or self._session.live_settings.settings.keyboard.follow_part
        scale, base = tunings.tuning_at(self._engine.position.beat, part)
        found = {"score": str(path), "scale": scale, "base": readable_text(base)}
        return found | {"concert_a": tunings.concert_a}

    def _file_without_notes(self) -> tuple[Path, ScoreTunings]:
        """The path and tunings of the file that sets the tuning while no score is playing.

        Only files with no notes are considered: the active file, or else the last saved file that
        sets a tuning.
        """
        project = self._session.project
        files = {Path(p): pickle.loads(data) for p, data in project.files.layout_files.items()}
        if not files:
            raise ControlError("no score has compiled yet")

        def rank(path: Path) -> tuple[bool, bool, int]:
            sets_one = files[path].tunings != {None: [(0, Tuning(DEFAULT_SCALE, MIDDLE_C))]}
            return path == project.active, sets_one, modified(path)

        return (path := max(files, key=rank)), files[path]

    def _client(self) -> int:
        """The number that identifies the calling client. Its notes end when its connection does."""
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
