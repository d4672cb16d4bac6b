"""Emulated keyboards that speak the real bytes over real JACK MIDI ports.

Each is written from its maker's protocol and shares no code with the daemon's drivers.
"""

from collections import deque

from tests.support.waiting import wait_for

WHO_ARE_YOU = bytes.fromhex("F0 7E 7F 06 01 F7")


class MidiDevice:
    """A JACK client with a pair of ports, which keeps all that it receives."""

    identity = None
    _unfinished = b""

    def __init__(self, server, name, port="MIDI 1"):
        self.received = []
        self.sent_at = []
        """The frame at which each message left."""
        self.faults = []
        """What it was sent that the real one would not accept."""
        self.client = server.client(name)
        self._port, self._ports = port, None
        self._outbox = deque()
        self.client.set_process_callback(self._process)
        self.client.activate()
        self.plug()

    @property
    def name(self):
        return f"{self.client.name}:{self._port} out"

    @property
    def heard(self):
        """Whether anyone is connected to its keys."""
        return bool(self._ports and self._ports[1].number_of_connections)

    def plug(self):
        self.power_on()
        self._ports = (
            self.client.midi_inports.register(f"{self._port} in"),
            self.client.midi_outports.register(f"{self._port} out"),
        )

    def unplug(self):
        """In an active client, libjack may free a port while its own thread is reading it."""
        ports, self._ports = self._ports, None
        self.client.deactivate()
        for port in ports:
            port.unregister()
        self.client.activate()

    def listen_to(self, port):
        wait_for(lambda: self.client.get_ports(f"^{port}$"), f"the port {port}")
        self._ports[0].connect(port)

    def send(self, *messages):
        """Each as bytes, numbers or hex. They leave in one period."""
        self._outbox.append(
            [bytes.fromhex(m) if isinstance(m, str) else bytes(m) for m in messages]
        )

    def wait_until_ready(self):
        wait_for(lambda: self.ready, f"the daemon to take up {self.name}")
        return self

    @property
    def ready(self):
        return self.heard

    def power_on(self):
        pass

    def obey(self, message):
        pass

    def close(self):
        self.client.deactivate()
        self.client.close()

    def _hear(self, message):
        # PipeWire 1.4 hands a SysEx over six bytes at a time.
        message, self._unfinished = self._unfinished + message, b""
        if message[0] == 0xF0 and message[-1] != 0xF7:
            self._unfinished = message
            return
        self.received.append(message)
        if message != WHO_ARE_YOU:
            self.obey(message)
        elif self.identity:
            self.send(f"F0 7E 00 06 02 {self.identity} 00 00 00 04 06 05 F7")

    def _process(self, frames):
        if ports := self._ports:
            for _, data in ports[0].incoming_midi_events():
                self._hear(bytes(data))
            ports[1].clear_buffer()
            for message in self._outbox.popleft() if self._outbox else ():
                ports[1].write_midi_event(0, message)
                self.sent_at.append(self.client.last_frame_time)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()


class Piano(MidiDevice):
    """It answers no question."""

    def __init__(self, server, name="Stage Piano"):
        super().__init__(server, name)

    def press(self, key, velocity=100):
        self.send([0x90, key, velocity])

    def release(self, key):
        self.send([0x80, key, 0])

    def pedal(self, down):
        self.send([0xB0, 64, 127 * down])


class _LitDevice(MidiDevice):
    def power_on(self):
        self.taken_over = False
        self.lights = {}

    @property
    def ready(self):
        return self.taken_over and bool(self.lights)

    def _show(self, entries, most):
        if not self.taken_over or len(entries) > most or any(max(e) > 127 for e in entries):
            self.faults.append(entries)


class Launchpad(_LitDevice):
    """`lights` has red, green and blue by the number of a pad or button."""

    MODELS = (
        ("Pro MK3", "LPProMK3 MIDI", "23", 0x0E, 106),
        ("X", "LPX MIDI", "03", 0x0C, 81),
        ("Mini MK3", "LPMiniMK3 MI", "13", 0x0D, 81),
    )

    def __init__(self, server, model="Pro MK3", name=None):
        port, family, number, self._most = next(m[1:] for m in self.MODELS if m[0] == model)
        self.identity = f"00 20 29 {family} 01"
        self._header = bytes([0xF0, 0x00, 0x20, 0x29, 0x02, number])
        super().__init__(server, name or f"Launchpad {model}", port)

    def press(self, row, col, velocity=100):
        self.send([0x90, 10 * row + col, velocity])

    def release(self, row, col):
        self.send([0x90, 10 * row + col, 0])

    def tap_button(self, number):
        self.send([0xB0, number, 127], [0xB0, number, 0])

    def obey(self, message):
        body = message.removeprefix(self._header)[:-1]
        if body in (b"\x0e\x00", b"\x0e\x01"):
            self.taken_over = bool(body[1])
        elif body[:1] == b"\x03" and len(body) % 5 == 1 and set(body[1::5]) == {3}:
            entries = [tuple(body[at + 1 : at + 5]) for at in range(1, len(body), 5)]
            self._show(entries, self._most)
            self.lights = self.lights | {entry[0]: entry[1:] for entry in entries}
        else:
            self.faults.append(message)


class HexBoard(_LitDevice):
    """`lights` has hue, saturation and value by a key's index."""

    identity = "7D 01 00 01 00"

    def __init__(self, server, name="HexBoard"):
        super().__init__(server, name)

    @property
    def ready(self):
        return self.taken_over and len(self.lights) == 140

    def press(self, index):
        self.send([0x90 + index // 100, index % 100, 127])

    def release(self, index):
        self.send([0x80 + index // 100, index % 100, 0])

    def tap_button(self, index):
        self.press(index)
        self.release(index)

    def obey(self, message):
        body = message.removeprefix(b"\xf0\x7d")[:-1]
        if body in (b"\x01", b"\x02"):
            self.taken_over = body == b"\x01"
        elif body[:1] == b"\x03" and len(body) % 5 == 1:
            entries = [tuple(body[at : at + 5]) for at in range(1, len(body), 5)]
            self._show(entries, 10)
            self.lights = self.lights | {128 * entry[0] + entry[1]: entry[2:] for entry in entries}
        else:
            self.faults.append(message)
