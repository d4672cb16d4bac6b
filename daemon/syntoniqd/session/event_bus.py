"""How the session tells its listeners of events, notices and changes."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Generic, Literal, NamedTuple, TypeVar

from syntoniq.text.diagnostics import Diagnostic
from syntoniqd.client import Json

T = TypeVar("T")


class Notice(NamedTuple):
    """Something to tell the musician."""

    level: Literal["info", "warning", "error"]
    text: str
    diagnostics: Sequence[Diagnostic] = ()


class Topic(Generic[T]):
    """Passes each item to its listeners. They are called at once, so none may block."""

    def __init__(self) -> None:
        self._listeners: list[Callable[[T], None]] = []

    def listen(self, listener: Callable[[T], None]) -> Callable[[], None]:
        """Add a listener, and return the function that removes it."""
        self._listeners.append(listener)
        return lambda: self._listeners.remove(listener)

    def send(self, item: T) -> None:
        for listener in list(self._listeners):
            listener(item)


class EventBus:
    def __init__(self, root: Path) -> None:
        self._inside = os.path.join(root, "")
        self.events: Topic[Json] = Topic()
        """What `syntoniqd events` prints."""
        self.notices: Topic[Notice] = Topic()
        self.changes: Topic[None] = Topic()
        """Fires whenever the status may have changed."""

    def name(self, path: Path) -> str:
        """A file's name for messages: relative to the project, if it lies inside it."""
        return str(path).removeprefix(self._inside)

    def tell(self, text: str) -> None:
        self.notices.send(Notice("info", text))

    def warn(self, text: str, diagnostics: Sequence[Diagnostic] = ()) -> None:
        self.notices.send(Notice("warning", text, diagnostics))
        self.changes.send(None)

    def error(
        self, text: str, diagnostics: Sequence[Diagnostic] = (), file: Path | None = None
    ) -> None:
        self.notices.send(Notice("error", text, diagnostics))
        found = [diagnostic.as_json() for diagnostic in diagnostics]
        path = str(file) if file else None
        self.events.send({"event": "error", "message": text, "file": path, "diagnostics": found})
        self.changes.send(None)
