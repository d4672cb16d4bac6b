"""What the soak run's recording and processes show."""

import contextlib
from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import psutil

from benchmarks.bench import Figure
from benchmarks.soak import piece
from syntoniq import compile_text
from syntoniqd.audio.mixing import CROSSFADE_SECONDS
from syntoniqd.transport.events import Strike
from syntoniqd.transport.loop import Loop
from syntoniqd.transport.piece import Piece
from syntoniqd.transport.transport import Transport
from tests.support.audio import RATE, runs
from tests.support.jack_server import JackServer, listen_to

_BEAT = RATE * 60 / piece.BPM
_BLOCK = 32
_CROSSFADE = round(CROSSFADE_SECONDS * RATE)


class GlitchCounter:
    """Counts the gaps in a client's hum. A period that Csound did not fill in time is zeros."""

    def __init__(self, server: JackServer, *sources: str) -> None:
        self._client = server.client("glitches")
        self._inputs = {source: self._client.inports.register(source) for source in sources}
        self._humming = dict.fromkeys(sources, False)
        self.gaps = dict.fromkeys(sources, 0)
        self._client.set_process_callback(self._listen)
        self._client.activate()
        for source, port in self._inputs.items():
            listen_to(self._client, f"^{source}:", [port])

    def close(self) -> None:
        self._client.close()

    def _listen(self, frames: int) -> None:
        for source, port in self._inputs.items():
            humming = bool(port.get_array().all())
            self.gaps[source] += self._humming[source] and not humming
            self._humming[source] = humming


class Footprint(NamedTuple):
    megabytes: float
    threads: int
    descriptors: int

    @classmethod
    def of(cls, daemon: psutil.Process) -> "Footprint":
        each = []
        for process in (daemon, *daemon.children(recursive=True)):
            with contextlib.suppress(psutil.Error):  # a renderer that has just rung out
                each.append(
                    (process.memory_info().rss / 1e6, process.num_threads(), process.num_fds())
                )
        return cls(*np.sum(each, axis=0))


def growth(footprints: list[Footprint]) -> Iterator[Figure]:
    """The second fifth of the run against the last. The first is for warming up."""
    megabytes, threads, descriptors = np.array(footprints).T
    for name, values, unit, allowed in (
        ("memory", megabytes, "MB", 5),
        ("threads", threads, "", 0),
        ("descriptors", descriptors, "", 0),
    ):
        fifths = np.array_split(values, 5)
        early, late = (np.percentile(fifths[index], 25, method="lower") for index in (1, 4))
        detail = f"from {early:.0f} to {late:.0f}"
        yield Figure(f"growth in {name}", late - early, unit, allowed, detail=detail)


def notes(left: np.ndarray) -> Iterator[Figure]:
    """The recording runs from before the first note until after `stop`."""
    hz = np.round(left * 10000) - piece.HUM_HZ
    hz = hz[np.flatnonzero(left)[0] : np.flatnonzero(hz >= 0)[-1]]  # up to the last fade
    tune = np.where(hz >= piece.DRONE_HZ, hz - piece.DRONE_HZ, hz)
    # The hum makes each edit of the template a crossfade, in which a drone that ends there fades.
    for note in runs(tune / 10000):
        fade = slice(max(0, note.start - _CROSSFADE), note.start)
        tune[fade] *= (hz[fade] < 0) | (hz[fade] > piece.DRONE_HZ)
    highest = piece.TUNE_HZ + piece.VERSIONS * piece.BEATS
    played = runs(tune / 10000, shortest=1)
    wrong = [run for run in played if not piece.TUNE_HZ <= run.hz < highest]
    played = [run for run in played if piece.TUNE_HZ <= run.hz < highest]
    beats = np.array([run.start - played[0].start for run in played]) / _BEAT
    steps = np.diff(beats.round())
    overlong = [run for run in played[:-1] if abs(run.end - run.start - _BEAT / 2) > _BLOCK + 1]
    places = [divmod(int(run.hz) - piece.TUNE_HZ, piece.VERSIONS) for run in played]
    astray = [
        now
        for (before, now), step in zip(pairwise(places), steps, strict=True)
        if step == 1 and now[0] % piece.BEATS_IN_SECTION and now != (before[0] + 1, before[1])
    ]
    swaps = sum(before[1] != now[1] for before, now in pairwise(places))
    yield Figure("notes lost", (steps[steps > 1] - 1).sum(), "", 0, detail=f"of {len(played)}")
    yield Figure("notes doubled, or breaks in the hum", len(wrong) + (steps < 1).sum(), "", 0)
    yield Figure("notes hanging or cut short", len(overlong) + bool(hz[-RATE // 10]), "", 0)
    yield Figure("swaps or jumps away from a mark", len(astray), "", 0, detail=f"{swaps} swaps")
    yield Figure("worst onset", np.abs(beats - beats.round()).max() * _BEAT, "samples", 1)


def keys(right: np.ndarray, pressed: int) -> Figure:
    heard = runs(right)
    wrong = sum(r.hz != 1000 or r.end - r.start > 3 * RATE for r in heard)
    gaps = sum(after.start - before.end < RATE // 20 for before, after in pairwise(heard))
    detail = f"{len(heard)} heard of {pressed}, {wrong} wrong, {gaps} within 50 ms of the last"
    faults = abs(len(heard) - pressed) + wrong
    return Figure("keys lost, doubled or hanging", faults, "", 0, detail=detail)


def simulated_day() -> Figure:
    """The same piece through the transport alone, with a save every ten seconds."""
    versions = [Piece.of(compile_text(piece.version(n)).score, n) for n in range(piece.VERSIONS)]
    transport, beat, worst = Transport(versions[0], Loop()), 0, Fraction(0)
    transport.play()
    for step in range(1, 24 * 360 + 1):
        for event in transport.advance(step * 10):
            if isinstance(event, Strike) and event.voice[0] == "tune":
                worst = max(worst, abs(Fraction(event.time) - Fraction(60 * beat, piece.BPM)))
                beat += 1
        transport.arm(versions[step % piece.VERSIONS])
    measure = "worst onset in 24 simulated hours"
    return Figure(measure, float(worst * RATE), "samples", 1, detail=f"{beat} notes")
