"""The emulated keyboards, each as a client of ALSA's sequencer with one duplex port."""

import select
import threading
from contextlib import contextmanager

from alsa_midi import (
    READ_PORT,
    RW_PORT,
    WRITE_PORT,
    Address,
    MidiBytesEvent,
    PortType,
    SequencerClient,
    SysExEvent,
    alsa,
    ffi,
)

from tests.support import devices
from tests.support.waiting import wait_for


class SequencerDevice(devices.MidiDevice):
    """It replaces all that its base class does with JACK, so it needs no server."""

    def __init__(self, server, name, port="MIDI 1"):
        self.received, self.faults = [], []
        self._name, self._port_name = name, port
        self._lock = threading.RLock()
        self.plug()

    @property
    def name(self):
        return f"{self._name}:{self._port_name}"

    @property
    def heard(self):
        return bool(self.port.get_info().read_use)

    def plug(self):
        self.power_on()
        self.client = SequencerClient(self._name)
        self.client.set_client_pool_input(2000)
        self.port = self.client.create_port(
            self._port_name, RW_PORT, PortType.MIDI_GENERIC | PortType.HARDWARE
        )
        self.address = Address(self.port)
        self._unplugged = threading.Event()
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()

    def unplug(self):
        self._unplugged.set()
        self._reader.join()
        self.client.close()

    close = unplug

    def listen_to(self, name):
        def find():
            ports = self.client.list_ports(input=True)
            return next((p for p in ports if f"{p.client_name}:{p.name}" == name), None)

        self.port.connect_from(wait_for(find, f"the port {name}"))

    def send(self, *messages):
        for message in messages:
            data = bytes.fromhex(message) if isinstance(message, str) else bytes(message)
            self._write(MidiBytesEvent(data))

    def send_pieces(self, *pieces):
        """Each unchecked, as a SysEx event."""
        for piece in pieces:
            self._write(SysExEvent(piece))

    def flood(self):
        """Send until the listener's queue is full."""
        data = b"\xf0" + bytes(1000) + b"\xf7"
        event = SysExEvent(data)._to_alsa(ffi.new("snd_seq_event_t *"), port=self.port)
        for _ in range(100):
            alsa.snd_seq_event_output_direct(self.client.handle, event)

    def _write(self, event):
        with self._lock:
            self.client.event_output(event, port=self.port)
            self.client.drain_output()

    def _read(self):
        while not self._unplugged.is_set():
            if (
                self.client.event_input_pending()
                or select.select([self.client._fd], [], [], 0.02)[0]
            ):
                with self._lock:
                    event = self.client.event_input(prefer_bytes=True)
                if isinstance(event, MidiBytesEvent):
                    self._hear(event.midi_bytes)


class Piano(devices.Piano, SequencerDevice):
    def __init__(self, name="Stage Piano"):
        super().__init__(None, name)


class Launchpad(devices.Launchpad, SequencerDevice):
    def __init__(self):
        super().__init__(None)


class Synthesizer(SequencerDevice):
    """Connected to the daemon's output, and named so that it is not taken for a keyboard."""

    def __init__(self):
        super().__init__(None, "syntoniqd-synth")
        self.listen_to("syntoniqd-midi:syntoniqd")

    @property
    def held(self):
        """The keys that are down."""
        notes = {}
        for status, key, *_ in filter(lambda m: 0x80 <= m[0] < 0xA0, list(self.received)):
            notes[status & 0x0F, key] = status >= 0x90
        return sorted(key for (_, key), down in notes.items() if down)


@contextmanager
def monopolised(device, side):
    """Another program has the device's "keys" or its "lights" to itself."""
    client = SequencerClient("Another program")
    try:
        own = client.create_port("private", READ_PORT | WRITE_PORT, PortType.SPECIFIC)
        ends = (device.address, own) if side == "keys" else (own, device.address)
        client.subscribe_port(*ends, exclusive=True)
        yield
    finally:
        client.close()
