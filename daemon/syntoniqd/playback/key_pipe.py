"""The pipe that carries notes from the keyboard's process to the keys' audio callback."""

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
    """The note's id, which no other sounding note has. Starting it twice starts it once."""
    hz: float = 0
    """The note's frequency. 0 ends the note."""
    velocity: float = 0
    """How hard the note is struck. 0 moves a sounding note to the new pitch and expression."""
    pressure: float = 0
    modulation: float = 0
    """The modulation, from 0 to 1 like the velocity and the pressure."""


def open_pipe() -> tuple[int, int]:
    """Open a non-blocking pipe for key events, and return the ends to read and to write."""
    reader, writer = os.pipe()
    os.set_blocking(reader, False)
    os.set_blocking(writer, False)
    return reader, writer


def send(pipe: int, event: KeyEvent) -> None:
    with ignoring(OSError):  # it is full, so nobody is there to sound it
        os.write(pipe, _PACKED.pack(*event))


def unread(pipe: int) -> int:
    """How many events wait in the pipe."""
    (size,) = struct.unpack("i", fcntl.ioctl(pipe, termios.FIONREAD, bytes(4)))
    return int(size) // _PACKED.size


def receive(pipe: int) -> Iterable[KeyEvent]:
    try:
        return map(KeyEvent._make, _PACKED.iter_unpack(os.read(pipe, _MOST_AT_ONCE)))
    except BlockingIOError:
        return ()
