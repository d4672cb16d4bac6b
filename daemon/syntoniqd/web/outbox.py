"""What waits to be sent to one tab. It stays small however long the tab does not read."""

from __future__ import annotations

import asyncio
import json
from collections import deque

from syntoniqd.client import Json

_MOST_EVENTS = 64


class Outbox:
    def __init__(self) -> None:
        self._states: dict[str, Json] = {}
        self._unsent: dict[str, None] = {}
        self._events: deque[Json] = deque(maxlen=_MOST_EVENTS)
        self._rolls: dict[int, bytes | None] = {}
        """The piano roll of each version, or None once it is sent."""
        self._filled = asyncio.Event()

    def set_state(self, subject: str, message: Json) -> None:
        """Queue a message in place of any older one on its subject, unless it is the same."""
        if message != self._states.get(subject):
            self._states[subject] = message
            self._unsent[subject] = None
            self._filled.set()

    def add_event(self, message: Json) -> None:
        self._events.append(message)
        self._filled.set()

    def set_rolls(self, rolls: dict[int, bytes]) -> None:
        self._rolls = {number: self._rolls.get(number, roll) for number, roll in rolls.items()}
        self._filled.set()

    async def take(self) -> str | bytes:
        while (message := self._next()) is None:
            self._filled.clear()
            await self._filled.wait()
        return message

    def _next(self) -> str | bytes | None:
        for number, roll in self._rolls.items():
            if roll:
                self._rolls[number] = None
                return roll
        if subject := next(iter(self._unsent), None):
            del self._unsent[subject]
            return json.dumps(self._states[subject])
        return json.dumps(self._events.popleft()) if self._events else None
