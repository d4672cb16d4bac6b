"""What the command line, the keys, the browser and the editor can ask of the daemon.

Each public method but `run` is a command, and its signature is what a request is checked against.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from syntoniqd.client import ControlError, Json
from syntoniqd.control import arguments
from syntoniqd.engine.messages import Goto, Halt, Panic, Play, SetLoop, SetTempo, Steering
from syntoniqd.session.session import Session
from syntoniqd.session.status import status_of
from syntoniqd.settings.schema import TEMPO_PERCENT, VOLUME_PERCENT
from syntoniqd.transport.loop import Loop, SpeedUp, bounds, find_place, unknown, unknown_name
from syntoniqd.transport.piece import Piece
from syntoniqd.transport.voices import Mix
from syntoniqd.watching.finished_saves import is_file_name


class Commands:
    def __init__(self, session: Session) -> None:
        self._session, self._engine = session, session.engine

    async def run(self, name: str, given: Json) -> Any:
        """Raises `ControlError` with the reason if the command is refused."""
        if name not in _NAMES:
            raise ControlError(unknown_name("command", name[:50], [*_NAMES, "events"]))
        command = getattr(self, name)
        arguments.check(command, given)
        return await command(**given)

    async def status(self) -> Json:
        return status_of(self._session)

    async def marks(self) -> list[Json]:
        piece = self._piece()
        beats = ((mark, float(piece.beat_of(mark))) for mark in piece.marks)
        return [{"label": mark.label, "beat": b, "bar": piece.bar(b)} for mark, b in beats]

    async def play(self, mark: str | None = None) -> None:
        await self._steer(Play(None if mark is None else self._place(mark)))

    async def pause(self) -> None:
        await self._steer(Halt(rewind=False))

    async def stop(self) -> None:
        await self._steer(Halt(rewind=True))

    async def goto(self, mark: str, now: bool = False) -> None:
        await self._steer(Goto(self._place(mark), now))

    async def loop(
        self,
        range: str | None,
        now: bool = False,
        count_in: int = 0,
        speed_up: list[float] | None = None,
    ) -> None:
        loop = None
        if range is not None:
            if problem := bounds(self._piece(), range).problem:
                raise ControlError(problem)
            arguments.within(count_in, (0, 64), "the count-in")
            loop = Loop(range or "..", count_in, None if speed_up is None else _speed_up(speed_up))
        await self._steer(SetLoop(loop, now))

    async def use(self, file: str | None) -> None:
        if file is not None and not is_file_name(file):
            raise ControlError("no file can have that name")
        await self._session.use(None if file is None else self._session.root / file)
        await self._engine.settled()

    async def tempo(self, percent: float | str) -> None:
        before = self._engine.position.tempo_percent
        tempo = arguments.percentage(percent, before, TEMPO_PERCENT, "the tempo")
        await self._steer(SetTempo(tempo))

    async def volume(self, percent: float | str) -> None:
        controls = self._engine.controls
        volume = arguments.percentage(percent, controls.volume, VOLUME_PERCENT, "the volume")
        await self._steer(replace(controls, volume=volume))

    async def click(self, on: bool) -> None:
        await self._steer(replace(self._engine.controls, click=on))

    async def mute(self, parts: list[str]) -> None:
        muted, soloed = self._engine.controls.mix
        await self._mix(Mix(muted | self._parts(parts), soloed))

    async def solo(self, parts: list[str]) -> None:
        soloed = self._parts(parts)
        await self._mix(Mix(self._engine.controls.mix.muted - soloed, soloed))

    async def unmute(self, parts: list[str] | None = None) -> None:
        """The parts are heard again, beside any soloists; with none, all are."""
        muted, soloed = self._engine.controls.mix
        heard = self._parts([part for part in parts or () if part not in muted]).union(parts or ())
        await self._mix(Mix(muted - heard, soloed and soloed | heard) if parts else Mix())

    async def panic(self) -> None:
        self._session.keyboards.panic()
        await self._steer(Panic())

    async def keyboard(self, layout: str | None = None, instrument: str | None = None) -> Json:
        choice, result = self._session.keys_choice, await self._session.keyboards.command(layout)
        if instrument is not None:
            choice.name_one(instrument)
        return result | {"instrument": choice.name}

    async def quit(self) -> None:
        self._session.finished.set()

    async def _steer(self, order: Steering) -> None:
        self._engine.steer(order)
        await self._engine.settled()

    async def _mix(self, mix: Mix) -> None:
        await self._steer(replace(self._engine.controls, mix=mix))

    def _piece(self) -> Piece:
        """The newest, since that is the one in the musician's editor."""
        if self._engine.newest is None:
            raise ControlError("no score has compiled yet")
        return self._engine.newest.piece

    def _place(self, name: str) -> str:
        piece = self._piece()
        beat = find_place(piece, name)
        if beat is None:
            raise ControlError(unknown(piece, name))
        if beat >= piece.beats:
            raise ControlError(f"nothing follows '{name}'")
        return name

    def _parts(self, names: list[str]) -> frozenset[str]:
        for name in names:
            if name not in (parts := self._piece().sheet.parts):
                raise ControlError(unknown_name("part", name, list(parts)))
        return frozenset(names)


def _speed_up(numbers: list[float]) -> SpeedUp:
    if len(numbers) != 3 or numbers[2] <= 0:
        raise ControlError("a speed-up is a first tempo, a last tempo and a step above 0")
    first, last = (arguments.within(n, TEMPO_PERCENT, "a speed-up's tempo") for n in numbers[:2])
    return SpeedUp(first, last, min(numbers[2], TEMPO_PERCENT[1]))


_NAMES = [name for name in vars(Commands) if not name.startswith("_") and name != "run"]
