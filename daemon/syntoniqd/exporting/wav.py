"""Rendering a Score to a 24-bit WAV file, by running the live engine's code once at full speed."""

from __future__ import annotations

import math
import os
import time
import wave
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import IO

import numpy as np

from syntoniq.csound.template import TemplateError
from syntoniq.export import ExportError
from syntoniq.export.csound_score import duration
from syntoniq.score.score import Score
from syntoniq.text.diagnostics import Diagnostic, Place
from syntoniqd.audio.block import Frames
from syntoniqd.audio.device import RATE
from syntoniqd.audio.mixing import LONGEST_GAP_SECONDS, LONGEST_TAIL_SECONDS, SILENCE
from syntoniqd.audio.recorder import in_24_bits
from syntoniqd.compiling.prepare import prepare
from syntoniqd.compiling.version import Version
from syntoniqd.csound.binding import MissingCsoundError, library
from syntoniqd.engine.messages import Begin, Controls, RendererLost, TemplateFault, Underrun
from syntoniqd.engine.performance import Performance
from syntoniqd.exporting.sound_files import Track
from syntoniqd.processes.common_messages import Complaint
from syntoniqd.transport.count_in import seconds_before
from syntoniqd.transport.mix import Mix
from syntoniqd.transport.rehearsal import Rehearsal

_PATIENCE = 60
"""The most seconds to wait for Csound's next samples before the export fails."""
_BLOCK = 4096
_MOST_BYTES = 2**32 - 64


def playable(
    score: Score, template: Path | None, soundfont: Path | None
) -> tuple[Version, list[Diagnostic]]:
    try:
        library()
    except MissingCsoundError as error:
        raise ExportError(f"no sound file can be made. {error}") from None
    version, warnings = prepare(score, template, None, soundfont, [])
    if version is None:
        raise TemplateError(next(found for found in warnings if found.severity == "error"))
    piece = replace(version.piece, endless=None, beats=score.beat(score.length))
    return replace(version, piece=piece), warnings


def render(
    version: Version,
    score: Score,
    track: Track,
    file: IO[bytes],
    on_progress: Callable[[float], None],
) -> list[Diagnostic]:
    """Render a WAV into `file`, and return warnings. `on_progress` gets the share that is done."""
    rate, channels = version.orchestra.rate or RATE, version.orchestra.channels
    tempo = version.piece.sheet.tempo
    seconds = seconds_before(version.piece, 0, track.count_in) + duration(score, tempo)
    if (seconds + LONGEST_TAIL_SECONDS) * rate * channels * 3 > _MOST_BYTES:
        raise ExportError(
            f"the piece lasts {seconds / 3600:,.1f} hours, more than a .wav file can hold; "
            "export a region of it"
        )
    mix = Mix(soloed=frozenset(filter(None, [track.alone])))
    rendering = _OfflinePerformance(
        version, rate, Rehearsal(None, 100, track.click, mix), track.count_in
    )
    frames, written = round(seconds * rate), 0
    with closing(rendering), wave.open(file, "wb") as wav:
        wav.setparams((channels, 3, rate, 0, "NONE", ""))
        for block in rendering.until_silence(frames):
            wav.writeframesraw(in_24_bits(block))
            written += len(block)
            on_progress(min(written / max(frames, 1), 1))
        if written > frames + (LONGEST_TAIL_SECONDS - 0.5) * rate:
            rendering.warn(
                f"the sound has not died away {LONGEST_TAIL_SECONDS} s after the end, and is cut"
            )
    return rendering.warnings


class _OfflinePerformance:
    def __init__(self, version: Version, rate: int, rehearsal: Rehearsal, count_in: int) -> None:
        self.warnings: list[Diagnostic] = []
        self._orchestra, self._rate = version.orchestra, rate
        begin = Begin(version, Controls(), rehearsal, "stopped", None)
        in_background = os.getpriority(os.PRIO_PROCESS, 0) > 0
        self._performance = Performance(begin, rate, "low" if in_background else "usual")
        self._performance.transport.play(count_in)

    def until_silence(self, frames: int) -> Iterator[Frames]:
        """Yield the piece's `frames` in blocks, and then its tail until the sound has died away."""
        self._performance.load_renderers(math.inf)
        for start in range(0, frames, _BLOCK):
            yield self._next(min(frames - start, _BLOCK))
        self._performance.end_global_instruments()
        quiet: list[Frames] = []
        for _ in range(LONGEST_TAIL_SECONDS * self._rate // _BLOCK):
            block = self._next(_BLOCK)
            if len(sounding := np.flatnonzero((np.abs(block) > SILENCE).any(axis=1))):
                yield from (*quiet, block[: sounding[-1] + 1])
                quiet, block = [], block[sounding[-1] + 1 :]
            quiet.append(block)
            if len(quiet) > LONGEST_GAP_SECONDS * self._rate / _BLOCK:
                return

    def warn(self, text: str) -> None:
        place = Place(str(self._orchestra.template.path), 1, 1)
        self.warnings.append(Diagnostic("warning", "sound", text, place))

    def close(self) -> None:
        self._performance.close()

    def _next(self, count: int) -> Frames:
        """Render the next frames. Raises if Csound has had to drop a note, or has failed."""
        performance, path = self._performance, self._orchestra.template.path
        deadline = time.monotonic() + _PATIENCE
        block = performance.render(
            count, self._orchestra.channels, lambda: time.monotonic() > deadline
        )
        for event in performance.events:
            match event:
                case TemplateFault(_, Diagnostic() as found):
                    raise TemplateError(replace(found, severity="error"))
                case TemplateFault(_, str(text)) | Complaint(text):
                    self.warn(text)
                case RendererLost(_, cause):
                    raise ExportError(f"Csound {cause} with {path}")
                case Underrun():
                    raise ExportError(
                        f"Csound made no progress in {_PATIENCE} seconds; "
                        f"look for an endless loop in {path}"
                    )
        performance.events.clear()
        return block
