"""Gives each version its number, and keeps it without holding up the daemon."""

from __future__ import annotations

import asyncio
import contextlib
import os
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import TypeVar

from syntoniq.text.files import write_atomically
from syntoniq.text.source import UnreadableError, read_bytes
from syntoniqd.client import ControlError
from syntoniqd.compiling.messages import Files
from syntoniqd.compiling.version import Version
from syntoniqd.history.store import Entry, Store, UnreadableEntryError
from syntoniqd.history.summary import changed_texts, musical_changes

T = TypeVar("T")

_MOST_BEHIND = 2
"""Comparing a large score's music takes longer than compiling it. With more versions than this
waiting only their texts are compared, or they would pile up in memory and hold up `quit`."""


class Archive:
    """One thread does its work on the disk, in the order asked for."""

    def __init__(self, folder: Path, warn: Callable[[str], None]) -> None:
        self._store, self._warn = Store(folder), warn
        self._disk = ThreadPoolExecutor(1)
        self._highest = max(self._store.numbers(), default=0)
        self._started_at = self._last_asked = self._highest
        self._entries: dict[int, Entry] = {}
        self._before: dict[Path, tuple[Version, Files]] = {}
        """The last version of the score that was last kept."""
        self._failing = self._numbered = False

    def number_for(self, score: Path, files: Files) -> int:
        """A new one, unless the daemon starts with the very version that it ended with."""
        first, self._numbered = not self._numbered, True
        with contextlib.suppress(UnreadableEntryError):
            if first and (last := self._store.read(self._highest))[1] == files:
                return last[0].number if last[0].score == score else self._new_number()
        return self._new_number()

    def keep(self, version: Version, files: Files) -> None:
        self._last_asked = version.number
        self._in_turn(self._keep, version, files, time.time()).add_done_callback(self._kept)

    async def entries(self) -> list[Entry]:
        return await self._in_turn(self._list)

    async def read(self, number: int) -> tuple[Entry, Files]:
        return await self._in_turn(self._store.read, number)

    async def restore(self, number: int) -> tuple[list[Path], int | None]:
        """The files that were written, and the number that has what they held."""
        entry, files = await self.read(number)
        present = await self._in_turn(_present, files)
        changed = [path for path in files if files[path] != present.get(path)]
        kept = await self._in_turn(self._holding, present) if changed and present else None
        try:
            if changed and present and not kept:
                kept, summary = (
                    self._new_number(),
                    f"as it was before version {number} was restored",
                )
                before = Entry(kept, time.time(), entry.score, summary)
                await self._in_turn(self._store.add, before, present)
        except OSError as error:
            raise ControlError(
                f"nothing is restored: the present text cannot be kept: {error}"
            ) from None
        await self._in_turn(_write, {path: files[path] for path in changed})
        return changed, kept

    async def close(self) -> None:
        await self._in_turn(int)
        self._disk.shutdown()

    def _new_number(self) -> int:
        self._highest += 1
        return self._highest

    def _in_turn(self, work: Callable[..., T], *arguments: object) -> asyncio.Future[T]:
        return asyncio.get_running_loop().run_in_executor(self._disk, work, *arguments)

    def _keep(self, version: Version, files: Files, when: float) -> None:
        before, self._before = self._before.get(version.path), {version.path: (version, files)}
        if version.number > self._started_at:
            has_time = self._last_asked - version.number < _MOST_BEHIND
            summary = musical_changes(before[0], version) if before and has_time else None
            earlier = before[1] if before else self._last_files(version.path)
            summary = summary or (changed_texts(earlier, files) if earlier else "first heard")
            self._store.add(Entry(version.number, when, version.path, summary), files)

    def _kept(self, work: asyncio.Future[None]) -> None:
        error = work.exception()
        if error and not self._failing:
            self._warn(f"this version cannot be kept in the history: {error}")
        self._failing = error is not None

    def _list(self) -> list[Entry]:
        self._entries = {n: self._entries.get(n) or self._entry(n) for n in self._store.numbers()}
        return list(self._entries.values())

    def _entry(self, number: int) -> Entry:
        try:
            return self._store.read(number, with_files=False)[0]
        except UnreadableEntryError as error:
            return Entry(number, 0, Path(), str(error))

    def _last_files(self, score: Path) -> Files | None:
        with contextlib.suppress(UnreadableEntryError):
            for entry in reversed(self._list()):
                if entry.score == score:
                    return self._store.read(entry.number)[1]
        return None

    def _holding(self, present: Files) -> int | None:
        """The latest version, if it has all that."""
        with contextlib.suppress(UnreadableEntryError):
            if present.items() <= self._store.read(self._highest)[1].items():
                return self._highest
        return None


def _present(files: Files) -> Files:
    found = {}
    for path in files:
        try:
            found[path] = read_bytes(path)
        except UnreadableError as error:
            if os.path.lexists(path):
                raise ControlError(f"nothing is restored: {path}: {error}") from None
    return found


def _write(files: Files) -> None:
    for path in files:
        if path.exists() and not os.access(path, os.W_OK):
            raise ControlError(f"nothing is restored: {path} is read-only")
    # The score comes last, so that it is never compiled with half of what it reads.
    for path in reversed(files):
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            write_atomically(path, files[path])
        except OSError as error:
            raise ControlError(f"cannot write {path}: {error.strerror}") from None
