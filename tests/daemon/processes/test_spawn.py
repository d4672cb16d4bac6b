"""A process starts however little a socket holds."""

import contextlib
import os
import socket

import pytest

from syntoniqd.processes.spawn import Process
from syntoniqd.processes.wire import pack


@pytest.fixture(autouse=True)
def sockets_as_small_as_on_macos(monkeypatch):
    def small_pair(pair=socket.socketpair):
        for end in (ends := pair()):
            end.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 4096)
        return ends

    monkeypatch.setattr(socket, "socketpair", small_pair)


def test_the_environment_may_be_larger_than_a_socket_holds(monkeypatch):
    for number in range(6):
        monkeypatch.setenv(f"LARGE_{number}", "x" * 100_000)
    with contextlib.closing(Process("rendering")) as process:
        assert process.pid()


def test_a_request_can_be_sent_to_a_process_that_is_not_reading(monkeypatch):
    held = []
    monkeypatch.setattr(
        "syntoniqd.processes.spawn._ask", lambda ends: held.extend(map(os.dup, ends)) or True
    )
    with contextlib.closing(Process("rendering")) as process:
        request = pack(bytes(60_000))
        assert process.line.send(request, socket.MSG_DONTWAIT) == len(request)
    for end in held:
        os.close(end)
