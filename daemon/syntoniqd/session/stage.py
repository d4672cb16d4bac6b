"""The daemon's side of the score engine. It holds all that a new engine needs to go on."""

from __future__ import annotations

import asyncio
import contextlib
from collections.abc import Callable
from dataclasses import replace

from syntoniq.text.diagnostics import Diagnostic
from syntoniqd.audio.block import Block
from syntoniqd.audio.device import Device, Request
from syntoniqd.compiling.version import Version
from syntoniqd.csound.crash_record import CrashRecord
from syntoniqd.engine import orders
from syntoniqd.playback.link import PlaybackLink
from syntoniqd.playback.messages import Opened, Underruns
from syntoniqd.processes.child import Child
from syntoniqd.processes.shared_memory import shared_memory
from syntoniqd.session.commentary import Commentary
from syntoniqd.session.news import Channel, News
from syntoniqd.session.sound_news import SoundNews
from syntoniqd.settings.schema import AudioSettings
from syntoniqd.transport.loop import Loop

_ANSWER_SECONDS = 3
_RETRY_SECONDS = 2
_MOST_COMPLAINTS = 20
_PERIODS = 6
"""Twice as many as for the keys, since nobody's fingers are waiting."""


class Stage:
    def __init__(
        self, news: News, audio: AudioSettings, on_audio: Callable[[Block], None] | None
    ) -> None:
        self._news, self._on_audio = news, on_audio
        self._commentary = Commentary(news)
        self._crashes = CrashRecord()
        self.sound_news = SoundNews(news)
        self.took_over: Channel[Version] = Channel()
        self.playing: Version | None = None
        self.armed: Version | None = None
        self.position = orders.Position()
        self.controls = orders.Controls()
        self.loop: Loop | None = Loop()
        self.lookahead: float | None = None
        self.underruns = 0
        """The engine's own, beside those of `playback`."""
        self.diagnostics: list[Diagnostic] = []
        """What went wrong with the template while it played."""
        self._device: Device | None = None
        self._count = self._orders_sent = 0
        self._unannounced: dict[int, Version] = {}
        self._versions: dict[int, Version] = {}
        self._moves: list[orders.Goto | orders.SetLoop | orders.Play | orders.Halt] = []
        """Orders to move that the engine has not been seen to carry out."""
        self._answered = asyncio.Event()
        ring = shared_memory()
        self.process = Child(
            "syntoniqd.engine.process",
            on_start=self._brief,
            on_message=self._hear,
            on_loss=self._lost,
            descriptors=[ring],
        )
        self.playback = PlaybackLink(
            Request(audio, periods=_PERIODS),
            ring,
            None,
            on_message=self._hear_output,
            on_loss=lambda cause: news.error(f"the score's output {cause}; starting it again"),
        )

    @property
    def newest(self) -> Version | None:
        return self.armed or self.playing

    @property
    def output(self) -> Opened | None:
        return self.playback.opened

    def start(self) -> None:
        self.playback.process.start()
        self.process.start()

    def arm(self, version: Version) -> None:
        self._count += 1
        orchestra, problem = self._crashes.vetted(version.orchestra)
        piece = replace(version.piece, version=self._count)
        version = replace(version, piece=piece, orchestra=orchestra)
        same = self.newest is not None and self.newest.orchestra == orchestra
        self.diagnostics = [d for d in self.diagnostics if same and d.severity == "warning"]
        self.diagnostics += [problem] if problem else []
        self._versions[version.number] = self._unannounced[version.number] = version
        self.playback.widen(orchestra.channels)
        if self.playing:
            self.armed = version
            self._send(orders.Arm(version))
        else:
            self.playing = version
            self._begin()

    def steer(self, order: orders.Steering) -> None:
        """It holds even if the engine is away, or there is no score yet."""
        match order:
            case orders.Controls():
                self.controls = order
            case orders.SetLoop(loop, _):
                self.loop = loop
            case orders.SetTempo(percent):
                self.position = replace(self.position, tempo_percent=percent)
                self.loop = self.loop and replace(self.loop, speed_up=None)
            case orders.Play():
                self.position = replace(self.position, state="playing")
            case orders.Halt(rewind) if rewind or self.position.state == "playing":
                self.position = replace(self.position, state="stopped" if rewind else "paused")
        if self.playing:
            if isinstance(order, orders.Goto | orders.SetLoop | orders.Play | orders.Halt):
                self._moves = [*(m for m in self._moves if type(m) is not type(order)), order]
            self._send(order)
        self._news.changes.send(None)

    async def settled(self) -> None:
        """Wait until the engine has obeyed every order so far."""
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(_ANSWER_SECONDS):
                while self._orders_sent and not self._answered.is_set():
                    await self._answered.wait()

    async def stop(self) -> None:
        await self.process.stop(orders.Quit())
        await self.playback.stop()

    def _send(self, order: orders.Order) -> None:
        if self._device:
            self._orders_sent += 1
            self._answered.clear()
            self.process.send(order)

    def _begin(self) -> None:
        if self.playing:
            at = self.position
            beat = at.beat if at.version and at.state != "stopped" else None
            loop = self.loop
            self._send(
                orders.Begin(self.playing, self.controls, at.tempo_percent, loop, at.state, beat)
            )

    def _brief(self) -> None:
        self._orders_sent = 0
        if self._device:
            self._send(orders.Open(self._device, self._on_audio is not None))
            self._begin()
            if self.armed:
                self._send(orders.Arm(self.armed))
            for move in self._moves:
                self._send(move)

    def _hear_output(self, message: object) -> None:
        if isinstance(message, Underruns):
            self.sound_news.device_underrun(self.playback)
        elif isinstance(message, Opened):
            self.sound_news.output(message)
            before, self._device = self._device, message.device
            if before is None:
                self._brief()
            elif before.rate != message.device.rate:
                self.process.restart()
            else:
                self._send(orders.Open(message.device, self._on_audio is not None))
        self._news.changes.send(None)

    def _hear(self, message: orders.Bulletin | Block) -> None:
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
        self._commentary.missed(message.position.missed)
        for tiding in message.tidings:
            self._heed(tiding, message.position)
        self._news.changes.send(None)

    def _heed(self, tiding: orders.Tidings, position: orders.Position) -> None:
        match tiding:
            case orders.Armed(number) if version := self._unannounced.get(number):
                self._unannounced = {n: v for n, v in self._unannounced.items() if n > number}
                self._commentary.armed(version, position)
            case orders.TookOver(number, mark) if version := self._versions.get(number):
                self._versions = {n: v for n, v in self._versions.items() if n > number}
                self.playing = version
                self.armed = None if self.armed and self.armed.number == number else self.armed
                self._crashes.playing(version.orchestra)
                self._commentary.swapped(version, mark, self.position)
                self.took_over.send(version)
            case orders.RendererLost():
                self._replace_renderer(tiding)
            case orders.Complaint():
                self._complain(tiding)
            case orders.Underrun(grew):
                self.underruns += 1
                self.sound_news.underrun(growing=grew)
            case _:
                self._commentary.passed(tiding, self.loop)

    def _complain(self, complaint: orders.Complaint) -> None:
        found = complaint.as_diagnostic()
        if found is None:
            self._news.warn(str(complaint.about))
        elif found not in self.diagnostics and len(self.diagnostics) < _MOST_COMPLAINTS:
            self.diagnostics.append(found)
            self._news.warn("the template has a fault as it plays", [found])

    def _replace_renderer(self, lost: orders.RendererLost) -> None:
        orchestra, cause, by_template = lost
        if not by_template or orchestra.is_built_in:
            self._news.error(f"Csound {cause}; starting it again")
            delay = _RETRY_SECONDS * (self._crashes.happened_again() and cause != "was killed")
            again = orders.Substitute(orchestra, orchestra)
            asyncio.get_running_loop().call_later(delay, self._send, again)
            return
        problem = self._crashes.drop(orchestra, cause)
        instead, _ = self._crashes.vetted(orchestra)
        order = orders.Substitute(orchestra, instead)
        if self.newest and self.newest.orchestra == orchestra:
            self.diagnostics = [problem]
        self.playing = self.playing and order.applied_to(self.playing)
        self.armed = self.armed and order.applied_to(self.armed)
        self._versions = {n: order.applied_to(version) for n, version in self._versions.items()}
        self._send(order)
        score = self.playing.path if self.playing else None
        self._news.error("the template was dropped", [problem], score)

    def _lost(self, cause: str) -> None:
        self._news.error(f"the score engine {cause}; starting it again")
        if cause.startswith("crashed") and self._crashes.happened_again():
            self.position = replace(self.position, state="paused")
            self._news.error("this score keeps bringing the engine down, so it is paused")


def _is_pending(move: orders.Steering, position: orders.Position) -> bool:
    if isinstance(move, orders.Goto):
        return position.pending_jump is not None
    return isinstance(move, orders.SetLoop) and position.pending_loop is not None
