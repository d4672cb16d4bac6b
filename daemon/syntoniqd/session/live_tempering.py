"""Keeping the versions that play in the tuning that `temper` has asked for."""

from __future__ import annotations

import asyncio
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from syntoniqd.client import ControlError
from syntoniqd.compiling.link import compile_apart
from syntoniqd.compiling.messages import CompileRequest, Tempered
from syntoniqd.compiling.version import Version
from syntoniqd.engine.link import EngineLink
from syntoniqd.session.event_bus import EventBus
from syntoniqd.session.versions import Versions

_NO_SCORE = Path("/no score.stq")


class LiveTempering:
    """Retunes the playing versions, by compiling their stored text again in another tuning."""

    def __init__(
        self,
        bus: EventBus,
        engine: EngineLink,
        versions: Versions,
        request_for: Callable[[Path], CompileRequest],
        on_tunings: Callable[[bytes], None],
    ) -> None:
        """Set up retuning. `on_tunings` gets the pickled `ScoreTunings` for the keys to play in."""
        self._bus, self._engine, self._versions = bus, engine, versions
        self._request_for, self._on_tunings = request_for, on_tunings
        self._turn = asyncio.Lock()
        self._catching_up: asyncio.Task[None] | None = None

    async def temper(self, name: str | None) -> None:
        """Retune the score to the tuning `name`, or restore the written tuning if `name` is None.

        Raises `ControlError`.
        """
        async with self._turn:
            version = self._engine.newest
            found = await self._compiled(version, name)
            if found.problem:
                raise ControlError(found.problem)
            self._engine.rehearse(lambda own: own._replace(temper=name))
            self._put(version, name, found)
        await self._catch_up()

    def check(self) -> None:
        """Start retuning any version that was compiled before its score's tuning was changed."""
        if self._behind() and (self._catching_up is None or self._catching_up.done()):
            self._catching_up = asyncio.create_task(self._catch_up())

    def _behind(self) -> Version | None:
        engine = self._engine
        on_stage = filter(None, (engine.playing, engine.armed))
        return next((v for v in on_stage if v.temper != engine.rehearsals[v.path].temper), None)

    async def _catch_up(self) -> None:
        async with self._turn:
            while version := self._behind():
                name = self._engine.rehearsals[version.path].temper
                if (found := await self._compiled(version, name)).problem:
                    self._bus.warn(f"version {version.number} is not tempered: {found.problem}")
                self._put(version, name, found)

    async def _compiled(self, version: Version | None, name: str | None) -> Tempered:
        request = replace(self._request_for(_NO_SCORE), files={_NO_SCORE: b"syntoniq(version=1)"})
        if version:
            request = replace(
                self._request_for(version.path),
                rate=version.orchestra.rate or request.rate,
                files=self._versions.files_of(version.number),
            )
        result = await compile_apart(
            replace(request, temper=name, only_pitches=True), self._bus.warn
        )
        errors = (found.message for found in result.diagnostics if found.severity == "error")
        return result.tempered or Tempered(problem=next(errors, "it does not compile"))

    def _put(self, version: Version | None, name: str | None, found: Tempered) -> None:
        if version:
            piece, tunings = found.piece or version.piece, found.tunings or version.score_tunings
            pitches = replace(version, piece=piece, score_tunings=tunings, temper=name)
            self._versions.retemper(pitches.numbered(version.number))
        playing = self._engine.playing
        if found.tunings and (playing and playing.number) == (version and version.number):
            self._on_tunings(found.tunings)
        self._bus.changes.send(None)
