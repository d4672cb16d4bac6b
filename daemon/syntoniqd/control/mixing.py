"""The commands that change the mix: volume, which parts are heard, and transposition."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

from syntoniq.intonation.tempering import OFF, is_scala_file
from syntoniqd.client import ControlError
from syntoniqd.commands.table import VOLUME_PERCENT
from syntoniqd.control import arguments
from syntoniqd.control.handlers import Handlers
from syntoniqd.files.finished_saves import is_file_name
from syntoniqd.processes.common_messages import Panic
from syntoniqd.transport.loop import unknown_name
from syntoniqd.transport.mix import Mix
from syntoniqd.transport.rehearsal import Rehearsal

_STEP_CENTS = 100


class Mixing(Handlers):
    async def volume(self, percent: float | str) -> None:
        controls = self._engine.controls
        volume = arguments.percentage(percent, controls.volume, VOLUME_PERCENT, "the volume")
        await self._steer(replace(controls, volume=volume))

    async def click(self, on: bool, toggle: bool) -> None:
        click = not self._engine.rehearsal.click if toggle else on
        await self._rehearse(lambda rehearsal: rehearsal._replace(click=click))

    async def mute(self, parts: list[str], toggle: bool) -> None:
        named = self._parts(parts)
        if toggle:
            await self._remix(lambda m: m._replace(muted=m.muted | named).hearing(m.muted & named))
        else:
            await self._remix(lambda mix: mix._replace(muted=mix.muted | named))

    async def solo(self, parts: list[str], toggle: bool) -> None:
        named = self._parts(parts)

        def solo(mix: Mix) -> Mix:
            soloed = self._toggled(mix.soloed, named) if toggle else named
            return mix._replace(muted=mix.muted - soloed, soloed=soloed)

        await self._remix(solo)

    async def unmute(self, parts: list[str] | None) -> None:
        if parts:
            named = self._parts(parts, also=self._engine.rehearsal.mix.muted)
            await self._remix(lambda mix: mix.hearing(named))
        else:
            await self._remix(lambda mix: mix._replace(muted=frozenset(), soloed=frozenset()))

    async def level(self, part: str | None, percent: float | str) -> None:
        now = self._engine.rehearsal.mix
        if part is None:
            order = self._piece().sheet.written_parts
            part = next((each for each in order if each in now.featured), order[0])
        [name] = self._parts([part], also=frozenset(dict(now.levels)))

        def level(mix: Mix) -> Mix:
            levels = dict(mix.levels)
            before = levels.get(name, 100)
            levels[name] = arguments.percentage(percent, before, VOLUME_PERCENT, "the level")
            return mix._replace(levels=tuple(sorted(p for p in levels.items() if p[1] != 100)))

        await self._remix(level)

    async def feature(self, parts: list[str], next: bool, toggle: bool) -> None:
        named = frozenset() if next else self._parts(parts)

        def feature(mix: Mix) -> Mix:
            featured = self._toggled(mix.featured, named) if toggle else named
            if next:
                order = self._piece().sheet.written_parts
                after = max(map(order.index, self._present(mix.featured)), default=-1) + 1
                featured = frozenset(order[after : after + 1])
            return mix.hearing(featured)._replace(featured=featured)

        await self._remix(feature)

    async def transpose(self, interval: str, step: int) -> None:
        def transpose(rehearsal: Rehearsal) -> Rehearsal:
            cents = 1200 * math.log2(rehearsal.mix.transposition) + step * _STEP_CENTS
            if step and abs(cents) > 4800:
                raise ControlError("that would be more than 4 octaves")
            return rehearsal.transposed(f"{round(cents, 3):.10g}c" if step else interval)

        try:
            await self._rehearse(transpose)
        except ValueError as error:
            raise ControlError(str(error)) from None

    async def temper(self, scale: str) -> None:
        if is_scala_file(scale):
            if not is_file_name(scale) or not self._may_reach(self._session.root / scale):
                raise ControlError("that is no Scala file of the project")
            scale = str(self._session.root / scale)
        await self._session.tempering.temper(None if scale == OFF else scale)
        await self._engine.settled()

    async def panic(self) -> None:
        self._session.keyboards.panic()
        await self._steer(Panic())

    async def _rehearse(self, change: Callable[[Rehearsal], Rehearsal]) -> None:
        self._engine.rehearse(change)
        await self._engine.settled()

    async def _remix(self, change: Callable[[Mix], Mix]) -> None:
        await self._rehearse(lambda rehearsal: rehearsal._replace(mix=change(rehearsal.mix)))

    def _present(self, parts: frozenset[str]) -> frozenset[str]:
        return parts.intersection(self._piece().sheet.written_parts)

    def _toggled(self, parts: frozenset[str], named: frozenset[str]) -> frozenset[str]:
        return (self._present(parts) - named) | (named - parts)

    def _parts(self, names: list[str], also: frozenset[str] = frozenset()) -> frozenset[str]:
        """The parts that `names` gives by name or number. Raises `ControlError` for an unknown one.

        Names in `also` are accepted even if the score has no such part, and so is a part that is
        commented out.
        """
        found = set(also.intersection(names))
        for name in (name for name in names if name not in also):
            parts = self._piece().sheet.written_parts
            known = {str(n): part for n, part in enumerate(parts, 1)} | {p: p for p in parts}
            known |= {p: p for p in self._piece().sheet.dropped_parts}
            if name not in known:
                raise ControlError(unknown_name("part", name, list(parts)))
            found.add(known[name])
        return frozenset(found)
