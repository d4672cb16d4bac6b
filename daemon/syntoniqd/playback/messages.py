"""What the daemon and a process that holds an output say to each other."""

from __future__ import annotations

from typing import NamedTuple

from syntoniq.score.score import Instrument, Reverb
from syntoniqd.audio.device import Device, Request
from syntoniqd.csound.orchestra import Orchestra

# To the process.


class KeysInstrument(NamedTuple):
    orchestra: Orchestra
    instrument: Instrument = 1
    reverb: Reverb | None = None


class Keys(NamedTuple):
    """How the keys sound, and whether they are recorded."""

    played: KeysInstrument
    gain: float
    recording: bool


class Setup(NamedTuple):
    """Configures a playback process.

    It is the first message, and is sent again when the channels, the buffer or `keys` change.
    """

    request: Request
    best: str | None
    """The most preferred audio system that has opened so far, which a new process waits for."""
    keys: Keys | None
    """The settings for sounding the keys, or None if the process is to play the score instead."""


# From the process, besides a `Routing` and blocks of audio.


class Opened(NamedTuple):
    """Reports which audio output is open. It is sent again whenever one of its fields changes."""

    device: Device
    problem: str | None = None
    """Why there is no sound."""
    urgent: str | None = None
    """The part of `problem` that the user has to hear at once."""


class Underruns(NamedTuple):
    """Reports how many underruns there were since the last such message."""

    number: int


class KeysReady(NamedTuple):
    pass


class TemplateFailed(NamedTuple):
    cause: str
    """What went wrong, as the end of a sentence that starts with "Csound"."""
