"""Notes on their way from the keyboard's process to the callback that sounds them."""

from __future__ import annotations

import fcntl
import os
import struct
import termios
from collections.abc import Iterable
from typing import NamedTuple

from syntoniqd.log import ignoring

_PACKED = struct.Struct("Qdddd")
_MOST_AT_ONCE = _PACKED.size << 12

EVERY_NOTE = 0


class KeyEvent(NamedTuple):
    note: int
    """Any number that no other sounding note has. Starting it twice starts it once."""
    hz: float = 0
    """0 ends it."""
    velocity: float = 0
    """0 moves a note that is sounding to the new pitch and expression."""
    pressure: float = 0
    modulation: float = 0
    """All three run from 0 to 1."""


def open_pipe() -> tuple[int, int]:
    """The ends to read and to write. Neither ever waits."""
    reader, writer = os.pipe()
    os.set_blocking(reader, False)
    os.set_blocking(writer, False)
    return reader, writer


def send(pipe: int, event: KeyEvent) -> None:
    with ignoring(OSError):  # it is full, so nobody is there to sound it
        os.write(pipe, _PACKED.pack(*event))


def unread(pipe: int) -> int:
    """How many events wait in it."""
    (size,) = struct.unpack("i", fcntl.ioctl(pipe, termios.FIONREAD, bytes(4)))
    return int(size) // _PACKED.size


def receive(pipe: int) -> Iterable[KeyEvent]:
    try:
        return map(KeyEvent._make, _PACKED.iter_unpack(os.read(pipe, _MOST_AT_ONCE)))
    except BlockingIOError:
        return ()
