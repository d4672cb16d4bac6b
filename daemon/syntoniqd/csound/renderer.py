"""Renders one template's events to samples in Csound. It opens no device and reads no clock."""

from __future__ import annotations

import contextlib
import os
import subprocess
import tempfile
from collections.abc import Iterable
from pathlib import Path, PurePosixPath

import numpy as np

from syntoniq.csound.contract import CONTRACT
from syntoniq.csound.fields import Units
from syntoniq.csound.template import Template
from syntoniq.score.score import Instrument, Reverb
from syntoniq.text.diagnostics import Diagnostic, Severity
from syntoniqd.audio.block import Frames
from syntoniqd.csound import own_instruments as own
from syntoniqd.csound.binding import new_csound
from syntoniqd.csound.complaints import complaints, startup_error
from syntoniqd.csound.orchestra import Orchestra
from syntoniqd.csound.playable_csd import SETUP_BLOCKS, playable_csd
from syntoniqd.log import ignoring

Tag = float
"""An instrument's number with a fraction that tells one of its notes from the others."""

_TAGS = 99_999
_UNHURRIED = 60.0
"""The length, in seconds, given to events of our own instruments that end themselves.

It is generous, since Csound drops an event that arrives after its end.
"""
_RC_FILES = (".csound6rc", ".csound7rc")


class RefusedError(Exception):
    """Csound does not take the template."""

    def __init__(self, diagnostics: list[Diagnostic]) -> None:
        super().__init__(diagnostics[0].message)
        self.diagnostics = diagnostics


class EndedError(Exception):
    """The template has ended the performance, as `exitnow` does."""


class Renderer:
    """Runs one Csound template, and turns notes and other events into audio samples.

    Times are in samples, and an event whose time has passed happens at once. An event is exact to
    the sample if it is given at least `lead` samples ahead.
    """

    def __init__(self, orchestra: Orchestra, rate: int | None) -> None:
        """Start Csound at `rate`, or with None at the template's own.

        Raises `RefusedError` or `MissingCsoundError`.
        """
        self.orchestra = orchestra
        with contextlib.ExitStack() as cleanup:
            try:
                enter_folder(orchestra.template, cleanup)
                self._csd = playable_csd(orchestra, rate)
            except (OSError, ValueError, subprocess.CalledProcessError) as error:
                raise self._refusal(str(error)) from None
            self._csound = csound = new_csound(with_faust="faust" in orchestra.code)
            cleanup.callback(csound.close)
            started = csound.compile(self._csd.text) and csound.start()
            running = started and all(csound.perform() for _ in range(SETUP_BLOCKS))
            output = csound.output()
            if found := complaints(output, orchestra.template, self._csd.lines, "error"):
                raise RefusedError(found)
            if not running:
                raise self._refusal("it ends the performance" if started else startup_error(output))
            self.close = cleanup.pop_all().close
        self.rate, self.ksmps, self.channels = csound.rate, csound.ksmps, csound.channels
        self.units = Units(csound.full_scale, csound.a4, orchestra.template.reads_levels)
        self.lead = 2 * self.ksmps
        self.now = self._computed = self._serial = 0
        self._left_over = np.zeros((0, self.channels))
        self._numbers = {name: csound.instrument_number(name) for name in CONTRACT}
        self._expressive = False
        self._named_voices: set[int] = set()
        self._open_tags: dict[Tag, int] = {}

    def render(self, frames: int) -> Frames:
        """The next samples, with 1 as full scale. Raises `EndedError`."""
        csound, ksmps, have = self._csound, self.ksmps, len(self._left_over)
        blocks = max(0, -(-(frames - have) // ksmps))
        samples = np.empty((have + blocks * ksmps, self.channels))
        samples[:have] = self._left_over
        for start in range(have, len(samples), ksmps):
            if not csound.perform():
                raise EndedError
            samples[start : start + ksmps] = csound.block
        self._computed += blocks * ksmps
        self.now += frames
        self._left_over = samples[frames:]
        with np.errstate(all="ignore"):  # the guard deals with what is no number
            return (samples[:frames] / csound.full_scale).astype(np.float32)

    def set_frequency(self, at: int, part: int, voice: int, hz: float) -> None:
        self._set(at, part, self._frequency_name(voice), hz)

    def set_expression(
        self, at: int, part: int, voice: int, pressure: float, modulation: float
    ) -> None:
        """Set the pressure and modulation of a voice that plays a keyboard's note.

        Call it after setting the voice's frequency.
        """
        if not self._expressive:
            self._expressive = True
            self.set_channel(at, 0, "expressive", 1)
        self._set(at, part, own.PRESSURE + voice, pressure)
        self._set(at, part, own.MODULATION + voice, modulation)

    def set_channel(self, at: int, part: int, name: str, value: float) -> None:
        """Set the Csound channel `p<part>_<name>` to `value`. Part 0 stands for the whole piece."""
        self._set(at, part, own.CHANNELS[name], value)

    def set_reverb(self, at: int, reverb: Reverb | None) -> None:
        """Set the piece's reverb. None switches it off, and lets its present tail ring out."""
        self.set_channel(at, 0, "reverb", reverb.amount if reverb else 0)
        if reverb:
            self.set_channel(at, 0, "reverb_seconds", reverb.seconds)

    def ramp(
        self, at: int, frames: int, part: int, voice: int | None, start: float, end: float
    ) -> Tag:
        """Glide a voice's frequency, or with no voice the part's level, from `start` to `end`.

        The caller must later pass the returned tag to the `end` method.
        """
        name = own.CHANNELS["amp"] if voice is None else self._frequency_name(voice)
        self._set(at, part, name, start)
        tag = self._new_tag("SetPartParamRamp", at)
        self._send(
            self._block(at), tag, max(frames, self.ksmps) / self.rate, part, name, start, end
        )
        return tag

    def strike(
        self, at: int, frames: int | None, instrument: Instrument, fields: Iterable[float]
    ) -> Tag:
        """Start a note that lasts for `frames`, or is held if that is None.

        Either way, the caller must later pass the returned tag to `end` or `forget`.
        """
        at = max(at, self._computed)
        tag = self._new_tag(instrument, at)
        # Csound 6 starts a live event in the nearest block, yet takes its offset within the
        # block from the one before. So one in a block's second half is asked for a block early.
        late_half = at % self.ksmps + 0.25 >= self.ksmps / 2
        early = self.ksmps if late_half and not self._csound.is_7 else 0
        seconds = -1 if frames is None else (max(frames, 1) + early - 0.5) / self.rate
        self._send(at - early, tag, seconds, *fields)
        return tag

    def keep_running(self, at: int, instrument: Instrument) -> Tag:
        """Start an instrument that runs continuously, such as a reverb, and return its tag."""
        frames = round(self.orchestra.forever(instrument, self.rate) * self.rate)
        return self.strike(self._block(at), frames, instrument, ())

    def end(self, at: int, tag: Tag, *, release: bool = True) -> None:
        """End a note or a ramp at the start of the control block that holds `at`."""
        began = self._open_tags.pop(tag, 0)
        # The instrument that does it runs last, so it belongs in the block before.
        block = max(self._block(at - self.ksmps), self._block(began))
        self._send(block, own.RELEASE, _UNHURRIED, tag, release)

    def forget(self, tag: Tag) -> None:
        """Free a note's tag without stopping the note, which runs out by its own length."""
        self._open_tags.pop(tag, None)

    def silence(self, at: int, instrument: Instrument) -> None:
        """Cut off all of an instrument's notes and their tails."""
        self._send(self._block(at), own.SILENCE, _UNHURRIED, self._number(instrument))

    def lacks(self, instrument: Instrument) -> bool:
        """Whether the template lacks an instrument. Csound is asked too, for macro-made names."""
        return self.orchestra.lacks(instrument) or not self._number(instrument)

    def complaints(self, severity: Severity = "warning") -> list[Diagnostic]:
        """What has gone wrong in the template since the last call. Call it regularly."""
        if not (output := self._csound.output()):
            return []
        return complaints(output, self.orchestra.template, self._csd.lines, severity)

    def _set(self, at: int, part: int, name: int, value: float) -> None:
        self._send(self._block(at), self._number("SetPartParam"), 0.1, part, name, value)

    def _send(self, at: int, tag: Tag, seconds: float, *fields: float) -> None:
        # The quarter sample keeps rounding from landing on the sample before.
        self._csound.event((tag, (at - self._computed + 0.25) / self.rate, seconds, *fields))

    def _block(self, at: int) -> int:
        return max(at - at % self.ksmps, self._computed)

    def _new_tag(self, instrument: Instrument, at: int) -> Tag:
        for _ in range(_TAGS):
            self._serial = self._serial % _TAGS + 1
            tag = self._number(instrument) + self._serial / (_TAGS + 1)
            if tag not in self._open_tags:
                break
        self._open_tags[tag] = at
        return tag

    def _number(self, instrument: Instrument) -> int:
        """The number that Csound chose for an instrument, by which events name it."""
        if isinstance(instrument, int):
            return instrument
        if instrument not in self._numbers:
            self._numbers[instrument] = self._csound.instrument_number(instrument)
        return self._numbers[instrument]

    def _frequency_name(self, voice: int) -> int:
        if voice not in self._named_voices:
            self._named_voices.add(voice)
            self._send(self._computed, own.NAME_VOICE, _UNHURRIED, voice)
        return own.FREQUENCY + voice

    def _refusal(self, cause: str) -> RefusedError:
        path, message = self.orchestra.template.path, f"the template does not run: {cause}"
        return RefusedError([Diagnostic.of_file(path, "csound", message)])


def enter_folder(template: Template, cleanup: contextlib.ExitStack) -> None:
    """Make the template's folder the current directory, so that Csound finds the template's files.

    If the template embeds files, or the folder has a Csound options file, a temporary mirror of the
    folder is used. Csound reads an options file there whatever its environment variables say.
    """
    home = template.path.parent.absolute()
    if template.embedded or any(os.path.exists(home / name) for name in _RC_FILES):
        private = Path(cleanup.enter_context(tempfile.TemporaryDirectory(prefix="syntoniqd-")))
        _link(home, private, {*_RC_FILES, *(name for name, _ in template.embedded)})
        for name, content in template.embedded:
            (private / name).parent.mkdir(parents=True, exist_ok=True)
            (private / name).write_bytes(content)
        home = private
    with ignoring(OSError):  # it was deleted, and the template may need nothing in it
        os.chdir(home)


def _link(real: Path, private: Path, left_out: set[str]) -> None:
    """Fill the folder `private` with links to the files of the folder `real`, except `left_out`.

    Files can then be written under the `left_out` names without changing any original.
    """
    paths = [PurePosixPath(name).parts for name in left_out]
    with ignoring(OSError):
        for entry in real.iterdir():
            inside = {"/".join(parts[1:]) for parts in paths if parts[0] == entry.name}
            if not inside:
                (private / entry.name).symlink_to(entry)
            elif "" not in inside:
                (private / entry.name).mkdir()
                _link(entry, private / entry.name, inside)
