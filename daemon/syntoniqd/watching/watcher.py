"""Noticing saves: of the scores in a folder, and of other files wherever they are.

Editors save by truncating, by renaming and by replacing whole folders, so directories are
watched and never files, and an event is only a hint that a file is worth compiling.

A folder may hold any number of scores, so those wait in a backlog and are gone through on a
thread. The few files that are followed wait for neither. What lies in a network folder is left
to a poller.
"""

from __future__ import annotations

import asyncio
import contextlib
import functools
import os
import sys
from collections.abc import Awaitable, Callable, Iterable, Iterator
from pathlib import Path

from syntoniq.notations import NOTATIONS, is_score, scores_by_folder
from syntoniqd.files.finished_saves import Signature, signature
from syntoniqd.files.network_folders import network_type
from syntoniqd.log import ignoring
from syntoniqd.watching.folder_watches import Change
from syntoniqd.watching.network_poller import NetworkPoller

if sys.platform == "linux":
    from syntoniqd.watching.inotify_watches import InotifyWatches as Watches
else:
    from syntoniqd.watching.observer_watches import ObserverWatches as Watches

_SETTLE_SECONDS = {Change.FINISHED: 0.001, Change.BEGUN: 0.1}
_VANISHED_SECONDS = 0.3
_POLL_SECONDS = 1.0
_REST_SECONDS, _LONGEST_REST_SECONDS = 0.02, 3.0
_POLL_SHARE, _REVIEW_SHARE = 0.02, 0.3
"""The largest fraction of the time that is spent scanning a large folder.

The first value applies while the folder is idle, and the second while it is changing.
"""
_SCORES_A_TURN = 20
_SUFFIXES = tuple(NOTATIONS)

_Names = dict[str, set[Path]]
"""The paths by which we know each real file."""


class Watcher:
    def __init__(
        self, root: Path, on_save: Callable[[Path, bool], None], warn: Callable[[str], None]
    ) -> None:
        """Prepare to watch the folder `root`. Watching begins at `start`.

        `on_save` gets each saved file, and whether it is one of the folder's scores.
        """
        self._root, self._on_save, self._warn = root, on_save, warn
        self._inside = os.path.join(root, "")
        self._loop = asyncio.get_running_loop()
        self._scores: set[Path] = set()
        self._followed: set[Path] = set()
        self._signatures: dict[Path, Signature] = {}
        self._followed_names: _Names = {}
        self._linked_scores: _Names = {}
        self._backlog: dict[str, Change | None] = {}
        """The scores still to be looked at, each with its event, or None if polling found it."""
        self._timers: dict[Path, asyncio.TimerHandle] = {}
        self._backlog_due, self._poll_due = asyncio.Event(), asyncio.Event()
        self._review_due = asyncio.Event()
        self._folders_changed = self._unwatched = False
        self._tasks: list[asyncio.Task[None]] = []
        self._watches = Watches(root, self._hint, self._refused)
        self._network_folders: set[Path] = set()
        self._poller = NetworkPoller(self._signatures, self._polled, self._rescan)

    async def start(self) -> list[Path]:
        """Start watching, and return the scores that are there to begin with."""
        await asyncio.to_thread(self._watches.arrange, set(), folders_changed=True)
        scores = await asyncio.to_thread(self._find_scores)
        self._scores.update(scores)
        await asyncio.to_thread(self._note, scores)
        self._review_due.set()
        jobs = (
            self._clear_backlog_forever,
            self._poll_forever,
            self._review_forever,
            self._poller.poll_forever,
        )
        self._tasks = [asyncio.create_task(self._keep_running(job)) for job in jobs]
        return scores

    def stop(self) -> None:
        for task in self._tasks:
            task.cancel()
        for timer in self._timers.values():
            timer.cancel()
        self._watches.stop()

    def follow(self, paths: Iterable[Path]) -> None:
        """Set the extra files whose saves are reported, replacing those of the last call.

        Their saves are reported ahead of those of the folder's scores.
        """
        if (followed := set(paths)) != self._followed:
            for path in self._followed - followed - self._scores:
                self._signatures.pop(path, None)
            added, self._followed = followed - self._followed, followed
            self._note(added)
            self._poll_due.set()
            self._review_due.set()

    async def _keep_running(self, job: Callable[[], Awaitable[None]]) -> None:
        """Start a job again whenever it fails, and report a lasting fault only once."""
        reported = None
        while True:
            try:
                await job()
            except Exception as error:
                if repr(error) != reported:
                    reported = repr(error)
                    self._loop.call_exception_handler({"message": "watching", "exception": error})
            await asyncio.sleep(_POLL_SECONDS)
            self._rescan()

    def _find_scores(self) -> list[Path]:
        """Return every score under the watched folder, and note which folders are on a network."""
        found = scores_by_folder(self._root)
        self._network_folders = set(filter(network_type, {self._root, *found}))
        return [score for scores in found.values() for score in scores]

    def _note(self, paths: Iterable[Path]) -> None:
        for path in paths:
            self._signatures.setdefault(path, signature(path))

    def _rescan(self) -> None:
        self._folders_changed = True
        self._poll_due.set()
        self._review_due.set()

    def _refused(self, folder: Path, error: OSError) -> None:
        if not self._unwatched:
            self._unwatched = True
            message = f"cannot watch {folder} ({error.strerror}), so saves are noticed late"
            self._loop.call_soon_threadsafe(self._warn, message)

    def _hint(self, name: str, change: Change) -> None:
        """Handle one file event. There can be very many, so it avoids making a `Path`."""
        if change is Change.FOLDER:
            self._rescan()
            return
        followed = self._followed_names.get(name, ())
        for file in followed:
            self._settle(file, _SETTLE_SECONDS[change])
        scores = [str(file) for file in self._linked_scores.get(name, ()) if file not in followed]
        might_be_score = name.lower().endswith(_SUFFIXES) and self._is_in_sight(name)
        if might_be_score and name not in map(str, followed):
            scores.append(name)
        for score in scores:
            self._backlog[score] = change
            self._backlog_due.set()

    def _is_in_sight(self, name: str) -> bool:
        return name.startswith(self._inside) and "/." not in name[len(self._inside) - 1 :]

    def _settle(self, path: Path, seconds: float, *, patient: bool = True) -> None:
        if timer := self._timers.get(path):
            timer.cancel()
        self._timers[path] = self._loop.call_later(seconds, self._report, path, patient)

    def _settle_if_changed(self, path: Path) -> None:
        if path not in self._timers and signature(path) != self._signatures.get(path):
            self._settle(path, _SETTLE_SECONDS[Change.BEGUN])

    def _polled(self, path: Path) -> None:
        if path not in self._timers:
            self._settle(path, _SETTLE_SECONDS[Change.FINISHED])

    def _report(self, path: Path, patient: bool) -> None:
        now = signature(path)
        if patient and (now is None or now[1] == 0):
            # Most editors' saves pass through a moment with no file, or an empty one.
            self._settle(path, _VANISHED_SECONDS, patient=False)
            return
        del self._timers[path]
        self._signatures[path] = now
        ours = path in self._scores or (is_score(path) and self._is_in_sight(str(path)))
        if is_link := os.path.islink(path):
            self._poll_due.set()
            self._review_due.set()
        if ours and (now or is_link):
            self._scores.add(path)
        elif now is None:
            self._scores.discard(path)
            del self._signatures[path]
        self._on_save(path, ours)

    async def _clear_backlog_forever(self) -> None:
        while await self._backlog_due.wait():
            for _ in range(min(len(self._backlog), _SCORES_A_TURN)):
                name, change = self._backlog.popitem()
                if is_score(path := Path(name)):
                    if change:
                        self._settle(path, _SETTLE_SECONDS[change])
                    else:
                        self._settle_if_changed(path)
            if not self._backlog:
                self._backlog_due.clear()
            await asyncio.sleep(0)

    async def _poll_forever(self) -> None:
        """Poll the followed files, for the changes that raise no event."""
        while True:
            await _wait(self._poll_due, _POLL_SECONDS)
            began = self._loop.time()
            names, on_network, differing = await asyncio.to_thread(self._poll, self._followed)
            if names.keys() != self._followed_names.keys():
                self._review_due.set()
            self._followed_names = names
            self._poller.follow(on_network)
            for path in differing & self._followed:
                self._settle_if_changed(path)
            await asyncio.sleep(_rest_after(self._loop.time() - began))

    def _poll(self, followed: set[Path]) -> tuple[_Names, set[Path], set[Path]]:
        """Check the followed files, and return three results.

        They are the paths by real name, the files on a network, and the others that seem changed.
        """
        on_network = set(filter(network_type, followed))
        return _by_name(_real_names(followed)), on_network, self._differing(followed - on_network)

    async def _review_forever(self) -> None:
        """Keep the folder watches up to date, and poll the scores for changes with no event."""
        took = 0.0
        while True:
            await _wait(self._review_due, max(_POLL_SECONDS, took / _POLL_SHARE))
            while self._backlog:  # or the thread would contend with it for the interpreter
                await asyncio.sleep(_REST_SECONDS)
            changed, self._folders_changed = self._folders_changed or self._unwatched, False
            began = self._loop.time()
            found, on_network, differing = await asyncio.to_thread(
                self._review, self._scores.copy(), changed
            )
            took = self._loop.time() - began
            if found - self._scores:
                self._scores |= found
                self._review_due.set()
            self._poller.cover(self._network_folders, on_network)
            self._backlog = dict.fromkeys(map(str, differing)) | self._backlog
            self._backlog_due.set()
            await asyncio.sleep(_rest_after(took))

    def _review(
        self, scores: set[Path], folders_changed: bool
    ) -> tuple[set[Path], set[Path], set[Path]]:
        """Update the folder watches, and check the scores for changes.

        Returns the scores that a new search found, if one was needed; the scores on a network; and
        the others that seem changed.
        """
        self._linked_scores = _by_name((n, f) for n, f in _real_names(scores) if n != str(f))
        names = (*self._linked_scores, *self._followed_names)
        folders = {Path(name).parent for name in names if not self._is_in_sight(name)}
        fresh = self._watches.arrange(folders, folders_changed=folders_changed)
        found = set(self._find_scores() if fresh or folders_changed else ())
        scores |= found
        on_network = {
            s for linked in self._linked_scores.values() for s in linked if network_type(s)
        }
        if self._network_folders:
            on_network |= {score for score in scores if score.parent in self._network_folders}
        return found, on_network, self._differing(scores - on_network)

    def _differing(self, files: set[Path]) -> set[Path]:
        return {file for file in files if signature(file) != self._signatures.get(file)}


def _rest_after(seconds: float) -> float:
    """How long to pause after a scan that took `seconds`.

    The pause is capped, in case a server stalled.
    """
    return min(max(_REST_SECONDS, seconds / _REVIEW_SHARE), _LONGEST_REST_SECONDS)


async def _wait(event: asyncio.Event, at_most: float) -> None:
    with contextlib.suppress(TimeoutError):
        async with asyncio.timeout(at_most):
            await event.wait()
    event.clear()


def _real_names(files: Iterable[Path]) -> Iterator[tuple[str, Path]]:
    """Pair each file's real path with the file. A link is listed under its own path too."""
    real_folder = functools.cache(os.path.realpath)
    for file in files:
        with ignoring(ValueError):  # a name that no file can have
            folder, name = os.path.split(file)
            yield (own := os.path.join(real_folder(folder), name)), file
            if os.path.islink(own):
                yield os.path.realpath(own), file


def _by_name(pairs: Iterable[tuple[str, Path]]) -> _Names:
    names: _Names = {}
    for name, file in pairs:
        names.setdefault(name, set()).add(file)
    return names
