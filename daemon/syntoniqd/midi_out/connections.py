"""Opens the score's MIDI output ports, and keeps them connected as the settings ask."""

from __future__ import annotations

from collections.abc import Iterator

from syntoniqd.midi.ports import OWN_NAME, MidiError, Outputs
from syntoniqd.midi_out.messages import CLOCK, Connection
from syntoniqd.midi_out.player import MidiPlayer

CLIENT = f"{OWN_NAME}-score"


class Connections:
    def __init__(
        self, outputs: Outputs, player: MidiPlayer, by_hand: frozenset[Connection]
    ) -> None:
        self.outputs, self._player = outputs, player
        self.by_hand = by_hand
        """The MIDI connections that the user made by hand, even those whose port is now missing."""
        self._open: set[str] = set()
        self._present: set[Connection] = set()
        self._asked: set[Connection] = set()
        self._stale: set[str] = set()
        self._problems: list[str] = []

    def send(self, port: str, message: bytes) -> None:
        if port in self._open:
            self.outputs.send(port, message)

    def renew(self) -> None:
        """Mark every open port, so that the next `refresh` resets the synthesizer behind it."""
        self._stale |= self._open

    def refresh(self) -> list[str]:
        """Open and connect ports as the settings ask, and return the problems to report.

        Raises `MidiError` if a port went while it was being read.
        """
        self._problems = []
        self._open_ports()
        there = [name for name in self.outputs.destinations() if not name.startswith(OWN_NAME)]
        present, wanted = self._look(), set(self._wanted(there))
        undone = {(port, to) for port, to in self._present - present if to in there}
        self.by_hand = (self.by_hand - undone | present - self._asked) - wanted
        awaited = {(port, to) for port, to in self.by_hand if port in self._open and to in there}
        if self._change((wanted | awaited) - present, present & self._asked - wanted):
            present = self._look()
        self._stale |= {port for port, _ in present - self._present}
        self._present, self._asked = present, wanted
        while self._stale:
            self._stale -= (ports := self._with_neighbours(self._stale.pop()))
            self._player.join(ports)
        if alone := sorted(self._open - {port for port, _ in present}):
            listed = ", ".join(f"{CLIENT}:{port}" for port in alone)
            self._problems.append(
                f"nothing is connected to {listed}; name a port in the setting midi_out.connect"
            )
        return self._problems

    def close(self) -> None:
        for port in self._open:
            self._player.detach(port)
        self.outputs.flush()
        self.outputs.close()

    def _open_ports(self) -> None:
        ports = self._player.setup.ports
        for port in self._open.difference(ports):
            self._player.detach(port)
            self.outputs.flush()
            self.outputs.remove(port)
            self._open.remove(port)
            self._present = {pair for pair in self._present if pair[0] != port}
        for port in (port for port in ports if port not in self._open):
            try:
                self.outputs.add(port)
            except MidiError as error:
                self._problems.append(f"cannot open the MIDI output '{CLIENT}:{port}': {error}")
            else:
                self._open.add(port)
                self._stale.add(port)

    def _look(self) -> set[Connection]:
        return {(port, to) for port in self._open for to in self.outputs.peers(port)}

    def _wanted(self, there: list[str]) -> Iterator[Connection]:
        """Yield the connections that `midi_out.connect` asks for, among the ports that are `there`.

        If several ports fit an entry, an exact name wins, and then the port that was chosen before.
        """
        setup, before = self._player.setup, {to for _, to in self._asked}
        for entry in setup.settings.connect:
            own, equals, name = (word.strip() for word in entry.partition("="))
            name, ports = (name, self._open & {own}) if equals else (own, self._open)
            fitting = [to for to in there if name.casefold() in to.casefold()]
            about = f"midi_out.connect has '{entry}', but"
            if equals and own not in setup.ports:
                setting = "clock is off" if own == CLOCK else f"parts sends no '{own}'"
                self._problems.append(f"{about} midi_out.{setting}")
            elif name and fitting:
                best = max(fitting, key=lambda to: (to == name, to in before))
                yield from ((port, best) for port in ports)
            else:
                others = f"these exist: {', '.join(there)}" if there else "none exists"
                self._problems.append(f"{about} there is no such port yet; {others}")

    def _change(self, joining: set[Connection], leaving: set[Connection]) -> bool:
        """Make and break connections, and return whether any changed."""
        for port, to in leaving:
            self._player.detach(port)
            self.outputs.flush()
            self.outputs.leave(port, to)
            self._stale.add(port)
        done = bool(leaving)
        for port, to in sorted(joining):
            try:
                self.outputs.join(port, to)
                done = True
            except MidiError as error:
                self._problems.append(f"cannot connect {CLIENT}:{port} to '{to}': {error}")
        if done:
            self.outputs.flush()  # a connection holds from the server's next period
        return done

    def _with_neighbours(self, port: str) -> set[str]:
        """Return this port and all that share a synthesizer with it, directly or through others."""
        found = [port]
        for one in found:
            reached = {to for own, to in self._present if own == one}
            found += {own for own, to in self._present if to in reached}.difference(found)
        return set(found)
