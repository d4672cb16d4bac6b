"""Padding a rendered .wav to its final length, and converting it to the output file's format."""

from __future__ import annotations

import wave
from pathlib import Path
from typing import IO, NamedTuple

from syntoniq.export import ExportError

_COMPRESSED = {
    ".flac": ("FLAC", "PCM_24"),
    ".ogg": ("OGG", "VORBIS"),
    ".oga": ("OGG", "VORBIS"),
    ".mp3": ("MP3", "MPEG_LAYER_III"),
}
_OTHER_FORMATS = {".aac", ".aif", ".aiff", ".caf", ".m4a", ".mp4", ".opus", ".webm", ".wma"}
_BLOCK = 4096


class Track(NamedTuple):
    """The options of one exported sound file: a click, a count-in, or one part alone."""

    click: bool = False
    count_in: int = 0
    alone: str | None = None
    """The only part that is heard."""


def frames_in(wav: IO[bytes]) -> int:
    wav.seek(0)
    with wave.open(wav, "rb") as read:
        return read.getnframes()


def is_compressed(path: Path) -> bool:
    return path.suffix.lower() in _COMPRESSED


def is_misnamed(path: Path) -> bool:
    """Whether the file's suffix names a sound format that the exporter cannot write."""
    return path.suffix.lower() in _OTHER_FORMATS


def convert(wav: IO[bytes], frames: int, path: Path, file: IO[bytes]) -> None:
    """Copy `wav` into `file`, padded with silence to `frames`, in the format that `path` names."""
    try:
        import soundfile
    except (ImportError, OSError) as error:
        raise ExportError(f"cannot write {path}: soundfile does not load: {error}") from None
    kind, coding = _COMPRESSED.get(path.suffix.lower(), ("WAV", "PCM_24"))
    wav.seek(0)
    with soundfile.SoundFile(wav) as read:
        rate, channels = read.samplerate, read.channels
        try:
            written = soundfile.SoundFile(
                file.fileno(), "w", rate, channels, coding, format=kind, closefd=False
            )
        except soundfile.LibsndfileError:
            message = f"cannot write {path}: {kind} cannot hold {channels} channels at {rate} Hz"
            raise ExportError(message) from None
        try:
            with written:
                for start in range(0, frames, _BLOCK):
                    written.write(read.read(min(_BLOCK, frames - start), "int32", fill_value=0))
        except (soundfile.LibsndfileError, AssertionError):  # it asserts that all was written
            raise ExportError(f"cannot write {path}: the disk may be full") from None
