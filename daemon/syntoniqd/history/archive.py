"""Numbers each version of a score, and stores it in the history without blocking the daemon."""

from __future__ import annotations

import asyncio
import os
import time
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import TypeVar

from syntoniq.text.files import is_inside, plain
from syntoniq.text.numbers import counted
from syntoniq.text.source import Source, UnreadableError, read_bytes
from syntoniqd.client import ControlError
from syntoniqd.comparing.link import CompareLink
from syntoniqd.compiling.messages import Files
from syntoniqd.compiling.version import Version
from syntoniqd.files.writing import Write, write_files
from syntoniqd.history.catalog import Catalog, identity_of
from syntoniqd.history.store import Entry, Store, UnreadableEntryError
from syntoniqd.log import ignoring

T = TypeVar("T")

_MOST_FILES_NAMED = 3
_MOST_BEHIND = 2
"""The most versions that may wait to be stored and still have their music compared.

Beyond this limit only their texts are compared, or they would pile up in memory and delay `quit`.
"""


class Archive:
    """A project's history of versions. A single thread does all its disk work, in request order."""

    def __init__(self, project: Path, folder: Path, warn: Callable[[str], None]) -> None:
        self._project, self._store, self._warn = project, Store(folder), warn
        self._catalog = Catalog(self._store)
        self.comparer = CompareLink()
        self._disk = ThreadPoolExecutor(1)
        self._last_number = self._last_asked = 0
        self._before: dict[Path, tuple[Version, Files]] = {}
        """The most recently stored version and its files, keyed by its score's path."""
        self._failing = False

    def number_for(self, files: Files) -> int:
        """The version number for these files, which is normally a new number.

        If another run of the daemon has just stored the same files, that version's number is
        reused.
        """
        newest = max(self._store.numbers(), default=0)
        with ignoring(UnreadableEntryError):
            kept = self._catalog.read(newest) if newest > self._last_number else {}
            if list(kept.items()) == list(files.items()):
                self._last_number = newest
                return newest
        return self._new_number()

    def keep(self, version: Version, files: Files) -> None:
        self._last_asked = version.number
        self._in_turn(self._keep, version, files, time.time()).add_done_callback(self._kept)

    async def entries(self) -> list[Entry]:
        await self._in_turn(self._catalog.follow_renames, self._project, {})
        return await self._in_turn(self._catalog.entries)

    async def read(self, number: int) -> tuple[Path, Files]:
        """Read a stored version, and return its score's path and the contents of its files.

        Each file is keyed by the path at which the score's text will look for it.
        """
        return await self._in_turn(self._read, number)

    async def restore(self, number: int, *, only_inside: bool) -> tuple[list[Path], int | None]:
        """Write a kept version's files back into the project.

        Returns the files that changed, and the number of the version that holds their old content.
        """
        return await self._in_turn(self._restore, number, only_inside)

    async def close(self) -> None:
        await self._in_turn(int)
        self._disk.shutdown()

    def _new_number(self) -> int:
        self._last_number = number = self._store.take_number(self._last_number)
        return number

    def _in_turn(self, work: Callable[..., T], *arguments: object) -> asyncio.Future[T]:
        return asyncio.get_running_loop().run_in_executor(self._disk, work, *arguments)

    def _keep(self, version: Version, files: Files, when: float) -> None:
        before, self._before = self._before.get(version.path), {version.path: (version, files)}
        if version.number in self._store.numbers():
            return
        if not before or files.keys() - before[1].keys():
            self._catalog.follow_renames(self._project, files)
        has_time = self._last_asked - version.number < _MOST_BEHIND
        comparable = before and has_time and before[0].temper == version.temper
        changes = self.comparer.changes(before[0], version) if before and comparable else None
        earlier = before[1] if before else self._last_files(version.path)
        summary = changes.summary if changes else ""
        summary = summary or (_changed_texts(earlier, files) if earlier else "first heard")
        self._add(Entry(version.number, when, version.path, summary), files)

    def _add(self, entry: Entry, files: Files) -> None:
        self._store.add(entry._replace(identities={p: identity_of(p) for p in files}), files)

    def _kept(self, work: asyncio.Future[None]) -> None:
        error = work.exception()
        if error and not self._failing:
            self._warn(f"this version cannot be kept in the history: {error}")
        self._failing = error is not None

    def _last_files(self, score: Path) -> Files | None:
        with ignoring(UnreadableEntryError):
            for entry in reversed(self._catalog.entries()):
                if entry.score == score:
                    return self._catalog.read(entry.number)
        return None

    def _read(self, number: int) -> tuple[Path, Files]:
        self._catalog.follow_renames(self._project, {})
        entry, files = self._store.read(number)
        score = self._catalog.name_now(entry.score, number)
        if entry.score not in files:
            raise ControlError(f"version {number} has no score: the file was missing then")
        beside = {_beside(score, entry.score, path): data for path, data in files.items()}
        return score, files | beside | {score: files[entry.score]}

    def _restore(self, number: int, only_inside: bool) -> tuple[list[Path], int | None]:
        self._catalog.follow_renames(self._project, {})
        entry, files = self._store.read(number)
        score, wanted = self._catalog.name_now(entry.score, number), {}
        for path, data in files.items():
            places = self._catalog.name_now(path, number), _beside(score, entry.score, path)
            is_score = path == entry.score
            wanted[score if is_score else next(filter(os.path.lexists, places), places[0])] = data
        present = _present(wanted)
        changed = [path for path in wanted if wanted[path] != present.get(path)]
        for path in changed:
            if only_inside and not is_inside(self._project, path):
                raise ControlError("nothing is restored: it would write outside the project")
            if not (folder := Path(os.path.realpath(path)).parent).is_dir():
                raise ControlError(
                    f"nothing is restored: the folder {folder} is gone. "
                    "If the project has moved, watch it there; otherwise make the folder again"
                )
        kept = self._keep_present(present, score, number) if changed and present else None
        # The score comes last, so that it is never compiled with half of what it reads.
        written: list[Path] = []
        try:
            write_files([Write(p, wanted[p], present.get(p)) for p in reversed(changed)], written)
        except OSError as error:
            names = ", ".join(path.name for path in written)
            outcome = f"only {names} is restored, from version {kept}" if written else None
            raise ControlError(
                f"{outcome or 'nothing is restored'}: cannot write {error.filename}: "
                f"{error.strerror}"
            ) from None
        return changed, kept

    def _keep_present(self, present: Files, score: Path, restored: int) -> int:
        """Keep the files' present content as a version before a restore, and return its number.

        No version is added if the newest already has that content.
        """
        newest = max(self._store.numbers(), default=0)
        with ignoring(UnreadableEntryError):
            if present.items() <= self._catalog.read(newest).items():
                return newest
        number, summary = self._new_number(), f"as it was before version {restored} was restored"
        try:
            self._add(Entry(number, time.time(), score, summary), present)
        except OSError as error:
            message = f"nothing is restored: the present text cannot be kept: {error}"
            raise ControlError(message) from None
        return number


def _changed_texts(old: Files, new: Files) -> str:
    """A summary of how many lines changed in each file, for when the music cannot be compared."""
    said = []
    for path in (path for path in new if new[path] != old.get(path)):
        try:
            texts = (Source.decode(path, files.get(path, b"")).text for files in (old, new))
            was, now = (Counter(text.split("\n")) for text in texts)
            count = max((was - now).total(), (now - was).total())
        except UnreadableError:
            count = 0
        said.append(
            f"{counted(count, 'line')} changed in {path.name}" if count else f"{path.name} changed"
        )
    return "; ".join(said[:_MOST_FILES_NAMED]) or "the same text"


def _beside(score: Path, score_then: Path, file_then: Path) -> Path:
    """The path at which a moved score now looks for a file that it names by a relative path.

    `score_then` and `file_then` are the paths of the score and the file before the move.
    """
    if file_then.is_relative_to(score_then.parent):
        return score.parent / file_then.relative_to(score_then.parent)
    return plain(score.parent / os.path.relpath(file_then, score_then.parent))


def _present(files: Files) -> Files:
    found = {}
    for path in files:
        try:
            found[path] = read_bytes(path)
        except UnreadableError as error:
            if os.path.lexists(path):
                raise ControlError(f"nothing is restored: {path}: {error}") from None
    return found
