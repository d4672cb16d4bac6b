"""No client is opened where jackd2 has no server, since the attempt can break its database."""

import os
import socket
from pathlib import Path

import jack
import pytest

from syntoniqd.midi.ports import MidiError
from syntoniqd.midi.systems import open_midi
from syntoniqd.processes.jack_client import is_pipewire, open_jack_client

NAME = f"syntoniqd-test-socket-{os.getpid()}"


@pytest.fixture
def opened(monkeypatch):
    """The names of the clients that the library was asked for."""
    names = []
    monkeypatch.setattr(jack, "Client", lambda name, **_: names.append(name))
    monkeypatch.setattr(jack, "version_string", lambda: "1.9.21")
    monkeypatch.setenv("JACK_DEFAULT_SERVER", f"{NAME}/a")
    monkeypatch.delenv("JACK_PROMISCUOUS_SERVER", raising=False)
    return names


def test_with_no_server_neither_sound_nor_midi_opens_a_client(opened):
    assert open_jack_client("sound") is None
    with pytest.raises(MidiError, match="no JACK server"):
        open_midi("jack")
    assert not opened


@pytest.mark.parametrize("folder", ["/dev/shm", "/tmp"])
@pytest.mark.parametrize("promiscuous", [False, True])
def test_a_socket_counts_while_its_server_lives(opened, monkeypatch, folder, promiscuous):
    if promiscuous:
        monkeypatch.setenv("JACK_PROMISCUOUS_SERVER", "")
    path = Path(folder, f"jack_{NAME}_a{'' if promiscuous else f'_{os.geteuid()}'}_0")
    try:
        with socket.socket(socket.AF_UNIX) as server:
            server.bind(str(path))
            server.listen()
            open_jack_client("running")
        open_jack_client("killed")
    finally:
        path.unlink()
    assert opened == ["running"]


def test_pipewire_needs_no_socket(opened, monkeypatch):
    monkeypatch.setattr(jack, "version_string", lambda: "3.0.0.0 (using PipeWire 0.3.65)")
    open_jack_client("sound")
    assert opened


def test_jackd1_which_tells_no_version_needs_none_either(opened, monkeypatch):
    def missing():
        raise jack._ffi.error("symbol 'jack_get_version_string' not found")

    monkeypatch.setattr(jack, "version_string", missing)
    open_jack_client("sound")
    assert opened
    assert not is_pipewire()
