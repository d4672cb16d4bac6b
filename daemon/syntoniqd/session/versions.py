"""Choosing the version to play: the last save, an earlier one, or two alternately to compare."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from syntoniqd.client import ControlError
from syntoniqd.compiling.link import compile_apart
from syntoniqd.compiling.messages import CompileRequest, Files
from syntoniqd.compiling.version import Version
from syntoniqd.engine.link import EngineLink
from syntoniqd.history.archive import Archive
from syntoniqd.history.playing_log import PlayingLog
from syntoniqd.session.compile_reports import why_unplayable
from syntoniqd.session.event_bus import EventBus

_MOST_TEXTS = 64


class Versions:
    def __init__(
        self,
        bus: EventBus,
        engine: EngineLink,
        archive: Archive,
        log: PlayingLog,
        arm: Callable[[Version], None],
        request_for: Callable[[Path], CompileRequest],
    ) -> None:
        self._bus, self._engine, self._archive, self._log = bus, engine, archive, log
        self._arm, self._request_for = arm, request_for
        self.latest: Version | None = None
        self.recalled: tuple[Version, ...] = ()
        """The versions from the history that play instead of the latest. Two of them alternate."""
        self.latest_files: Files = {}
        self._files: dict[int, tuple[Path, Files]] = {}
        """The score's path and the files' contents for each recent version, by version number.

        `capture` needs the text of the version that was sounding while the keyboard was played.
        """
        self._turn = 0

    def saved(self, version: Version, files: Files) -> None:
        self.latest = version.numbered(self._archive.number_for(files))
        self.latest_files = files
        self._remember(self.latest, files)
        self._recall(())
        self._arm(self.latest)

    def armed(self, version: Version) -> None:
        if not version.recalled:
            self._archive.keep(version, self._files[version.number][1])

    def dropped(self) -> None:
        """After the engine drops a version, end any comparison that would arm it again."""
        instead, latest = self._engine.newest, self.latest
        self._recall((instead,) if instead and latest and instead.number != latest.number else ())

    def text_of(self, number: int | None) -> tuple[Path, bytes] | None:
        if number not in self._files:
            return None
        path, files = self._files[number]
        return path, files[path]

    def files_of(self, number: int) -> Files:
        return self._files[number][1] if number in self._files else {}

    def retemper(self, tempered: Version) -> None:
        """Replace a version with its retuned copy, in this object's records and in the engine."""
        self.latest = self.latest and self.latest.with_pitches_of(tempered)
        self.recalled = tuple(version.with_pitches_of(tempered) for version in self.recalled)
        self._engine.retemper(tempered)

    async def hear(self, *numbers: int) -> None:
        """Play the version with this number, or with no number the latest version.

        With two numbers, the two versions alternate at each pass of the loop. Raises
        `ControlError`.
        """
        self._turn = turn = self._turn + 1
        found = tuple([await self._version(number) for number in numbers])
        if turn != self._turn or self.latest is None:
            return  # a save or another command has come meanwhile
        self._recall(() if [v.number for v in found] == [self.latest.number] else found)
        first = found[0] if found else replace(self.latest, recalled=True)
        engine = self._engine
        in_place = (engine.newest, engine.playing if len(found) == 2 else None)
        if all(version.number != first.number for version in in_place if version):
            self._arm(first)

    def alternate(self) -> None:
        """While two versions are compared, arm the one that is not playing, for the next pass.

        In an endless score whose loop never wraps, it is for the next bar.
        """
        engine, at = self._engine, self._engine.position
        if len(self.recalled) < 2:
            return
        if engine.rehearsal.loop is None and not (engine.playing and engine.playing.piece.endless):
            self._recall((engine.newest,) if engine.newest else ())
        elif at.state == "playing" and not at.count_in and not engine.armed and engine.playing:
            self._arm(next(v for v in self.recalled if v.number != engine.playing.number))

    def _recall(self, versions: tuple[Version, ...]) -> None:
        self._turn += 1
        self.recalled, controls = versions, self._engine.controls
        if controls.comparing != (len(versions) == 2):
            self._engine.steer(replace(controls, comparing=len(versions) == 2))

    async def _version(self, number: int) -> Version:
        if self.latest and number == self.latest.number:
            return replace(self.latest, recalled=True)
        score, files = await self._archive.read(number)
        request = replace(self._request_for(score), files=files)
        result = await compile_apart(request, self._bus.warn)
        if result.version is None:
            why = why_unplayable(self._bus, result)
            raise ControlError(f"version {number} cannot be played: {why}")
        self._remember(version := replace(result.version.numbered(number), recalled=True), files)
        return version

    def _remember(self, version: Version, files: Files) -> None:
        self._files.pop(version.number, None)
        self._files[version.number] = version.path, files
        if len(self._files) > _MOST_TEXTS:
            heard, recent = self._log.versions, list(self._files)[-_MOST_TEXTS // 2 :]
            self._files = {n: kept for n, kept in self._files.items() if n in heard or n in recent}
