"""Reports what the score engine does, as events for clients and messages for the musician."""

from __future__ import annotations

import time
from pathlib import Path

from syntoniq.text.numbers import counted
from syntoniqd.compiling.version import Version
from syntoniqd.engine.link import Problem
from syntoniqd.engine.messages import EngineEvent, Position
from syntoniqd.session.event_bus import EventBus
from syntoniqd.transport.events import Ended, LoopOpened, Marked, Wrapped
from syntoniqd.transport.loop import Loop
from syntoniqd.transport.piece import Piece

_STALL_WARNING_SECONDS = 10


class Announcer:
    def __init__(self, bus: EventBus) -> None:
        self._bus = bus
        self._score: Path | None = None
        self._tempo_percent = self._quiet_until = 0.0
        self._missed = 0

    def armed(
        self, version: Version, position: Position, bar: int | None, *, quietly: bool
    ) -> None:
        """Announce a version that waits. `bar` is given if the takeover goes by bars."""
        beat, mark = position.takeover or (position.beat, None)
        beats = max(0.0, beat - position.beat)
        self._publish("armed", version, mark=mark, beats=beats)
        if position.takeover and not quietly:
            wait = counted(round(beats, 1 if beats < 2 else 0), "beat")
            place = _takeover_place(position, bar)
            if version.recalled:
                self._bus.tell(f"version {version.number} takes over {place} in {wait}")
            elif version.path == self._score:
                self._bus.tell(f"saved, takes over {place} in {wait}")
            else:
                self._bus.tell(f"{self._bus.name(version.path)} takes over in {wait}")

    def warn_of_an_end(self, playing: Piece, armed: Piece) -> None:
        """Warn of a save that ends an endless score, as one does that forgets a `loop`."""
        if playing.endless and not armed.endless:
            self._bus.warn(
                f"this version ends after {counted(float(armed.beats), 'beat')}, and so starts "
                "the count again; in a set with no end, each of the last lines starts with 'loop'"
            )

    def swapped(self, version: Version, mark: str | None, position: Position) -> None:
        self._publish("swapped", version, mark=mark)
        if version.path != self._score:
            verb = "playing" if position.state == "playing" else "ready to play"
            self._bus.tell(f"{verb} {self._bus.name(version.path)}")
        else:
            # After a wrap or a jump, the music is not at the mark that it left from.
            where = f" at '{position.mark}'" if mark and position.mark else ""
            self._bus.tell(f"version {version.number} took over{where}")
        self._score = version.path

    def problem(self, problem: Problem) -> None:
        if problem.severity == "error":
            self._bus.error(problem.text, problem.diagnostics, problem.score)
        else:
            self._bus.warn(problem.text, problem.diagnostics)

    def missed(self, total: int) -> None:
        self._missed = min(self._missed, total)  # a new engine counts from 0
        if total > self._missed and time.monotonic() > self._quiet_until:
            dropped = counted(total - self._missed, "note")
            self._missed, self._quiet_until = total, time.monotonic() + _STALL_WARNING_SECONDS
            self._bus.warn(f"the score was not rendered in time, and missed {dropped}")

    def passed(self, event: EngineEvent, loop: Loop | None) -> None:
        match event:
            case Marked(_, label, beat):
                self._bus.events.send({"event": "mark", "mark": label, "beat": beat})
            case Wrapped(_, beat, percent):
                self._bus.events.send({"event": "wrap", "beat": beat, "tempo_percent": percent})
                if loop and loop.speed_up and percent != self._tempo_percent:
                    self._bus.tell(f"tempo {percent:g}%")
                self._tempo_percent = percent
            case Ended():
                self._bus.tell("reached the end; 'syntoniqd play' starts it again")
            case LoopOpened(_, problem, text):
                self._bus.warn(f"the loop is now '{text}': {problem}")

    def _publish(self, event: str, version: Version, **details: object) -> None:
        about = {"score": str(version.path), "version": version.number}
        self._bus.events.send({"event": event, **about, **details})


def _takeover_place(position: Position, bar: int | None) -> str:
    beat, mark = position.takeover or (0, None)
    if position.loop and abs(beat - position.loop[1]) < 1e-6:
        return "at the loop's wrap"
    if mark is not None:
        return f"at '{mark}'"
    return f"at beat {round(beat, 4):.14g}" if bar is None else f"at bar {bar}"
