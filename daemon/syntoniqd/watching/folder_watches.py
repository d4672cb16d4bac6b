"""The interface through which the watcher gets the operating system's file events."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from enum import Enum, auto
from pathlib import Path


class Change(Enum):
    BEGUN = auto()
    FINISHED = auto()
    """The file was closed or renamed."""
    FOLDER = auto()
    """A folder changed, so anything in it may have."""


OnChange = Callable[[str, Change], None]
OnRefusal = Callable[[Path, OSError], None]


class FolderWatches(ABC):
    """Watches the root at any depth, and other folders without their subfolders."""

    def __init__(self, root: Path, on_change: OnChange, on_refusal: OnRefusal) -> None:
        """Prepare to watch `root`. Watching begins at `arrange`.

        `on_change` is called on the event loop, and `on_refusal` from `arrange`.
        """
        self._root, self._on_change, self._on_refusal = root, on_change, on_refusal

    @abstractmethod
    def arrange(self, others: set[Path], *, folders_changed: bool) -> bool:
        """Watch the root and `others`, and return whether the root is newly watched. It blocks."""

    @abstractmethod
    def stop(self) -> None: ...
