"""From a key to its first sample: the daemon beside the `csound` program reading MIDI itself.

Run it from the repository's root: python -m benchmarks.key_latency

One JACK client plays the keys and listens, so both ends are read off one frame clock.
"""

import contextlib
import itertools
import json
import os
import random
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from pathlib import Path
from unittest.mock import patch

import numpy as np

from tests.support.daemon import Daemon
from tests.support.devices import Piano
from tests.support.jack_server import JackServer
from tests.support.waiting import wait_for

PERIOD = 256
LARGE_SCORE_NOTES = 100_000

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


class Player(Piano):
    """A piano with an ear."""

    def __init__(self, server: JackServer) -> None:
        self._ear = None
        self._edges: list[int] = []
        """The frames at which sound began and ended, by turns."""
        super().__init__(server)
        self._ear = self.client.inports.register("ear")

    def hear(self, client: str) -> None:
        def ports() -> list[object]:
            return self.client.get_ports(f"^{client}:", is_audio=True, is_output=True)

        self._ear.connect(wait_for(ports, f"the output of {client}")[0])

    def play(self, presses: int) -> dict[str, float]:
        chance, latencies, glitches = random.Random(0), [], 0
        for _ in range(presses):
            latency, gaps = self._tap(chance)
            latencies.append(1000 * latency / self.client.samplerate)
            glitches += gaps
        median, p99 = np.percentile(latencies, [50, 99]).round(2)
        return {"median_ms": float(median), "p99_ms": float(p99), "glitches": glitches}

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


def measure(presses: int = 200) -> dict[str, dict[str, float]]:
    """The median and 99th percentile in ms, and the glitches, for each of three conditions."""
    with tempfile.TemporaryDirectory() as scratch, JackServer(period=PERIOD) as server:
        home, project = Path(scratch), Path(scratch, "project")
        project.mkdir()
        (project / "level.csd").write_text(_TEMPLATE)
        (project / "syntoniqd.yaml").write_text("keyboard: {template: level.csd}\n")
        (project / "piece.stq").write_text(_score(4, 0))
        private = {
            "JACK_DEFAULT_SERVER": server.name,
            "JACK_NO_START_SERVER": "1",
            "SYNTONIQD_SOCKET": str(home / "socket"),
            "XDG_CONFIG_HOME": str(home / "config"),
            "XDG_STATE_HOME": str(home / "state"),
        }
        with patch.dict(os.environ, private), contextlib.redirect_stdout(sys.stderr):
            return _plain_csound(server, project, presses) | _daemon(server, project, presses)


def _plain_csound(server: JackServer, project: Path, presses: int) -> dict[str, dict[str, float]]:
    options = ["-+rtaudio=jack", "-+rtmidi=jack", "-odac", f"-b{PERIOD}", f"-B{2 * PERIOD}", "-dm0"]
    with Player(server) as player:
        command = ["csound", *options, "-+jack_client=plain", f"-M{player.name}", "level.csd"]
        quiet = subprocess.DEVNULL
        with subprocess.Popen(command, cwd=project, stdout=quiet, stderr=quiet) as csound:
            try:
                player.hear("plain")
                player.wait_until_ready()
                return {"csound": player.play(presses)}
            finally:
                csound.terminate()


def _daemon(server: JackServer, project: Path, presses: int) -> dict[str, dict[str, float]]:
    flags = ("--audio", "jack", "--midi-api", "jack")
    with Player(server) as player, Daemon(project, *flags, record=False) as daemon:
        daemon.wait_status(keyboards=bool)
        player.hear("syntoniqd-keyboard")
        figures = {"syntoniqd": player.play(presses)}
        with _saving(daemon, project / "piece.stq"):
            return figures | {"syntoniqd_recompiling": player.play(presses)}


@contextlib.contextmanager
def _saving(daemon: Daemon, path: Path) -> Iterator[None]:
    """Each version is saved as soon as the one before has been compiled."""
    done = threading.Event()
    versions = [_score(LARGE_SCORE_NOTES, turn) for turn in range(2)]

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


def _score(notes: int, seed: int) -> str:
    chance = random.Random(seed)
    bars = (" ".join(chance.choices("cdefgab", k=4)) for _ in range(notes // 4))
    lines = (f'mark(label="m{n}")\n' * (n % 4 == 0) + f"[p.0] 1/4:{b}" for n, b in enumerate(bars))
    return "syntoniq(version=1)\n" + "\n\n".join(lines) + "\n"


if __name__ == "__main__":
    print(json.dumps(measure(), indent=2))
