"""A client of ALSA's sequencer that never waits.

alsa-midi's own methods for events wait, for ever if a destination is full, and its list of ports
fails on one name that is not UTF-8. So those three jobs use its bindings of the C calls.
"""

from __future__ import annotations

import contextlib
import errno
from collections.abc import Iterator
from typing import Any, NamedTuple

from alsa_midi import (
    READ_PORT,
    SYSTEM_ANNOUNCE,
    WRITE_PORT,
    Address,
    ALSAError,
    EventType,
    PortCaps,
    PortType,
    SequencerClient,
    SubscriptionQueryType,
    alsa,
    ffi,
)

from syntoniqd.log import ignoring
from syntoniqd.midi.ports import Direction, MidiError

_POOL_EVENTS = 2000
"""The most events that the kernel will queue for a client."""
_CODER_BYTES = 1024
_MIDI_PORT = PortType.MIDI_GENERIC | PortType.SYNTH | PortType.APPLICATION
_WANTED_EVENTS = (
    EventType.NOTEON,
    EventType.NOTEOFF,
    EventType.KEYPRESS,
    EventType.CONTROLLER,
    EventType.CONTROL14,
    EventType.REGPARAM,
    EventType.NONREGPARAM,
    EventType.PGMCHANGE,
    EventType.CHANPRESS,
    EventType.PITCHBEND,
    EventType.SYSEX,
    EventType.PORT_EXIT,
)
"""The event types that we receive. The kernel drops the rest, so a clock cannot fill the queue."""
_CAUSES = {
    errno.EBUSY: "another program is using it",
    errno.EAGAIN: "another program is using it",
    errno.ENOMEM: "the sequencer has no room for another client or port",
}


class PortEntry(NamedTuple):
    address: Address
    name: str
    readable: bool
    writable: bool


class Received(NamedTuple):
    source: Address
    data: bytes


class PortGone(NamedTuple):
    address: Address


class Overflow:
    """The queue was full, and the kernel has thrown away all that was in it."""


class Sequencer:
    """A client of ALSA's sequencer. Its methods raise `MidiError`."""

    def __init__(self, name: str) -> None:
        try:
            self._client = SequencerClient(name)
        except ALSAError as error:
            if -error.errnum in (errno.ENOENT, errno.ENODEV, errno.ENXIO):
                raise MidiError("there is no ALSA sequencer") from None
            raise MidiError(f"the ALSA sequencer does not open: {_cause(error)}") from None
        self._ports: list[Any] = []
        """Our ports' objects, kept because alsa-midi deletes a port when its object goes."""
        self._coder = _allocate("snd_midi_event", "new", _CODER_BYTES)
        alsa.snd_midi_event_no_status(self._coder, 1)

    def add_port(self, direction: Direction, name: str) -> Address:
        return self._add_port(name, WRITE_PORT if direction == "in" else READ_PORT)

    def remove_port(self, own: Address) -> None:
        port = next(port for port in self._ports if Address(port) == own)
        self._ports.remove(port)
        port.close()

    def start_listening(self) -> None:
        """Enlarge the input queue, and subscribe to ALSA's notices of ports that disappear."""
        with _alsa_errors():
            self._client.set_client_pool_input(_POOL_EVENTS)
            # An event that is larger than this buffer would block the queue for good.
            self._client.set_input_buffer_size((_POOL_EVENTS + 1) * ffi.sizeof("snd_seq_event_t"))
            for kind in _WANTED_EVENTS:
                self._client.set_client_event_filter(kind)
        # Not exported, so `aconnect -x` leaves it alone.
        private = self._add_port("announcements", PortCaps.WRITE | PortCaps.NO_EXPORT)
        self.subscribe(SYSTEM_ANNOUNCE, private)

    def list_ports(self) -> Iterator[PortEntry]:
        """Yield ALSA's MIDI ports, named as RtMidi names them, since layouts are saved by name."""
        handle = self._client.handle
        client, port = _allocate("snd_seq_client_info"), _allocate("snd_seq_port_info")
        alsa.snd_seq_client_info_set_client(client, alsa.SND_SEQ_CLIENT_SYSTEM)
        while alsa.snd_seq_query_next_client(handle, client) >= 0:
            number = alsa.snd_seq_client_info_get_client(client)
            owner = _text(alsa.snd_seq_client_info_get_name(client))
            alsa.snd_seq_port_info_set_client(port, number)
            alsa.snd_seq_port_info_set_port(port, -1)
            while alsa.snd_seq_query_next_port(handle, port) >= 0:
                can = PortCaps(alsa.snd_seq_port_info_get_capability(port))
                if alsa.snd_seq_port_info_get_type(port) & _MIDI_PORT:
                    address = Address(number, alsa.snd_seq_port_info_get_port(port))
                    name = f"{owner}:{_text(alsa.snd_seq_port_info_get_name(port))} {address}"
                    yield PortEntry(address, name, READ_PORT in can, WRITE_PORT in can)

    def subscribe(self, source: Address, destination: Address) -> None:
        with _alsa_errors():
            self._client.subscribe_port(source, destination)

    def unsubscribe(self, source: Address, destination: Address) -> None:
        with ignoring(ALSAError):  # it was gone already
            self._client.unsubscribe_port(source, destination)

    def subscribers(self, direction: Direction, own: Address) -> list[Address]:
        kind = SubscriptionQueryType.WRITE if direction == "in" else SubscriptionQueryType.READ
        return [found.addr for found in self._client.list_port_subscribers(own, kind)]

    def subscriber_names(self, own: Address) -> list[str]:
        """Return the names of the ports that listen to one of our outputs."""
        subscribers = self.subscribers("out", own)
        names = {entry.address: entry.name for entry in self.list_ports()}
        return [names.get(address, str(address)) for address in subscribers]

    def address_of(self, name: str) -> Address:
        if (found := next((p.address for p in self.list_ports() if p.name == name), None)) is None:
            raise MidiError("it has gone")
        return found

    def read(self) -> Iterator[Received | PortGone | Overflow]:
        """Yield the events that are waiting."""
        pointer = ffi.new("snd_seq_event_t **")
        for _ in range(_POOL_EVENTS):
            result = alsa.snd_seq_event_input(self._client.handle, pointer)
            if result == -errno.ENOSPC:
                yield Overflow()
            elif result < 0:
                return
            elif (event := pointer[0]).type == EventType.PORT_EXIT:
                yield PortGone(Address(event.data.addr.client, event.data.addr.port))
            else:
                yield Received(Address(event.source.client, event.source.port), self._bytes(event))

    def write(self, source: Address, destination: Address, message: bytes) -> None:
        """Send a message at once. What the destination cannot take is lost."""
        alsa.snd_midi_event_reset_encode(self._coder)
        while message:
            event = ffi.new("snd_seq_event_t *")
            used = alsa.snd_midi_event_encode(self._coder, message, len(message), event)
            if used <= 0 or event.type == EventType.NONE:
                return
            event.queue, event.source.port = alsa.SND_SEQ_QUEUE_DIRECT, source.port_id
            event.dest.client, event.dest.port = destination
            alsa.snd_seq_event_output_direct(self._client.handle, event)
            message = message[used:]

    def close(self) -> None:
        self._client.close()

    def _add_port(self, name: str, capabilities: PortCaps) -> Address:
        with _alsa_errors():
            kind = PortType.MIDI_GENERIC | PortType.APPLICATION
            self._ports.append(self._client.create_port(name, capabilities, kind))
        return Address(self._ports[-1])

    def _bytes(self, event: Any) -> bytes:
        variable = (
            event.flags & alsa.SND_SEQ_EVENT_LENGTH_MASK == alsa.SND_SEQ_EVENT_LENGTH_VARIABLE
        )
        if event.type == EventType.SYSEX:
            return bytes(ffi.buffer(event.data.ext.ptr, event.data.ext.len)) if variable else b""
        # The longest is a registered parameter, as four controllers.
        buffer = ffi.new("unsigned char[12]")
        count = alsa.snd_midi_event_decode(self._coder, buffer, len(buffer), event)
        return bytes(ffi.buffer(buffer, max(count, 0)))


def _allocate(kind: str, verb: str = "malloc", *arguments: int) -> Any:
    pointer = ffi.new(f"{kind}_t **")
    if getattr(alsa, f"{kind}_{verb}")(*arguments, pointer) < 0:
        raise MemoryError(kind)
    return ffi.gc(pointer[0], getattr(alsa, f"{kind}_free"))


def _text(name: Any) -> str:
    return bytes(ffi.string(name)).decode(errors="ignore")


def _cause(error: ALSAError) -> str:
    return _CAUSES.get(-error.errnum, str(error).lower())


@contextlib.contextmanager
def _alsa_errors() -> Iterator[None]:
    try:
        yield
    except ALSAError as error:
        raise MidiError(_cause(error)) from None
