"""Polling network folders, where a change from another machine raises no event."""

from __future__ import annotations

import asyncio
import os
import time
import zlib
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from syntoniq.notations import is_score
from syntoniqd.files.finished_saves import Signature, signature
from syntoniqd.log import ignoring

_POLL_SECONDS = 0.25
_QUIET_SECONDS = 0.1
"""A file that has not changed for this long counts as finished."""
_TURN_SECONDS = 0.04
"""The most time that one poll spends listing folders. Checking scores has the same limit."""
_RECENT_SECONDS = 1.1
"""How long a file's content keeps being checked after the file changes.

Where modification times are whole seconds, two saves in one second can look alike.
"""
_COMPARED_BYTES = 1 << 20


@dataclass
class _Recent:
    state: tuple[Signature, int | None]
    since: float
    reported: bool = False


class NetworkPoller:
    """Finds saves in network folders by polling.

    Each poll checks every followed file, and as many scores and folders as it has time for.
    """

    def __init__(
        self,
        known: Mapping[Path, Signature],
        on_save: Callable[[Path], None],
        on_folders_changed: Callable[[], None],
    ) -> None:
        """Prepare to poll, with nothing to look at yet.

        `known` has each file's signature as last reported. The caller keeps it up to date.
        """
        self._known, self._on_save, self._on_folders_changed = known, on_save, on_folders_changed
        self._followed: set[Path] = set()
        self._scores: set[Path] = set()
        self._folders: set[Path] = set()
        self._scores_left: list[Path] = []
        self._folders_left: list[Path] = []
        self._subfolders: dict[Path, set[Path]] = {}
        self._recent: dict[Path, _Recent] = {}
        self._has_work = asyncio.Event()

    def follow(self, files: set[Path]) -> None:
        self._followed = files
        self._has_work.set()

    def cover(self, folders: set[Path], scores: set[Path]) -> None:
        self._folders, self._scores = folders, scores
        self._has_work.set()

    async def poll_forever(self) -> None:
        """Poll and report saves, sleeping while there is nothing to poll."""
        while await self._has_work.wait():
            if not (self._followed or self._scores or self._folders or self._recent):
                self._has_work.clear()
                continue
            saved, folders_changed = await asyncio.to_thread(self._poll)
            for path in saved:
                self._on_save(path)
            if folders_changed:
                self._on_folders_changed()
            await asyncio.sleep(_QUIET_SECONDS if self._recent else _POLL_SECONDS)

    def _poll(self) -> tuple[list[Path], bool]:
        """The files whose saves have finished, and whether a subfolder has come or gone."""
        files, folders_changed = self._followed | self._recent.keys(), False
        for folder in _turn(self._folders_left, self._folders):
            scores, subfolders = _list(folder)
            if new := {s for s in scores if s not in self._scores or s not in self._known}:
                self._scores_left += new.difference(self._scores_left)
            before = self._subfolders.get(folder, subfolders & self._folders)
            folders_changed |= subfolders != before
            self._subfolders[folder] = subfolders
        saved = [
            s
            for s in _turn(self._scores_left, self._scores)
            if s not in files and self._is_saved(s)
        ]
        return [*filter(self._is_saved, files), *saved], folders_changed

    def _is_saved(self, path: Path) -> bool:
        """Whether a file has changed and then gone quiet. True once for each such change."""
        found, recent = signature(path), self._recent.get(path)
        if not recent and found == self._known.get(path):
            return False
        state, now = (found, _checksum(path, found)), time.monotonic()
        if not recent or recent.state != state:
            self._recent[path] = _Recent(state, now)
            return False
        if now > recent.since + _RECENT_SECONDS:
            del self._recent[path]
        if recent.reported or now < recent.since + _QUIET_SECONDS:
            return False
        recent.reported = True
        return True


def _turn(left: list[Path], everything: set[Path]) -> Iterator[Path]:
    """Pop and yield paths from `left` until time is up. Refill it from `everything` once empty."""
    deadline = time.monotonic() + _TURN_SECONDS
    while left and time.monotonic() < deadline:
        yield left.pop()
    if not left:
        left += everything


def _list(folder: Path) -> tuple[set[Path], set[Path]]:
    """A folder's scores and subfolders."""
    signature(folder)  # for NFS to drop a listing that is out of date
    with ignoring(OSError), os.scandir(folder) as entries:
        shown = {folder / e.name: e for e in entries if not e.name.startswith(".")}
        subfolders = {path for path, entry in shown.items() if _is_folder(entry)}
        return set(filter(is_score, shown.keys() - subfolders)), subfolders
    return set(), set()


def _is_folder(entry: os.DirEntry[str]) -> bool:
    return os.path.isdir(entry) if entry.is_symlink() else entry.is_dir()


def _checksum(path: Path, found: Signature) -> int | None:
    """A sum of the content, for a small file whose time is in whole seconds."""
    if found and 0 < found[1] <= _COMPARED_BYTES and found[2] % 10**9 == 0:
        with ignoring(OSError):
            return zlib.crc32(path.read_bytes())
    return None
