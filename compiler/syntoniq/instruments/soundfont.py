"""Reading a SoundFont 2 bank: its presets, and the zones of which each is made.

Csound's own SoundFont opcodes are of no use for tuning: with common banks they play some
presets up to 50 cents out, let organs and strings die away, and leave others silent.
"""

from __future__ import annotations

import os
import stat
import struct
from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

from syntoniq.text import limits

KEYS, VELOCITIES = 43, 44
"""The SoundFont standard's numbers for two parameters of a zone: key range and velocity range."""

_INSTRUMENT, _SAMPLE = 41, 53
_TIMES = (25, 26, 27, 28, 30, 33, 34, 35, 36, 38)
_DEFAULTS = {8: 13500, 56: 100, 58: -1} | dict.fromkeys(_TIMES, -12000)
_SAMPLES_OWN = {0, 1, 2, 3, 4, 12, 45, 46, 47, 50, 54, 57, 58}
"""The SoundFont generators (parameters) whose values a preset may not add to."""
_RECORDS = {
    b"phdr": "<20sHHH12x",
    b"pbag": "<H2x",
    b"pgen": "<Hh",
    b"inst": "<20sH",
    b"ibag": "<H2x",
    b"igen": "<Hh",
    b"shdr": "<20xIIIIIBb2xH",
}
_IN_ROM = 0x8000
_MOST_ZONES = 4000


class BankError(Exception):
    """A SoundFont cannot be used. The message continues a sentence that starts with its name."""

    def __init__(self, message: str, hint: str | None = None) -> None:
        super().__init__(message)
        self.hint = hint


class Preset(NamedTuple):
    """One instrument of a SoundFont. Bank and program count from 1, as a score writes them."""

    bank: int
    program: int
    name: str


class Sample(NamedTuple):
    """One recording in a SoundFont. Its positions are 16-bit frames from the start of the file."""

    start: int
    end: int
    loop_start: int
    loop_end: int
    rate: int
    key: int
    correction: int


class Zone(NamedTuple):
    keys: range
    velocities: range
    sample: Sample
    generators: dict[int, int]


class Bank:
    def __init__(self, records: dict[bytes, list[Any]], frames: range) -> None:
        self._records, self.frames = records, frames
        self._bags = {
            Preset(bank + 1, program + 1, _name(name)): range(first, following[3])
            for (name, program, bank, first), following in pairwise(records[b"phdr"])
        }
        self.presets = sorted(self._bags)

    def zones(self, preset: Preset) -> list[Zone]:
        """The zones of a preset: which sample plays each key and velocity. Raises `BankError`."""
        found: list[Zone] = []
        try:
            for outer in self._layers(b"p", self._bags[preset], _INSTRUMENT):
                index = outer[_INSTRUMENT] & 0xFFFF
                (_, first), (_, last) = self._records[b"inst"][index : index + 2]
                inner = self._layers(b"i", range(first, last), _SAMPLE)
                found += filter(None, (self._zone(outer, layer) for layer in inner))
                if len(found) > _MOST_ZONES:
                    raise BankError(f"has over {_MOST_ZONES} zones in '{preset.name}'")
        except (IndexError, ValueError):
            raise BankError(f"is damaged: '{preset.name}' is made of parts that it lacks") from None
        if not found:
            raise BankError(f"has no samples for '{preset.name}'")
        return found

    def _layers(self, level: bytes, bags: range, last: int) -> Iterator[dict[int, int]]:
        """Yields the generators (parameters) of each zone of a preset or an instrument.

        If the first zone lacks the generator `last`, it is the global zone, and gives the others
        their defaults.
        """
        starts, generators = self._records[level + b"bag"], self._records[level + b"gen"]
        shared: dict[int, int] = {}
        for bag in bags:
            own = dict(generators[starts[bag][0] : starts[bag + 1][0]])
            if last in own:
                yield shared | own
            elif bag == bags.start:
                shared = own

    def _zone(self, outer: dict[int, int], inner: dict[int, int]) -> Zone | None:
        keys, velocities = (_overlap(outer.get(g), inner.get(g)) for g in (KEYS, VELOCITIES))
        *places, rate, key, correction, kind = self._records[b"shdr"][inner[_SAMPLE] & 0xFFFF]
        if not keys or not velocities or kind & _IN_ROM:
            return None
        generators = _DEFAULTS | inner
        for number in outer.keys() - _SAMPLES_OWN:
            generators[number] = generators.get(number, 0) + outer[number]
        start, end, loop_start, loop_end = (
            self.frames.start + place + inner.get(fine, 0) + 32768 * inner.get(coarse, 0)
            for place, fine, coarse in zip(places, (0, 1, 2, 3), (4, 12, 45, 50), strict=True)
        )
        if not (rate and self.frames.start <= start < end <= self.frames.stop):
            raise ValueError
        sample = Sample(start, end, loop_start, loop_end, rate, key, correction)
        return Zone(keys, velocities, sample, generators)


def read_bank(path: Path) -> Bank:
    """Reads a SoundFont's presets, and leaves its samples in the file. Raises `BankError`."""
    try:
        found = os.stat(path)
        if not stat.S_ISREG(found.st_mode):
            raise BankError("is not a file")
        return _read(path, found.st_size, found.st_mtime_ns, found.st_ctime_ns)
    except FileNotFoundError:
        raise BankError("does not exist") from None
    except OSError as error:
        raise BankError(f"cannot be read: {error.strerror}") from None


@lru_cache(maxsize=8)
def _read(path: Path, size: int, *_saved: int) -> Bank:
    with path.open("rb") as file:
        head = file.read(12)
        if head[:4] + head[8:] != b"RIFFsfbk":
            raise BankError("is not a SoundFont 2 file")
        chunks = dict(_chunks(file, range(12, size)))

        def content(name: bytes) -> bytes:
            if len(chunks.get(name, ())) not in range(1, limits.FILE_BYTES):
                raise BankError(f"is damaged: it has no usable '{name.decode()}' section")
            file.seek(chunks[name].start)
            return file.read(len(chunks[name]))

        if content(b"ifil")[0] > 2:
            raise BankError("has compressed samples, as an .sf3 file does; use the .sf2 form")
        try:
            records = {n: list(struct.iter_unpack(r, content(n))) for n, r in _RECORDS.items()}
        except struct.error:
            raise BankError("is damaged: its list of presets is cut short") from None
    samples = chunks.get(b"smpl", range(0))
    bank = Bank(records, range(samples.start // 2, samples.stop // 2))
    if not (bank.presets and bank.frames) or samples.start % 2:
        raise BankError("is damaged: it has no presets, or no samples")
    return bank


def _chunks(file: BinaryIO, within: range, *, inner: bool = False) -> Iterator[tuple[bytes, range]]:
    """The name and byte range of each RIFF chunk, including those inside a LIST."""
    at = within.start
    for _ in range(64):
        if at + 8 > within.stop:
            return
        file.seek(at)
        name, length = struct.unpack("<4sI", file.read(8).ljust(8))
        body = range(at + 8, at + 8 + length)
        if body.stop > within.stop:
            if name == b"LIST" or inner:
                raise BankError("is damaged: it is cut short")
        elif name == b"LIST" and not inner:
            yield from _chunks(file, body[4:], inner=True)
        else:
            yield name, body
        at = body.stop + length % 2


def _overlap(*packed: int | None) -> range:
    bounds = [divmod(both & 0xFFFF, 256) for both in (0x7F00, *packed) if both is not None]
    return range(max(low for _, low in bounds), min(high for high, _ in bounds) + 1)


def _name(raw: bytes) -> str:
    return "".join(filter(str.isprintable, raw.split(b"\0")[0].decode("latin-1"))).strip()
