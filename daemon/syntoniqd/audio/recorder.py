"""`--record`: the score and the keyboard, mixed into a 24-bit WAV file.

The header is rewritten with every block, so the file is whole however the daemon ends.
"""

from __future__ import annotations

import errno
import os
import queue
import struct
import threading
from collections.abc import Callable
from pathlib import Path

import numpy as np

from syntoniqd.audio.block import Block, Frames
from syntoniqd.audio.level_guard import Limiter
from syntoniqd.audio.mixing import add_channels
from syntoniqd.audio.recording_lock import create_locked
from syntoniqd.files.names import set_aside, unused_name
from syntoniqd.files.writing import refuse_read_only
from syntoniqd.log import ignoring

_HEADER = struct.Struct("<4sI4s4sIHHIIHH4sI")
_LARGEST = 2**32 - 2**20
_KEYBOARD_LAG_SECONDS = 0.25
_STALL_SECONDS = 2
"""The longest that the recorder waits for the rest of a sounding key's samples.

It is also how far those samples may drift in time before they are realigned.
"""


class Recorder:
    """Records to a WAV file. The score's sound sets the pace, and the keys' sound is mixed in."""

    def __init__(self, path: Path, warn: Callable[[str], None]) -> None:
        """Create the file and start the thread that writes it, which also calls `warn`.

        Raises OSError if the file cannot be made.
        """
        self.path, self._warn = path, warn
        self._first_path = path
        if path.is_fifo():
            raise OSError(errno.ESPIPE, "it is a pipe, and a recording needs a file")
        if path.is_file() and path.stat().st_size:
            warn(f"{path.name} was there already, and is now {set_aside(path).name}")
        refuse_read_only(path)
        self._file = create_locked(path, os.O_TRUNC)
        self._size, self._rate, self._failing = 0, 0, False
        self._held: Frames = np.zeros((0, 0), np.float32)
        self._written = 0
        self._clock_offset = 0.0
        """Converts a monotonic time to a frame of the recording: add it to time × sample rate."""
        self._keyboard_offset = 0
        self._mid_note: int | None = None
        """The frame of the recording at which the keys' latest block of samples ended.

        It is None if that block ended in silence, so that no more of a note is expected.
        """
        self._early: list[tuple[int, Frames]] = []
        self._queue: queue.SimpleQueue[Callable[[], None] | None] = queue.SimpleQueue()
        self._thread = threading.Thread(target=self._work, daemon=True)
        self._thread.start()

    def add_score(self, block: Block) -> None:
        self._queue.put(lambda: self._extend(block))

    def add_keyboard(self, block: Block) -> None:
        self._queue.put(lambda: self._overlay(block))

    def close(self) -> None:
        self._queue.put(None)
        self._thread.join(10)

    def _work(self) -> None:
        while job := self._queue.get():
            job()
        self._write(len(self._held))
        os.close(self._file)

    def _extend(self, block: Block) -> None:
        if (block.rate, block.channels) != (self._rate, self._held.shape[1]):
            self._write(len(self._held))
            if self._size:
                self._next_file()
            self._rate, self._held = block.rate, np.zeros((0, block.channels), np.float32)
            self._limiter = Limiter(block.rate, lambda text: self._warn(f"in the recording {text}"))
        self._held = np.concatenate([self._held, _frames(block)])
        self._clock_offset = self._written + len(self._held) - block.taken * block.rate
        ready = len(self._held) - round(_KEYBOARD_LAG_SECONDS * block.rate)
        if self._mid_note is not None and self._mid_note >= self._written:
            overdue = len(self._held) - _STALL_SECONDS * block.rate
            ready = min(ready, max(self._mid_note - self._written, overdue))
        self._write(ready)

    def _overlay(self, block: Block) -> None:
        if block.rate != self._rate:
            return
        # The engines have separate sample clocks. Once matched they stay so, unless one stalls.
        # Matching them again in mid-note would tear it.
        frames = _frames(block)
        begin = block.end - len(frames)
        offset = round(self._clock_offset + block.taken * block.rate) - block.end
        goes_on = begin + self._keyboard_offset == self._mid_note
        if abs(offset - self._keyboard_offset) > block.rate * (_STALL_SECONDS if goes_on else 0.05):
            self._keyboard_offset = offset
        self._keyboard_offset = max(self._keyboard_offset, self._written - begin)  # late, not lost
        self._early = [*self._early[-50:], (begin + self._keyboard_offset, frames)]
        self._mid_note = block.end + self._keyboard_offset if frames[-1].any() else None

    def _write(self, count: int) -> None:
        if count <= 0:
            return
        frames, self._held = self._held[:count].copy(), self._held[count:]
        for start, keys in self._early:
            first, last = max(start, self._written), min(start + len(keys), self._written + count)
            if first < last:
                into = slice(first - self._written, last - self._written)
                add_channels(frames[into], keys[first - start : last - start])
        self._written += count
        self._early = [(at, keys) for at, keys in self._early if at + len(keys) > self._written]
        self._append(in_24_bits(self._limiter.apply(frames)))

    def _append(self, data: bytes) -> None:
        if self._size + len(data) > _LARGEST:
            self._next_file()
        try:
            if not self._size:
                os.pwrite(self._file, self._header(), 0)
            if os.pwrite(self._file, data, _HEADER.size + self._size) < len(data):
                raise OSError(0, "No space left on device")
            self._size += len(data)
            os.pwrite(self._file, self._header(), 0)
        except OSError as error:
            with ignoring(OSError):
                os.ftruncate(self._file, _HEADER.size + self._size)
            if not self._failing:
                self._warn(
                    f"cannot record to {self.path} ({error.strerror}). What was recorded is "
                    "kept, the music goes on, and recording resumes when it can"
                )
            self._failing = True
        else:
            if self._failing:
                self._warn(f"recording to {self.path} again")
            self._failing = False

    def _next_file(self) -> None:
        """Go on recording in a new file, since a WAV file has one format and holds at most 4 GB."""
        path = unused_name(self._first_path, "part")
        try:
            file = create_locked(path, os.O_EXCL)
        except OSError as error:
            self._warn(f"the recording has ended: cannot make {path} ({error.strerror})")
            file = os.open(os.devnull, os.O_WRONLY)
        else:
            self._warn(f"the recording goes on in {path}")
        os.close(self._file)
        self.path, self._file, self._size = path, file, 0

    def _header(self) -> bytes:
        channels, rate, size = self._held.shape[1], self._rate, self._size
        form = (16, 1, channels, rate, rate * channels * 3, channels * 3, 24)
        return _HEADER.pack(b"RIFF", 36 + size, b"WAVE", b"fmt ", *form, b"data", size)


def in_24_bits(frames: Frames) -> bytes:
    whole = np.rint(np.clip(frames, -1, 1 - 2**-23) * 2**23).astype("<i4")
    return whole.reshape(-1, 1).view(np.uint8)[:, :3].tobytes()


def _frames(block: Block) -> Frames:
    return np.frombuffer(block.data, np.float32).reshape(-1, block.channels)
