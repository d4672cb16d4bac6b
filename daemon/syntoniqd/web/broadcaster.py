"""Keeps the open tabs up to date. With none open it does nothing."""

from __future__ import annotations

import asyncio
import contextlib
from collections.abc import Awaitable, Callable, Iterator

from syntoniqd.client import Json
from syntoniqd.compiling.version import Version
from syntoniqd.session.event_bus import Notice
from syntoniqd.session.session import Session
from syntoniqd.web import views
from syntoniqd.web.intervals import described
from syntoniqd.web.piano_roll import roll_of
from syntoniqd.web.tab import Tab

_REST_SECONDS, _AFTER_A_FAULT_SECONDS = 0.015, 5


class Broadcaster:
    def __init__(self, session: Session, *, for_guests: bool) -> None:
        self._session = session
        self.tabs: set[Tab] = set()
        self._changed, self._rolls_changed = asyncio.Event(), asyncio.Event()
        self._rolls: dict[int, bytes] = {}
        self._view = views.View(session, is_guest=for_guests)

    @contextlib.contextmanager
    def subscribed(self, tab: Tab) -> Iterator[None]:
        def on_event(event: Json) -> None:
            if event["event"] == "key":
                tab.transcribe(event)
            elif event["event"] == "pitches":
                beat = self._session.engine.position.beat
                chord = described(event["notes"])
                tab.outbox.add_event({"type": "pitches", "beat": beat, **chord})

        def on_notice(notice: Notice) -> None:
            if not notice.diagnostics:  # those stay in view for as long as they hold
                tab.outbox.add_event(self._view.notice(notice.level, notice.text))

        bus = self._session.bus
        with contextlib.ExitStack() as leaving:
            self.tabs.add(tab)
            leaving.callback(self.tabs.remove, tab)
            leaving.callback(bus.changes.listen(lambda _: self._changed.set()))
            leaving.callback(bus.events.listen(on_event))
            leaving.callback(bus.notices.listen(on_notice))
            self._changed.set()
            self._rolls_changed.set()
            yield

    async def keep_informed(self) -> None:
        async def outlasting_faults(send: Callable[[], Awaitable[None]]) -> None:
            while True:
                try:
                    await send()
                except Exception as error:
                    self._session.bus.warn(f"internal error in the live view: {error!r}")
                    await asyncio.sleep(_AFTER_A_FAULT_SECONDS)

        await asyncio.gather(*map(outlasting_faults, (self._send_states, self._send_rolls)))

    async def _send_states(self) -> None:
        while await self._changed.wait():
            self._changed.clear()
            for message in (*self._view.performance(), self._view.problems()):
                for tab in self.tabs:
                    tab.outbox.set_state(message["type"], message)
            if list(self._current_versions()) != list(self._rolls):
                self._rolls_changed.set()
            await asyncio.sleep(_REST_SECONDS)

    async def _send_rolls(self) -> None:
        while await self._rolls_changed.wait():
            await self._session.engine.settled()  # the engine gets a save before the page does
            self._rolls_changed.clear()
            self._rolls = {
                number: self._rolls.get(number) or await asyncio.to_thread(roll_of, version)
                for number, version in self._current_versions().items()
            }
            for tab in self.tabs:
                tab.outbox.set_rolls(self._rolls)
                tab.outbox.set_state("kept", {"type": "kept", "versions": list(self._rolls)})
            await self._send_changes()

    async def _send_changes(self) -> None:
        """Tells the tabs what the armed version changes in the one that plays."""
        old, new = self._session.engine.playing, self._session.engine.armed
        found = None
        if old and new and old.path == new.path:
            changes = await asyncio.to_thread(self._session.archive.comparer.changes, old, new)
            found = changes and {"playing": old.number, "armed": new.number, **changes._asdict()}
        for tab in self.tabs:
            tab.outbox.set_state("changes", {"type": "changes", "changes": found})

    def _current_versions(self) -> dict[int, Version]:
        engine = self._session.engine
        return {version.number: version for version in (engine.playing, engine.armed) if version}
