"""The commands that say where the music is, and how it moves."""

from __future__ import annotations

from syntoniqd.client import ControlError, Json
from syntoniqd.commands.table import TEMPO_PERCENT
from syntoniqd.control import arguments
from syntoniqd.control.handlers import Handlers
from syntoniqd.engine.messages import GivePitches, Goto, Halt, Hold, Play, SetLoop, SetTempo
from syntoniqd.transport.chords import next_notes
from syntoniqd.transport.loop import Loop, SpeedUp, bounds, find_place, unknown
from syntoniqd.transport.piece import Piece
from syntoniqd.transport.sections import next_mark, previous_mark, section_at

_TEMPO_STEP = 5


class Playing(Handlers):
    async def marks(self) -> list[Json]:
        piece = self._piece()
        beats = ((mark, float(piece.beat_of(mark))) for mark in piece.marks)
        return [{"label": mark.label, "beat": b, "bar": piece.bar(b)} for mark, b in beats]

    async def play(self, mark: str | None, count_in: int, toggle: bool) -> None:
        order = Play(None if mark is None else self._place(mark), count_in)
        pauses = toggle and self._engine.position.state == "playing"
        await self._steer(Halt(rewind=False) if pauses else order)

    async def pause(self) -> None:
        await self._steer(Halt(rewind=False))

    async def stop(self) -> None:
        await self._steer(Halt(rewind=True))

    async def hold(self, toggle: bool) -> None:
        self._piece()
        await self._steer(
            Halt(rewind=False) if toggle and self._engine.position.holding else Hold()
        )

    async def pitches(self, mark: str | None) -> list[Json]:
        self._piece()
        await self._steer(GivePitches(None if mark is None else self._place(mark)))
        piece, position = self._here()
        spelled = [
            (v, piece.sheet.spellings[c.spelling]) for v, c in next_notes(piece, position).items()
        ]
        if not spelled:
            raise ControlError("no note follows from there")
        lowest, moved = spelled[0][1].pitch, self._engine.rehearsal.mix.transposition
        found = [
            {
                "part": part,
                "name": name,
                "ratio": str(pitch / lowest),
                "cents": (pitch / lowest).cents,
                "hz": float(pitch) * moved,
            }
            for (part, _), (name, pitch) in spelled
        ]
        self._session.bus.events.send({"event": "pitches", "notes": found})
        listed = (f"{n['part']} {n['name']} ({n['ratio']}, {n['cents']:.0f}c)" for n in found)
        self._session.bus.tell(f"pitches: {', '.join(listed)}")
        return found

    async def goto(
        self, mark: str | None, next: bool, previous: bool, now: bool, wait: bool
    ) -> None:
        if mark is None:
            piece, position = self._here()
            coming = self._engine.position.pending_jump if wait else None
            if coming is not None and (beat := find_place(piece, coming)) is not None:
                position = piece.position(beat)
            # Usually at once, since the next boundary may well be the very mark that is meant.
            mark, now = (next_mark if next else previous_mark)(piece, position), not wait
            passed = piece.last_mark(position)
            in_first = not passed or passed.position == piece.marks[0].position
            if wait and (mark is None or (previous and in_first and piece.marks[0].position)):
                mark = "beat:0"  # the page shows the music before the first mark as a section
        if mark is None:
            raise ControlError('the score has no marks; mark(label="verse") makes one')
        await self._steer(Goto(self._place(mark), now))

    async def loop(
        self, range: str | None, here: bool, now: bool, count_in: int, speed_up: list[float] | None
    ) -> None:
        loop = None
        if here:
            range, now = section_at(*self._here()), True
        if range is not None:
            if problem := bounds(self._piece(), range).problem:
                raise ControlError(problem)
            loop = Loop(range or "..", count_in, None if speed_up is None else _speed_up(speed_up))
        await self._steer(SetLoop(loop, now))

    async def tempo(self, percent: float | str, step: int) -> None:
        before = self._engine.rehearsal.tempo_percent
        if step:
            percent = min(
                max(before + step * _TEMPO_STEP, min(before, _TEMPO_STEP)), TEMPO_PERCENT[1]
            )
        tempo = arguments.percentage(percent, before, TEMPO_PERCENT, "the tempo")
        await self._steer(SetTempo(tempo))

    def _here(self) -> tuple[Piece, float]:
        playing = self._engine.playing
        return playing.piece if playing else self._piece(), self._engine.position.seconds

    def _place(self, name: str) -> str:
        piece = self._piece()
        beat = find_place(piece, name)
        if beat is None:
            raise ControlError(unknown(piece, name))
        if beat >= piece.beats:
            raise ControlError(f"nothing follows '{name}'")
        return name


def _speed_up(numbers: list[float]) -> SpeedUp:
    if len(numbers) != 3 or numbers[2] <= 0:
        raise ControlError("a speed-up is a first tempo, a last tempo and a step above 0")
    first, last = (arguments.within(n, TEMPO_PERCENT, "a speed-up's tempo") for n in numbers[:2])
    return SpeedUp(first, last, min(numbers[2], TEMPO_PERCENT[1]))
