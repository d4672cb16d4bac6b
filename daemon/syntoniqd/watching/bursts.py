"""Telling a score that is saved alone from several that a program changes at once."""

from __future__ import annotations

import asyncio
import os
from collections.abc import Callable
from pathlib import Path

from syntoniqd.watching.checkouts import is_checked_out

_GAP_SECONDS = 0.15
"""The pause that ends a burst. It exceeds the watcher's own wait, which must not split one."""


class Bursts:
    """Each score that is added is handed to `on_alone` or to `on_among_others`."""

    def __init__(
        self,
        on_alone: Callable[[Path], None],
        on_among_others: Callable[[Path], None],
        on_end: Callable[[set[Path]], None],
    ) -> None:
        self._on_alone, self._on_among_others, self._on_end = on_alone, on_among_others, on_end
        self._held: dict[Path, None] = {}
        """The names of the burst's only file so far, held until it is known to be alone."""
        self._burst: set[Path] = set()
        self._several = False
        self._timer: asyncio.TimerHandle | None = None

    def add(self, path: Path) -> None:
        first = next(iter(self._held), None)
        self._several |= first is not None and os.path.realpath(first) != os.path.realpath(path)
        self._held[path] = None
        self._burst.add(path)
        if self._several:
            self._release(self._on_among_others)
        if self._timer:
            self._timer.cancel()
        self._timer = asyncio.get_running_loop().call_later(_GAP_SECONDS, self._end)

    def _end(self) -> None:
        several, self._several = self._several or any(map(is_checked_out, self._held)), False
        self._release(self._on_among_others if several else self._on_alone)
        burst, self._burst = self._burst, set()
        if several:
            self._on_end(burst)

    def _release(self, to: Callable[[Path], None]) -> None:
        held, self._held = self._held, {}
        for path in held:
            to(path)
