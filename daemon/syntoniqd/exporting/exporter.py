"""Writing a Score's export files. Either all of them are written completely, or none is."""

from __future__ import annotations

import os
import re
import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field, replace
from io import BytesIO
from itertools import combinations
from pathlib import Path
from typing import IO

from syntoniq.csound.template import TemplateError, read_template
from syntoniq.export import ExportError
from syntoniq.export.csd import to_csd
from syntoniq.export.json import to_json
from syntoniq.export.midi import to_midi
from syntoniq.export.scala import to_kbm, to_scl
from syntoniq.export.text import to_text
from syntoniq.instruments.built_in import BUILT_IN, general_midi_bank
from syntoniq.instruments.score_template import template_for
from syntoniq.midi.spec import MidiTuning
from syntoniq.notations import is_score
from syntoniq.score.score import Score
from syntoniq.text.diagnostics import Diagnostic
from syntoniq.text.files import is_same_file
from syntoniq.text.source import UnreadableError, read_bytes
from syntoniqd.audio.recording_lock import is_locked
from syntoniqd.exporting.own_outputs import OwnOutputs
from syntoniqd.exporting.sound_files import Track, convert, frames_in, is_compressed, is_misnamed
from syntoniqd.files.writing import (
    ANYTHING,
    ChangedError,
    Write,
    is_stream,
    refuse_read_only,
    write_files,
)
from syntoniqd.log import ignoring
from syntoniqd.settings.load import PROJECT_FILE, user_file

_TEXT_FORMATS = {"json": to_json, "text": to_text, "scl": to_scl, "kbm": to_kbm}
_STEM = "stem "
_PLAIN = Track()


@dataclass(frozen=True)
class Exporter:
    """Writes the outputs, named as in `ExportSettings`. Raises ExportError or TemplateError."""

    score: Score
    dependencies: Sequence[Path]
    """The other files that the score was compiled from."""
    on_warning: Callable[[Diagnostic], None]
    on_progress: Callable[[float], None] = lambda share: None
    template: Path | None = None
    """A template to use in place of the score's own."""
    spared: Mapping[Path, str] = field(default_factory=dict)
    """The files that the project reads, which no output may overwrite, each with a description."""
    soundfont: Path | None = None
    """The General MIDI bank that the `soundfont` setting names."""
    track: Track = _PLAIN
    midi_tuning: MidiTuning = "mpe"
    own_outputs: OwnOutputs | None = None
    """The record of which files earlier exports wrote, so that only those files are replaced.

    With None, an output replaces any file that is not otherwise protected.
    """

    def write_with_stems(self, outputs: Mapping[str, Path], folder: Path) -> list[Path]:
        """Write the outputs, and a file for each part in `folder`, in the `wav` output's format."""
        suffix = wav.suffix if (wav := outputs.get("wav")) and is_compressed(wav) else ".wav"
        stems = {
            f"{_STEM}{part}": folder / (re.sub(r"[^\w.-]", "_", part) + suffix)
            for part in self.score.parts
        }
        if not stems:
            raise ExportError("there are no stems to write: no part has a note")
        with _made_for_stems(folder):
            return self.write({**outputs, **stems})

    def write(self, outputs: Mapping[str, Path]) -> list[Path]:
        """Write all the outputs or none, and return the files that were written."""
        self._check(outputs)
        seen = {}
        with ignoring(UnreadableError):  # which `_content` reports
            seen = {n: read_bytes(p) for n, p in outputs.items() if self._refreshes_template(n, p)}
        with ExitStack() as opened:
            sounds = {n: path for n, path in outputs.items() if n == "wav" or n.startswith(_STEM)}
            made = self._sounds(sounds, opened) if sounds else {}
            made |= {n: self._content(n, path) for n, path in outputs.items() if n not in sounds}
            planned = (self._planned(path, made[n], seen.get(n)) for n, path in outputs.items())
            writes = list(filter(None, planned))
            try:
                write_files(writes)
            except OSError as error:
                if isinstance(error, ChangedError) and seen and self.own_outputs:
                    return []  # the template was saved, which starts another export
                raise ExportError(f"cannot write {error.filename}: {error.strerror}") from None
        return [write.path for write in writes]

    def _planned(self, path: Path, content: IO[bytes], template: bytes | None) -> Write | None:
        """Plan the write of one output, or return None if the file is already up to date.

        If the output is the score's own template, `template` is that file's old content.
        """
        if template is not None:
            is_needless = self.own_outputs and content.read() == template
            return None if is_needless else Write(path, content, template)
        if self.own_outputs and not is_stream(path):
            with _writing(path):
                return self.own_outputs.make_way(path, content)
        return Write(path, content, ANYTHING)

    def _check(self, outputs: Mapping[str, Path]) -> None:
        """Raise `ExportError` for an output that would overwrite an input, or cannot be written.

        This runs first, so that an export does not fail only after a long render.
        """
        refuse_clashes(outputs)
        inputs = self._inputs()
        for name, path in outputs.items():
            for source, role in inputs.items():
                if is_same_file(path, source) and not self._refreshes_template(name, path):
                    raise ExportError(f"the {name} output {path} would overwrite {role}")
            if os.path.isfile(path) and is_score(Path(os.path.realpath(path))):
                raise ExportError(f"the {name} output {path} would overwrite a score")
            if Path(os.path.realpath(path)).name == PROJECT_FILE or is_same_file(path, user_file()):
                raise ExportError(f"the {name} output {path} would overwrite the settings")
            if is_locked(path):
                raise ExportError(f"the {name} output {path} is being recorded to")
            with _writing(path):
                refuse_read_only(path)
                if path.is_dir():
                    raise ExportError(f"cannot write {path}: it is a folder")
                if not path.parent.is_dir():
                    raise ExportError(f"cannot write {path}: there is no folder {path.parent}")

    @property
    def _template_path(self) -> Path | None:
        return self.template or self.score.template_path

    def _refreshes_template(self, name: str, path: Path) -> bool:
        """Whether this is the Csound output, and its path is that of the score's own template.

        Writing such an output only updates the notes in the template.
        """
        template = self._template_path
        return name == "csound" and template is not None and is_same_file(path, template)

    def _inputs(self) -> dict[Path, str]:
        inputs = dict(self.spared)
        inputs |= dict.fromkeys(self.dependencies, "a file that the score reads")
        if bank := general_midi_bank(self.soundfont):
            inputs[bank] = "the General MIDI bank"
        for template in filter(None, (self.score.template_path, self.template)):
            read: list[Path] = []
            with ignoring(TemplateError):  # reported only by an output that needs the template
                read_template(template, read)
            inputs |= dict.fromkeys(read, "a file that the template reads")
            inputs[template] = "its template"
        return inputs | {BUILT_IN: "the built-in template", self.score.source.path: "the score"}

    def _sounds(self, outputs: Mapping[str, Path], opened: ExitStack) -> dict[str, IO[bytes]]:
        """Render the sound outputs into temporary files, all of one length."""
        from syntoniqd.exporting.wav import playable, render  # the only outputs that need numpy

        version, warnings = playable(self.score, self._template_path, self.soundfont)
        warnings += [_misnamed(path) for path in outputs.values() if is_misnamed(path)]
        made: dict[str, IO[bytes]] = {}

        def progress(share: float) -> None:
            self.on_progress((len(made) + share) / len(outputs))

        for name, path in outputs.items():
            track = self.track._replace(alone=name.partition(_STEM)[2] or None)
            with _writing(path):
                file = opened.enter_context(_nameless_beside(path))
                warnings += render(version, self.score, track, file, progress)
            made[name] = file
        self._warn(list(dict.fromkeys(warnings)))
        longest = max(map(frames_in, made.values()))
        for name, path in outputs.items():
            if is_compressed(path) or frames_in(made[name]) < longest:
                with _writing(path), made[name] as wav:
                    made[name] = opened.enter_context(_nameless_beside(path))
                    convert(wav, longest, path, made[name])
        return made

    def _content(self, name: str, path: Path) -> IO[bytes]:
        if name == "midi":
            data, warnings = to_midi(self.score, self.midi_tuning)
            self._warn(warnings)
            return BytesIO(data)
        if name == "csound":
            template, warnings = template_for(self.score, self._template_path, self.soundfont, [])
            self._warn(warnings)
            return _encoded(to_csd(self.score, template, _folder_of(path)))
        return _encoded(_TEXT_FORMATS[name](self.score))

    def _warn(self, warnings: list[Diagnostic]) -> None:
        for warning in warnings:
            self.on_warning(warning)


def refuse_clashes(outputs: Mapping[str, Path]) -> None:
    for (one, path), (other, second) in combinations(outputs.items(), 2):
        if is_same_file(path, second) and not is_stream(path):
            raise ExportError(f"the {one} and {other} outputs are both {path}")


def _misnamed(path: Path) -> Diagnostic:
    said = f"{path.suffix} cannot be written, so this file holds WAV"
    found = Diagnostic.of_file(path, "sound", said, "end its name in .wav, .flac, .ogg or .mp3")
    return replace(found, severity="warning")


@contextmanager
def _made_for_stems(folder: Path) -> Iterator[None]:
    """Make the folder for stems, and remove what was made if the export fails."""
    if os.path.exists(folder) and not os.path.isdir(folder):
        raise ExportError(f"cannot write stems into {folder}: it is not a folder")
    missing = [one for one in (folder, *folder.parents) if not os.path.lexists(one)]
    try:
        with _writing(folder):
            folder.mkdir(parents=True, exist_ok=True)
        yield
    except BaseException:
        for made in missing:
            with ignoring(OSError):
                made.rmdir()
        raise


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise ExportError(f"cannot write {path}: {error.strerror}") from None


def _folder_of(path: Path) -> Path | None:
    return None if is_stream(path) else Path(os.path.realpath(path)).parent


def _nameless_beside(path: Path) -> IO[bytes]:
    """Open a temporary file beside `path`, which leaves nothing behind however a render ends."""
    return tempfile.TemporaryFile(dir=_folder_of(path))


def _encoded(text: str) -> BytesIO:
    return BytesIO(text.encode(errors="surrogateescape"))
