"""The file events of any system, through watchdog's observer."""

from __future__ import annotations

import asyncio
import os
from pathlib import Path

from watchdog import events
from watchdog.observers import Observer
from watchdog.observers.api import ObservedWatch

from syntoniqd.files.finished_saves import signature
from syntoniqd.log import ignoring
from syntoniqd.watching.folder_watches import Change, FolderWatches, OnChange, OnRefusal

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


class ObserverWatches(FolderWatches, events.FileSystemEventHandler):
    def __init__(self, root: Path, on_change: OnChange, on_refusal: OnRefusal) -> None:
        super().__init__(root, on_change, on_refusal)
        self._loop = asyncio.get_running_loop()
        self._watches: dict[Path, tuple[int, ObservedWatch | None]] = {}
        self._lost = False
        self._observer = Observer()
        self._observer.start()

    def arrange(self, others: set[Path], *, folders_changed: bool) -> bool:
        renew, self._lost = self._lost, False
        inodes = {f: found[0] for f in {self._root, *others} if (found := signature(f))}
        for folder, (inode, watch) in list(self._watches.items()):
            if renew or inodes.get(folder) != inode:
                del self._watches[folder]
                with ignoring(KeyError, OSError):
                    if watch:
                        self._observer.unschedule(watch)
        fresh = inodes.keys() - self._watches.keys()
        for folder in fresh:
            self._watches[folder] = inodes[folder], self._watch(folder)
        return self._root in fresh

    def stop(self) -> None:
        self._observer.stop()

    def on_any_event(self, event: events.FileSystemEvent) -> None:
        finished = isinstance(event, events.FileClosedEvent | events.FileMovedEvent)
        for name in map(os.fsdecode, filter(None, (event.src_path, event.dest_path))):
            change = Change.FINISHED if finished else Change.BEGUN
            if event.is_directory or os.path.isdir(name):
                change = Change.FOLDER
                self._lost |= Path(name) in self._watches
            with ignoring(RuntimeError):  # the loop has closed
                self._loop.call_soon_threadsafe(self._on_change, name, change)

    def _watch(self, folder: Path) -> ObservedWatch | None:
        try:
            return self._observer.schedule(
                self, str(folder), recursive=folder == self._root, event_filter=_HEEDED
            )
        except OSError as error:
            if folder.is_dir():
                self._on_refusal(folder, error)
            return None
