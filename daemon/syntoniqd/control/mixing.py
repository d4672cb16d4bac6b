"""The commands that say what is heard: how loud, of whom, and in what key."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from syntoniqd.client import ControlError
from syntoniqd.control import arguments
from syntoniqd.control.group import CommandGroup
from syntoniqd.processes.common_messages import Panic
from syntoniqd.settings.schema import VOLUME_PERCENT
from syntoniqd.transport.loop import unknown_name


class Mixing(CommandGroup):
    async def volume(self, percent: float | str) -> None:
        controls = self._engine.controls
        volume = arguments.percentage(percent, controls.volume, VOLUME_PERCENT, "the volume")
        await self._steer(replace(controls, volume=volume))

    async def click(self, on: bool) -> None:
        await self._steer(replace(self._engine.controls, click=on))

    async def mute(self, parts: list[str]) -> None:
        await self._remix(muted=self._engine.controls.mix.muted | self._parts(parts))

    async def solo(self, parts: list[str]) -> None:
        soloed = self._parts(parts)
        await self._remix(muted=self._engine.controls.mix.muted - soloed, soloed=soloed)

    async def unmute(self, parts: list[str] | None = None) -> None:
        """The parts are heard again, beside any soloists; with none, all are."""
        muted, soloed, *_ = self._engine.controls.mix
        if not parts:
            await self._remix(muted=frozenset(), soloed=frozenset())
            return
        heard = self._parts([part for part in parts if part not in muted]).union(parts)
        await self._remix(muted=muted - heard, soloed=soloed and soloed | heard)

    async def level(self, part: str, percent: float | str) -> None:
        levels = dict(self._engine.controls.mix.levels)
        self._parts([] if part in levels else [part])
        before = levels.get(part, 100)
        levels[part] = arguments.percentage(percent, before, VOLUME_PERCENT, "the level")
        await self._remix(levels=tuple(sorted(pair for pair in levels.items() if pair[1] != 100)))

    async def feature(self, parts: list[str]) -> None:
        """With none, it ends."""
        featured, (muted, soloed, *_) = self._parts(parts), self._engine.controls.mix
        heard = {"muted": muted - featured, "soloed": soloed and soloed | featured}
        await self._remix(featured=featured, **heard)

    async def transpose(self, interval: str) -> None:
        try:
            self._session.transpose(interval)
        except ValueError as error:
            raise ControlError(str(error)) from None
        await self._engine.settled()

    async def panic(self) -> None:
        self._session.keyboards.panic()
        await self._steer(Panic())

    async def _remix(self, **changes: Any) -> None:
        self._engine.remix(**changes)
        await self._engine.settled()

    def _parts(self, names: list[str]) -> frozenset[str]:
        for name in names:
            if name not in (parts := self._piece().sheet.written_parts):
                raise ControlError(unknown_name("part", name, list(parts)))
        return frozenset(names)
