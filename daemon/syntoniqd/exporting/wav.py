"""A Score as a 24-bit sound file, which ends when the last tail has died away."""

from __future__ import annotations

import math
import wave
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import IO

import numpy as np
from numpy.typing import NDArray

from syntoniq.diagnostics import Diagnostic
from syntoniq.export import ExportError
from syntoniq.export.csound import duration, statements
from syntoniq.export.cues import too_high
from syntoniq.score import Score
from syntoniq.template import Template
from syntoniq.tempo import TempoMap
from syntoniqd.audio.orchestra import Orchestra
from syntoniqd.exporting.offline import USUAL_RATE, Rendering, missing_instrument, rendering

_LONGEST_TAIL = 30
_LONGEST_GAP = 3
"""Seconds of silence after which no echo is expected."""
_SILENCE = 1e-5
_BLOCK = 8192
_FULL_SCALE = 2**23
_MOST_BYTES = 2**32 - 64


def render(
    score: Score,
    template: Template,
    file: IO[bytes],
    on_progress: Callable[[float], None],
    rate: int = USUAL_RATE,
) -> list[Diagnostic]:
    """Returns warnings. `on_progress` is told the share of the piece that is done."""
    _check_instruments(score, template)
    seconds = duration(score, TempoMap(score))
    with rendering(template, statements(score, rate / 2, _LONGEST_TAIL)) as csound:
        skipped = too_high(score, csound.rate / 2)
        # Only Csound can say what rate a template sets, and only once it has the notes.
        if csound.rate == rate or not (skipped or too_high(score, rate / 2)):
            problems = _record(csound, seconds, file, on_progress)
            csound.check()
            found = (Diagnostic.of_file(template.path, "sound", text) for text in problems)
            return [*skipped, *(replace(problem, severity="warning") for problem in found)]
    return render(score, template, file, on_progress, csound.rate)


def _check_instruments(score: Score, template: Template) -> None:
    """Csound cannot be left to notice: it gives an unused number to a named instrument."""
    default = score.csound_instruments.get(None, 1)
    needed = [score.csound_instruments.get(part, default) for part in score.parts]
    needed += [instrument for instrument, _ in score.csound_global_instruments]
    for instrument in filter(Orchestra(template).lacks, needed):
        raise missing_instrument(template, instrument)


def _record(
    csound: Rendering, seconds: float, file: IO[bytes], on_progress: Callable[[float], None]
) -> list[str]:
    if (seconds + _LONGEST_TAIL) * csound.rate * csound.channels * 3 > _MOST_BYTES:
        raise ExportError(
            f"the piece lasts {seconds / 3600:,.1f} hours, more than a .wav file can hold; "
            "export a region of it"
        )
    frames = round(seconds * csound.rate)
    written, peak = 0, 0.0
    with wave.open(file, "wb") as wav:
        wav.setparams((csound.channels, 3, csound.rate, 0, "NONE", ""))
        for block in _until_silence(csound, frames):
            peak = float(np.abs(block).max(initial=peak))
            wav.writeframesraw(_in_24_bits(block))
            written += len(block)
            on_progress(min(written / max(frames, 1), 1))
    problems = []
    if not math.isfinite(peak):
        problems.append("the template made samples that are not numbers")
    elif peak > 1:
        problems.append(f"the sound clips: its peak is {20 * math.log10(peak):.1f} dB too high")
    if written > frames + (_LONGEST_TAIL - 0.5) * csound.rate:
        problems.append(f"the sound has not died away {_LONGEST_TAIL} s after the end, and is cut")
    return problems


def _until_silence(csound: Rendering, frames: int) -> Iterator[NDArray[np.float32]]:
    """All `frames` of the piece, then whatever still sounds."""
    while frames and len(block := csound.read(min(frames, _BLOCK))):
        frames -= len(block)
        yield block
    quiet: list[NDArray[np.float32]] = []
    for _ in range(_LONGEST_TAIL * csound.rate // _BLOCK):
        block = csound.read(_BLOCK)
        if len(sounding := np.flatnonzero((np.abs(block) > _SILENCE).any(axis=1))):
            yield from (*quiet, block[: sounding[-1] + 1])
            quiet, block = [], block[sounding[-1] + 1 :]
        quiet.append(block)
        if len(quiet) > _LONGEST_GAP * csound.rate / _BLOCK:
            return


def _in_24_bits(block: NDArray[np.float32]) -> bytes:
    scaled = np.rint(np.clip(np.nan_to_num(block), -1, 1 - 1 / _FULL_SCALE) * _FULL_SCALE)
    return scaled.astype("<i4").reshape(-1, 1).view(np.uint8)[:, :3].tobytes()
