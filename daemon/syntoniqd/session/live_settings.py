"""The running daemon's current settings, which are read again when a settings file changes."""

from __future__ import annotations

import asyncio
from collections.abc import Mapping
from pathlib import Path

from syntoniq.text.diagnostics import Diagnostic
from syntoniqd.files.finished_saves import is_being_written
from syntoniqd.session.event_bus import EventBus, Topic
from syntoniqd.settings.load import changed_keys, load_settings, with_values
from syntoniqd.settings.schema import Settings

_NEEDS_RESTART = "web."


class LiveSettings:
    def __init__(self, bus: EventBus, files: list[Path], flags: Mapping[str, object]) -> None:
        self._bus, self.files, self.flags = bus, files, flags
        self.changed: Topic[set[str]] = Topic()
        self.settings = self.without_flags = Settings()
        self.diagnostics: list[Diagnostic] = []
        self._retry: asyncio.TimerHandle | None = None
        # A service has to come up, so a broken file is left out where it cannot be refused.
        usable = [file for file in files if load_settings([file], {})[0]]
        self._take(load_settings(usable, {})[0] or self.settings)
        self._load("are left out")

    def reload(self) -> None:
        if self._retry:
            self._retry.cancel()
        if any(map(is_being_written, self.files)):
            self._retry = asyncio.get_running_loop().call_later(0.1, self.reload)
            return
        before, mended = self.settings, bool(self.diagnostics)
        self._load("are not applied; the old ones stay")
        keys = changed_keys(before, self.settings)
        if live := sorted(key for key in keys if not key.startswith(_NEEDS_RESTART)):
            self._bus.tell(f"settings applied: {', '.join(live)}")
        if later := sorted(keys.difference(live)):
            self._bus.warn(f"a restart is needed to apply {', '.join(later)}")
        if mended and not keys and not self.diagnostics:
            self._bus.tell("the settings are fine")
        self.changed.send(keys)

    def _load(self, consequence: str) -> None:
        settings, self.diagnostics = load_settings(self.files, {})
        if settings is None:
            file = Path(self.diagnostics[0].place.file)
            self._bus.error(f"settings with errors {consequence}", self.diagnostics, file)
        else:
            self._take(settings)
            if self.diagnostics:
                self._bus.warn("about the settings", self.diagnostics)

    def _take(self, settings: Settings) -> None:
        self.without_flags, self.settings = settings, with_values(settings, self.flags)
