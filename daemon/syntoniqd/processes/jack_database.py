"""Clearing JACK's database of metadata when it is in a state that crashes every client.

Each attempt to open a client joins the database or makes it, even with no server, and a server
that ends removes it. Now and then a region's file is left empty, perhaps when the two meet. From
then on every JACK program of that user dies of a bus error as it starts, the server too.
"""

import contextlib
import os
import time
from pathlib import Path

_FOLDER = Path(f"/dev/shm/jack_db-{os.getuid()}")
_FILLING_SECONDS = 0.2
"""A region that is being made is empty too, for an instant."""


def clear_broken_database(folder: Path = _FOLDER) -> None:
    """Only the regions go, which are a cache that the next client makes anew."""
    with contextlib.suppress(OSError):  # someone else is removing them
        if not _has_empty_region(folder):
            return
        time.sleep(_FILLING_SECONDS)
        if _has_empty_region(folder):
            for region in _regions(folder):
                region.unlink()


def _regions(folder: Path) -> list[Path]:
    return list(folder.glob("__db.*"))


def _has_empty_region(folder: Path) -> bool:
    return any(region.stat().st_size == 0 for region in _regions(folder))
