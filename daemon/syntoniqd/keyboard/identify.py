"""Finds out which device is on a MIDI input, and which MIDI output leads to that device."""

from __future__ import annotations

import re
import time
from collections.abc import Callable
from difflib import SequenceMatcher
from functools import partial

import mido

from syntoniqd.keyboard.devices import hexboard, launchpad
from syntoniqd.keyboard.devices.device import KeyboardDevice
from syntoniqd.keyboard.key_handler import KeyHandler
from syntoniqd.midi.ports import OWN_NAME, AnyMidiSystem, Port
from syntoniqd.midi.retries import Retries

_WHO_ARE_YOU = bytes.fromhex("F0 7E 7F 06 01 F7")
_REPLY_SECONDS = 0.25
_LATE_SECONDS = 3
_TRIES_FOR_A_KNOWN_NAME = 8
_ALIKE = 0.6

_KNOWN_NAME = re.compile(r"launchpad|LP(ProMK3|X|MiniMK3)|hexboard|RP2040", re.I)
_NOT_FOR_PLAYING = re.compile(
    rf"(^|:){OWN_NAME}|midi.through"
    # A Launchpad's other ports, by their own names and as older kernels number them.
    r"|(launchpad|LP(ProMK3|X|MiniMK3)).*[ _-](DIN|DAW?)(?![a-z])"
    r"|launchpad.(pro.mk3.midi.[23]|(x|mini.mk3).midi.1)(?![0-9:])",
    re.I,
)


def is_playable(names: list[str], ignored: tuple[str, ...] = ()) -> bool:
    """Whether a MIDI port with these names is for playing, and matches nothing in `ignored`."""
    if any(part.casefold() in name.casefold() for part in ignored for name in names):
        return False
    return not any(map(_NOT_FOR_PLAYING.search, names))


def identity_in(message: mido.Message) -> bytes | None:
    """Return the body of a reply to our identity request, or None for any other message."""
    data = bytes(message.data) if message.type == "sysex" else b""
    return data[4:] if data[:1] == b"\x7e" and data[2:4] == b"\x06\x02" else None


def recognise(
    identity: bytes, new_handler: Callable[[str], KeyHandler], send: Callable[[bytes], None]
) -> KeyboardDevice | None:
    """The device that gives this reply, if it is a make that we know."""
    if model := launchpad.MODELS.get(identity[:5]):
        return launchpad.Launchpad(new_handler("launchpad"), send, model)
    if identity.startswith(hexboard.IDENTITY):
        return hexboard.HexBoard(new_handler("hexboard"), send)
    return None


class Identifier:
    """Pairs each MIDI input with the output of the same device, by sending identity requests.

    It asks one output at a time, so that a reply on an input shows which output it belongs to.
    """

    def __init__(self, midi: AnyMidiSystem, warn: Callable[[str], None]) -> None:
        self._midi = midi
        self._retries = Retries("MIDI output", warn)
        self._refused: set[tuple[str, str]] = set()
        """Inputs, each with an output that could not be asked because it did not open."""
        self._untried: dict[str, list[str]] = {}
        """For each input that waits its turn, the outputs still to ask, the likeliest first."""
        self._asked: dict[str, float] = {}
        self._asking: tuple[str, Port] | None = None

    def begin(self, source: str, outputs: list[str]) -> None:
        """Queue identity requests to the outputs that could belong to this input's device."""
        known = bool(_KNOWN_NAME.search(source))
        partners = [name for name in outputs if _client(name) == _client(source)] or [
            name
            for name in outputs
            if _likeness(name, source) >= _ALIKE or (known and _KNOWN_NAME.search(name))
        ]
        partners.sort(key=lambda name: -_likeness(name, source))
        if partners:
            # A device that has only just got its power may miss the first question.
            tries = partners * (_TRIES_FOR_A_KNOWN_NAME if known else 1)
            self._untried[source] = [*self._untried.get(source, []), *tries]

    def is_busy_with(self, source: str) -> bool:
        return source in self._untried or bool(self._asking and self._asking[0] == source)

    def go_on(self, free: list[str]) -> None:
        """Send an identity request to the next `free` output, once the last had time to reply."""
        now = time.monotonic()
        if self._asking and now < self._asked[self._asking[1].name] + _REPLY_SECONDS:
            return
        if self._asking and self._is_next(*self._asking):
            # Over the same connection, since a busy PipeWire is slow to carry a new one.
            source, port = self._asking
            self._take_next(source)
            self._ask(source, port)
            return
        self.stop_asking()
        self._asked = {name: at for name, at in self._asked.items() if now < at + _LATE_SECONDS}
        self._retries.keep_only(free)
        for source, name in [pair for pair in self._refused if self._retries.is_due(pair[1])]:
            self._refused.remove((source, name))
            self.begin(source, [name])
        while self._untried and not self._asking:
            name = self._take_next(source := next(iter(self._untried)))
            if name in free and (opened := self._connect(source, name)):
                self._ask(source, opened)

    def partner(self, source: str) -> Port | None:
        """Return the output whose identity request `source` answered.

        The caller must disconnect it.
        """
        if not self._asked:
            return None
        self.forget(source)
        # A slow reply can come while another device is being asked.
        name = max(self._asked, key=lambda n: (_client(n) == _client(source), self._asked[n]))
        del self._asked[name]
        if self._asking and self._asking[1].name == name:
            (_, port), self._asking = self._asking, None
            return port
        return self._connect(source, name)

    def forget(self, source: str) -> None:
        self._untried.pop(source, None)
        self._refused = {pair for pair in self._refused if pair[0] != source}

    def stop_asking(self) -> None:
        if self._asking:
            self._midi.disconnect(self._asking[1])
            self._asking = None

    def _is_next(self, source: str, port: Port) -> bool:
        return self._untried.get(source, [])[:1] == [port.name] == self._midi.peers(port)

    def _take_next(self, source: str) -> str:
        name, *rest = self._untried.pop(source)
        if rest:
            self._untried[source] = rest
        return name

    def _ask(self, source: str, port: Port) -> None:
        self._asking = source, port
        port.send(_WHO_ARE_YOU)
        self._asked[port.name] = time.monotonic()

    def _connect(self, source: str, output: str) -> Port | None:
        port = self._retries.attempt(output, partial(self._midi.connect, "out", output))
        if not port:
            self._refused.add((source, output))
        return port


def _client(port: str) -> str:
    return port.partition(":")[0]


def _likeness(one: str, other: str) -> float:
    return SequenceMatcher(None, one, other).ratio()
