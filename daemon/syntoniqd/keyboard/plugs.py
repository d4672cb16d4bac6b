"""The keyboards that are plugged in."""

from __future__ import annotations

import itertools
import re
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

from syntoniq.keys.keymap import Adjustment
from syntoniqd.keyboard.devices import hexboard, launchpad
from syntoniqd.keyboard.devices.device import Device
from syntoniqd.keyboard.devices.piano import Piano
from syntoniqd.keyboard.hands import Hands
from syntoniqd.keyboard.introductions import Introductions, identity_in, is_playable
from syntoniqd.keyboard.stage import Stage
from syntoniqd.midi.ports import AnyMidiSystem, MidiError, Port
from syntoniqd.midi.retries import Retries

_OUTPUT_SECONDS = 0.25
"""How long after its input a device's output may still be expected."""
_OPENING_SECONDS = 0.05
"""Of one scan, so that a whole studio's ports at once do not make the process look hung."""
_FAREWELL_SECONDS = 0.05
_ALSA_NUMBERS = re.compile(r" \d+:\d+$| \[\d+\]")


@dataclass
class _Plug:
    source: Port
    device: Device
    """A piano until it says otherwise, so that no key waits for a reply that may never come."""
    output: Port | None = None
    announced: bool = False
    since: float = field(default_factory=time.monotonic)

    @property
    def ports(self) -> list[Port]:
        return [self.source, self.output] if self.output else [self.source]


class Plugs:
    def __init__(self, midi: AnyMidiSystem, stage: Stage, warn: Callable[[str], None]) -> None:
        self.last_heard = 0.0
        self._midi, self._stage = midi, stage
        self._introductions = Introductions(midi, warn)
        self._retries = Retries("MIDI input", warn)
        self._plugs: dict[str, _Plug] = {}
        self._playable: dict[str, bool] = {}
        self._outputs: list[str] = []
        self._adjustments: dict[str, dict[str, Adjustment]] = {}
        """By device, so that a loose cable undoes no transposition."""

    @property
    def devices(self) -> list[Device]:
        return [plug.device for plug in self._plugs.values() if plug.announced]

    @property
    def listening(self) -> bool:
        return bool(self._plugs)

    def listen(self) -> None:
        """Play what has arrived."""
        for plug in self._plugs.values():
            for message in plug.source.receive():
                self.last_heard = time.monotonic()
                if (identity := identity_in(message)) is None:
                    plug.device.hear(message)
                elif not plug.output:
                    self._recognise(plug, identity)

    def scan(self) -> None:
        """Notice what has come and gone. Unplugging is silent, so this has to be called often."""
        try:
            inputs, outputs = self._playable_ports()
        except MidiError:
            return
        for plug in list(self._plugs.values()):
            present = plug.source.name in inputs and (
                not plug.output or plug.output.name in outputs
            )
            if not present or any(p.name not in self._midi.peers(p) for p in plug.ports):
                self._unplug(plug)
                if plug.announced:
                    self._announce("unplugged", plug)
        arrived, self._outputs = [name for name in outputs if name not in self._outputs], outputs
        self._retries.keep_only(inputs)
        deadline = time.monotonic() + _OPENING_SECONDS
        for name in inputs:
            if name in self._plugs:
                if arrived and not self._plugs[name].output:
                    self._introductions.begin(name, arrived)
            elif time.monotonic() < deadline and self._retries.is_due(name):
                self._plug_in(name)
                self.listen()
        self._introductions.go_on(self._free_outputs())
        for name, plug in self._plugs.items():
            waiting = time.monotonic() < plug.since + _OUTPUT_SECONDS
            if not (plug.announced or waiting or self._introductions.is_busy_with(name)):
                self._announce("connected", plug)

    def close(self) -> None:
        for plug in self._plugs.values():
            plug.device.leave()
        time.sleep(_FAREWELL_SECONDS)
        self._introductions.hang_up()
        for plug in list(self._plugs.values()):
            self._unplug(plug)

    def _playable_ports(self) -> tuple[list[str], list[str]]:
        inputs, outputs = self._midi.list_ports()
        known = self._playable
        self._playable = {
            name: known[name] if name in known else is_playable([name, *self._midi.aliases(name)])
            for name in (*inputs, *outputs)
        }
        return list(filter(self._playable.get, inputs)), list(filter(self._playable.get, outputs))

    def _free_outputs(self) -> list[str]:
        taken = {plug.output.name for plug in self._plugs.values() if plug.output}
        return [name for name in self._outputs if name not in taken]

    def _plug_in(self, port: str) -> None:
        plain = _ALSA_NUMBERS.sub("", port)
        names = (plain if n == 1 else f"{plain} #{n}" for n in itertools.count(1))
        taken = {plug.device.hands.name for plug in self._plugs.values()}
        name = next(name for name in names if name not in taken)
        if source := self._retries.attempt(port, partial(self._midi.connect, "in", port)):
            self._plugs[port] = _Plug(source, Piano(self._hands("piano", name)))
            self._introductions.begin(port, self._free_outputs())

    def _recognise(self, plug: _Plug, identity: bytes) -> None:
        plug.output = output = self._introductions.partner(plug.source.name)
        if not output:
            return
        before, name = plug.device, plug.device.hands.name
        if model := launchpad.MODELS.get(identity[:5]):
            plug.device = launchpad.Launchpad(self._hands("launchpad", name), output.send, model)
        elif identity.startswith(hexboard.IDENTITY):
            plug.device = hexboard.HexBoard(self._hands("hexboard", name), output.send)
        if plug.device is not before:
            before.hands.let_go()
        if plug.device is not before or not plug.announced:
            self._announce("connected", plug)
        self._introductions.go_on(self._free_outputs())

    def _hands(self, kind: str, name: str) -> Hands:
        hands = Hands(self._stage, kind, name)
        hands.adjustments = self._adjustments.setdefault(name, {})
        return hands

    def _unplug(self, plug: _Plug) -> None:
        del self._plugs[plug.source.name]
        self._introductions.forget(plug.source.name)
        plug.device.hands.let_go()
        for port in plug.ports:
            self._midi.disconnect(port)

    def _announce(self, state: str, plug: _Plug) -> None:
        plug.announced = self._stage.stale = True
        device, hands = plug.device, plug.device.hands
        message = f"{device.model} {state}: {hands.name}"
        if state == "connected":
            message += f", layout {hands.layout}"
        self._stage.announce(state, message, name=hands.name, kind=hands.kind, layout=hands.layout)
