"""What the watcher asks of the system's file events."""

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
    """Anything in it may have changed."""


class FolderWatches(ABC):
    """On the root at any depth, and on other folders without their subfolders."""

    def __init__(
        self,
        root: Path,
        on_change: Callable[[str, Change], None],
        on_refusal: Callable[[Path, OSError], None],
    ) -> None:
        """`on_change` is called on the event loop, and `on_refusal` from `arrange`."""
        self._root, self._on_change, self._on_refusal = root, on_change, on_refusal

    @abstractmethod
    def arrange(self, others: set[Path], *, folders_changed: bool) -> bool:
        """Blocks, so it is for a thread. True if the root was not being watched until now."""

    @abstractmethod
    def stop(self) -> None: ...
