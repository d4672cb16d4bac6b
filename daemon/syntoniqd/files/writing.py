"""The one way to write a file: whole or not at all, and never over a save that was not seen.

The new content goes into a *draft* beside the file, which then takes the file's place. A file that
a draft cannot stand in for, because it has hard links or another owner, is overwritten in place.
"""

from __future__ import annotations

import contextlib
import errno
import fcntl
import itertools
import os
import re
import shutil
import stat
import sys
from collections.abc import Iterator, Sequence
from enum import Enum
from pathlib import Path
from typing import IO, NamedTuple

from syntoniqd.files.finished_saves import is_being_written, take_lease
from syntoniqd.files.names import cut_to, exchange, rename_to_new
from syntoniqd.log import ignoring, log_swallowed

_DRAFT_NAME = re.compile(r"\.(.*?)\.([0-9]{1,9})(?:-[0-9]+)?\.tmp", re.S)
_DRAFT_NAME_BYTES = 200
_draft_numbers = itertools.count(1)


class Stamp(NamedTuple):
    """A fingerprint of a file, used to detect changes when its content is too large to hold."""

    inode: int
    size: int
    saved: int

    @classmethod
    def of(cls, path: Path) -> Stamp:
        found = path.stat()
        return cls(found.st_ino, found.st_size, found.st_mtime_ns)


class _Anything(Enum):
    ANYTHING = 0


ANYTHING = _Anything.ANYTHING
Expected = bytes | Stamp | None | _Anything
"""The content that a file must still have for a write to replace it. None means no file."""


class Write(NamedTuple):
    path: Path
    content: bytes | IO[bytes]
    replaces: Expected


class ChangedError(OSError):
    def __init__(self) -> None:
        super().__init__(errno.ESTALE, "it was saved again meanwhile, or is being saved")


def write_file(path: Path, content: bytes, *, replaces: Expected) -> None:
    """Write one file if it still holds `replaces`. Raises as `write_files` does."""
    write_files([Write(path, content, replaces)])


def write_files(writes: Sequence[Write], done: list[Path] | None = None) -> None:
    """Write several files in order, changing none until all the new contents are on the disk.

    Each path is appended to `done` once it is written. Raises OSError, whose `filename` is the file
    and whose `strerror` is the cause.
    """
    with contextlib.ExitStack() as cleanup:
        drafts = []
        for write in writes:
            with _naming_in_errors(write.path):
                drafts.append(_Draft(write, cleanup))
        for draft in drafts:
            with _naming_in_errors(draft.write.path):
                draft.check()
        for draft in drafts:
            with _naming_in_errors(draft.write.path):
                draft.put_in_place()
            if done is not None:
                done.append(draft.write.path)


def refuse_read_only(path: Path) -> None:
    """Raise PermissionError for a read-only file, even if the user is root."""
    if os.path.isfile(path) and not (path.stat().st_mode & 0o222 and os.access(path, os.W_OK)):
        raise PermissionError(errno.EACCES, "it is read-only", str(path))


def is_stream(path: Path) -> bool:
    """Whether the path is a pipe or a device, such as /dev/stdout."""
    return os.path.exists(path) and not os.path.isfile(path) and not os.path.isdir(path)


class _Draft:
    def __init__(self, write: Write, cleanup: contextlib.ExitStack) -> None:
        self.write, self._path = write, Path(os.path.realpath(write.path))
        self._is_stream = write.replaces is ANYTHING and is_stream(write.path)
        if self._is_stream:
            return
        refuse_read_only(self._path)
        short = cut_to(self._path.name, _DRAFT_NAME_BYTES)
        self._name = self._path.with_name(f".{short}.{os.getpid()}-{next(_draft_numbers)}.tmp")
        self._is_only_whole_copy = False
        cleanup.callback(self._remove)
        self._is_new = not os.path.isfile(self._path)
        self._file = cleanup.enter_context(self._create(0o666 if self._is_new else 0o600))
        self._fill(self._file)
        self._in_place = not self._is_new and not _take_attributes(self._file.fileno(), self._path)

    def check(self) -> None:
        if not self._holds_what_was_seen(self._path):
            raise ChangedError

    def put_in_place(self) -> None:
        if self._is_stream:
            with self.write.path.open("wb") as stream:
                self._copy_to(stream)
            return
        if not os.path.lexists(self._name):
            number = self._file.fileno()
            os.link(f"/proc/self/fd/{number}", self._name, src_dir_fd=number)
        self._file.close()
        if self._in_place:
            self._overwrite()
        elif self.write.replaces is ANYTHING:
            self._name.replace(self._path)
        elif self._is_new:
            try:
                rename_to_new(self._name, self._path)
            except FileExistsError:
                raise ChangedError from None
        else:
            self._swap()
        _remove_abandoned_drafts(self._path)

    def _remove(self) -> None:
        if not self._is_only_whole_copy:
            self._name.unlink(missing_ok=True)

    def _create(self, mode: int) -> IO[bytes]:
        """Open the temporary file for the new content.

        Where the system allows, the file has no name yet, so a killed process leaves nothing
        behind.
        """
        if sys.platform == "linux" and os.path.isdir("/proc/self/fd"):
            with ignoring(OSError):
                return open(os.open(self._path.parent, os.O_TMPFILE | os.O_WRONLY, mode), "wb")
        self._name.unlink(missing_ok=True)
        return open(os.open(self._name, os.O_WRONLY | os.O_CREAT | os.O_EXCL, mode), "wb")

    def _copy_to(self, file: IO[bytes]) -> None:
        if isinstance(content := self.write.content, bytes):
            file.write(content)
        else:
            content.seek(0)
            shutil.copyfileobj(content, file)

    def _fill(self, file: IO[bytes]) -> None:
        self._copy_to(file)
        file.truncate()
        os.fsync(file.fileno())

    def _swap(self) -> None:
        """Exchange the temporary file with the real file.

        They are exchanged back if another program saved the real file after it was last checked.
        """
        ours, content = Stamp.of(self._name), self.write.content
        try:
            if not exchange(self._name, self._path):
                self.check()
                self._name.replace(self._path)
                return
        except FileNotFoundError:
            raise ChangedError from None
        try:
            if self._holds_what_was_seen(self._name):
                return
        except BaseException:
            exchange(self._name, self._path)
            raise
        exchange(self._name, self._path)
        if not _holds(self._name, content if isinstance(content, bytes) else ours):
            exchange(self._name, self._path)  # yet another save came, and went into the draft
        raise ChangedError

    def _overwrite(self) -> None:
        """Overwrite the real file in place, keeping the temporary file as a copy until done."""
        self.check()
        with self._path.open("r+b") as file:
            if sys.platform == "linux":
                with ignoring(OSError):  # only a file's owner gets a lease
                    take_lease(file.fileno(), fcntl.F_WRLCK)
            # Through this descriptor, since opening the file again would wait for our own lease.
            seen = self.write.replaces
            if isinstance(seen, bytes) and file.read() != seen:
                raise ChangedError
            _reserve(file, self._name.stat().st_size)
            self._is_only_whole_copy = True
            file.seek(0)
            self._fill(file)
            self._is_only_whole_copy = False

    def _holds_what_was_seen(self, path: Path) -> bool:
        seen = self.write.replaces
        return seen is ANYTHING or (not is_being_written(path) and _holds(path, seen))


def _holds(path: Path, expected: bytes | Stamp | None) -> bool:
    if expected is None or not os.path.isfile(path):
        return expected is None and not os.path.lexists(path)
    if isinstance(expected, Stamp):
        return Stamp.of(path) == expected
    return path.stat().st_size == len(expected) and path.read_bytes() == expected


def _reserve(file: IO[bytes], size: int) -> None:
    """Reserve `size` bytes for the file, so that a full disk cannot leave it half written."""
    if sys.platform == "linux" and size > (before := file.seek(0, os.SEEK_END)):
        try:
            os.posix_fallocate(file.fileno(), 0, size)
        except OSError:
            file.truncate(before)
            raise


def _take_attributes(draft: int, path: Path) -> bool:
    """Copy the owner, group, extended attributes and mode of `path` to the temporary file `draft`.

    Returns False if they cannot be copied, or if `path` has other hard links.
    """
    old, new = path.stat(), os.fstat(draft)
    if old.st_nlink > 1:
        return False
    try:
        if (new.st_uid, new.st_gid) != (old.st_uid, old.st_gid):
            os.chown(draft, old.st_uid, old.st_gid)
        if sys.platform == "linux":
            wanted, inherited = _extended_attributes(path), _extended_attributes(draft)
            for name in inherited.keys() - wanted:
                os.removexattr(draft, name)
            for name, value in wanted.items() - inherited.items():
                os.setxattr(draft, name, value)
        if os.fstat(draft).st_mode != old.st_mode:
            os.chmod(draft, stat.S_IMODE(old.st_mode))
    except OSError:
        log_swallowed()
        return False
    return True


def _extended_attributes(file: Path | int) -> dict[str, bytes]:
    try:
        names = os.listxattr(file)
    except OSError:  # this file system has none
        return {}
    return {name: os.getxattr(file, name) for name in names}


def _remove_abandoned_drafts(path: Path) -> None:
    """Remove the temporary files that killed processes left behind while writing `path`."""
    short = cut_to(path.name, _DRAFT_NAME_BYTES)
    with ignoring(OSError):
        for draft in filter(None, map(_DRAFT_NAME.fullmatch, os.listdir(path.parent))):
            if draft[1] == short:
                try:
                    os.kill(int(draft[2]), 0)
                except ProcessLookupError:
                    path.with_name(draft[0]).unlink()


@contextlib.contextmanager
def _naming_in_errors(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        error.filename, error.filename2 = str(path), None
        raise
