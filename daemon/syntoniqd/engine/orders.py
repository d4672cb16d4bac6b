"""The messages between the daemon and the score engine."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from syntoniq.diagnostics import Diagnostic
from syntoniqd.audio.device import Device
from syntoniqd.audio.orchestra import Orchestra
from syntoniqd.compiling.version import Version
from syntoniqd.settings.schema import AudioSettings, ReloadAt
from syntoniqd.transport.events import Ended, LoopOpened, Marked, Wrapped
from syntoniqd.transport.loop import Loop
from syntoniqd.transport.transport import State
from syntoniqd.transport.voices import Mix

Blame = Literal["template", "unknown", "output", "outside"]


@dataclass(frozen=True)
class Controls:
    """What acts at once, and holds through every reload and restart."""

    volume: float = 100
    mix: Mix = field(default_factory=Mix)
    click: bool = False
    reload_at: ReloadAt = "mark"


class Open(NamedTuple):
    """The first order, and again for each change of output."""

    audio: AudioSettings
    orchestra: Orchestra | None
    recording: bool
    frozen: str | None = None
    """An output that has stopped answering, and would hang whoever opens it."""


class Begin(NamedTuple):
    """Comes before any of the orders below."""

    version: Version
    controls: Controls
    tempo_percent: float
    loop: Loop | None
    state: State
    beat: float | None


class Arm(NamedTuple):
    version: Version


class Play(NamedTuple):
    place: str | None = None


class Halt(NamedTuple):
    rewind: bool


class Goto(NamedTuple):
    place: str
    now: bool


class SetLoop(NamedTuple):
    loop: Loop | None
    now: bool


class SetTempo(NamedTuple):
    percent: float


class Panic(NamedTuple):
    pass


class Quit(NamedTuple):
    pass


Steering = Arm | Controls | Play | Halt | Goto | SetLoop | SetTempo | Panic
Order = Open | Begin | Steering | Quit


@dataclass(frozen=True)
class Position:
    """Where the transport is. That is a little ahead of the loudspeaker: `lead` seconds."""

    state: State = "stopped"
    version: int | None = None
    beat: float = 0
    mark: str | None = None
    bpm: float = 0
    tempo_percent: float = 100
    loop: tuple[float, float] | None = None
    pending_jump: str | None = None
    pending_loop: str | None = None
    takeover: tuple[float, str | None] | None = None
    """The beat and mark at which the armed version is due."""
    sounding: tuple[float, ...] = ()
    count_in: int = 0
    missed: int = 0
    lead: float = 0


class TookOver(NamedTuple):
    version: int
    mark: str | None


class Opened(NamedTuple):
    device: Device
    problem: str | None


class Trouble(NamedTuple):
    """Csound stopped by itself."""

    cause: str
    blame: Blame


Tidings = TookOver | Marked | Wrapped | Ended | LoopOpened | Opened | Trouble | Diagnostic


class Bulletin(NamedTuple):
    orders_done: int
    position: Position
    tidings: list[Tidings]
