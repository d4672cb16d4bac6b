"""Taking up a rehearsal where the last run left it."""

from __future__ import annotations

import asyncio
import filecmp
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from syntoniq.text.files import modified
from syntoniqd.session.event_bus import EventBus
from syntoniqd.session.live_settings import LiveSettings
from syntoniqd.session.saved_state import SavedState, load_state, save_state, state_path
from syntoniqd.settings.load import changed_keys, load_settings
from syntoniqd.settings.schema import Settings
from syntoniqd.watching.conflict_copies import is_conflict_copy

_SETTLE_SECONDS = 0.1


class Resume:
    """Flags beat the saved state, and so does a settings file that is newer than it."""

    def __init__(self, root: Path, bus: EventBus, live_settings: LiveSettings) -> None:
        self._root, self._bus = root, bus
        self._kept = saved = load_state(root, bus.warn)
        self._wanted: SavedState | None = None
        self._writer: asyncio.Task[None] | None = None
        self._failing = False
        settings = live_settings.settings
        given = SavedState(
            settings.score, bool(settings.score), settings.loop, settings.tempo_percent, (), ()
        )
        self.start = given
        if saved:
            overruled = {*live_settings.flags, *self._edited_since(live_settings.files)}
            if "score" in overruled or not (saved.score and saved.score.exists()):
                saved = replace(saved, score=given.score, pinned=given.pinned)
            elif given.pinned and not saved.pinned:
                saved = replace(saved, score=given.score, pinned=True)
            fresh = {
                key: getattr(given, key) for key in ("loop", "tempo_percent") if key in overruled
            }
            self.start = replace(saved, **fresh)
        if restored := _differences(self.start, given):
            bus.tell(f"as you left it: {', '.join(restored)}")

    def first_of(self, scores: list[Path]) -> Path | None:
        """The score that was playing, unless another has been saved since."""
        last = self.start.score
        if last is None or last not in scores:
            return None
        newer = (s for s in self._newer(scores) if not is_conflict_copy(self._bus.name(s)))
        return last if all(_is_copy(score, last) for score in newer) else None

    def keep_again(self) -> None:
        """So that what has changed until now does not count as saved since."""
        if self._wanted:
            self._kept = None
            self.keep(self._wanted)

    def keep(self, state: SavedState) -> None:
        self._wanted = state
        if state != self._kept and (self._writer is None or self._writer.done()):
            self._writer = asyncio.create_task(self._write())

    async def flush(self) -> None:
        if self._writer:
            await self._writer

    async def _write(self) -> None:
        while self._wanted and self._wanted != self._kept:
            await asyncio.sleep(_SETTLE_SECONDS)
            self._kept = state = self._wanted
            try:
                await asyncio.to_thread(save_state, self._root, state)
                self._failing = False
            except OSError as error:
                if not self._failing:
                    self._bus.warn(f"cannot keep the loop and tempo for next time: {error}")
                self._failing = True

    def _edited_since(self, files: list[Path]) -> set[str]:
        return changed_keys(Settings(), load_settings(self._newer(files), {})[0] or Settings())

    def _newer(self, files: Iterable[Path]) -> list[Path]:
        kept_at = modified(state_path(self._root))
        return [file for file in files if modified(file) > kept_at]


def _is_copy(file: Path, original: Path) -> bool:
    try:
        return filecmp.cmp(file, original, shallow=False)
    except OSError:
        return False


def _differences(state: SavedState, usual: SavedState) -> list[str]:
    found = {
        f"pinned to {state.score and state.score.name}": state.pinned and not usual.pinned,
        f"loop {state.loop or 'off'}": state.loop != usual.loop,
        f"tempo {state.tempo_percent:g}%": state.tempo_percent != usual.tempo_percent,
        f"muted {' '.join(state.muted)}": bool(state.muted),
        f"solo {' '.join(state.soloed)}": bool(state.soloed),
        " ".join(["levels", *(f"{p} {n:g}%" for p, n in state.levels.items())]): bool(state.levels),
        f"featuring {' '.join(state.featured)}": bool(state.featured),
        f"transposed by {state.transpose}": bool(state.transpose),
    }
    return [text for text, differs in found.items() if differs]
