"""The keyboards that are plugged in."""

from __future__ import annotations

import itertools
import re
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

from syntoniq.keys.keymap import Adjustment
from syntoniqd.keyboard.devices.device import KeyboardDevice
from syntoniqd.keyboard.devices.piano import Piano
from syntoniqd.keyboard.identify import Identifier, identity_in, is_playable, recognise
from syntoniqd.keyboard.key_handler import KeyHandler
from syntoniqd.keyboard.pedals import Pedals
from syntoniqd.keyboard.shared_state import SharedState
from syntoniqd.log import log_swallowed
from syntoniqd.midi.ports import AnyMidiSystem, MidiError, Port
from syntoniqd.midi.retries import Retries

_OUTPUT_SECONDS = 0.25
"""How long to wait for a device's MIDI output to appear, after its MIDI input has."""
_OPENING_SECONDS = 0.05
"""The most time that one scan spends opening ports, so that the process never looks hung."""
_FLUSH_SECONDS = 0.05
_EXPRESSION_SECONDS = 0.005
"""The shortest time between two updates of a note's bend and pressure."""
_ALSA_NUMBERS = re.compile(r" \d+:\d+$| \[\d+\]")


@dataclass
class _Plugged:
    source: Port
    device: KeyboardDevice
    """The device, taken for a piano until it identifies itself, so no key waits for a reply."""
    output: Port | None = None
    announced: bool = False
    since: float = field(default_factory=time.monotonic)

    @property
    def ports(self) -> list[Port]:
        return [self.source, self.output] if self.output else [self.source]


class Hotplug:
    def __init__(
        self, midi: AnyMidiSystem, shared: SharedState, pedals: Pedals, warn: Callable[[str], None]
    ) -> None:
        self.last_heard = self._next_expression = 0.0
        self._ignored: tuple[str, ...] = ()
        self._midi, self._shared, self._pedals = midi, shared, pedals
        self._identifier = Identifier(midi, warn)
        self._retries = Retries("MIDI input", warn)
        self._plugs: dict[str, _Plugged] = {}
        self._playable: dict[str, bool] = {}
        self._outputs: list[str] = []
        self._adjustments: dict[str, dict[str, Adjustment]] = {}
        """The shifts and transpositions by device and layout, kept while a device is unplugged."""

    @property
    def devices(self) -> list[KeyboardDevice]:
        return [plug.device for plug in self._plugs.values() if plug.announced]

    @property
    def listening(self) -> bool:
        return bool(self._plugs)

    def listen(self) -> None:
        """Read each device's waiting messages, and play them."""
        for plug in self._plugs.values():
            for message in plug.source.receive():
                self.last_heard = time.monotonic()
                if (identity := identity_in(message)) is None:
                    if not self._pedals.takes(plug.device.handler.name, message):
                        plug.device.hear(message)
                elif not plug.output:
                    self._recognise(plug, identity)
        if self._plugs and (now := time.monotonic()) >= self._next_expression:
            for plug in self._plugs.values():
                if plug.device.controllers.apply():
                    self._next_expression = now + _EXPRESSION_SECONDS

    def scan(self) -> None:
        """Find the devices that were plugged in or unplugged.

        Call it often: no event announces them.
        """
        if self._shared.settings.ignore != self._ignored:
            self._ignore(self._shared.settings.ignore)
        try:
            inputs, outputs = self._playable_ports()
        except MidiError:
            log_swallowed()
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
                    self._identifier.begin(name, arrived)
            elif time.monotonic() < deadline and self._retries.is_due(name):
                self._plug_in(name)
                self.listen()
        self._identifier.go_on(self._free_outputs())
        for name, plug in self._plugs.items():
            waiting = time.monotonic() < plug.since + _OUTPUT_SECONDS
            if not (plug.announced or waiting or self._identifier.is_busy_with(name)):
                self._announce("connected", plug)

    def close(self) -> None:
        for plug in self._plugs.values():
            plug.device.leave()
        time.sleep(_FLUSH_SECONDS)
        self._identifier.stop_asking()
        for plug in list(self._plugs.values()):
            self._unplug(plug)

    def _ignore(self, names: tuple[str, ...]) -> None:
        self._ignored, self._playable = names, {}
        for plug in self._plugs.values():
            if plug.output and not all(self._is_playable(port.name) for port in plug.ports):
                plug.device.leave()
                time.sleep(_FLUSH_SECONDS)

    def _is_playable(self, port: str) -> bool:
        return is_playable([port, *self._midi.aliases(port)], self._ignored)

    def _playable_ports(self) -> tuple[list[str], list[str]]:
        inputs, outputs = self._midi.list_ports()
        known = self._playable
        self._playable = {
            name: known[name] if name in known else self._is_playable(name)
            for name in (*inputs, *outputs)
        }
        return list(filter(self._playable.get, inputs)), list(filter(self._playable.get, outputs))

    def _free_outputs(self) -> list[str]:
        taken = {plug.output.name for plug in self._plugs.values() if plug.output}
        return [name for name in self._outputs if name not in taken]

    def _plug_in(self, port: str) -> None:
        plain = _ALSA_NUMBERS.sub("", port)
        names = (plain if n == 1 else f"{plain} #{n}" for n in itertools.count(1))
        taken = {plug.device.handler.name for plug in self._plugs.values()}
        name = next(name for name in names if name not in taken)
        if source := self._retries.attempt(port, partial(self._midi.connect, "in", port)):
            self._plugs[port] = _Plugged(source, Piano(self._handler("piano", name)))
            self._identifier.begin(port, self._free_outputs())

    def _recognise(self, plug: _Plugged, identity: bytes) -> None:
        plug.output = output = self._identifier.partner(plug.source.name)
        if not output:
            return
        before, name = plug.device, plug.device.handler.name
        new_handler = partial(self._handler, name=name)
        plug.device = recognise(identity, new_handler, output.send) or before
        if plug.device is not before:
            before.handler.let_go()
        if plug.device is not before or not plug.announced:
            self._announce("connected", plug)
        self._identifier.go_on(self._free_outputs())

    def _handler(self, kind: str, name: str) -> KeyHandler:
        handler = KeyHandler(self._shared, kind, name)
        handler.adjustments = self._adjustments.setdefault(name, {})
        return handler

    def _unplug(self, plug: _Plugged) -> None:
        del self._plugs[plug.source.name]
        self._identifier.forget(plug.source.name)
        plug.device.handler.let_go()
        for port in plug.ports:
            self._midi.disconnect(port)

    def _announce(self, state: str, plug: _Plugged) -> None:
        plug.announced = self._shared.stale = True
        device, handler = plug.device, plug.device.handler
        is_ignored = state == "unplugged" and not self._is_playable(plug.source.name)
        message = f"{device.model} {'ignored' if is_ignored else state}: {handler.name}"
        if state == "connected":
            message += f", layout {handler.layout}"
        self._shared.announce(
            state, message, name=handler.name, kind=handler.kind, layout=handler.layout
        )
