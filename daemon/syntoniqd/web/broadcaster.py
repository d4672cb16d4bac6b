"""Keeps the live view's open browser tabs up to date. It does nothing while no tab is open."""

from __future__ import annotations

import asyncio
import contextlib
from collections.abc import Awaitable, Callable, Iterator
from dataclasses import dataclass

from syntoniqd.chord_reading.link import intonation_of
from syntoniqd.chord_reading.messages import Intonation
from syntoniqd.client import Json
from syntoniqd.compiling.version import Version
from syntoniqd.session.event_bus import Notice
from syntoniqd.session.session import Session
from syntoniqd.web import views
from syntoniqd.web.intervals import described
from syntoniqd.web.piano_roll import roll_of
from syntoniqd.web.tab import Tab

_REST_SECONDS, _AFTER_A_FAULT_SECONDS = 0.015, 5


@dataclass
class _Drawn:
    """The data that browser tabs are sent to draw a version of a score, such as its piano roll."""

    version: Version
    roll: bytes
    intonation: Json | None = None


class Broadcaster:
    def __init__(self, session: Session, *, for_guests: bool) -> None:
        self._session = session
        self.tabs: set[Tab] = set()
        self._changed, self._rolls_changed = asyncio.Event(), asyncio.Event()
        self._chords_changed = asyncio.Event()
        self._drawn: dict[int, _Drawn] = {}
        self._view = views.View(session, is_guest=for_guests)

    @contextlib.contextmanager
    def subscribed(self, tab: Tab) -> Iterator[None]:
        def on_event(event: Json) -> None:
            if event["event"] == "key":
                tab.transcribe(event)
            elif event["event"] == "pitches":
                beat = self._session.engine.position.beat
                chord = described(event["notes"], self._session.engine.playing, beat)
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

        senders = self._send_states, self._send_rolls, self._read_chords
        await asyncio.gather(*map(outlasting_faults, senders))

    async def _send_states(self) -> None:
        while await self._changed.wait():
            self._changed.clear()
            for message in (*self._view.performance(), self._view.problems()):
                for tab in self.tabs:
                    tab.outbox.set_state(message["type"], message)
            versions = self._current_versions()
            if len(versions) != len(self._drawn) or not all(map(self._drawing_of, versions)):
                self._rolls_changed.set()
            await asyncio.sleep(_REST_SECONDS)

    async def _send_rolls(self) -> None:
        while await self._rolls_changed.wait():
            await self._session.engine.settled()  # the engine gets a save before the page does
            self._rolls_changed.clear()
            before, self._drawn = (
                self._drawn,
                {
                    version.number: self._drawing_of(version)
                    or _Drawn(version, await asyncio.to_thread(roll_of, version))
                    for version in self._current_versions()
                },
            )
            is_retuned = any(before.get(n, new) is not new for n, new in self._drawn.items())
            for tab in self.tabs:
                tab.outbox.set_rolls({number: new.roll for number, new in self._drawn.items()})
                tab.outbox.set_state("kept", {"type": "kept", "versions": list(self._drawn)})
                if is_retuned:  # the changes name rows of the rolls that were replaced
                    tab.outbox.set_state("changes", {"type": "changes", "changes": None})
            self._send_intonation()
            await self._send_changes()
            self._chords_changed.set()

    async def _read_chords(self) -> None:
        """Find each version's sour chords once its piano roll is sent, so as to delay no roll."""
        while await self._chords_changed.wait():
            self._chords_changed.clear()
            while self.tabs and (unread := [d for d in self._drawn.values() if not d.intonation]):
                version, found = unread[0].version, Intonation([], {})
                try:
                    if not version.piece.endless:  # a page asks for those, a stretch at a time
                        found = await asyncio.to_thread(intonation_of, version, version.piece.sheet)
                except (OSError, EOFError) as error:
                    self._session.bus.warn(f"the live view cannot show the sour chords: {error}")
                unread[0].intonation = found._asdict()
                self._send_intonation()

    def _send_intonation(self) -> None:
        found = [(number, drawn.intonation) for number, drawn in self._drawn.items()]
        for tab in self.tabs:
            tab.outbox.set_state("intonation", {"type": "intonation", "versions": found})

    def _drawing_of(self, version: Version) -> _Drawn | None:
        """What the tabs were sent to draw a version.

        It is None if nothing was, or if `temper` has since replaced the version.
        """
        drawn = self._drawn.get(version.number)
        return drawn if drawn and drawn.version.piece.sheet is version.piece.sheet else None

    async def _send_changes(self) -> None:
        """Tell the browser tabs how the version waiting to play differs from the one playing."""
        old, new = self._session.engine.playing, self._session.engine.armed
        found = None
        if old and new and old.path == new.path and all(map(self._drawing_of, (old, new))):
            changes = await asyncio.to_thread(self._session.archive.comparer.changes, old, new)
            found = changes and {"playing": old.number, "armed": new.number, **changes._asdict()}
        for tab in self.tabs:
            tab.outbox.set_state("changes", {"type": "changes", "changes": found})

    def _current_versions(self) -> list[Version]:
        engine = self._session.engine
        return list({v.number: v for v in (engine.playing, engine.armed) if v}.values())
