"""What a renderer's process is asked, and what it answers. Each request has one answer."""

from __future__ import annotations

from typing import Literal, NamedTuple

from syntoniq.score.score import Fields, Instrument
from syntoniq.text.diagnostics import Diagnostic
from syntoniqd.csound.orchestra import Orchestra
from syntoniqd.transport.events import Cast, Cut, PartEvent

Priority = Literal["real-time", "usual", "low"]


class Load(NamedTuple):
    """The first request, to load a template. Its answer is `Ready`, `Refused` or `NoCsound`."""

    orchestra: Orchestra
    rate: int | None
    priority: Priority = "usual"


class Ready(NamedTuple):
    rate: int
    channels: int
    lead: int
    """How far ahead the renderer needs its events, in frames past the end of each `Render`."""


class Refused(NamedTuple):
    diagnostics: list[Diagnostic]


class NoCsound(NamedTuple):
    message: str


class Globals(NamedTuple):
    """An event that sets which Csound instruments run all the time, such as a reverb or a mixer.

    These are the score's global instruments. They run from `time` on, and play no notes of a part.
    """

    time: float
    instruments: tuple[Instrument, ...]


Event = PartEvent | Cast | Globals | Cut


class Render(NamedTuple):
    """Asks the renderer to play `events` and return `frames` frames, from the frame `start`.

    `start` is on the events' clock. Frames skipped since the last request take no time in Csound.
    """

    start: int
    frames: int
    events: list[Event]


class Rendered(NamedTuple):
    data: bytes
    """The samples, as interleaved 32-bit floats."""
    complaints: list[Diagnostic]


class Try(NamedTuple):
    """Asks the renderer to test its template by playing one note on each instrument in `played`.

    The instruments in `standing`, such as a reverb or a mixer, run throughout the test.
    """

    played: tuple[tuple[Instrument, Fields], ...]
    standing: tuple[Instrument, ...]


class Tried(NamedTuple):
    errors: list[Diagnostic]
    drones: bool
    peaks: list[float]
    """The peak level of a trial note on each instrument that was played."""
    full_scale: float


class Missing(NamedTuple):
    """The answer to `Try` when the template lacks some of the instruments."""

    instruments: list[Instrument]


class Lost(NamedTuple):
    """The answer to any request when the renderer has died or hung."""

    cause: str
    """What went wrong, as the end of a sentence that starts with "Csound"."""
    by_template: bool
