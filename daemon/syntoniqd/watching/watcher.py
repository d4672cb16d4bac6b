"""Noticing saves: of the scores in a folder, and of other files wherever they are.

Editors save by truncating, by renaming and by replacing whole folders, so directories are
watched and never files, and an event is only a hint that a file is worth compiling.
"""

from __future__ import annotations

import asyncio
import contextlib
import os
import sys
from collections.abc import Callable, Iterable
from pathlib import Path

from watchdog import events
from watchdog.observers import Observer
from watchdog.observers.api import ObservedWatch

from syntoniq.notations import find_scores, is_score
from syntoniqd.watching.finished_saves import Signature, signature

if sys.platform == "linux":
    from watchdog.observers.inotify_move_event_grouper import InotifyMoveEventGrouper

    # It would hold every event back for half a second after a file is renamed out of sight.
    InotifyMoveEventGrouper.delay = 0.002

_FINISHED_SECONDS = 0.001
_QUIET_SECONDS = 0.1
_VANISHED_SECONDS = 0.3
_POLL_SECONDS = 1.0
_HEEDED: list[type[events.FileSystemEvent]] = [
    events.FileCreatedEvent,
    events.FileModifiedEvent,
    events.FileClosedEvent,
    events.FileMovedEvent,
    events.FileDeletedEvent,
    events.DirCreatedEvent,
    events.DirMovedEvent,
    events.DirDeletedEvent,
]


class Watcher(events.FileSystemEventHandler):
    def __init__(
        self, root: Path, on_save: Callable[[Path, bool], None], warn: Callable[[str], None]
    ) -> None:
        """`on_save` gets the file, and whether it is one of the folder's scores."""
        self._root, self._on_save, self._warn = root, on_save, warn
        self._loop = asyncio.get_running_loop()
        self._observer = Observer()
        self._watches: dict[Path, tuple[int, ObservedWatch | None]] = {}
        self._scores: set[Path] = set()
        self._followed: set[Path] = set()
        self._signatures: dict[Path, Signature] = {}
        self._names: dict[Path, set[Path]] = {}
        """The paths by which we know each real file."""
        self._timers: dict[Path, asyncio.TimerHandle] = {}
        self._review_due = asyncio.Event()
        self._watch_lost = self._scan_due = False
        self._reviewer: asyncio.Task[None] | None = None

    async def start(self) -> list[Path]:
        """The scores that are there to begin with."""
        self._observer.start()
        await asyncio.to_thread(self._arrange_watches, {self._root}, renew=False)
        scores = await asyncio.to_thread(find_scores, self._root)
        self._scores.update(scores)
        self._note(scores)
        self._reviewer = asyncio.create_task(self._review_forever())
        return scores

    def stop(self) -> None:
        for pending in (self._reviewer, *self._timers.values()):
            if pending:
                pending.cancel()
        self._observer.stop()

    def follow(self, paths: Iterable[Path]) -> None:
        """Also report these files, and no longer those of the last call."""
        if (followed := set(paths)) != self._followed:
            self._followed = followed
            self._note(followed)

    def on_any_event(self, event: events.FileSystemEvent) -> None:
        with contextlib.suppress(RuntimeError):  # the loop has closed
            self._loop.call_soon_threadsafe(self._hint, event)

    def _hint(self, event: events.FileSystemEvent) -> None:
        finished = isinstance(event, events.FileClosedEvent | events.FileMovedEvent)
        for name in filter(None, (event.src_path, event.dest_path)):
            path = Path(os.fsdecode(name))
            inside = path.is_relative_to(self._root)
            hidden = inside and any(p.startswith(".") for p in path.relative_to(self._root).parts)
            known = set(self._names.get(path, ()))
            if not hidden and (event.is_directory or os.path.isdir(path)):
                self._watch_lost |= path in self._watches
                self._scan_due = True
                self._review_due.set()
            elif not hidden and is_score(path) and not known:
                known = {path} if inside else set()
                self._scores |= known
                self._scan_due = True
                self._review_due.set()
            for file in known:
                self._settle(file, _FINISHED_SECONDS if finished else _QUIET_SECONDS)

    def _settle(self, path: Path, seconds: float, *, patient: bool = True) -> None:
        if timer := self._timers.get(path):
            timer.cancel()
        self._timers[path] = self._loop.call_later(seconds, self._report, path, patient)

    def _report(self, path: Path, patient: bool) -> None:
        now = signature(path)
        if patient and (now is None or now[1] == 0):
            # Most editors' saves pass through a moment with no file, or an empty one.
            self._settle(path, _VANISHED_SECONDS, patient=False)
            return
        del self._timers[path]
        self._signatures[path] = now
        if path not in self._names.get(Path(os.path.realpath(path)), ()):
            self._review_due.set()
        self._on_save(path, path in self._scores)

    def _note(self, paths: Iterable[Path]) -> None:
        for path in paths:
            self._signatures.setdefault(path, signature(path))
        self._review_due.set()

    async def _review_forever(self) -> None:
        """Keeps the watches true, and polls for whatever they could not report."""
        while True:
            with contextlib.suppress(TimeoutError):
                await asyncio.wait_for(self._review_due.wait(), _POLL_SECONDS)
            self._review_due.clear()
            renew, self._watch_lost = self._watch_lost, False
            rescan, self._scan_due = self._scan_due or renew, False
            files = self._scores | self._followed
            self._names, folders = await asyncio.to_thread(self._trace, files)
            rescan |= await asyncio.to_thread(self._arrange_watches, folders, renew=renew)
            if rescan:
                found = set(await asyncio.to_thread(find_scores, self._root))
                if found - self._scores:
                    self._review_due.set()
                self._scores |= found
            self._compare()
            await asyncio.sleep(0.02)

    def _compare(self) -> None:
        files = self._scores | self._followed
        for path in files - self._timers.keys():
            if (now := signature(path)) != self._signatures.get(path):
                self._settle(path, _QUIET_SECONDS)
            elif now is None and not path.is_symlink():
                self._scores.discard(path)
        self._signatures = {p: s for p, s in self._signatures.items() if p in files}

    def _trace(self, files: set[Path]) -> tuple[dict[Path, set[Path]], set[Path]]:
        """Each file's other names, and the folders that events about them come from."""
        names: dict[Path, set[Path]] = {}
        for file in files:
            with contextlib.suppress(ValueError):  # a name that no file can have
                link = Path(os.path.realpath(file.parent), file.name)
                for name in (link, Path(os.path.realpath(file))):
                    names.setdefault(name, set()).add(file)
        outside = {name.parent for name in names if not name.is_relative_to(self._root)}
        return names, {self._root, *outside}

    def _arrange_watches(self, folders: set[Path], *, renew: bool) -> bool:
        """True if the root has to be scanned: its watch is new, or could not be had."""
        inodes = {folder: found[0] for folder in folders if (found := signature(folder))}
        for folder, (inode, watch) in list(self._watches.items()):
            if renew or inodes.get(folder) != inode:
                del self._watches[folder]
                with contextlib.suppress(KeyError, OSError):
                    if watch:
                        self._observer.unschedule(watch)
        fresh = inodes.keys() - self._watches.keys()
        for folder in fresh:
            self._watches[folder] = inodes[folder], self._watch(folder)
        return self._root in fresh or self._watches.get(self._root, (0, None))[1] is None

    def _watch(self, folder: Path) -> ObservedWatch | None:
        try:
            return self._observer.schedule(
                self, str(folder), recursive=folder == self._root, event_filter=_HEEDED
            )
        except OSError as error:
            if folder.is_dir():
                message = f"cannot watch {folder} ({error.strerror}), so saves are noticed late"
                self._loop.call_soon_threadsafe(self._warn, message)
            return None
