"""What a synthesizer makes of MIDI, written from the standards and not from our senders."""

from collections import defaultdict
from dataclasses import dataclass, field

import mido

from tests.support.waiting import wait_for


@dataclass
class Heard:
    channel: int
    key: int
    velocity: int
    program: int | None
    start: float
    end: float | None = None
    pitches: list = field(default_factory=list)
    """Pairs of a time and Hz."""

    @property
    def hz(self):
        return self.pitches[0][1]

    def hz_at(self, time):
        return [hz for since, hz in self.pitches if since <= time][-1]


class Synthesizer:
    def __init__(self, messages=()):
        """`messages` are bytes, all at time 0."""
        self.notes, self.clock = [], []
        self.controls, self.pressures = defaultdict(dict), defaultdict(int)
        self._programs, self._bends, self._ranges = {}, defaultdict(int), defaultdict(lambda: 2)
        self._tuning, self._tuned = {}, set()
        for data in list(messages):
            self.hear(data)

    @property
    def held(self):
        return [note for note in self.notes if note.end is None]

    def hear(self, data, time=0):
        message = mido.Message.from_bytes(data)
        channel = getattr(message, "channel", None)
        if message.type == "note_on":
            program = self._programs.get(channel)
            self.notes.append(Heard(channel, message.note, message.velocity, program, time))
        elif message.type == "note_off":
            self._end(time, channel, message.note)
        elif message.type == "control_change":
            self._control(time, channel, message.control, message.value)
        elif message.type == "program_change":
            self._programs[channel] = message.program + 1
        elif message.type == "pitchwheel":
            self._bends[channel] = message.pitch / 8192
        elif message.type in ("aftertouch", "polytouch"):
            self.pressures[channel, getattr(message, "note", None)] = message.value
        elif message.type == "sysex" and message.data[:6] == (0x7F, 0x7F, 8, 2, 0, 1):
            key, whole, high, low = message.data[6:]
            self._tuning[key] = whole + (128 * high + low) / 16384
        else:
            self.clock.append((time, message))
        for note in self.held:
            key = self._tuning.get(note.key, note.key) if note.channel in self._tuned else note.key
            hz = 440 * 2 ** (
                (key + self._bends[note.channel] * self._ranges[note.channel] - 69) / 12
            )
            if not note.pitches or note.pitches[-1][1] != hz:
                note.pitches.append((time, hz))

    def _control(self, time, channel, control, value):
        controls = self.controls[channel]
        controls[control] = value
        parameter = controls.get(101), controls.get(100)
        if control == 6 and parameter == (0, 0):
            self._ranges[channel] = value
        elif control == 6 and parameter == (0, 3):
            self._tuned.add(channel)
        elif control in (120, 123):
            self._end(time, channel)

    def _end(self, time, channel, key=None):
        for note in self.held:
            if note.channel == channel and key in (None, note.key):
                note.end = time


def wait_held(device, *wanted, struck=0):
    """Until it holds just these, in whole Hz, and has had over `struck` notes. Gives how many."""

    def fits():
        synth = Synthesizer(device.received)
        held = sorted(round(note.hz) for note in synth.held)
        return held == list(wanted) and len(synth.notes) > struck and len(synth.notes)

    return wait_for(fits, f"the notes {wanted}")
