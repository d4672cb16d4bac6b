"""A running Csound that plays a template, told what to do by the sample.

Csound performs in a thread of its own, in C. Python only queues events for it.
"""

from __future__ import annotations

import contextlib
import os
import time
from collections.abc import Iterable

import ctcsound
import numpy as np
from numpy.typing import NDArray

from syntoniq.diagnostics import Diagnostic
from syntoniq.score import Instrument
from syntoniq.template import BUILT_IN
from syntoniqd.audio import fittings, loading
from syntoniqd.audio.device import Device, DeviceError
from syntoniqd.audio.messages import complaints, last_words
from syntoniqd.audio.orchestra import Orchestra
from syntoniqd.processes.priority import real_time_priority
from syntoniqd.processes.turns import jack_turn

Tag = float
"""An instrument's number with a fraction that tells one of its notes from the others."""

NOW = -1
"""As a time: in the next control block."""

_TAGS = 99_999
_TAP_SECONDS = 4
_UNHURRIED = 60.0
"""The length of an event that ends itself. Csound drops one that arrives after its end."""


class Synth:
    """Times are samples on `now`'s clock. Raises `DeviceError` if Csound does not start."""

    def __init__(
        self,
        orchestra: Orchestra,
        device: Device,
        *,
        client: str = "syntoniqd",
        low_latency: bool = False,
        tapped: bool = False,
        gain: float = 1.0,
    ) -> None:
        ctcsound.csoundInitialize(
            ctcsound.CSOUNDINIT_NO_SIGNAL_HANDLER | ctcsound.CSOUNDINIT_NO_ATEXIT
        )
        self.orchestra, self.device = orchestra, device
        os.environ.update(orchestra.environment)
        self._csound = csound = ctcsound.Csound()
        self._thread: ctcsound.CsoundPerformanceThread | None = None
        self._numbers: dict[str, int] = {}
        self._named_voices: set[int] = set()
        self._open_tags: dict[Tag, int] = {}
        self._serial = self._questions = self.tap_end = 0
        csound.createMessageBuffer(False)
        self._set_options("-d", "-m0", "--sample-accurate", f"--sample-rate={device.rate}")
        self._work_beside(orchestra)
        load = loading.first_load(orchestra)
        if csound.compileOrc(load.code + fittings.placeholders(list(orchestra.instruments))):
            raise self._failure()
        self.ksmps: int = csound.ksmps()
        self.channels: int = csound.nchnls()
        self._tap_frames = _TAP_SECONDS * device.rate // self.ksmps * self.ksmps if tapped else 0
        self._set_options(*device.options(client, self.ksmps, low_latency=low_latency))
        with real_time_priority(4 if device.output != "offline" else 0):
            own = fittings.fittings(self.channels, self._tap_frames)
            with self._turn():
                failed = csound.start()
            if failed or not self._compile(own):
                raise self._failure()
            self._learn_numbers()
            self._read_statements(load.statements)
            csound.setControlChannel("syntoniqd_gain", gain)
            self._send(NOW, fittings.MASTER, -1)
            if device.output != "offline":
                self._thread = ctcsound.CsoundPerformanceThread(csound.csound())
                self._thread.play()

    @property
    def now(self) -> int:
        """The first sample that has not been computed yet."""
        return int(self._csound.currentTimeSamples())

    @property
    def running(self) -> bool:
        """False once the performance has ended by itself, as it does when its device goes."""
        return self._thread is None or not self._thread.status()

    def set_frequency(self, at: int, part: int, voice: int, hz: float) -> None:
        self._set(at, part, self._frequency_name(voice), hz)

    def set_level(self, at: int, part: int, level: float) -> None:
        self._set(at, part, fittings.AMP, level)

    def set_polyphony(self, at: int, part: int, notes: int) -> None:
        self._set(at, part, fittings.NOTES, notes)

    def ramp(
        self, at: int, frames: int, part: int, voice: int | None, start: float, end: float
    ) -> Tag:
        """Move a voice's frequency, or with no voice the part's level. `end` it afterwards."""
        name = fittings.AMP if voice is None else self._frequency_name(voice)
        self._set(at, part, name, start)
        tag = self._new_tag("SetPartParamRamp", at)
        seconds = max(frames, self.ksmps) / self.device.rate
        self._send(self._block(at), tag, seconds, part, name, start, end)
        return tag

    def strike(self, at: int, frames: int | None, instrument: Instrument, *fields: float) -> Tag:
        """Start a note, held if it has no length. `end` it afterwards, either way."""
        tag = self._new_tag(instrument, at)
        self._send_exactly(at, tag, frames, *fields)
        return tag

    def end(self, at: int, tag: Tag, *, release: bool = True) -> None:
        """End a note or a ramp at the start of the control block that holds `at`."""
        began = self._open_tags.pop(tag, NOW)
        # The instrument that does it runs last, so it belongs in the block before.
        block = NOW if at == NOW else max(self._block(at) - self.ksmps, self._block(began), 0)
        self._send(block, fittings.RELEASE, _UNHURRIED, tag, release)

    def forget(self, tag: Tag) -> None:
        """In place of `end`, for a note that is left to run out by its own length."""
        self._open_tags.pop(tag, None)

    def silence(self, at: int, instrument: Instrument) -> None:
        """Cut off all of an instrument's notes and their tails."""
        self._send(self._block(at), fittings.SILENCE, _UNHURRIED, self._number(instrument))

    def click(self, at: int, *, accent: bool) -> None:
        self._send_exactly(at, fittings.CLICK, self.device.rate // 25, accent)

    def set_gain(self, gain: float, seconds: float = 0.02, at: int = NOW) -> None:
        self._send(self._block(at), fittings.SET_GAIN, _UNHURRIED, gain, seconds)

    def can_install(self, orchestra: Orchestra) -> bool:
        """Whether it can replace the present one with no break in the sound."""
        displaced = orchestra.instruments.keys() & self._numbers.values()
        return loading.fits(self.orchestra, orchestra) and not displaced

    def install(self, orchestra: Orchestra, restarted: Iterable[Instrument] = ()) -> bool:
        """Use it for notes that start from now on. False if Csound refuses it.

        The `restarted` instruments are cut off, and started again if the template starts them.
        """
        load = loading.update(self.orchestra, orchestra, restarted)
        stops = "".join(f"turnoff2_i {self._number(i)}, 0, 0\n" for i in load.stopped)
        self._work_beside(orchestra)
        if (stops and not self._compile(stops)) or not self._compile(load.code):
            return False
        self.orchestra = orchestra
        self._learn_numbers()
        self._read_statements(load.statements)
        return True

    def complaints(self) -> list[Diagnostic]:
        """What has gone wrong in the template since the last call. Call it regularly."""
        output = self._output()
        return complaints(output, self.orchestra.template, "warning") if output else []

    def take_tap(self) -> NDArray[np.float64]:
        """The output since the last call, a row for each frame. Only the last seconds are kept."""
        now = self.now - self.ksmps if self._thread else self.now
        first = max(self.tap_end, now - self._tap_frames + self.device.rate // 2)
        self.tap_end = max(now, first)
        frames = np.arange(first, self.tap_end) % self._tap_frames
        tables = range(fittings.TAP_TABLE + 1, fittings.TAP_TABLE + 1 + self.channels)
        return np.stack([self._csound.table(table)[frames] for table in tables], axis=1)

    def perform(self, until: int) -> None:
        """Make time pass on an offline device."""
        while self.now < until and not self._csound.performKsmps():
            pass

    def close(self) -> None:
        with self._turn():
            if self._thread:
                self._thread.stop()
                self._thread.join()
                self._thread = None
            self._csound.cleanup()
        self._csound.destroyMessageBuffer()
        del self._csound

    def _turn(self) -> contextlib.AbstractContextManager[None]:
        return jack_turn() if self.device.output == "jack" else contextlib.nullcontext()

    def _set(self, at: int, part: int, name: int, value: float) -> None:
        self._send(self._block(at), self._number("SetPartParam"), 0.1, part, name, value)

    def _send_exactly(self, at: int, tag: Tag, frames: int | None, *fields: float) -> None:
        # Csound 6 starts a live event in the nearest block, yet takes its offset within the
        # block from the one before. So one in a block's second half is asked for a block early.
        early = self.ksmps if at != NOW and at % self.ksmps + 0.25 >= self.ksmps / 2 else 0
        seconds = -1 if frames is None else (max(frames, 1) + early - 0.5) / self.device.rate
        self._send(at - early, tag, seconds, *fields)

    def _send(self, at: int, tag: Tag, seconds: float, *fields: float) -> None:
        # The quarter sample keeps rounding from landing on the sample before.
        event = [tag, 0 if at < 0 else (at + 0.25) / self.device.rate, seconds, *fields]
        if self._thread:
            self._thread.scoreEvent(at >= 0, "i", event)
        else:
            event[1] = max(0, event[1] - self.now / self.device.rate)
            self._csound.scoreEvent("i", event)

    def _block(self, at: int) -> int:
        return NOW if at == NOW else at - at % self.ksmps

    def _new_tag(self, instrument: Instrument, at: int) -> Tag:
        for _ in range(_TAGS):
            self._serial = self._serial % _TAGS + 1
            tag = self._number(instrument) + self._serial / (_TAGS + 1)
            if tag not in self._open_tags:
                break
        self._open_tags[tag] = at
        return tag

    def _number(self, instrument: Instrument) -> int:
        if isinstance(instrument, int):
            return instrument
        return self._numbers.get(instrument, fittings.NOTHING)

    def _learn_numbers(self) -> None:
        """Events name an instrument by the number that Csound chooses for it.

        Waiting for the answer also makes sure that all code before it has been taken in.
        """
        self._questions += 1
        asked = {f"syntoniqd_{name}_number": name for name in self.orchestra.names}
        lines = [f'chnset nstrnum("{name}"), "{channel}"' for channel, name in asked.items()]
        self._compile("\n".join([*lines, f'chnset {self._questions}, "syntoniqd_answered"', ""]))
        deadline = time.monotonic() + 0.5
        while (
            self._channel("syntoniqd_answered") != self._questions and time.monotonic() < deadline
        ):
            time.sleep(0.001)
        self._numbers |= {name: n for c, name in asked.items() if (n := self._channel(c)) > 0}

    def _channel(self, name: str) -> int:
        return int(self._csound.controlChannel(name)[0])

    def _compile(self, code: str) -> bool:
        # The performing thread holds Csound's lock nearly always, so a call that needs the
        # lock can wait for seconds. The asynchronous ones leave their work in a queue.
        compile_code = self._csound.compileOrcAsync if self._thread else self._csound.compileOrc
        return not compile_code(code)

    def _frequency_name(self, voice: int) -> int:
        if voice not in self._named_voices:
            self._named_voices.add(voice)
            self._send(NOW, fittings.NAME_VOICE, _UNHURRIED, voice)
        return fittings.FREQUENCY + voice

    def _set_options(self, *options: str) -> None:
        for option in options:
            self._csound.setOption(option)

    def _read_statements(self, statements: str) -> None:
        if statements:
            read = self._csound.readScoreAsync if self._thread else self._csound.readScore
            read(statements + "\n")

    def _output(self) -> str:
        pieces = []
        for _ in range(self._csound.messageCnt()):
            with contextlib.suppress(UnicodeDecodeError):  # it echoes bad code byte by byte
                pieces.append(self._csound.firstMessage())
            self._csound.popFirstMessage()
        return "".join(pieces)

    def _failure(self) -> DeviceError:
        reason = last_words(self._output())
        self.close()
        return DeviceError(reason)

    @staticmethod
    def _work_beside(orchestra: Orchestra) -> None:
        """A template names its sound files relative to itself."""
        if orchestra.template.path != BUILT_IN:
            with contextlib.suppress(OSError):
                os.chdir(orchestra.template.path.parent)
