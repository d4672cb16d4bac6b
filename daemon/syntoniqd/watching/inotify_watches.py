"""Linux's file events, read on the event loop.

watchdog's observer passes each event through four threads. A large copy outruns them, and a save
then waits its turn behind the copy's events.
"""

from __future__ import annotations

import asyncio
import ctypes
import errno
import os
import struct
import threading
from collections.abc import Iterator
from pathlib import Path

from watchdog.observers.inotify_c import InotifyConstants as Flag
from watchdog.observers.inotify_c import (
    WatchDescriptor,
    inotify_add_watch,
    inotify_init,
    inotify_rm_watch,
)

from syntoniqd.log import ignoring
from syntoniqd.watching.folder_watches import Change, FolderWatches, OnChange, OnRefusal

_HEADER = struct.Struct("iIII")
_BYTES_A_TURN = 1 << 16
_FINISHED = Flag.IN_CLOSE_WRITE | Flag.IN_MOVED_FROM | Flag.IN_MOVED_TO
_FOLDER = Flag.IN_ISDIR | Flag.IN_DELETE_SELF | Flag.IN_MOVE_SELF
_HEEDED = _FINISHED | _FOLDER | Flag.IN_CREATE | Flag.IN_MODIFY | Flag.IN_DELETE | Flag.IN_ONLYDIR


class InotifyWatches(FolderWatches):
    def __init__(self, root: Path, on_change: OnChange, on_refusal: OnRefusal) -> None:
        super().__init__(root, on_change, on_refusal)
        self._loop = asyncio.get_running_loop()
        self._folders: dict[WatchDescriptor, str] = {}
        self._tree: set[int | None] = set()
        self._open = threading.Lock()
        """A lock for using the descriptor on a thread, since `stop` frees its number for reuse."""
        self._descriptor = inotify_init()
        if self._descriptor < 0:
            on_refusal(root, OSError(ctypes.get_errno(), "inotify instance limit reached"))
        else:
            os.set_inheritable(self._descriptor, False)
            self._loop.add_reader(self._descriptor, self._read)
        # A mount raises no event. It wakes whoever waits to write to this list, as an error does.
        self._mounts: int | None = None
        with ignoring(OSError):
            self._mounts = os.open("/proc/self/mounts", os.O_RDONLY)
            self._loop.add_writer(self._mounts, on_change, str(root), Change.FOLDER)

    def arrange(self, others: set[Path], *, folders_changed: bool) -> bool:
        root = self._watch(str(self._root))
        fresh = root not in self._tree
        if fresh or folders_changed:
            self._tree = {root, *self._watch_subfolders()}
        wanted = self._tree | {self._watch(str(folder)) for folder in others}
        with self._open:
            for watch in self._folders.keys() - wanted:
                del self._folders[watch]
                inotify_rm_watch(self._descriptor, watch)
        return fresh

    def stop(self) -> None:
        if self._mounts is not None:
            self._loop.remove_writer(self._mounts)
            os.close(self._mounts)
            self._mounts = None
        with self._open:
            if self._descriptor >= 0:
                self._loop.remove_reader(self._descriptor)
                os.close(self._descriptor)
                self._descriptor = -1

    def _watch_subfolders(self) -> Iterator[int | None]:
        """Watch every subfolder, each before it is listed, so that none appears unnoticed."""
        for folder, names, _ in os.walk(self._root):
            names[:] = (name for name in names if not name.startswith("."))
            paths = (os.path.join(folder, name) for name in names)
            yield from (self._watch(path) for path in paths if not os.path.islink(path))

    def _watch(self, folder: str) -> int | None:
        """Watch a folder, and return the watch's number, which stays the same after a rename."""
        with self._open:
            watch = inotify_add_watch(self._descriptor, os.fsencode(folder), _HEEDED)
        if watch >= 0:
            self._folders[watch] = folder
            return watch
        if ctypes.get_errno() == errno.ENOSPC:
            self._on_refusal(Path(folder), OSError(errno.ENOSPC, "inotify watch limit reached"))
        return None

    def _read(self) -> None:
        data, end = os.read(self._descriptor, _BYTES_A_TURN), 0
        while end < len(data):
            watch, flags, _, length = _HEADER.unpack_from(data, end)
            end += _HEADER.size + length
            if flags & Flag.IN_Q_OVERFLOW:
                self._on_change(str(self._root), Change.FOLDER)
            elif (folder := self._folders.get(watch)) and flags & _HEEDED:
                name = os.fsdecode(data[end - length : end].rstrip(b"\0"))
                path = f"{folder.rstrip('/')}/{name}" if name else folder
                self._on_change(path, _change(path, flags))


def _change(path: str, flags: int) -> Change:
    # A link to a folder arrives as a file does.
    if flags & _FOLDER or (flags & (Flag.IN_CREATE | Flag.IN_MOVED_TO) and os.path.isdir(path)):
        return Change.FOLDER
    return Change.FINISHED if flags & _FINISHED else Change.BEGUN
