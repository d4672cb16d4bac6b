"""Opens and closes the keyboard's inputs and outputs, to match the settings and what is present."""

from __future__ import annotations

import time
from functools import partial

from syntoniqd.keyboard import messages
from syntoniqd.keyboard.hotplug import Hotplug
from syntoniqd.keyboard.notes import LiveNote
from syntoniqd.keyboard.pedals import Pedals
from syntoniqd.keyboard.shared_state import SharedState
from syntoniqd.midi.ports import OWN_NAME, AnyMidiSystem, MidiError, Port
from syntoniqd.midi.retries import Retries
from syntoniqd.midi.systems import open_midi
from syntoniqd.midi.tuned_output import TUNINGS, TunedOutput
from syntoniqd.playback.key_pipe import EVERY_NOTE, KeyEvent, send, unread
from syntoniqd.processes.common_messages import Complaint, ServerGone

_RETRY_SECONDS = 0.5
_FLUSH_SECONDS = 0.05
_MOST_UNREAD = 64
"""Pitch bends are held back while at least this many events are unread in the keys' pipe.

This leaves room in the pipe for key presses.
"""


class CsoundOutput:
    def __init__(self, pipe: int) -> None:
        self._pipe = pipe
        self._moved: dict[LiveNote, None] = {}
        self.silence()  # whatever the process before this one left sounding

    def start(self, note: LiveNote) -> None:
        self._send(note, note.velocity)

    def move(self, note: LiveNote) -> None:
        self._moved[note] = None
        self.catch_up()

    def catch_up(self) -> None:
        if self._moved and unread(self._pipe) < _MOST_UNREAD:
            while self._moved:
                self._send(self._moved.popitem()[0], 0)

    def end(self, note: LiveNote) -> None:
        self._moved.pop(note, None)
        send(self._pipe, KeyEvent(id(note)))

    def silence(self) -> None:
        self._moved.clear()
        send(self._pipe, KeyEvent(EVERY_NOTE))

    def _send(self, note: LiveNote, velocity: int) -> None:
        _, pressure, modulation = note.expression
        amounts = velocity / 127, pressure / 127, modulation / 127
        send(self._pipe, KeyEvent(id(note), note.hz, *amounts))


class KeyboardConnections:
    def __init__(self, shared: SharedState, setup: messages.Setup, pipe: int) -> None:
        self.hotplug: Hotplug | None = None
        self.pedals = Pedals(shared.send)
        self.pedals.bindings = setup.controls
        self._shared, self._setup = shared, setup
        self._sound, self._sounding = CsoundOutput(pipe), False
        self._midi: AnyMidiSystem | None = None
        self._midi_out: tuple[TunedOutput, Port] | None = None
        self._midi_out_retries = Retries("MIDI output", self._warn)
        self._next_try = 0.0
        self._server_gone = False

    def configure(self, setup: messages.Setup) -> None:
        """Apply new settings, closing any MIDI port or sound output that no longer matches them.

        The next call of `refresh` opens the replacements.
        """
        old, new, self._setup = self._setup.keyboard, setup.keyboard, setup
        self.pedals.bindings = setup.controls
        if new.output == "midi":
            self._close_sound()
        if new.midi_api != old.midi_api:
            self._close_midi()
        if new.output == "csound":
            self._close_midi_out()
        if self._midi_out and new.tuning != old.tuning:
            output, port = self._midi_out
            self._shared.notes.remove_output(output)
            self._send_notes_to(port)  # the same one, which the synthesizer is connected to

    def strike_again(self) -> None:
        for note in self._shared.notes.sounding if self._sounding else ():
            self._sound.start(note)

    def refresh(self) -> None:
        """Open any MIDI port or sound output that the settings need, and look for keyboards."""
        self._sound.catch_up()
        if self._server_gone:
            return
        if not self._sounding and self._setup.keyboard.output != "midi":
            self._sounding = True
            self._shared.notes.add_output(self._sound)
        if not self._midi and time.monotonic() >= self._next_try:
            self._open_midi()
        if self._midi and self._setup.keyboard.output != "csound":
            self._refresh_midi_out(self._midi)
        if self.hotplug:
            self.hotplug.scan()

    def close(self) -> None:
        self._close_midi()
        self._close_sound()

    def _lose_server(self) -> None:
        """Tell the daemon that the MIDI server has gone, so that it restarts this process."""
        if not self._server_gone:
            self._server_gone = True
            self._shared.send(ServerGone())

    def _warn(self, message: str) -> None:
        self._shared.send(Complaint(message))

    def _open_midi(self) -> None:
        try:
            self._midi = open_midi(self._setup.keyboard.midi_api, self._lose_server)
        except MidiError as error:
            self._next_try = time.monotonic() + _RETRY_SECONDS
            advice = error.fix or "keyboards will be found once there is one"
            self._shared.send(messages.MidiProblem(f"no MIDI system ({error}); {advice}"))
        else:
            self._shared.send(messages.MidiProblem(None))
            self.hotplug = Hotplug(self._midi, self._shared, self.pedals, self._warn)

    def _refresh_midi_out(self, midi: AnyMidiSystem) -> None:
        name = f"{OWN_NAME}-midi:{OWN_NAME}"
        open_port = partial(midi.open_virtual, f"{OWN_NAME}-midi", OWN_NAME)
        if not self._midi_out and (opened := self._midi_out_retries.attempt(name, open_port)):
            self._send_notes_to(opened)
        if self._midi_out:
            output, port = self._midi_out
            output.greet_newcomers(midi.peers(port))

    def _send_notes_to(self, port: Port) -> None:
        output = TUNINGS[self._setup.keyboard.tuning](
            port.send, lambda text: self._warn(f"the keys over MIDI: {text}")
        )
        self._midi_out = output, port
        self._shared.notes.add_output(output)

    def _close_sound(self) -> None:
        if self._sounding:
            self._sounding = False
            self._shared.notes.remove_output(self._sound)

    def _close_midi_out(self) -> None:
        if self._midi and self._midi_out:
            output, port = self._midi_out
            self._shared.notes.remove_output(output)
            time.sleep(_FLUSH_SECONDS)
            self._midi.close_port(port)
            self._midi_out = None

    def _close_midi(self) -> None:
        self._close_midi_out()
        if self.hotplug and self._midi:
            self.hotplug.close()
            self._midi.close()
        self.hotplug = self._midi = None
        self._shared.stale = True
