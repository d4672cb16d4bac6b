"""Questions about a file's name, place and age."""

import os
from contextlib import suppress
from pathlib import Path

SCORE_SUFFIXES = (".stq", ".td", ".seq")


def modified(path: Path) -> int:
    """When the file was saved, in nanoseconds; 0 for a file that is not there."""
    with suppress(OSError, ValueError):
        return path.stat().st_mtime_ns
    return 0


def plain(path: Path) -> Path:
    """The path with `..` resolved, or unchanged if a symlink would make that a different file."""
    shorter = Path(os.path.normpath(path))
    same = shorter == path or os.path.realpath(shorter) == os.path.realpath(path)
    return shorter if same else path


def is_inside(folder: Path, path: Path) -> bool:
    """Whether the path leads into the folder, once every link is followed."""
    try:
        return Path(os.path.realpath(path)).is_relative_to(os.path.realpath(folder))
    except ValueError:  # a name that no file can have
        return False


def is_same_file(one: Path, other: Path) -> bool:
    """Whether two paths lead to one file, which need not exist."""
    try:
        return one.samefile(other)
    except OSError:
        return os.path.realpath(one) == os.path.realpath(other)
    except ValueError:
        return False


def is_named_as_score(path: Path) -> bool:
    """Whether the file has a score's extension, or is a link to one that has."""
    with suppress(ValueError):
        return any(Path(p).suffix.lower() in SCORE_SUFFIXES for p in (path, os.path.realpath(path)))
    return False
