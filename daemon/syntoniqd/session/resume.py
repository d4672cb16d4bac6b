"""Restoring each score's rehearsal from the daemon's last run, and saving it for the next run."""

from __future__ import annotations

import asyncio
import filecmp
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from syntoniq.text.files import modified
from syntoniqd.engine.rehearsals import Rehearsals
from syntoniqd.session.event_bus import EventBus
from syntoniqd.session.live_settings import LiveSettings
from syntoniqd.session.saved_state import SavedState, load_state, save_state, state_path
from syntoniqd.settings.load import changed_keys, load_settings
from syntoniqd.settings.schema import Settings
from syntoniqd.transport.loop import Loop
from syntoniqd.transport.rehearsal import Rehearsal
from syntoniqd.watching.conflict_copies import is_conflict_copy

_SETTLE_SECONDS = 0.1


def usual_rehearsal(settings: Settings) -> Rehearsal:
    loop = None if settings.loop is None else Loop(settings.loop)
    return Rehearsal(loop, settings.tempo_percent, settings.click)


class Resume:
    """Restores the state that the daemon's last run saved, and saves the state of this run.

    Command-line flags override the restored state, and so does a settings file that is newer.
    """

    def __init__(
        self, root: Path, bus: EventBus, live_settings: LiveSettings, rehearsals: Rehearsals
    ) -> None:
        self._root, self._bus, self._rehearsals = root, bus, rehearsals
        self._live_settings, settings = live_settings, live_settings.settings
        self._plain = usual_rehearsal(live_settings.without_flags)
        self._kept = saved = load_state(root, self._plain, bus.warn)
        self._wanted: SavedState | None = None
        self._writer: asyncio.Task[None] | None = None
        self._failing = False
        self._beat = 0.0
        self.score, self.pinned = settings.score, bool(settings.score)
        self._overruled = {*live_settings.flags, *self._edited_since(live_settings.files)}
        self._loops_before_once: dict[Path | None, Loop | None] | None = None
        rehearsals.usual = usual_rehearsal(settings)
        if saved:
            rehearsals.update(saved.rehearsals)
            is_there = saved.score and saved.score.exists()
            if is_there and "score" not in self._overruled and (saved.pinned or not self.pinned):
                self.score, self.pinned = saved.score, saved.pinned
        if live_settings.flags.get("loop", "") is None:
            self._loops_before_once = {score: own.loop for score, own in rehearsals.items()}
            rehearsals.update({score: own._replace(loop=None) for score, own in rehearsals.items()})

    def begin(self, score: Path, *, endless: bool) -> float:
        """Override the first score's restored rehearsal with the flags and any newer settings.

        Returns the beat to start from: an endless score goes on where the last run left it.
        """
        own, usual = self._rehearsals[score], self._rehearsals.usual
        fresh: dict[str, Any] = {k: v for k, v in usual._asdict().items() if k in self._overruled}
        self._rehearsals[score], self._overruled = own._replace(**fresh), set()
        goes_on = endless and self._loops_before_once is None
        self._beat = self._kept.beat if goes_on and self._kept and self._kept.score == score else 0
        return self._beat

    def tell_restored(self, score: Path, *, pinned: bool) -> None:
        """Tell the musician which of a score's restored settings differ from the defaults."""
        own, usual = self._rehearsals[score], self._rehearsals.usual
        muted, soloed, levels, featured, *_ = own.mix
        found = {
            f"pinned to {score.name}": pinned,
            f"loop {own.loop.text if own.loop else 'off'}": own.loop != usual.loop,
            f"tempo {own.tempo_percent:g}%": own.tempo_percent != usual.tempo_percent,
            f"click {'on' if own.click else 'off'}": own.click != usual.click,
            f"muted {' '.join(sorted(muted))}": muted,
            f"solo {' '.join(sorted(soloed))}": soloed,
            " ".join(["levels", *(f"{part} {n:g}%" for part, n in levels)]): levels,
            f"featuring {' '.join(sorted(featured))}": featured,
            f"transposed by {own.transpose}": own.transpose,
            f"temper {own.temper}": own.temper,
            f"at beat {self._beat:.0f} ('syntoniqd stop' goes back to the top)": self._beat,
        }
        self._beat = 0
        if restored := [text for text, differs in found.items() if differs]:
            self._bus.tell(f"as you left it: {', '.join(restored)}")

    def first_of(self, scores: list[Path]) -> Path | None:
        """The score that the daemon's last run played, or None if another score was saved since."""
        last = self.score
        if last is None or last not in scores:
            return None
        newer = (s for s in self._newer(scores) if not is_conflict_copy(self._bus.name(s)))
        return last if all(_is_copy(score, last) for score in newer) else None

    def keep(self, score: Path | None, beat: float, *, pinned: bool) -> None:
        """Write the saved state soon, if it has changed."""
        rehearsals = dict(self._rehearsals)
        if (before := self._loops_before_once) is not None:  # `--once` leaves nothing behind
            for each, own in rehearsals.items():
                rehearsals[each] = own._replace(loop=own.loop or before.get(each, self._plain.loop))
        self._want(SavedState(score, pinned, rehearsals, beat))

    def keep_again(self) -> None:
        """Write the saved state again even if it is unchanged, to renew the file's time.

        The next start then does not take any score for newer than the state.
        """
        if self._wanted:
            self._kept = None
            self._want(self._wanted)

    async def flush(self) -> None:
        if self._writer:
            await self._writer

    def _want(self, state: SavedState) -> None:
        self._wanted = state
        if state != self._kept and (self._writer is None or self._writer.done()):
            self._writer = asyncio.create_task(self._write())

    async def _write(self) -> None:
        while self._wanted and self._wanted != self._kept:
            await asyncio.sleep(_SETTLE_SECONDS)
            self._kept = state = self._wanted
            plain = usual_rehearsal(self._live_settings.without_flags)
            try:
                await asyncio.to_thread(save_state, self._root, state, plain)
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
