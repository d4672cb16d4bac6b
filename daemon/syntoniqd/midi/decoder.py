"""Decodes MIDI bytes into messages, joining a SysEx that arrives in several pieces."""

from __future__ import annotations

import mido

LONGEST_SYSEX = 4096
"""The most bytes in a SysEx. Parsing a synthesizer's whole memory would hold up the keys."""

_FIRST_STATUS, _SYSEX, _END_OF_SYSEX, _FIRST_REAL_TIME = 0x80, 0xF0, 0xF7, 0xF8


class Decoder:
    def __init__(self) -> None:
        self._unfinished = b""

    def feed(self, data: bytes) -> list[mido.Message]:
        """Return the messages that these bytes complete. Malformed or overlong ones are dropped."""
        if not data or (len(data) == 1 and data[0] >= _FIRST_REAL_TIME):
            return []
        if data[0] < _FIRST_STATUS or data[0] == _END_OF_SYSEX:
            data = self._unfinished + data
        self._unfinished = b""
        if len(data) > LONGEST_SYSEX:
            return []
        if data[0] == _SYSEX and _END_OF_SYSEX not in data:
            self._unfinished = data
            return []
        return list(mido.parse_all(data))
