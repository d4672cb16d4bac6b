"""Opening the MIDI system that the setting `midi_api` asks for."""

from __future__ import annotations

import sys
from collections.abc import Callable

from syntoniqd.midi.jack_ports import JackMidi
from syntoniqd.midi.ports import AnyMidiSystem, MidiError
from syntoniqd.midi.rtmidi_ports import NativeMidi


def open_midi(api: str, on_gone: Callable[[], None] = lambda: None) -> AnyMidiSystem:
    """Raises `MidiError`. `on_gone` is called, on another thread, if a JACK server goes away.

    `auto` takes one system only, since a bridge shows the same keyboard on both.
    """
    if api == "alsa":
        return _open_native()
    if api == "jack":
        return JackMidi(on_gone)
    try:
        return _open_native()
    except MidiError as first:
        try:
            return JackMidi(on_gone)
        except MidiError as second:
            raise MidiError(f"{first} and {second}") from None


def _open_native() -> AnyMidiSystem:
    if sys.platform != "linux":
        return NativeMidi()
    try:
        from syntoniqd.midi.alsa_ports import AlsaMidi
    except (ImportError, OSError) as error:
        raise MidiError(f"ALSA's library does not load: {error}") from None
    return AlsaMidi()
