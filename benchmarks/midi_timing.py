"""A part that goes out as MIDI beside one that Csound plays, both read off JACK's frame clock."""

import time
from collections.abc import Iterator

import numpy as np

from benchmarks.bench import ON_JACK, Figure, studio
from benchmarks.key_latency import Player
from tests.support.daemon import Daemon
from tests.support.jack_server import JackServer
from tests.support.scores import project
from tests.support.waiting import wait_for

_NOTES = 200
_SETTINGS = "keyboard: {enabled: false}\nmidi_out: {parts: sent, connect: Stage Piano}\n"


class Listener(Player):
    def __init__(self, server: JackServer) -> None:
        self.struck: list[int] = []
        super().__init__(server)

    def lateness(self) -> np.ndarray:
        """In frames, of each note after its twin."""
        [(_, edges)] = self._edges
        count = min(len(self.struck), len(edges) // 2)
        onsets, struck = np.array(edges[::2]), np.array(self.struck[:count])
        return struck - onsets[np.abs(struck[:, None] - onsets).argmin(axis=1)]

    def _process(self, frames: int) -> None:
        super()._process(frames)
        for offset, data in self._ports[0].incoming_midi_events() if self._ports else ():
            if bytes(data)[0] >> 4 == 9:
                self.struck.append(self.client.last_frame_time + offset)


def measure() -> Iterator[Figure]:
    with studio() as (folder, server), Listener(server) as listener:
        project(folder, "[heard.0] 1/4:h400 ~\n[sent.0] 1/4:h400 ~", bpm=233)
        (folder / "syntoniqd.yaml").write_text(_SETTINGS)
        with Daemon(folder, *ON_JACK, "--paused", record=False) as daemon:
            listener.hear("syntoniqd")
            wait_for(lambda: listener.received, "the connection")
            daemon.send("play")
            while len(listener.struck) < _NOTES:
                time.sleep(0.5)
            late = 1000 * listener.lateness() / server.rate
    detail = f"the median is {np.median(late):+.1f} ms, and the worst {max(late, key=abs):+.1f} ms"
    yield Figure(
        "a MIDI note from its twin in Csound, 99th percentile",
        np.percentile(np.abs(late), 99),
        "ms",
        round(2000 * server.period / server.rate, 2),
        detail=detail,
    )
