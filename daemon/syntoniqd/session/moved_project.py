"""Finding the history and the saved state of a project whose folder was moved or renamed."""

from __future__ import annotations

import os
import shutil
from pathlib import Path
from typing import NamedTuple

from syntoniq.text.source import UnreadableError, read_bytes
from syntoniqd.files.names import rename_to_new
from syntoniqd.history.catalog import RELATED, Catalog, likeness
from syntoniqd.history.store import Rename, Store, UnreadableEntryError
from syntoniqd.log import ignoring
from syntoniqd.session.event_bus import EventBus
from syntoniqd.session.saved_state import state_name, state_path

_KEPT = (".history", ".json", ".exports")
"""The suffixes of the files and folders in which a project's history and state are kept."""


class _Former(NamedTuple):
    last_played: float
    root: Path
    history: Path


def bring_history_along(root: Path, bus: EventBus) -> None:
    """If the project at `root` was moved here, bring over the history from its old location.

    The old location is a folder that is gone and had this project's scores. A project that already
    has a history is left alone.
    """
    own = state_path(root).with_suffix(".history")
    if os.path.lexists(own):
        return
    found = (_as_former(history, root) for history in own.parent.glob("*.history"))
    if (former := max(filter(None, found), default=None)) is None:
        return
    try:
        # A folder with nothing left around it may only be on a drive that is not mounted.
        may_return = not any(former.root.parent.glob("*"))
        for old, new in ((former.history.with_suffix(e), own.with_suffix(e)) for e in _KEPT):
            if old.exists() and not new.exists():
                copy = shutil.copytree if old.is_dir() else shutil.copy2
                copy(old, new) if may_return else rename_to_new(old, new)
        store = Store(own)
        store.add_rename(Rename(former.root, root, max(store.numbers())))
    except OSError as error:
        bus.warn(f"this project was at {former.root}, but its history cannot follow: {error}")
    else:
        bus.tell(f"this project was at {former.root}, and its history has come along")


def _as_former(history: Path, root: Path) -> _Former | None:
    """The former location of the project at `root`, if `history` was kept for it; else None."""
    with ignoring(OSError, ValueError):
        catalog = Catalog(store := Store(history))
        for number in reversed(store.numbers()):
            with ignoring(UnreadableEntryError):
                entry = store.read(number, with_files=False)[0]
                folders = catalog.name_now(entry.score, number).parents
                if old := next((f for f in folders if state_name(f) == history.stem), None):
                    is_gone = not old.exists() or old.samefile(root)
                    moved = is_gone and _has_a_score_of(catalog, old, root)
                    return _Former(entry.time, old, history) if moved else None
    return None


def _has_a_score_of(catalog: Catalog, old: Path, root: Path) -> bool:
    for score, number in {entry.score: entry.number for entry in catalog.entries()}.items():
        with ignoring(UnreadableEntryError, UnreadableError, ValueError, KeyError):
            here = read_bytes(root / score.relative_to(old))
            if likeness(here, catalog.read(number)[score]) >= RELATED:
                return True
    return False
