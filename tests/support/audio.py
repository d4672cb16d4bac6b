"""Listening by measuring."""

import struct
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

RATE = 48000
METER = Path(__file__).with_name("meter.csd")
"""A template whose left channel is the sum of the sounding frequencies / 10000."""


class Run(NamedTuple):
    """A stretch of the meter's output at one frequency, in samples."""

    start: int
    end: int
    hz: float


def runs(samples, shortest=64):
    """What the meter played, without silences and changeovers shorter than `shortest`."""
    hz = np.round(np.asarray(samples, dtype=float) * 10000, 2)
    edges = [0, *(np.flatnonzero(np.diff(hz)) + 1), len(hz)]
    return [
        Run(int(start), int(end), float(hz[start]))
        for start, end in pairwise(edges)
        if end - start >= shortest and hz[start]
    ]


def pitch(samples, rate=RATE):
    """The frequency of the strongest partial."""
    size = 1 << (8 * len(samples)).bit_length()
    spectrum = np.log(np.abs(np.fft.rfft(samples * np.hanning(len(samples)), size)) + 1e-12)
    peak = int(np.argmax(spectrum[1:-1])) + 1
    below, at, above = spectrum[peak - 1 : peak + 2]
    return (peak + 0.5 * (below - above) / (below - 2 * at + above or 1)) * rate / size


def steady_pitch(samples):
    """None unless they are one unbroken tone. A stall leaves a gap, or shifts the phase."""
    if not len(samples) or not all(part.any() for part in np.array_split(samples, 64)):
        return None
    whole, halves = pitch(samples), map(pitch, np.array_split(samples, 2))
    return whole if all(abs(cents(half, whole)) < 1 for half in halves) else None


def cents(hz, reference):
    return 1200 * np.log2(hz / reference)


def read_wav(path):
    """A 24-bit recording, a row for each frame, even while it is being written."""
    data = Path(path).read_bytes()
    if len(data) < 44:
        return np.zeros((0, 2))
    (channels,) = struct.unpack_from("<H", data, data.index(b"fmt ") + 10)
    body = data[data.index(b"data") + 8 :]
    triples = np.frombuffer(body[: len(body) - len(body) % (3 * channels)], np.uint8).reshape(-1, 3)
    padded = np.zeros((len(triples), 4), np.uint8)
    padded[:, 1:] = triples
    return padded.view("<i4").reshape(-1, channels) / 2**31


def during(samples, start, end):
    """From one second to another."""
    return samples[round(start * RATE) : round(end * RATE)]


def decibels(samples):
    return 10 * np.log10(np.mean(np.square(samples)) + 1e-20)


def strength(samples, hz):
    """The amplitude of one partial."""
    window = np.hanning(len(samples))
    turns = np.exp(-2j * np.pi * hz * np.arange(len(samples)) / RATE)
    return 2 * abs(np.sum(samples * window * turns)) / window.sum()


def pitch_near(samples, hz):
    """The frequency of the strongest partial within a third of `hz`."""
    spectrum = np.fft.rfft(samples * np.hanning(len(samples)))
    bins = np.fft.rfftfreq(len(samples), 1 / RATE)
    return pitch(np.fft.irfft(spectrum * (np.abs(np.log2((bins + 1e-9) / hz)) < 1 / 3)))
