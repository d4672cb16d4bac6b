"""Opening the MIDI system that the setting `midi_api` asks for."""

from __future__ import annotations

import sys
from collections.abc import Callable
from types import ModuleType
from typing import TypeVar

from syntoniqd.midi.jack_outputs import JackOutputs
from syntoniqd.midi.jack_ports import JackMidi
from syntoniqd.midi.ports import AnyMidiSystem, MidiError, Outputs
from syntoniqd.midi.rtmidi_ports import NativeMidi, NativeOutputs

T = TypeVar("T")


def open_midi(api: str, on_gone: Callable[[], None] = lambda: None) -> AnyMidiSystem:
    """Open a MIDI system, or raise `MidiError`. If JACK's server goes, a thread calls `on_gone`."""

    def native() -> AnyMidiSystem:
        return _alsa().AlsaMidi() if sys.platform == "linux" else NativeMidi()

    return _choose(api, native, lambda: JackMidi(on_gone))


def open_outputs(api: str, client: str, on_gone: Callable[[], None]) -> Outputs:
    """Open a client for several outputs. Errors and `on_gone` are as in `open_midi`."""

    def native() -> Outputs:
        return _alsa().AlsaOutputs(client) if sys.platform == "linux" else NativeOutputs(client)

    return _choose(api, native, lambda: JackOutputs(client, on_gone))


def _choose(api: str, native: Callable[[], T], jack: Callable[[], T]) -> T:
    """Open the MIDI system that `api` names. For `auto`, try the native one and then JACK.

    Only one is opened, since a bridge between them would show each device twice.
    """
    if api != "auto":
        return jack() if api == "jack" else native()
    try:
        return native()
    except MidiError as first:
        try:
            return jack()
        except MidiError as second:
            raise MidiError(f"{first} and {second}") from None


def _alsa() -> ModuleType:
    try:
        from syntoniqd.midi import alsa_ports
    except (ImportError, OSError) as error:
        raise MidiError(f"ALSA's library does not load: {error}") from None
    return alsa_ports
