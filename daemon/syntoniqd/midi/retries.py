"""Ports that do not open: each is reported once, and tried again quietly."""

from __future__ import annotations

import time
from collections.abc import Callable, Container
from typing import NamedTuple

from syntoniqd.midi.ports import MidiError, Port

_RETRY_SECONDS = 0.5


class _Failure(NamedTuple):
    times: int
    next_try: float


class Retries:
    def __init__(self, kind: str, warn: Callable[[str], None]) -> None:
        """Start with no failures. `kind` names the ports in warnings, such as "MIDI input"."""
        self._kind, self._warn = kind, warn
        self._failures: dict[str, _Failure] = {}

    def is_due(self, name: str) -> bool:
        return name not in self._failures or time.monotonic() >= self._failures[name].next_try

    def attempt(self, name: str, open_port: Callable[[], Port]) -> Port | None:
        """Try to open a port. Return None if that fails, or failed too recently to retry."""
        if not self.is_due(name):
            return None
        try:
            port = open_port()
        except MidiError as error:
            times = self._failures[name].times + 1 if name in self._failures else 1
            self._failures[name] = _Failure(times, time.monotonic() + _RETRY_SECONDS)
            # A single failure is what a device looks like as it is being unplugged.
            if times == 2:
                self._warn(
                    f"cannot open the {self._kind} '{name}': {error};"
                    " it will be used as soon as it opens"
                )
            return None
        self._failures.pop(name, None)
        return port

    def keep_only(self, present: Container[str]) -> None:
        """Forget the failures of ports that are gone, so that one that returns starts afresh."""
        self._failures = {name: was for name, was in self._failures.items() if name in present}
