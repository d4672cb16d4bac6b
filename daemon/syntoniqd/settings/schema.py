"""Every setting, with its type and default. config/syntoniqd.yaml explains each."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

ReloadAt = Literal["mark", "loop", "beat"]
Output = Literal["auto", "jack", "pulse", "alsa", "portaudio", "null"]
MidiApi = Literal["auto", "alsa", "jack"]

TEMPO_PERCENT = (1, 1000)
VOLUME_PERCENT = (0, 200)
BUFFER_FRAMES = (16, 8192)


@dataclass(frozen=True)
class AudioSettings:
    output: Output = "auto"
    device: str | None = None
    buffer: int = 256


@dataclass(frozen=True)
class KeyboardSettings:
    enabled: bool = True
    midi_api: MidiApi = "auto"
    output: Literal["csound", "midi", "both"] = "csound"
    tuning: Literal["mpe", "mts"] = "mpe"
    piano: Literal["degrees", "nearest"] = "degrees"
    follow_part: str | None = None
    template: Path | None = None


@dataclass(frozen=True)
class WebSettings:
    enabled: bool = True
    port: int = 8440


@dataclass(frozen=True)
class ExportSettings:
    """Where to keep each output. `{name}` in a path stands for the score's name."""

    json: Path | None = None
    text: Path | None = None
    csound: Path | None = None
    midi: Path | None = None
    wav: Path | None = None
    scl: Path | None = None
    kbm: Path | None = None


@dataclass(frozen=True)
class Settings:
    score: Path | None = None
    loop: str | None = ".."
    """None plays once."""
    tempo_percent: float = 100
    volume: float = 100
    click: bool = False
    reload_at: ReloadAt = "mark"
    audio: AudioSettings = field(default_factory=AudioSettings)
    keyboard: KeyboardSettings = field(default_factory=KeyboardSettings)
    web: WebSettings = field(default_factory=WebSettings)
    export: ExportSettings = field(default_factory=ExportSettings)
