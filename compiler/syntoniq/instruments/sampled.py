"""A SoundFont preset as a Csound instrument, on the opcodes of sampled.orc."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Iterator
from pathlib import Path

from syntoniq.instruments.soundfont import Sample, Zone

_GAIN = 3.6
"""The gain that brings a usual preset to the loudness of the synthesized instruments."""
_SHORTEST, _LONGEST_RELEASE = 0.002, 8
_GUARD = 4
"""How many extra frames to read past a sample's end, for Csound's interpolation."""


def preset_code(instrument: str, bank: Path, zones: list[Zone]) -> str:
    """The Csound code of a preset, which reads its samples from the bank as raw 16-bit sound."""
    tables = {(z.sample.start, z.sample.end): "" for z in zones}
    lines = [f"gS{instrument} = {_string(bank)}"]
    for number, (start, end) in enumerate(tables):
        tables[start, end] = name = f"i{instrument}_{number}"
        size = -(end - start + _GUARD)
        lines.append(f"{name} ftgen 0, 0, {size}, -1, gS{instrument}, {start}.25 / sr, -4, 1")
    lines.append(f"gi{instrument}[] init {len(zones)}")
    for number, (zone, widened) in enumerate(zip(zones, _without_gaps(zones), strict=True)):
        keys, velocities = widened.keys, widened.velocities
        fields = [str(end) for end in (keys[0], keys[-1], velocities[0], velocities[-1])]
        fields += [tables[zone.sample.start, zone.sample.end], *map("{:.9g}".format, _fields(zone))]
        lines.append(f"gi{instrument}[{number}] = ftgen(0, 0, -24, -2, {', '.join(fields)})")
    lines += ["", f"instr {instrument}", f"  Preset gi{instrument}, p4, p5, p6", "endin", ""]
    return "\n".join(lines)


def sample_bytes(zones: list[Zone]) -> int:
    """How many bytes of samples Csound reads from the SoundFont to play these zones."""
    return 2 * sum(end - start for start, end in {(z.sample.start, z.sample.end) for z in zones})


def _fields(zone: Zone) -> Iterator[float]:
    """The numbers that describe a SoundFont zone in its Csound table, from field 5 on.

    The zone's generators (its parameters) are looked up by their numbers in the SoundFont standard.
    """
    sample = zone.sample

    def value(number: int, least: int, most: int) -> int:
        return max(least, min(zone.generators.get(number, 0), most))

    def seconds(number: int) -> float:
        return 2 ** (value(number, -12000, 8000) / 1200)

    root = value(58, -1, 127) if value(58, -1, 127) >= 0 else sample.key if sample.key < 128 else 60
    cents = 100 * value(51, -120, 120) + value(52, -999, 999) + sample.correction
    if len(zone.keys) == 1:
        # A bank with a sample for each key may stop the key from transposing it.
        cents += (value(56, 0, 1200) - 100) * (zone.keys[0] - root)
    yield sample.rate / (440 * 2 ** ((root - 69) / 12 - cents / 1200))
    yield from _loop(sample, loops=bool(zone.generators.get(54, 0) & 1))
    # Banks are voiced for the cards that first played them, which took 0.4 of the attenuation.
    gain, angle = _GAIN * 10 ** (-0.4 * value(48, 0, 1440) / 200), value(17, -500, 500) + 500
    yield from (gain * side(angle * math.pi / 2000) for side in (math.cos, math.sin))
    fall = value(37, 0, 1000) / 10
    yield from (seconds(33), max(seconds(34), _SHORTEST), seconds(35))
    yield from (max(seconds(36) * fall / 100, _SHORTEST), fall)
    yield min(max(0.8 * seconds(38), 0.03), _LONGEST_RELEASE)
    yield from (2 ** (value(number, -1200, 1200) / 1200) for number in (39, 40))
    yield from (8.176 * 2 ** (value(8, 1500, 13500) / 1200), value(11, -12000, 12000) / 1200)
    drop = value(29, 0, 1000) / 1000
    yield from (seconds(26), seconds(27), max(seconds(28) * drop, _SHORTEST), 1 - drop)


def _loop(sample: Sample, *, loops: bool) -> tuple[int, int]:
    """The start and end of a sample's loop, in frames from the start of the sample.

    A sample that does not loop is given a loop in the silence that follows it in the bank.
    """
    length = sample.end - sample.start
    if loops and sample.start <= sample.loop_start < sample.loop_end <= sample.end + 1:
        return sample.loop_start - sample.start, sample.loop_end - sample.start
    return length + 1, length + 2


def _without_gaps(zones: list[Zone]) -> list[Zone]:
    """Widens a preset's zones (ranges of keys and velocities) so that every note has a sample.

    This does not harm the tuning, since any zone can play any pitch exactly.
    """
    keys = {key for zone in zones for key in zone.keys}
    zones = [zone._replace(keys=_widened(zone.keys, keys)) for zone in zones]
    by_key = [{v for z in zones if key in z.keys for v in z.velocities} for key in range(128)]
    return [
        zone._replace(velocities=_widened(zone.velocities, by_key[key]))
        for zone in zones
        for key in [min(zone.keys, key=lambda key: len(by_key[key]))]
    ]


def _widened(span: range, covered: set[int]) -> range:
    """Widens a range of keys or velocities into the numbers beside it that are not `covered`.

    On each side it takes half of the gap, or all of it if nothing is covered further out.
    """
    below = max((n for n in covered if n < span.start), default=None)
    above = min((n for n in covered if n >= span.stop), default=None)
    start = 0 if below is None else (below + span.start) // 2 + 1
    return range(start, 128 if above is None else (span[-1] + above) // 2 + 1)


def _string(path: Path) -> str:
    """A path as a Csound string literal, with octal escapes so that Csound sees no macro or tag."""
    plain = os.fsencode(path.absolute()).decode("latin-1")
    return '"' + re.sub(r"[^A-Za-z0-9/._ -]", lambda odd: f"\\{ord(odd[0]):03o}", plain) + '"'
