"""The keyboard's process: one loop, in which keys always come before lights."""

from __future__ import annotations

import gc
import socket
import sys
import time

from syntoniq.keys.layout_choices import no_such_layout
from syntoniqd.client import Json
from syntoniqd.keyboard import messages
from syntoniqd.keyboard.browser_keyboard import BrowserKeyboard
from syntoniqd.keyboard.connections import KeyboardConnections
from syntoniqd.keyboard.devices.device import KeyboardDevice
from syntoniqd.keyboard.messages import KINDS
from syntoniqd.keyboard.prompt_notes import PromptNotes
from syntoniqd.keyboard.shared_state import SharedState
from syntoniqd.processes.common_messages import Panic
from syntoniqd.processes.parent import Parent
from syntoniqd.processes.priority import real_time_priority
from syntoniqd.processes.wire import Quit

_POLL_SECONDS = 0.002
"""The time between polls of the ports. It is well within a period of 256 frames."""
_RESTING_POLL_SECONDS, _REST_SECONDS = 0.005, 3
"""Once no MIDI has arrived for `_REST_SECONDS`, the ports are polled at this slower interval.

This saves CPU, but the first key after a pause may sound one audio period late.
"""
_SCAN_SECONDS = 0.1
_PAINT_SECONDS = 0.02


class KeyboardProcess:
    def __init__(self, parent: Parent, pipe: int) -> None:
        self._parent = parent
        self._shared = SharedState(parent.send)
        setup: messages.Setup = parent.receive()
        self._shared.configure(setup.keyboard)
        self._connections = KeyboardConnections(self._shared, setup, pipe)
        self._browsers: dict[int, BrowserKeyboard] = {}
        self._prompts = PromptNotes(self._shared)
        self._reported: list[Json] = []
        self._next_scan = self._next_paint = 0.0

    def run(self) -> None:
        shared, connections = self._shared, self._connections
        while not isinstance(message := self._parent.receive(self._wait_seconds()), Quit):
            if connections.hotplug:
                connections.hotplug.listen()
            if message is not None:
                self._handle(message)
            shared.report_keys()
            now = time.monotonic()
            if now >= self._next_scan:
                self._refresh()
            elif shared.stale and now >= self._next_paint:
                self._paint()
        shared.silence()
        connections.close()

    def _wait_seconds(self) -> float:
        now, hotplug = time.monotonic(), self._connections.hotplug
        if hotplug and hotplug.listening:
            return (
                _POLL_SECONDS if now < hotplug.last_heard + _REST_SECONDS else _RESTING_POLL_SECONDS
            )
        due = min(self._next_scan, self._next_paint) if self._shared.stale else self._next_scan
        return max(_POLL_SECONDS, due - now)

    def _handle(self, message: object) -> None:
        shared = self._shared
        match message:
            case messages.Playhead():
                shared.set_playhead(message)
            case messages.BrowserKey(number, row, col, down) if number in self._browsers:
                self._browsers[number].key((row, col), down)
            case messages.BrowserControl(number, control) if number in self._browsers:
                self._browsers[number].tap(control)
            case messages.BrowserChoice(number, kind, layout):
                browser = self._browsers.setdefault(number, BrowserKeyboard(shared, number))
                browser.mirror([device.handler for device in self._devices()])
                browser.choose(kind, layout)
            case messages.BrowserClosed(number) if number in self._browsers:
                self._browsers.pop(number).close()
            case messages.PromptChord():
                self._prompts.hold(message)
            case messages.ActiveScore():
                shared.set_score(message)
            case messages.LayoutFiles():
                shared.set_files(message)
            case messages.ScalaLayout():
                shared.set_scala(message)
            case messages.Choices(layouts):
                shared.choices = layouts
            case messages.Setup():
                shared.configure(message.keyboard)
                self._connections.configure(message)
                self._refresh()
            case messages.Transposition(factor):
                shared.notes.transpose(factor)
            case messages.Learning(on):
                self._connections.pedals.learning = on
            case messages.Ask():
                self._parent.send(self._answer(message))
            case messages.StrikeAgain():
                self._connections.strike_again()
            case Panic():
                shared.silence()

    def _answer(self, ask: messages.Ask) -> messages.Answer:
        shared = self._shared
        layouts = {kind: list(shared.offers(kind)) for kind in KINDS}
        if ask.layout is not None:
            if not (kinds := [kind for kind in KINDS if ask.layout in shared.offers(kind)]):
                names = (name for names in layouts.values() for name in names)
                return messages.Answer(ask.number, {}, no_such_layout(ask.layout, names))
            shared.choose(ask.layout, kinds)
        self._report_devices()
        chosen = {kind: shared.chosen(kind) for kind in KINDS}
        chosen |= {device["kind"]: device["layout"] for device in reversed(self._reported)}
        result = {"keyboards": self._reported, "layouts": layouts, "chosen": chosen}
        return messages.Answer(ask.number, result)

    def _refresh(self) -> None:
        self._connections.refresh()
        self._prompts.report_silenced()
        self._parent.beat()
        self._next_scan = time.monotonic() + _SCAN_SECONDS

    def _paint(self) -> None:
        devices = self._devices()
        self._report_devices()
        for browser in self._browsers.values():
            browser.mirror([device.handler for device in devices])
        surfaces: list[KeyboardDevice | BrowserKeyboard] = [*devices, *self._browsers.values()]
        finished = [surface.paint() for surface in surfaces]
        if all(finished):
            self._shared.stale = False
            self._next_paint = time.monotonic() + _PAINT_SECONDS

    def _devices(self) -> list[KeyboardDevice]:
        return self._connections.hotplug.devices if self._connections.hotplug else []

    def _report_devices(self) -> None:
        devices = [
            {
                "name": device.handler.name,
                "kind": device.handler.kind,
                "model": device.model,
                "layout": device.handler.layout,
                "layouts": device.handler.layouts,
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
        KeyboardProcess(parent, pipe).run()
    parent.flush()
