"""The events that the transport produces, and that the renderers and the MIDI sender play.

The events of one voice come in order. An event's `time` is seconds on the output's clock.
"""

from typing import NamedTuple

from syntoniq.csound.cue_sheet import Lane, Part
from syntoniq.score.score import NoteAttributes, Reverb
from syntoniqd.transport.piece import Piece

Voice = tuple[str, int]
"""A part and a note number."""

TICKS_A_BEAT = 24


class Slide(NamedTuple):
    """A pitch or level that moves exponentially from `value` to `target` over `seconds`.

    With no `seconds`, the value is steady.
    """

    value: float
    target: float = 0
    seconds: float = 0

    def after(self, seconds: float) -> float:
        progress = min(1, seconds / self.seconds) if self.seconds else 0
        return self.value * (self.target / self.value) ** progress if progress else self.value

    def times(self, factor: float) -> "Slide":
        if factor == 1:
            return self
        return (
            Slide(self.value * factor, self.target * factor, self.seconds) if factor else Slide(0)
        )


class Strike(NamedTuple):
    time: float
    voice: Voice
    pitch: Slide
    attributes: NoteAttributes
    seconds: float
    """The note's expected length. It really lasts until its `Release`."""
    sustained: bool = False
    """Whether a steady tone replaces the part's instrument, whose sound would die away."""


class Retune(NamedTuple):
    time: float
    voice: Voice
    pitch: Slide


class Carry(NamedTuple):
    """An event that keeps a note sounding into another version or loop pass, for `seconds` more."""

    time: float
    voice: Voice
    pitch: Slide
    attributes: NoteAttributes
    seconds: float


class Release(NamedTuple):
    time: float
    voice: Voice


class Level(NamedTuple):
    time: float
    part: str
    level: Slide
    gain: float = 1
    """The factor that the musician's mix gives the part. It is already applied to `level`."""


class Cast(NamedTuple):
    """An event that tells a player which parts and voices the score has, and its reverb.

    The engine makes a `Cast` from each `Entered` event.
    """

    time: float
    parts: dict[str, Part]
    lanes: tuple[Lane, ...] = ()
    reverb: Reverb | None = None


class Cut(NamedTuple):
    """An event that silences every note at once. The engine makes it for the `panic` command."""

    time: float


class Click(NamedTuple):
    time: float
    accent: bool


class Tick(NamedTuple):
    """A tick of MIDI's clock, counted from the top of the piece."""

    time: float
    number: int


class Entered(NamedTuple):
    """An event which says that playing goes on from a new place, or in a new version.

    The events for the levels and notes at that place follow it.
    """

    time: float
    piece: Piece


class Swapped(NamedTuple):
    time: float
    piece: Piece
    mark: str | None


class Marked(NamedTuple):
    time: float
    label: str
    beat: float


class Wrapped(NamedTuple):
    time: float
    beat: float
    tempo_percent: float


class Ended(NamedTuple):
    time: float


class LoopOpened(NamedTuple):
    time: float
    problem: str
    text: str


PartEvent = Strike | Retune | Carry | Release | Level
Progress = Swapped | Marked | Wrapped | Ended | LoopOpened
Event = PartEvent | Click | Entered | Progress | Tick
