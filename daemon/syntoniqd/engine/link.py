"""The daemon's side of the score engine. It keeps the state needed to restart a lost engine."""

from __future__ import annotations

import asyncio
import contextlib
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from syntoniq.text.diagnostics import Diagnostic, Severity
from syntoniqd.audio.block import Block
from syntoniqd.audio.device import Device
from syntoniqd.compiling.version import Version
from syntoniqd.csound.crash_record import CrashRecord
from syntoniqd.engine import messages
from syntoniqd.engine.midi_feed import open_line
from syntoniqd.engine.rehearsals import Rehearsals
from syntoniqd.processes.common_messages import Complaint
from syntoniqd.processes.supervisor import Supervisor
from syntoniqd.transport.rehearsal import Rehearsal

_ANSWER_SECONDS = 3
_RETRY_SECONDS = 2
_MOST_COMPLAINTS = 20
_MOST_EARLIER = 3
_HINT = "look for very many notes or beats in a short time, or a very short loop"


class Failures:
    """Records which versions have hung or crashed the engine, and which can replace them."""

    def __init__(self) -> None:
        self.errors: list[Diagnostic] = []
        """An error for each version that was dropped since the last save."""
        self._earlier: list[Version] = []
        """The last few versions that played before the present one, the newest last."""
        self._suspect: int | None = None

    def took_over(self, new: Version, old: Version | None) -> None:
        played = {v.number: v for v in (*self._earlier, old) if v and v.number != new.number}
        self._earlier = list(played.values())[-_MOST_EARLIER:]

    def failed_again(self, version: Version) -> bool:
        """Record a failure on `version`, and say whether the previous failure was on it too."""
        before, self._suspect = self._suspect, version.number
        return before == version.number

    def drop(self, version: Version) -> None:
        self._earlier = [other for other in self._earlier if other.number != version.number]

    def recall_last_good(self) -> Version | None:
        return replace(self._earlier.pop(), recalled=True) if self._earlier else None

    def error(self, dropped: Version, cause: str, newest: Version | None, keep: bool) -> Diagnostic:
        instead = f"version {newest.number} plays" if newest else "nothing plays"
        message = f"the engine {cause} twice on version {dropped.number}, so {instead} instead"
        error = Diagnostic.of_file(dropped.path, "engine", message, _HINT)
        if keep and error not in self.errors:
            self.errors.append(error)
        return error


class Problem(NamedTuple):
    severity: Severity
    text: str
    diagnostics: tuple[Diagnostic, ...] = ()
    score: Path | None = None


class EngineLink:
    def __init__(
        self,
        ring: int,
        *,
        on_armed: Callable[[Version, messages.Position], None],
        on_took_over: Callable[[Version, str | None], None],
        on_dropped: Callable[[], None],
        on_event: Callable[[messages.EngineEvent], None],
        on_problem: Callable[[Problem], None],
        on_report: Callable[[messages.EngineReport], None],
        on_change: Callable[[], None],
        on_audio: Callable[[Block], None] | None,
    ) -> None:
        """Set up the link. `on_event` gets the events with no callback of their own."""
        self._on_armed, self._on_took_over, self._on_event = on_armed, on_took_over, on_event
        self._on_problem, self._on_change, self._on_audio = on_problem, on_change, on_audio
        self._on_report, self._on_dropped, self._crashes = on_report, on_dropped, CrashRecord()
        self.playing: Version | None = None
        self.armed: Version | None = None
        self.position = messages.Position()
        self.controls = messages.Controls()
        self.rehearsals = Rehearsals()
        self._given_way: dict[Path, Rehearsal] = {}
        """The playing score's rehearsal as it was before commands changed it, by the score's path.

        While another score waits to take over, a command changes the rehearsals of both. This copy
        is restored when the waiting score takes over.
        """
        self.lookahead: float | None = None
        self.underruns = 0
        """How many times the engine has rendered too late, not counting underruns of the output."""
        self._faults: list[Diagnostic] = []
        """What went wrong with the template while it played."""
        self._failures = Failures()
        self._failing: messages.Failing | None = None
        self._device: Device | None = None
        self._orders_sent = 0
        self._unannounced: dict[int, Version] = {}
        self._versions: dict[int, Version] = {}
        self._moves: list[messages.Move] = []
        """The playback orders (play, pause, jump, loop) that the engine has yet to carry out."""
        self._answered = asyncio.Event()
        self.midi_line, midi_writer = open_line()
        """The socket from which the MIDI events for external synthesizers are read.

        The same socket is used after the engine restarts.
        """
        self.process = Supervisor(
            "engine",
            on_start=self._send_state,
            on_message=self._hear,
            on_loss=self._lost,
            may_be_busy=True,  # it notices by itself that it is caught in its work
            descriptors=[ring, midi_writer],
        )

    @property
    def newest(self) -> Version | None:
        return self.armed or self.playing

    @property
    def diagnostics(self) -> list[Diagnostic]:
        return [*self._failures.errors, *self._faults]

    @property
    def rehearsal(self) -> Rehearsal:
        """The rehearsal of the score that is playing."""
        return self.rehearsals[self.playing.path if self.playing else None]

    def set_device(self, device: Device) -> None:
        """Tell the engine the output's format. It starts work only once it has been told."""
        before, self._device = self._device, device
        if before is None:
            self._send_state()
        elif before.rate != device.rate:
            self.process.restart()
        else:
            self._send(messages.Open(device, self._on_audio is not None))

    def arm(self, version: Version) -> None:
        orchestra, problem = self._crashes.playable(version.orchestra)
        version = replace(version, orchestra=orchestra)
        same = self.newest is not None and self.newest.orchestra == orchestra
        self._faults = [d for d in self._faults if same and d.severity == "warning"]
        self._faults += [problem] if problem else []
        if not version.recalled:
            self._failures.errors = []
        for waiting in self._versions, self._unannounced:
            waiting.pop(version.number, None)
            waiting[version.number] = version
        self.rehearsals[version.path] = self.rehearsals[version.path]
        self.rehearsals.pop(None, None)
        if self.playing:
            self.armed = version
            self._send_armed()
        else:
            self.playing = version
            self._begin()

    def retemper(self, tempered: Version) -> None:
        """Give the engine a retuned copy of a version. A playing version is retuned at once."""
        self.playing = self.playing and self.playing.with_pitches_of(tempered)
        self.armed = self.armed and self.armed.with_pitches_of(tempered)
        self._versions = {n: v.with_pitches_of(tempered) for n, v in self._versions.items()}
        self._send(messages.Retemper(tempered.piece))

    def rehearse(self, change: Callable[[Rehearsal], Rehearsal], *, at_once: bool = True) -> None:
        """Apply `change` to the rehearsal (loop, tempo, click and mix) of the newest score.

        With `at_once`, the playing score's rehearsal is changed too.
        """
        versions = (self.playing, self.armed) if at_once else (self.newest,)
        scores: set[Path | None] = {version.path for version in versions if version}
        changed = {score: change(self.rehearsals[score]) for score in scores or [None]}
        if len(scores) > 1 and self.playing:
            self._given_way.setdefault(self.playing.path, self.rehearsal)
        self.rehearsals.update(changed)
        for score in filter(None, scores):
            self._send(messages.Rehearse(str(score), changed[score]))
        self._on_change()

    def steer(self, order: messages.Steering) -> None:
        """Send the engine an order, such as play or loop, and record the order's effect.

        The effect is kept even if the engine is down or has no score yet.
        """
        match order:
            case messages.Controls():
                self.controls = order
            case messages.SetLoop(loop, _):
                self.rehearse(lambda own: own._replace(loop=loop), at_once=loop is None)
            case messages.SetTempo(percent):
                self.rehearse(lambda own: own.at_tempo(percent))
            case messages.Play():
                self.position = replace(self.position, state="playing", holding=False)
            case messages.Hold() | messages.GivePitches():
                holding = isinstance(order, messages.Hold)
                self.position = replace(self.position, state="paused", holding=holding)
            case messages.Halt(rewind) if rewind or self.position.state == "playing":
                self.position = replace(self.position, state="stopped" if rewind else "paused")
        if self.playing:
            if isinstance(order, messages.Move):
                self._moves = [*(m for m in self._moves if type(m) is not type(order)), order]
            self._send(order)
        self._on_change()

    async def settled(self) -> None:
        """Wait until the engine has obeyed every order so far."""
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(_ANSWER_SECONDS):
                while self._orders_sent and not self._answered.is_set():
                    await self._answered.wait()

    def _send(self, order: messages.Order) -> None:
        if self._device:
            self._orders_sent += 1
            self._answered.clear()
            self.process.send(order)

    def _begin(self) -> None:
        if self.playing:
            at = self.position
            beat = at.beat if (at.version or at.beat) and at.state != "stopped" else None
            self._send(messages.Begin(self.playing, self.controls, self.rehearsal, at.state, beat))

    def _send_armed(self) -> None:
        if armed := self.armed:
            self._send(messages.Rehearse(armed.piece.path, self.rehearsals[armed.path]))
            self._send(messages.Arm(armed))

    def _send_state(self) -> None:
        self._orders_sent = 0
        if self._device:
            self._send(messages.Open(self._device, self._on_audio is not None))
            self._begin()
            self._send_armed()
            if self.position.holding:
                self._send(messages.Hold())
            for move in self._moves:
                self._send(move)

    def _hear(self, message: messages.EngineReport | messages.Failing | Block) -> None:
        if isinstance(message, messages.Failing):
            self._failing = message
            return
        if isinstance(message, Block):
            if self._on_audio:
                self._on_audio(message)
            return
        if message.orders_done == self._orders_sent:
            # An earlier position would undo an order that is still on its way.
            if self.playing:
                self.position = message.position
            self._moves = [move for move in self._moves if _is_pending(move, message.position)]
            self._answered.set()
        self.lookahead = message.lookahead
        self._on_report(message)
        for event in message.events:
            self._handle(event, message.position)
        if self.playing and self.position is message.position:
            self._note_speed_up(self.playing)
        self._on_change()

    def _note_speed_up(self, playing: Version) -> None:
        """Store the tempo that an accelerating loop has reached in the score's rehearsal."""
        own, at = self.rehearsals[playing.path], self.position
        if at.version == playing.number and at.tempo_percent != own.tempo_percent:
            self.rehearsals[playing.path] = own._replace(tempo_percent=at.tempo_percent)

    def _handle(self, event: messages.EngineEvent, position: messages.Position) -> None:
        match event:
            case messages.Armed(number) if version := self._unannounced.get(number):
                self._unannounced = _after(number, self._unannounced)
                if number in self._versions:  # those that it replaces will never play
                    later = _after(number, self._versions)
                    self._versions = {number: self._versions[number], **later}
                self._on_armed(version, position)
            case messages.TookOver(number, mark) if version := self._versions.get(number):
                self._versions = _after(number, self._versions)
                self._failures.took_over(version, self.playing)
                self._given_way.pop(version.path, None)
                self.rehearsals.update(self._given_way.items())
                self._given_way, self.playing = {}, version
                self.armed = None if self.armed and self.armed.number == number else self.armed
                self._crashes.playing(version.orchestra)
                self._on_took_over(version, mark)
            case messages.RendererLost():
                self._replace_renderer(event)
            case Complaint(text):
                self._on_problem(Problem("warning", text))
            case messages.TemplateFault():
                self._note_fault(event.as_diagnostic())
            case _:
                self.underruns += isinstance(event, messages.Underrun)
                self._on_event(event)

    def _note_fault(self, found: Diagnostic) -> None:
        if found not in self._faults and len(self._faults) < _MOST_COMPLAINTS:
            self._faults.append(found)
            self._on_problem(Problem("warning", "the template has a fault as it plays", (found,)))

    def _replace_renderer(self, lost: messages.RendererLost) -> None:
        orchestra, cause, by_template = lost
        if not (problem := by_template and self._crashes.drop(orchestra, cause)):
            keeps_failing = self._crashes.keeps_failing(cause)
            if not keeps_failing:
                self._on_problem(Problem("error", f"Csound {cause}; starting it again"))
            delay = _RETRY_SECONDS if keeps_failing else 0
            again = messages.Substitute(orchestra, orchestra)
            asyncio.get_running_loop().call_later(delay, self._send, again)
            return
        instead, _ = self._crashes.playable(orchestra)
        order = messages.Substitute(orchestra, instead)
        if self.newest and self.newest.orchestra == orchestra:
            self._faults = [problem]
        self.playing = self.playing and order.applied_to(self.playing)
        self.armed = self.armed and order.applied_to(self.armed)
        self._versions = {n: order.applied_to(version) for n, version in self._versions.items()}
        self._send(order)
        score = self.playing.path if self.playing else None
        self._on_problem(Problem("error", "the template was dropped", (problem,), score))

    def _lost(self, cause: str) -> None:
        """Handle the engine's death. A version that has crashed or hung it twice is dropped."""
        failing, self._failing = self._failing, None
        at_fault = failing or cause.startswith("crashed")
        cause = "hung" if failing and failing.hung else cause
        self._on_problem(Problem("error", f"the score engine {cause}; starting it again"))
        version = (failing and self._versions.get(failing.version)) or self.playing
        if not (at_fault and version and self._failures.failed_again(version)):
            return
        if (percent := self.rehearsal.tempo_percent) > 100:
            self.steer(messages.SetTempo(100))
            text = f"the engine cannot play this at {percent:g}%, so the tempo is back at 100%"
            self._on_problem(Problem("error", text))
        else:
            self._drop(version, cause)

    def _drop(self, version: Version, cause: str) -> None:
        """Discard a version that has crashed or hung the engine, and report the error.

        The next engine plays a later save, or else the last good version, or else nothing.
        """
        for waiting in self._versions, self._unannounced:
            waiting.pop(version.number, None)
        self._failures.drop(version)
        is_newest = self.newest is not None and self.newest.number == version.number
        if self.playing and self.playing.number == version.number:
            self.position = messages.Position(self.position.state)
            self.playing, self.armed = None if is_newest else self.armed, None
            if not self.playing and (good := self._failures.recall_last_good()):
                self.arm(good)
        elif is_newest:
            self.armed = None
        saved_since = not is_newest and self.newest and not self.newest.recalled
        problem = self._failures.error(version, cause, self.newest, keep=not saved_since)
        self._on_dropped()
        self._on_problem(Problem("error", "the version was dropped", (problem,), version.path))
        self._on_change()


def _is_pending(move: messages.Steering, position: messages.Position) -> bool:
    if isinstance(move, messages.Goto):
        return position.pending_jump is not None
    return isinstance(move, messages.SetLoop) and position.pending_loop is not None


def _after(number: int, versions: dict[int, Version]) -> dict[int, Version]:
    """The versions that were armed after version `number`.

    They go by the order of arming, since a version recalled from the history has a lower number.
    """
    return dict(list(versions.items())[list(versions).index(number) + 1 :])
