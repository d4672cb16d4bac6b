"""The messages between the daemon and the score engine."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import NamedTuple

from syntoniq.text.diagnostics import Diagnostic
from syntoniqd.audio.device import Device
from syntoniqd.compiling.version import Version
from syntoniqd.csound.orchestra import Orchestra
from syntoniqd.processes.common_messages import Complaint, Panic
from syntoniqd.settings.schema import MidiOutSettings, ReloadAt
from syntoniqd.transport.events import Ended, LoopOpened, Marked, Wrapped
from syntoniqd.transport.loop import Loop
from syntoniqd.transport.piece import Piece
from syntoniqd.transport.rehearsal import Rehearsal
from syntoniqd.transport.transport import State


@dataclass(frozen=True)
class Controls:
    """The engine's settings that act at once, and hold for every score."""

    volume: float = 100
    reload_at: ReloadAt = "mark"
    midi_out: MidiOutSettings = field(default_factory=MidiOutSettings)
    comparing: bool = False

    @property
    def boundary(self) -> ReloadAt:
        """The kind of place at which a new version takes over: a mark, a beat or the loop's end.

        While two versions are being compared, it is always the loop's end.
        """
        return "loop" if self.comparing else self.reload_at


class Open(NamedTuple):
    """Tells the engine which audio output it renders for.

    It is the first message, and is sent again when the output changes in anything but its rate.
    """

    device: Device
    recording: bool


class Begin(NamedTuple):
    """Tells the engine to start the performance. It is sent before any `Steering` order."""

    version: Version
    controls: Controls
    rehearsal: Rehearsal
    state: State
    beat: float | None


class Arm(NamedTuple):
    version: Version


class Rehearse(NamedTuple):
    """Tells the engine a score's rehearsal: its loop, tempo, click and mix.

    If the score is playing, the mix and click change at once. The loop and tempo apply when the
    score takes over.
    """

    score: str
    rehearsal: Rehearsal


class Play(NamedTuple):
    place: str | None = None
    count_in: int = 0


class Halt(NamedTuple):
    rewind: bool


class Hold(NamedTuple):
    place: str | None = None


class Retemper(NamedTuple):
    """Tells the engine to replace a piece with this retuned copy, which has the same version."""

    piece: Piece


class GivePitches(NamedTuple):
    place: str | None


class Goto(NamedTuple):
    place: str
    now: bool


class SetLoop(NamedTuple):
    loop: Loop | None
    now: bool


class SetTempo(NamedTuple):
    percent: float


class RestateMidi(NamedTuple):
    """Asks the engine to send the sounding notes again, to a new or out-of-step MIDI process."""


class Substitute(NamedTuple):
    """Tells the engine which template to use in place of one whose renderer was lost.

    It answers `RendererLost`. The two templates may be the same, to try the lost one again.
    """

    lost: Orchestra
    instead: Orchestra

    def applied_to(self, version: Version) -> Version:
        return (
            replace(version, orchestra=self.instead) if version.orchestra == self.lost else version
        )


Move = Play | Halt | Hold | GivePitches | Goto | SetLoop
Steering = Arm | Controls | Rehearse | Retemper | Move | SetTempo | Panic | RestateMidi | Substitute
Order = Open | Begin | Steering


@dataclass(frozen=True)
class Position:
    """The engine's place in the score, with its playing state, tempo and loop.

    The place is `lead` seconds ahead of what the loudspeaker is playing.
    """

    state: State = "stopped"
    version: int | None = None
    beat: float = 0
    seconds: float = 0
    """The seconds from the start of the piece, at the written tempo."""
    mark: str | None = None
    bpm: float = 0
    tempo_percent: float = 100
    loop: tuple[float, float] | None = None
    pending_jump: str | None = None
    pending_loop: str | None = None
    takeover: tuple[float, str | None] | None = None
    """The beat and mark at which the armed (waiting) version will start to play."""
    sounding: tuple[float, ...] = ()
    holding: bool = False
    count_in: int = 0
    missed: int = 0
    lead: float = 0


class TookOver(NamedTuple):
    version: int
    mark: str | None


class Armed(NamedTuple):
    """Reports that a version is ready to take over, with its new renderer if it needs one."""

    version: int


class RendererLost(NamedTuple):
    orchestra: Orchestra
    cause: str
    by_template: bool


class TemplateFault(NamedTuple):
    """Something that went wrong with a template as it played."""

    orchestra: Orchestra
    about: Diagnostic | str

    def as_diagnostic(self) -> Diagnostic:
        if isinstance(self.about, Diagnostic):
            return self.about
        found = Diagnostic.of_file(self.orchestra.template.path, "sound", self.about)
        return replace(found, severity="warning")


class Underrun(NamedTuple):
    """Reports that the engine did not render the score in time for the audio output."""

    grew: bool = False
    """Whether the engine now renders further ahead because of this underrun."""


EngineEvent = (
    Armed
    | TookOver
    | Marked
    | Wrapped
    | Ended
    | LoopOpened
    | RendererLost
    | Underrun
    | Complaint
    | TemplateFault
)


class Failing(NamedTuple):
    """Reports that the engine hung or crashed while playing `version`. It is the last message."""

    version: int
    hung: bool


class EngineReport(NamedTuple):
    orders_done: int
    position: Position
    events: list[EngineEvent]
    lookahead: float
    """How far the engine renders ahead of the output, in seconds."""
    heard_at: float = 0
    """When the position reaches the loudspeaker, on the monotonic clock."""
