"""A small SoundFont, written from the standard, whose samples are sine waves."""

import os
import struct
from pathlib import Path

import numpy as np

LOOPED, KEYS, VELOCITIES, ROOT_KEY, FINE_TUNE, PAN = 54, 43, 44, 58, 52, 17
START, DECAY, SUSTAIN, RELEASE, CENTS_A_KEY = 0, 36, 37, 38, 56
_RATE, _FRAMES, _PERIOD = 22000, 4000, 50
"""So the wave is at 440 Hz, which the sample calls key 69."""


def between(low, high):
    return low | high << 8


def write_bank(path, presets, harmonic=1, megabytes=0):
    """`presets` has a list of zones for each (bank, program, name), counted from 0.

    The sample goes on for `megabytes` of silence, which takes no room on the disk.
    """
    hole = megabytes << 20
    wave = np.sin(2 * np.pi * harmonic * np.arange(_FRAMES) / _PERIOD) * 16000
    samples = np.concatenate([wave, np.zeros(46)]).astype("<i2").tobytes()
    phdr = pbag = pgen = inst = ibag = igen = b""
    for number, ((bank, program, name), zones) in enumerate([*presets.items(), ((0, 0, ""), [])]):
        phdr += struct.pack("<20sHHH12x", name.encode(), program, bank, number)
        pbag += struct.pack("<HH", number, 0)
        pgen += struct.pack("<Hh", 41, number)
        inst += struct.pack("<20sH", name.encode(), len(ibag) // 4)
        for zone in zones:
            ibag += struct.pack("<HH", len(igen) // 4, 0)
            igen += b"".join(struct.pack("<Hh", *pair) for pair in (*zone.items(), (53, 0)))
    ibag += struct.pack("<HH", len(igen) // 4, 0)
    shdr = struct.pack(
        "<20s5IBbHH", b"sine", 0, hole // 2 or _FRAMES, 1000, 3000, _RATE, 69, 0, 0, 1
    )
    lists = {
        b"INFO": {b"ifil": struct.pack("<HH", 2, 1), b"INAM": b"sines\0"},
        b"pdta": {
            b"phdr": phdr,
            b"pbag": pbag,
            b"pmod": bytes(10),
            b"pgen": pgen,
            b"inst": inst,
            b"ibag": ibag,
            b"imod": bytes(10),
            b"igen": igen + bytes(4),
            b"shdr": shdr + bytes(46),
        },
    }
    info, pdta = (
        _chunk(b"LIST", name + b"".join(_chunk(*chunk) for chunk in chunks.items()))
        for name, chunks in lists.items()
    )
    sdta = _chunk(b"LIST", b"sdta" + _chunk(b"smpl", samples, hole), hole)
    with Path(path).open("wb") as file:
        file.write(_chunk(b"RIFF", b"sfbk" + info + sdta, hole + len(pdta)))
        file.seek(hole, os.SEEK_CUR)
        file.write(pdta)
    return Path(path).absolute()


def _chunk(name, body, to_come=0):
    return name + struct.pack("<I", len(body) + to_come) + body
