"""When a file was saved, and writing one so that it is the old one or the whole new one."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path


def modified(path: Path) -> int:
    """When it was saved, in nanoseconds; 0 for a file that is not there."""
    with suppress(OSError, ValueError):
        return path.stat().st_mtime_ns
    return 0


def plain(path: Path) -> Path:
    """Without `..`, unless a link to a folder makes that another file."""
    shorter = Path(os.path.normpath(path))
    same = shorter == path or os.path.realpath(shorter) == os.path.realpath(path)
    return shorter if same else path


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A hidden file beside `path` to write to. It replaces `path` unless the block raises."""
    if path.exists() and not path.is_file() and not path.is_dir():
        yield path  # a pipe or a device, such as /dev/stdout
        return
    path = Path(os.path.realpath(path))
    draft = path.with_name(f".{path.name[:200]}.{os.getpid()}.tmp")
    try:
        yield draft
        with draft.open("rb") as written:
            os.fsync(written.fileno())
        if path.exists():
            shutil.copymode(path, draft)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def write_atomically(path: Path, data: bytes) -> None:
    with replacing(path) as draft:
        draft.write_bytes(data)
