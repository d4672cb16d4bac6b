"""The daemon's side of the score engine. It holds all that a new engine needs to go on."""

from __future__ import annotations

import asyncio
import contextlib
from collections.abc import Callable
from dataclasses import replace

from syntoniq.diagnostics import Diagnostic
from syntoniq.template import BUILT_IN
from syntoniqd.audio.tape import Block
from syntoniqd.compiling.version import Version
from syntoniqd.engine import orders
from syntoniqd.processes.child import Child
from syntoniqd.processes.launch import ENGINE
from syntoniqd.session.blame import TemplateRecord
from syntoniqd.session.commentary import Commentary
from syntoniqd.session.news import Channel, News
from syntoniqd.settings.schema import AudioSettings
from syntoniqd.transport.loop import Loop

_ANSWER_SECONDS = 3


class Stage:
    def __init__(self, news: News, on_audio: Callable[[Block], None] | None) -> None:
        self._news, self._on_audio = news, on_audio
        self._commentary = Commentary(news)
        self._templates = TemplateRecord()
        self.took_over: Channel[Version] = Channel()
        self.playing: Version | None = None
        self.armed: Version | None = None
        self.position = orders.Position()
        self.controls = orders.Controls()
        self.loop: Loop | None = Loop()
        self.output: orders.Opened | None = None
        self.diagnostics: list[Diagnostic] = []
        """What went wrong with the template while it played."""
        self._audio: AudioSettings | None = None
        self._count = self._orders_sent = 0
        self._unannounced: dict[int, Version] = {}
        """By the number of the order that arms each."""
        self._versions: dict[int, Version] = {}
        self._trouble: orders.Trouble | None = None
        self._frozen: str | None = None
        self._moves: list[orders.Goto | orders.SetLoop | orders.Play | orders.Halt] = []
        """Orders to move that the engine has not been seen to carry out."""
        self._answered = asyncio.Event()
        self.process = Child(
            ENGINE,
            on_start=self._brief,
            on_message=self._hear,
            on_loss=self._lost,
        )

    @property
    def newest(self) -> Version | None:
        return self.armed or self.playing

    @property
    def is_open(self) -> bool:
        return self._audio is not None

    def open(self, audio: AudioSettings) -> None:
        before, self._audio = self._audio, audio
        if before is None:
            self._brief()
        elif audio != before:
            self._send(self._opening(audio))

    def arm(self, version: Version) -> None:
        self._count += 1
        version = replace(version, piece=replace(version.piece, version=self._count))
        version, problem = self._templates.vetted(version)
        self.diagnostics = [problem] if problem else []
        self._versions[version.number] = version
        if self.playing:
            self.armed = version
            self._send(orders.Arm(version))
        else:
            self.playing = version
            self._begin()
        self._unannounced[self._orders_sent] = version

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

    def _send(self, order: orders.Order) -> None:
        if self._audio:
            self._orders_sent += 1
            self._answered.clear()
            self.process.send(order)

    def _opening(self, audio: AudioSettings) -> orders.Open:
        frozen, self._frozen = self._frozen, None
        orchestra = self.playing.orchestra if self.playing else None
        return orders.Open(audio, orchestra, self._on_audio is not None, frozen)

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
        self._unannounced = dict(enumerate(self._unannounced.values(), -len(self._unannounced)))
        if self._audio:
            self._send(self._opening(self._audio))
            self._begin()
            if self.armed:
                self._send(orders.Arm(self.armed))
            for move in self._moves:
                self._send(move)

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
        if message.position.version:
            for number in [n for n in self._unannounced if n <= message.orders_done]:
                self._commentary.armed(self._unannounced.pop(number), message.position)
        self._commentary.missed(message.position.missed)
        for tiding in message.tidings:
            self._heed(tiding)
        self._news.changes.send(None)

    def _heed(self, tiding: orders.Tidings) -> None:
        match tiding:
            case orders.TookOver(number, mark) if version := self._versions.get(number):
                self._versions = {n: v for n, v in self._versions.items() if n > number}
                self.playing = version
                self.armed = None if self.armed is version else self.armed
                self._templates.playing(version.orchestra)
                self._commentary.swapped(version, mark, self.position)
                self.took_over.send(version)
            case orders.Opened():
                self._commentary.opened(tiding, self.output)
                self.output = tiding
            case orders.Trouble(cause, blame):
                self._trouble = tiding if blame != "unknown" else None
                if blame == "unknown" and self._judge(cause, blame):
                    self.process.restart()
            case Diagnostic():
                known = {diagnostic.place for diagnostic in self.diagnostics}
                if tiding.place not in known and len(known) < 20:
                    self.diagnostics.append(tiding)
                    self._news.warn("Csound complains about the template", [tiding])
            case _:
                self._commentary.passed(tiding, self.loop)

    def _lost(self, cause: str) -> None:
        blame: orders.Blame = "unknown" if cause.startswith("crashed") else "outside"
        trouble, self._trouble = self._trouble or orders.Trouble(cause, blame), None
        self._news.error(f"the score engine {trouble.cause}; starting it again")
        if trouble.blame == "output" and self.output and self.output.device.output != "null":
            self._frozen = self.output.device.output
        self._judge(*trouble)

    def _judge(self, cause: str, blame: orders.Blame) -> bool:
        """True if a new engine will be given something else to play."""
        if not self.playing or not self._templates.is_guilty(blame):
            return False
        if self.playing.orchestra.template.path == BUILT_IN:
            self.position = replace(self.position, state="paused")
            self._news.error("this score keeps bringing the engine down, so it is paused")
            return True
        problem = self._templates.drop(self.playing.orchestra, cause)
        self.diagnostics = [problem]
        self.playing, _ = self._templates.vetted(self.playing)
        if self.armed:
            self.armed, _ = self._templates.vetted(self.armed)
        self._versions = {v.number: v for v in [self.armed] if v}
        self._news.error("the template was dropped", [problem], self.playing.path)
        return True


def _is_pending(move: orders.Steering, position: orders.Position) -> bool:
    if isinstance(move, orders.Goto):
        return position.pending_jump is not None
    return isinstance(move, orders.SetLoop) and position.pending_loop is not None
