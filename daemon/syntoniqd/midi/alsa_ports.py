"""ALSA MIDI. All devices share one client, since the whole machine may have only 64 of them."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator

import mido
from alsa_midi import ALL_SUBSCRIBERS, Address

from syntoniqd.log import ignoring
from syntoniqd.midi.decoder import Decoder
from syntoniqd.midi.ports import OWN_NAME, Direction, MidiError, MidiSystem, Outputs, Port
from syntoniqd.midi.sequencer import Overflow, PortGone, Received, Sequencer


class AlsaPort(Port):
    def __init__(
        self,
        sequencer: Sequencer,
        direction: Direction,
        own: Address,
        other: Address,
        fetch: Callable[[], None],
    ) -> None:
        self.sequencer, self.direction, self.own, self.other = sequencer, direction, own, other
        self.lost = False
        """Whether the port must be reconnected, since its device has gone or keys were dropped."""
        self._fetch = fetch
        self._decoder = Decoder()
        self._arrived: deque[mido.Message] = deque()

    @property
    def ends(self) -> tuple[Address, Address]:
        """The connection's source and destination."""
        return (self.other, self.own) if self.direction == "in" else (self.own, self.other)

    @property
    def subscribers(self) -> list[Address]:
        return self.sequencer.subscribers(self.direction, self.own)

    def deliver(self, data: bytes) -> None:
        if not self.lost:
            self._arrived += self._decoder.feed(data)

    def send(self, message: bytes) -> None:
        if not self.lost:
            self.sequencer.write(self.own, self.other, message)

    def receive(self) -> Iterator[mido.Message]:
        self._fetch()
        for _ in range(len(self._arrived)):
            yield self._arrived.popleft()


class AlsaMidi(MidiSystem[AlsaPort]):
    def __init__(self) -> None:
        self._sequencer = Sequencer(f"{OWN_NAME}-keys")
        self._own = {
            "in": self._sequencer.add_port("in", "in"),
            "out": self._sequencer.add_port("out", "out"),
        }
        self._sequencer.start_listening()
        self._connected: list[AlsaPort] = []

    def list_ports(self) -> tuple[list[str], list[str]]:
        self._fetch()
        ports = list(self._sequencer.list_ports())
        return [p.name for p in ports if p.readable], [p.name for p in ports if p.writable]

    def connect(self, direction: Direction, name: str) -> AlsaPort:
        self._fetch()  # or the departure of an earlier port at this address would count against it
        other = self._sequencer.address_of(name)
        port = AlsaPort(self._sequencer, direction, self._own[direction], other, self._fetch)
        port.name = name
        if other not in port.subscribers:  # a patchbay may have been quicker
            self._sequencer.subscribe(*port.ends)
        self._connected.append(port)
        return port

    def disconnect(self, port: AlsaPort) -> None:
        self._connected.remove(port)
        if not any(other.ends == port.ends and not other.lost for other in self._connected):
            self._sequencer.unsubscribe(*port.ends)

    def open_virtual(self, client: str, name: str) -> AlsaPort:
        sequencer = Sequencer(client)
        own = sequencer.add_port("out", name)
        return AlsaPort(sequencer, "out", own, ALL_SUBSCRIBERS, self._fetch)

    def close_port(self, port: AlsaPort) -> None:
        port.sequencer.close()

    def peers(self, port: AlsaPort) -> list[str]:
        if port.other != ALL_SUBSCRIBERS:
            return [port.name] if port.other in port.subscribers and not port.lost else []
        return port.sequencer.subscriber_names(port.own)

    def close(self) -> None:
        self._sequencer.close()

    def _fetch(self) -> None:
        for event in self._sequencer.read():
            for port in self._connected:
                match event:
                    case Received(source, data) if port.direction == "in" and port.other == source:
                        port.deliver(data)
                    case PortGone(address) if port.other == address:
                        port.lost = True
                    case Overflow() if port.direction == "in":
                        port.lost = True  # connecting again ends the notes whose ends were dropped


class AlsaOutputs(Outputs):
    system = "alsa"

    def __init__(self, client: str) -> None:
        self._sequencer = Sequencer(client)
        self._own: dict[str, Address] = {}

    def add(self, name: str) -> None:
        self._own[name] = self._sequencer.add_port("out", name)

    def remove(self, name: str) -> None:
        self._sequencer.remove_port(self._own.pop(name))

    def send(self, name: str, message: bytes) -> None:
        self._sequencer.write(self._own[name], ALL_SUBSCRIBERS, message)

    def destinations(self) -> list[str]:
        return [port.name for port in self._sequencer.list_ports() if port.writable]

    def peers(self, name: str) -> list[str]:
        return self._sequencer.subscriber_names(self._own[name])

    def join(self, name: str, destination: str) -> None:
        self._sequencer.subscribe(self._own[name], self._sequencer.address_of(destination))

    def leave(self, name: str, destination: str) -> None:
        with ignoring(MidiError):
            self._sequencer.unsubscribe(self._own[name], self._sequencer.address_of(destination))

    def close(self) -> None:
        self._sequencer.close()
