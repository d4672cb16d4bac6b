"""Encodes and decodes the messages of the MIDI Tuning Standard."""

from collections import defaultdict
from collections.abc import Sequence

_UNCHANGED = (127, 127, 127)
_HIGHEST = (128 << 14) - 2
_NAME = 16


def tuning_change(key: int, semitones: float) -> bytes:
    """Retune one key of tuning program 0, even while it sounds."""
    whole, fraction = divmod(min(max(round(semitones * 16384), 0), _HIGHEST), 16384)
    return bytes.fromhex("F0 7F 7F 08 02 00 01") + bytes((key, whole, *divmod(fraction, 128), 0xF7))


class KeyTunings:
    """The pitches that tuning messages have given to the keys of one port."""

    def __init__(self) -> None:
        self._programs: dict[int, dict[int, float]] = defaultdict(dict)
        self._octaves: dict[int, list[float]] = {}

    def semitones(self, channel: int, program: int, key: int) -> float:
        offsets = self._octaves.get(channel)
        return self._programs[program].get(key, key) + (offsets[key % 12] if offsets else 0)

    def receive(self, data: Sequence[int]) -> bool:
        """Apply a system exclusive message, and return whether it was an MTS message."""
        if len(data) < 7 or data[0] not in (0x7E, 0x7F) or data[2] != 8:
            return False
        kind, body = data[3], data[4:]
        if kind in (4, 7):  # as 1 and 2, after a bank
            kind, body = 1 if kind == 4 else 2, body[1:]
        if kind == 1:
            for key in range(128):
                self._tune(body[0], key, body[1 + _NAME + 3 * key :][:3])
        elif kind == 2:
            for at in range(2, len(body), 4):
                self._tune(body[0], body[at], body[at + 1 : at + 4])
        elif kind == 8 and len(body) >= 15:
            self._tune_octave(body, [(cents - 64) / 100 for cents in body[3:15]])
        elif kind == 9 and len(body) >= 27:
            pairs = zip(body[3:27:2], body[4:27:2], strict=True)
            self._tune_octave(body, [(high * 128 + low) / 8192 - 1 for high, low in pairs])
        else:
            return False
        return True

    def _tune(self, program: int, key: int, pitch: Sequence[int]) -> None:
        if len(pitch) == 3 and tuple(pitch) != _UNCHANGED:
            self._programs[program][key] = pitch[0] + (pitch[1] * 128 + pitch[2]) / 16384

    def _tune_octave(self, body: Sequence[int], offsets: list[float]) -> None:
        mask = body[0] << 14 | body[1] << 7 | body[2]
        self._octaves |= {channel: offsets for channel in range(16) if mask >> channel & 1}
