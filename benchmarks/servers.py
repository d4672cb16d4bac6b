"""How soon a key, a command and a restarted server are heard, at each server's own sink.

The recorder asks for a longer latency than the daemon does, so it does not hurry the sink. Its
own delay is part of each figure.
"""

import bisect
import random
import statistics
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.bench import Figure, studio
from benchmarks.key_latency import TEMPLATE
from tests.support.audio import RATE
from tests.support.daemon import Daemon
from tests.support.devices import Piano
from tests.support.jack_server import JackServer
from tests.support.scores import score
from tests.support.sound_servers import PipeWireServer, PulseServer
from tests.support.waiting import wait_for

_RECORDER_MS = 10
_TRIALS = 40


def measure() -> Iterator[Figure]:
    for name, kind in (("JACK", None), ("PipeWire", PipeWireServer), ("PulseAudio", PulseServer)):
        with studio() as (project, jack):
            (project / "keys.csd").write_text(
                TEMPLATE.replace("aLevel, aLevel", "aLevel * 0, aLevel")
            )
            (project / "level.csd").write_text(
                TEMPLATE.replace("aLevel, aLevel", "aLevel, aLevel * 0")
            )
            (project / "syntoniqd.yaml").write_text("keyboard: {template: keys.csd}\n")
            (project / "piece.stq").write_text(score("[p.0] 400:h100", template="level.csd"))
            if kind:
                with kind() as server:
                    figures = list(_on(name, server, jack, project))
            else:
                figures = list(_on(name, jack, jack, project))
        yield from figures


def _on(name: str, server: Any, jack: JackServer, project: Path) -> Iterator[Figure]:
    # This machine has no sequencer, so the keys come by JACK, which must then not take the sound.
    flags = () if server is jack else ("--audio", "pulse")
    with Daemon(project, *flags, server=server, record=False) as daemon:
        with server.record(latency_ms=_RECORDER_MS) as sink:
            wait_for(lambda: sink.frames().any(), "sound")
            if server is not jack:
                with Piano(jack) as piano:
                    piano.wait_until_ready()
                    # It leaves in JACK's next period, half of one later on average.
                    wait = 500 * jack.period / RATE
                    took = _median(sink, 1, lambda: piano.press(60), lambda: piano.release(60))
                yield Figure(
                    f"key to sound on {name}",
                    took - wait,
                    "ms",
                    30,
                    detail=_state(daemon, "keys_latency_ms"),
                )
            daemon.send("pause")
            took = _median(sink, 0, lambda: daemon.send("play"), lambda: daemon.send("pause"))
            detail = _state(daemon, "latency_ms", "lookahead_ms")
            yield Figure(f"a command to its sound on {name}", took, "ms", 110, detail=detail)
        daemon.send("play")
        server.stop()
        time.sleep(1)
        server.start()
        start = time.monotonic()
        with server.record(latency_ms=_RECORDER_MS) as sink:
            wait_for(lambda: sink.frames().any(), "sound")
        yield Figure(f"{name} restarted, to sound again", time.monotonic() - start, "s", 2)


def _state(daemon: Daemon, *fields: str) -> str:
    audio = daemon.status()["audio"]
    return ", ".join(f"{field} {audio[field]}" for field in (*fields, "underruns"))


def _median(sink: Any, channel: int, on: Callable[[], object], off: Callable[[], object]) -> float:
    chance, trials = random.Random(0), []
    for _ in range(_TRIALS):
        time.sleep(chance.uniform(0.3, 0.35))
        trials.append((sink.arrivals[-1][0], time.monotonic()))
        on()
        time.sleep(0.3)
        off()
    time.sleep(0.3)
    sounding, times = np.flatnonzero(sink.frames()[:, channel]), []
    for since, asked in trials:
        first = sounding[np.searchsorted(sounding, since)]
        count, arrived = sink.arrivals[bisect.bisect(sink.arrivals, (first, np.inf))]
        times.append(1000 * (arrived - (count - first) / RATE - asked))
    return statistics.median(times)
