"""The keyboard's process: one loop, in which keys always come before lights."""

from __future__ import annotations

import gc
import socket
import sys
import time

from syntoniq.keys.layout_choices import no_such_layout
from syntoniqd.client import Json
from syntoniqd.keyboard import messages
from syntoniqd.keyboard.devices.device import Device
from syntoniqd.keyboard.messages import KINDS
from syntoniqd.keyboard.rig import Rig
from syntoniqd.keyboard.screen import ScreenKeyboard
from syntoniqd.keyboard.stage import Stage
from syntoniqd.processes.parent import Parent
from syntoniqd.processes.priority import real_time_priority

_POLL_SECONDS = 0.002
"""Well within a period of 256 frames, so a key makes the next one wherever it falls."""
_RESTING_POLL_SECONDS, _REST_SECONDS = 0.005, 3
"""Waking is most of what an unplayed keyboard costs. The first key may be one period later."""
_TEND_SECONDS = 0.1
_PAINT_SECONDS = 0.02


class Service:
    def __init__(self, parent: Parent, pipe: int) -> None:
        self._parent = parent
        self._stage = Stage(parent.send)
        setup: messages.Setup = parent.receive()
        self._stage.configure(setup.keyboard)
        self._rig = Rig(self._stage, setup, pipe)
        self._screens: dict[int, ScreenKeyboard] = {}
        self._reported: list[Json] = []
        self._next_tend = self._next_paint = 0.0

    def run(self) -> None:
        stage, rig = self._stage, self._rig
        while not isinstance(message := self._parent.receive(self._patience()), messages.Quit):
            if rig.plugs:
                rig.plugs.listen()
            if message is not None:
                self._obey(message)
            stage.report_keys()
            now = time.monotonic()
            if now >= self._next_tend:
                self._tend()
            elif stage.stale and now >= self._next_paint:
                self._paint()
        stage.silence()
        rig.close()

    def _patience(self) -> float:
        now, plugs = time.monotonic(), self._rig.plugs
        if plugs and plugs.listening:
            return (
                _POLL_SECONDS if now < plugs.last_heard + _REST_SECONDS else _RESTING_POLL_SECONDS
            )
        due = min(self._next_tend, self._next_paint) if self._stage.stale else self._next_tend
        return max(_POLL_SECONDS, due - now)

    def _obey(self, message: object) -> None:
        stage = self._stage
        match message:
            case messages.Playhead():
                stage.set_playhead(message)
            case messages.ScreenKey(number, row, col, down) if number in self._screens:
                self._screens[number].key((row, col), down)
            case messages.ScreenControl(number, control) if number in self._screens:
                self._screens[number].tap(control)
            case messages.ScreenChoice(number, kind, layout):
                screen = self._screens.setdefault(number, ScreenKeyboard(stage, number))
                screen.mirror([device.hands for device in self._devices()])
                screen.choose(kind, layout)
            case messages.ScreenClosed(number) if number in self._screens:
                self._screens.pop(number).close()
            case messages.ActiveScore():
                stage.set_score(message)
            case messages.LayoutFiles():
                stage.set_files(message)
            case messages.Choices(layouts):
                stage.choices = layouts
            case messages.Setup():
                stage.configure(message.keyboard)
                self._rig.configure(message)
                self._tend()
            case messages.Ask():
                self._parent.send(self._answer(message))
            case messages.StrikeAgain():
                self._rig.strike_again()
            case messages.Panic():
                stage.silence()

    def _answer(self, ask: messages.Ask) -> messages.Answer:
        stage = self._stage
        layouts = {kind: list(stage.offers(kind)) for kind in KINDS}
        if ask.layout is not None:
            if not (kinds := [kind for kind in KINDS if ask.layout in layouts[kind]]):
                names = (name for names in layouts.values() for name in names)
                return messages.Answer(ask.number, {}, no_such_layout(ask.layout, names))
            stage.choose(ask.layout, kinds)
        self._report_devices()
        chosen = {kind: stage.chosen(kind) for kind in KINDS}
        chosen |= {device["kind"]: device["layout"] for device in reversed(self._reported)}
        result = {"keyboards": self._reported, "layouts": layouts, "chosen": chosen}
        return messages.Answer(ask.number, result)

    def _tend(self) -> None:
        self._rig.tend()
        self._parent.beat()
        self._next_tend = time.monotonic() + _TEND_SECONDS

    def _paint(self) -> None:
        devices = self._devices()
        self._report_devices()
        for screen in self._screens.values():
            screen.mirror([device.hands for device in devices])
        surfaces: list[Device | ScreenKeyboard] = [*devices, *self._screens.values()]
        finished = [surface.paint() for surface in surfaces]
        if all(finished):
            self._stage.stale = False
            self._next_paint = time.monotonic() + _PAINT_SECONDS

    def _devices(self) -> list[Device]:
        return self._rig.plugs.devices if self._rig.plugs else []

    def _report_devices(self) -> None:
        devices = [
            {
                "name": device.hands.name,
                "kind": device.kind,
                "model": device.model,
                "layout": device.hands.layout,
                "layouts": device.hands.layouts,
            }
            for device in self._devices()
        ]
        if devices != self._reported:
            self._reported = devices
            self._parent.send(messages.Connected(devices))


def main(line: socket.socket, pipe: int) -> None:
    parent = Parent(line)
    # A key waits at most this long for the thread that is unpacking a large score's tunings.
    sys.setswitchinterval(0.0005)
    gc.freeze()
    with real_time_priority(3):
        Service(parent, pipe).run()
    parent.flush()
