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
from tests.support.jack_server import JackServer, listen_to
from tests.support.waiting import wait_for

_NOTE = """
sr = 48000
ksmps = 32
nchnls = 2
0dbfs = 1
instr 1
  aLevel linseg 0.25, 1, 0.25
  outs aLevel, aLevel
endin
"""
TEMPLATE = f"""<CsoundSynthesizer>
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
    """A piano with an ear for each client that it plays."""

    def __init__(self, server: JackServer) -> None:
        self._edges: list[tuple[jack.OwnPort, list[int]]] = []
        """For each ear, the frames at which sound began and ended, by turns."""
        super().__init__(server)

    def hear(self, client: str) -> None:
        ear = self.client.inports.register(client)
        listen_to(self.client, f"^{client}:", [ear])
        self._edges = [*self._edges, (ear, [])]

    def play(self, presses: int) -> list[Latency]:
        chance = random.Random(0)
        taps = np.array([self._tap(chance) for _ in range(presses)])
        return [
            Latency(*np.percentile(1000 * frames / self.client.samplerate, [50, 99]), gaps.sum())
            for frames, gaps in taps.transpose(1, 2, 0)
        ]

    def _tap(self, chance: random.Random) -> list[tuple[int, int]]:
        sent, ears = len(self.sent_at), [(edges, len(edges)) for _, edges in self._edges]
        self.press(60)
        wait_for(lambda: all(len(edges) > heard for edges, heard in ears), "the note")
        time.sleep(0.04)
        self.release(60)
        wait_for(lambda: all(len(edges) % 2 == 0 for edges, _ in ears), "the note's end")
        time.sleep(chance.uniform(0.03, 0.05))
        return [(edges[n] - self.sent_at[sent], (len(edges) - n) // 2 - 1) for edges, n in ears]

    def _process(self, frames: int) -> None:
        super()._process(frames)
        for ear, edges in self._edges:
            sounding = np.concatenate([[len(edges) % 2], ear.get_array() != 0])
            edges += [
                self.client.last_frame_time + int(at) for at in np.diff(sounding).nonzero()[0]
            ]


def measure() -> Iterator[Figure]:
    with studio() as (project, server), Player(server) as player:
        (project / "level.csd").write_text(TEMPLATE)
        (project / "syntoniqd.yaml").write_text("keyboard: {template: level.csd}\n")
        (project / "piece.stq").write_text(scores.chorale(32))
        with Daemon(project, *ON_JACK, record=False) as daemon, _plain_csound(project, player):
            daemon.wait_status(keyboards=bool)
            player.hear("syntoniqd-keyboard")
            player.hear("plain")
            time.sleep(1)
            ours, theirs = player.play(200)
            with _saving(daemon, project / "piece.stq"):
                busy, theirs_busy = player.play(1000)
    period = 1000 * server.period / server.rate
    yield Figure("key to first sample on JACK", ours.median, "ms", round(period + 0.005, 2))
    detail = f"`csound` takes {theirs.median:.1f} ms"
    yield Figure("the same, against `csound`", ours.median / theirs.median, "", 0.35, detail=detail)
    measure = "its 99th percentile over that median, while 100,000 notes recompile"
    yield Figure(measure, busy.high - ours.median, "ms", round(period + 0.005, 2))
    detail = "the target is the count of `csound`"
    yield Figure(
        "glitches in those 1,000 keys", busy.glitches, "", theirs_busy.glitches, False, detail
    )


@contextlib.contextmanager
def _plain_csound(project: Path, player: Player) -> Iterator[None]:
    options = ["-+rtaudio=jack", "-+rtmidi=jack", "-odac", "-b256", "-B512", "-dm0"]
    command = ["csound", *options, "-+jack_client=plain", f"-M{player.name}", "level.csd"]
    quiet = subprocess.DEVNULL
    with subprocess.Popen(command, cwd=project, stdout=quiet, stderr=quiet) as csound:
        try:
            yield
        finally:
            csound.terminate()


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
