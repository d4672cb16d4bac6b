"""What the daemon and the keyboard's process say to each other."""

from __future__ import annotations

import pickle
from enum import Enum
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

if TYPE_CHECKING:
    from syntoniq.capturing.phrase import PlayedPitch
    from syntoniq.score.score_tunings import ScoreTunings
    from syntoniq.tuning.pitch import Pitch
    from syntoniqd.client import Json
    from syntoniqd.settings.schema import Binding, KeyboardSettings

KINDS = ("launchpad", "hexboard", "piano")


class Control(Enum):
    """The control buttons that every keyboard offers, such as sustain and octave up."""

    OCTAVE_UP = "octave-up"
    OCTAVE_DOWN = "octave-down"
    SUSTAIN = "sustain"
    SHIFT = "shift"
    TRANSPOSE = "transpose"
    RESET = "reset"
    PRINT = "print"


def unpickled_on_arrival(data: bytes) -> Any:
    """Wrap pickled bytes so that the process which receives them gets the unpickled object.

    Its reading thread unpickles them, so large tunings cost the daemon nothing and delay no key.
    """
    return _Pickled(data)


class _Pickled:
    def __init__(self, data: bytes) -> None:
        self._data = data

    def __reduce__(self) -> tuple[Any, ...]:
        return pickle.loads, (self._data,)


# To the keyboard.


class Setup(NamedTuple):
    keyboard: KeyboardSettings
    controls: tuple[Binding, ...]


class ActiveScore(NamedTuple):
    score_tunings: ScoreTunings | None
    sections: list[str]
    exists: bool = True
    """False if no score plays, and the tunings only say how the keys are tempered."""


class LayoutFiles(NamedTuple):
    all_tunings: list[ScoreTunings]


class ScalaLayout(NamedTuple):
    tunings: ScoreTunings | None


class Playhead(NamedTuple):
    beat: float
    sounding: list[float]
    playing: bool


class Transposition(NamedTuple):
    factor: float


class Learning(NamedTuple):
    """Tells the keyboard's process whether to report every press of a MIDI key or controller.

    Otherwise it reports only the presses that are bound to commands.
    """

    on: bool


class Ask(NamedTuple):
    """Asks for the list of layouts, after choosing one if it is named."""

    number: int
    layout: str | None


class BrowserChoice(NamedTuple):
    """Sets a browser keyboard's kind and layout, and opens that keyboard if it is new."""

    browser: int
    kind: str | None
    layout: str | None


class BrowserKey(NamedTuple):
    browser: int
    row: int
    col: int
    down: bool


class BrowserControl(NamedTuple):
    browser: int
    control: Control


class BrowserClosed(NamedTuple):
    browser: int


class PromptChord(NamedTuple):
    prompt: int
    notes: dict[int, tuple[Pitch, str]]
    """The pitch and name of every note that the chord prompt holds, by the note's number."""


class StrikeAgain(NamedTuple):
    """Asks the keyboard to strike its held notes again, since the keys' sound has restarted."""


# Either way.


class Choices(NamedTuple):
    layouts: dict[str, str]
    """The chosen layouts, by kind of keyboard and by each device that chose on its own buttons."""


# From the keyboard.


class Event(NamedTuple):
    event: Json


class MidiProblem(NamedTuple):
    """Why there is no MIDI, or None when there is."""

    message: str | None


class Request(NamedTuple):
    command: str
    arguments: Json


class KeysPlayed(NamedTuple):
    events: list[tuple[int, float, PlayedPitch | None]]
    """The presses and releases, each as (note number, monotonic time, pitch or None on release)."""
    afresh: bool = False
    """Whether the keyboard's process has just started, so that no earlier key is down."""


class Press(NamedTuple):
    device: str
    channel: int
    """The MIDI channel, counted from 1."""
    kind: Literal["controller", "note"]
    number: int

    def fits(self, binding: Binding) -> bool:
        return (
            self.number == getattr(binding, self.kind)
            and binding.channel in (None, self.channel)
            and (binding.device or "").casefold() in self.device.casefold()
        )


class Connected(NamedTuple):
    devices: list[Json]


class Answer(NamedTuple):
    number: int
    result: Json
    error: str | None = None


class View(NamedTuple):
    browser: int
    view: Json


class PromptSilenced(NamedTuple):
    prompt: int
    strikes: list[int]
