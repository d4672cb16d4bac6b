"""From a key to its first sample: the daemon beside the `csound` program reading MIDI itself.

One JACK client plays the keys and listens, so both ends are read off one frame clock.
"""

import contextlib
import itertools
import random
import subprocess
import threading
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import jack
import numpy as np

from benchmarks import scores
from benchmarks.bench import ON_JACK, Figure, studio
from tests.support.daemon import Daemon
from tests.support.devices import Piano
from tests.support.jack_server import JackServer
from tests.support.waiting import wait_for

_NOTE = """
sr = 48000
ksmps = 32
nchnls = 2
0dbfs = 1
instr SetPartParam
endin
instr SetPartParamRamp
endin
instr 1
  aLevel linseg 0.25, 1, 0.25
  outs aLevel, aLevel
endin
"""
_TEMPLATE = f"""<CsoundSynthesizer>
<CsInstruments>{_NOTE}</CsInstruments>
<CsScore>
f 0 3600
</CsScore>
</CsoundSynthesizer>
"""
"""Both sides play it. A note is a steady level, so a gap in one is a glitch."""


class Latency(NamedTuple):
    median: float
    high: float
    """The 99th percentile. Both are in ms."""
    glitches: int


class Player(Piano):
    """A piano with an ear."""

    def __init__(self, server: JackServer) -> None:
        self._ear = None
        self._edges: list[int] = []
        """The frames at which sound began and ended, by turns."""
        super().__init__(server)
        self._ear = self.client.inports.register("ear")

    def hear(self, client: str) -> None:
        def connected() -> bool:
            for port in self.client.get_ports(f"^{client}:", is_audio=True, is_output=True)[:1]:
                with contextlib.suppress(jack.JackError):  # its client is not active yet
                    self._ear.connect(port)
                    return True
            return False

        wait_for(connected, f"the output of {client}")

    def play(self, presses: int) -> Latency:
        chance, latencies, glitches = random.Random(0), [], 0
        for _ in range(presses):
            latency, gaps = self._tap(chance)
            latencies.append(1000 * latency / self.client.samplerate)
            glitches += gaps
        return Latency(*np.percentile(latencies, [50, 99]), glitches)

    def _tap(self, chance: random.Random) -> tuple[int, int]:
        sent, heard = len(self.sent_at), len(self._edges)
        self.press(60)
        wait_for(lambda: len(self._edges) > heard, "the note")
        time.sleep(0.04)
        self.release(60)
        wait_for(lambda: len(self._edges) % 2 == 0, "the note's end")
        time.sleep(chance.uniform(0.03, 0.05))
        return self._edges[heard] - self.sent_at[sent], (len(self._edges) - heard) // 2 - 1

    def _process(self, frames: int) -> None:
        super()._process(frames)
        if self._ear:
            sounding = np.concatenate([[len(self._edges) % 2], self._ear.get_array() != 0])
            changes = np.flatnonzero(np.diff(sounding))
            self._edges += [self.client.last_frame_time + int(at) for at in changes]


def measure(presses: int = 200) -> Iterator[Figure]:
    with studio() as (project, server):
        (project / "level.csd").write_text(_TEMPLATE)
        (project / "syntoniqd.yaml").write_text("keyboard: {template: level.csd}\n")
        (project / "piece.stq").write_text(scores.chorale(32))
        theirs = _plain_csound(server, project, presses)
        ours, busy = _daemon(server, project, presses)
    detail = f"medians of {ours.median:.1f} and {theirs.median:.1f} ms"
    yield Figure(
        "key to first sample, against `csound`",
        ours.median / theirs.median,
        "",
        0.75,
        detail=detail,
    )
    measure = "its 99th percentile over that median, while 100,000 notes recompile"
    yield Figure(measure, busy.high - ours.median, "ms", round(1000 * 256 / server.rate, 2))
    yield Figure("glitches in those keys", ours.glitches + busy.glitches, "", 0)


def _plain_csound(server: JackServer, project: Path, presses: int) -> Latency:
    options = ["-+rtaudio=jack", "-+rtmidi=jack", "-odac", "-b256", "-B512", "-dm0"]
    with Player(server) as player:
        command = ["csound", *options, "-+jack_client=plain", f"-M{player.name}", "level.csd"]
        quiet = subprocess.DEVNULL
        with subprocess.Popen(command, cwd=project, stdout=quiet, stderr=quiet) as csound:
            try:
                player.hear("plain")
                player.wait_until_ready()
                return player.play(presses)
            finally:
                csound.terminate()


def _daemon(server: JackServer, project: Path, presses: int) -> tuple[Latency, Latency]:
    with Player(server) as player, Daemon(project, *ON_JACK, record=False) as daemon:
        daemon.wait_status(keyboards=bool)
        player.hear("syntoniqd-keyboard")
        calm = player.play(presses)
        with _saving(daemon, project / "piece.stq"):
            return calm, player.play(presses)


@contextlib.contextmanager
def _saving(daemon: Daemon, path: Path) -> Iterator[None]:
    """Each version is saved as soon as the one before has been compiled."""
    done = threading.Event()
    versions = [scores.with_one_note_changed(scores.chorale(100_000), turn) for turn in range(2)]

    def save() -> None:
        for text in itertools.cycle(versions):
            seen = len(daemon.events)
            path.write_text(text)
            daemon.wait_event("armed", after=seen)
            if done.is_set():
                return

    saver = threading.Thread(target=save)
    saver.start()
    try:
        yield
    finally:
        done.set()
        saver.join()
