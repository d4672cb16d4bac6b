"""The commands that control playback, such as playing, pausing, jumping and looping."""

from __future__ import annotations

import asyncio
import pickle

from syntoniq.csound.cue_sheet import Cue, NamedPitch
from syntoniq.intonation.reading import Sounding, read_chord
from syntoniqd.client import ControlError, Json
from syntoniqd.commands.table import TEMPO_PERCENT
from syntoniqd.control import arguments
from syntoniqd.control.handlers import Handlers
from syntoniqd.engine.messages import GivePitches, Goto, Halt, Hold, Play, SetLoop, SetTempo
from syntoniqd.transport.chords import neighbouring_chord, next_notes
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

    async def hold(self, mark: str | None, next: bool, previous: bool, toggle: bool) -> None:
        if (mark is not None) + next + previous > 1:
            raise ControlError("'hold' takes only one of 'mark', 'next' and 'previous'")
        self._piece()
        if toggle and self._engine.position.holding:
            await self._steer(Halt(rewind=False))
            return
        await self._steer(Hold(None if mark is None else self._place(mark)))
        if next or previous:
            piece, at = self._here()[0], self._engine.position
            in_loop = at.loop and at.loop[0] <= at.beat < at.loop[1]
            within = at.loop if at.loop and in_loop else (0, float(piece.beats))
            way = 1 if next else -1
            beat = await asyncio.to_thread(neighbouring_chord, piece, at.beat, way, within)
            if self._engine.position.holding:  # a `stop` may have come meanwhile
                await self._steer(Hold(f"beat:{beat:.12f}"))

    async def pitches(self, mark: str | None) -> list[Json]:
        self._piece()
        await self._steer(GivePitches(None if mark is None else self._place(mark)))
        piece, position = self._here()
        notes = [
            Sounding(*_spelling(piece, position, cue), part)
            for (part, _), cue in next_notes(piece, position).items()
        ]
        if not notes or not (playing := self._engine.playing):
            raise ControlError("no note follows from there")
        notes.sort(key=lambda note: note.pitch.octaves)
        tunings, moved = (
            pickle.loads(playing.score_tunings),
            self._engine.rehearsal.mix.transposition,
        )
        # A transposition moves the notes against the piano, as a lower A would.
        reading = read_chord(
            notes, tunings.concert_a / moved, tunings.scale_at(piece.beat(position))
        )
        chord = {key: value for key, value in reading.as_json().items() if key != "notes"}
        found = [
            {
                "part": note.part,
                "name": note.name,
                "ratio": str(note.pitch / notes[0].pitch),
                "cents": (note.pitch / notes[0].pitch).cents,
                "hz": float(note.pitch) * moved,
                "piano": read.distance,
                "chord": chord | {"proportion": reading.printed_proportion},
            }
            for note, read in zip(notes, reading.notes, strict=True)
        ]
        self._session.bus.events.send({"event": "pitches", "notes": found})
        listed = (f"{n['part']} {n['name']} ({n['piano']})" for n in found)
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


def _spelling(piece: Piece, position: float, cue: Cue) -> NamedPitch:
    """A cue's note name and exact pitch.

    A note that is gliding into a pure chord is given the pitch at which it arrives.
    """
    sheet = piece.sheet_at(max(position, cue.start))
    spellings, following = sheet.spellings, sheet.cues.first_from(cue.lane, cue.end)
    is_nudged = following and following.value == cue.value and not following.strikes
    own = spellings[cue.spelling]
    return (
        own._replace(pitch=spellings[following.spelling].pitch) if following and is_nudged else own
    )


def _speed_up(numbers: list[float]) -> SpeedUp:
    if len(numbers) != 3 or numbers[2] <= 0:
        raise ControlError("a speed-up is a first tempo, a last tempo and a step above 0")
    first, last = (arguments.within(n, TEMPO_PERCENT, "a speed-up's tempo") for n in numbers[:2])
    return SpeedUp(first, last, min(numbers[2], TEMPO_PERCENT[1]))
