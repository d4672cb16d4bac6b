"""The commands that write down what was played on the keyboard, and recall earlier versions."""

from __future__ import annotations

import asyncio
import time
from datetime import datetime
from fractions import Fraction
from pathlib import Path

from syntoniq.capturing.phrase import CaptureError, Take
from syntoniq.score.score import DEFAULT_VELOCITY
from syntoniq.text.diagnostics import LiteralError
from syntoniq.text.numbers import counted, parse_number
from syntoniq.text.source import Source, UnreadableError, read_bytes
from syntoniqd.client import ControlError, Json
from syntoniqd.control.handlers import Handlers
from syntoniqd.files.writing import ChangedError, write_file

_FINEST_GRID, _COARSEST_GRID = Fraction(1, 64), 16
_CHANGED = "the file has changed since it was played"


class Composing(Handlers):
    async def capture(
        self,
        part: str | None,
        grid: str | None,
        last: float | None,
        write: bool,
        loop: bool,
        beats: int | None,
        velocity: bool,
    ) -> Json:
        """Turn the last phrase played on the keyboard into score text, and return the text.

        With `write`, the text also goes into the score. It is returned even if that is refused.
        """
        session, step = self._session, None if grid is None else _grid(grid)
        await session.keyboards.command()  # its answer comes after every key so far
        if not (found := session.playing_log.take(last)):
            since = "ten minutes" if last is None else f"{last:g} s"
            raise ControlError(f"nothing has been played on the keys in the last {since}")
        (take, version), taken_at = found, time.monotonic()
        if not velocity:
            even = (n._replace(tone=n.tone._replace(velocity=DEFAULT_VELOCITY)) for n in take.notes)
            take = take._replace(notes=list(even))
        saved = session.versions.text_of(version)
        if saved and not self._may_reach(saved[0]):
            raise ControlError("that was played over a score outside the project")
        again = session.playing_log.is_written
        result = await asyncio.to_thread(
            _captured, saved, take, part, step, write, loop, beats, again
        )
        latest, recalled = session.versions.latest, [v.number for v in session.versions.recalled]
        if result["refused"] and latest and version in recalled and version != latest.number:
            result["refused"] += f"; you played over version {version}, not the last save"
        what = f"{counted(result['notes'], 'note')} as '{result['part']}'"
        if result["written"]:
            session.playing_log.note_written(taken_at)
            session.bus.tell(f"captured {what} into {session.bus.name(Path(result['written']))}")
        else:
            why_not = f", but not into the score: {result['refused']}" if write else ""
            (session.bus.warn if write else session.bus.tell)(f"captured {what}{why_not}")
            for line in filter(None, result["text"].split("\n")):
                session.bus.tell(line)
        session.bus.events.send({"event": "capture", **result})
        return result

    async def history(self) -> list[Json]:
        return [
            {
                "version": number,
                "time": datetime.fromtimestamp(when).astimezone().isoformat(timespec="seconds"),
                "score": self._session.bus.name(score),
                "summary": summary,
            }
            for number, when, score, summary, _ in await self._session.archive.entries()
            if self._may_reach(score)
        ]

    async def hear(self, version: int | None) -> None:
        """Play an earlier version, or with None the latest."""
        self._piece()
        await self._hear(*([] if version is None else [version]))
        await self._engine.settled()

    async def compare(self, version: int, other: int | None) -> None:
        piece = self._piece()
        latest = self._session.versions.latest
        other = latest.number if other is None and latest else other
        if other is None or version == other:
            raise ControlError(f"version {version} needs another to be compared with")
        if self._engine.rehearsal.loop is None and not piece.endless:
            raise ControlError("versions take turns on the passes of a loop: start one with 'loop'")
        await self._hear(version, other)
        self._session.bus.tell(
            f"comparing {version} and {other}; 'syntoniqd hear --latest' ends it"
        )
        await self._engine.settled()

    async def restore(self, version: int) -> Json:
        session = self._session
        written, kept = await session.archive.restore(version, only_inside=self._for_guests)
        names = [session.bus.name(path) for path in written]
        if written:
            before = f"; what was there is version {kept}" if kept else ""
            session.bus.tell(f"restored version {version} to {', '.join(names)}{before}")
        elif session.versions.latest:
            await session.versions.hear()
        return {"written": names, "kept": kept}

    async def _hear(self, *numbers: int) -> None:
        for number in numbers if self._for_guests else ():
            if not self._may_reach((await self._session.archive.read(number))[0]):
                raise ControlError(f"version {number} is of a score outside the project")
        await self._session.versions.hear(*numbers)


def _grid(text: str) -> Fraction:
    try:
        if _FINEST_GRID <= (step := parse_number(text)) <= _COARSEST_GRID:
            return step
    except LiteralError:
        pass
    raise ControlError(f"the grid is {_FINEST_GRID} to {_COARSEST_GRID} beats, such as 1/4 or 1/3")


def _captured(
    saved: tuple[Path, bytes] | None,
    take: Take,
    part: str | None,
    grid: Fraction | None,
    write: bool,
    loop: bool,
    beats: int | None,
    again: bool,
) -> Json:
    """Capture a phrase that was played over the score `saved`, and with `write` add it to the file.

    A loop of an endless score goes into the file as it is now, unless it is being written `again`.
    """
    # Imported here, since the daemon has no other use for a parser.
    from syntoniq.capturing.placing import capture, with_capture

    source, written, refused = saved and Source.decode(*saved), None, None
    try:
        found = capture(source, take, part, grid, loop=loop, beats=beats)
    except CaptureError as error:
        raise ControlError(str(error)) from None
    try:
        if write and source and saved:
            path, seen = saved
            if found.is_endless and (now := read_bytes(path)) != seen:
                if again:
                    raise CaptureError("it was written once already, and the file has changed")
                source, seen = Source.decode(path, now), now
                moved = capture(source, take, part, grid, loop=True, beats=beats)
                if not moved.is_endless:
                    raise CaptureError(f"{_CHANGED}, and now has errors or an end")
                found = moved
            write_file(path, with_capture(source, found), replaces=seen)
            written = str(source.path)
        elif write:
            refused = "no score was active while it was played"
    except (CaptureError, UnreadableError) as error:
        refused = str(error)
    except ChangedError:
        refused = _CHANGED
    except OSError as error:
        refused = f"the file cannot be written: {error.strerror}"
    shown = {"part": found.part, "notes": found.notes, "text": found.text}
    return shown | {"written": written, "refused": refused}
