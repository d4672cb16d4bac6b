"""Every setting, with its type and default. config/syntoniqd.yaml explains each."""

from collections.abc import Iterator
from dataclasses import Field, dataclass, field, fields, is_dataclass
from pathlib import Path
from typing import Any, Literal

from syntoniq.text.diagnostics import Place
from syntoniqd.commands.table import TEMPO_PERCENT, VOLUME_PERCENT

ReloadAt = Literal["mark", "loop", "bar", "beat"]
OutputName = Literal["auto", "jack", "pulse", "alsa", "portaudio", "null"]
MidiApi = Literal["auto", "alsa", "jack"]

BUFFER_FRAMES = (16, 8192)
PORTS = (0, 65535)
BEND_SEMITONES = (1, 96)


@dataclass(frozen=True)
class AudioSettings:
    output: OutputName = "auto"
    device: str | None = None
    buffer: int = field(default=256, metadata={"range": BUFFER_FRAMES})


@dataclass(frozen=True)
class KeyboardSettings:
    enabled: bool = True
    midi_api: MidiApi = "auto"
    output: Literal["csound", "midi", "both"] = "csound"
    tuning: Literal["mpe", "mts"] = "mpe"
    piano: Literal["degrees", "nearest", "channels"] = "degrees"
    bend_range: int = field(default=2, metadata={"range": BEND_SEMITONES})
    ignore: tuple[str, ...] = ()
    follow_part: str | None = None
    instrument: str | None = field(default=None, metadata={"instrument": True})
    template: Path | None = None


@dataclass(frozen=True)
class MidiOutSettings:
    parts: tuple[str, ...] = ()
    tuning: Literal["mpe", "mts"] = "mpe"
    bend_range: int = field(default=48, metadata={"range": BEND_SEMITONES})
    connect: tuple[str, ...] = ()
    offset_ms: int = field(default=0, metadata={"range": (-250, 500)})
    clock: bool = False

    @property
    def is_on(self) -> bool:
        return bool(self.parts) or self.clock

    def takes(self, part: str) -> bool:
        return part in self.parts or "all" in self.parts


@dataclass(frozen=True)
class WebSettings:
    enabled: bool = True
    port: int = field(default=8440, metadata={"range": PORTS})


@dataclass(frozen=True)
class ExportSettings:
    """The path of the file to export after each save, for each format.

    `{name}` in a path stands for the score's name.
    """

    json: Path | None = None
    text: Path | None = None
    csound: Path | None = None
    midi: Path | None = None
    wav: Path | None = None
    scl: Path | None = None
    kbm: Path | None = None


@dataclass(frozen=True)
class Binding:
    """One entry of the `controls` setting, which binds a MIDI controller or note to a command."""

    command: str | None = None
    controller: int | None = field(default=None, metadata={"range": (0, 127)})
    note: int | None = field(default=None, metadata={"range": (0, 127)})
    channel: int | None = field(default=None, metadata={"range": (1, 16)})
    device: str | None = None
    """Text that the MIDI device's name must contain, in any letter case."""
    place: Place | None = field(default=None, compare=False)
    """The command's place in the settings file, for reporting errors that are found in it later."""


@dataclass(frozen=True)
class Settings:
    score: Path | None = None
    loop: str | None = field(default="..", metadata={"on": ".."})
    """The range to loop. None plays the piece once."""
    tempo_percent: float = field(default=100, metadata={"range": TEMPO_PERCENT})
    volume: float = field(default=100, metadata={"range": VOLUME_PERCENT})
    click: bool = False
    reload_at: ReloadAt = "mark"
    soundfont: Path | None = None
    controls: tuple[Binding, ...] = ()
    audio: AudioSettings = field(default_factory=AudioSettings)
    keyboard: KeyboardSettings = field(default_factory=KeyboardSettings)
    midi_out: MidiOutSettings = field(default_factory=MidiOutSettings)
    web: WebSettings = field(default_factory=WebSettings)
    export: ExportSettings = field(default_factory=ExportSettings)
    origins: dict[str, Path] = field(default_factory=dict, compare=False)
    """The file that gave each setting, by dotted key. This field is not a setting."""


def each_setting(settings: Any, prefix: str = "") -> Iterator[tuple[str, Field[Any], Any]]:
    """The dotted key, declaration and value of each setting."""
    for declared in fields(settings):
        value = getattr(settings, declared.name)
        if is_dataclass(value):
            yield from each_setting(value, f"{prefix}{declared.name}.")
        elif declared.compare:
            yield prefix + declared.name, declared, value
