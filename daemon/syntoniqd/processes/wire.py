"""Messages between our own processes: pickles, each after its length."""

import pickle
import select
import socket
import struct
from typing import Any

HEADER = struct.Struct("!I")
HEARTBEAT = None


class Quit:
    """Asks a child to finish in its own way."""


def pack(message: object) -> bytes:
    data = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
    return HEADER.pack(len(data)) + data


def receive(line: socket.socket) -> Any:
    """Waits for one whole message. Raises EOFError or OSError if the other side has gone."""
    (size,) = HEADER.unpack(_exactly(line, HEADER.size))
    return pickle.loads(_exactly(line, size))


def has_message(line: socket.socket, seconds: float) -> bool:
    waiting = select.poll()
    waiting.register(line, select.POLLIN)
    return bool(waiting.poll(max(0, seconds) * 1000))


def _exactly(line: socket.socket, size: int) -> bytearray:
    data = bytearray(size)
    rest = memoryview(data)
    while rest:
        if not (count := line.recv_into(rest)):
            raise EOFError
        rest = rest[count:]
    return data
