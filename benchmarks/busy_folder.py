"""How long a save takes while many files are being copied into the project."""

import itertools
import statistics
import subprocess
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks import scores
from benchmarks.bench import ON_JACK, Figure, studio
from tests.support.daemon import Daemon

_FILES, _FILES_A_FOLDER = 42_000, 100
_AFTERMATH_SECONDS = 4


def measure() -> Iterator[Figure]:
    for suffix, shape in itertools.product((".wav", ".stq"), ("flat", "nested")):
        with studio() as (project, _):
            _fill(source := project.with_name("source"), suffix, nested=shape == "nested")
            (project / "piece.stq").write_text(scores.chorale(500))
            with Daemon(project, *ON_JACK, record=False) as daemon:
                daemon.wait_status(version=bool)
                times = _saves_during_copy(daemon, source, project / "piece.stq")
        measure = f"slowest save to armed while {_FILES:,} `{suffix}` files are copied in, {shape}"
        detail = f"median {statistics.median(times):.0f} ms, of {len(times)} saves"
        yield Figure(measure, max(times), "ms", 300, detail=detail)


def _fill(source: Path, suffix: str, *, nested: bool) -> None:
    text = scores.chorale(16)
    for number in range(_FILES):
        group = number // _FILES_A_FOLDER
        folder = source / str(group // 20) / str(group) if nested else source
        folder.mkdir(parents=True, exist_ok=True)
        (folder / f"{number}{suffix}").write_text(f"{text}; {number}\n")


def _saves_during_copy(daemon: Daemon, source: Path, path: Path) -> list[float]:
    """And for a while after it, since the daemon has its own work to finish."""
    text, events, times = path.read_text(), daemon.client.events(), []
    with subprocess.Popen(["cp", "-r", f"{source}/.", path.parent]) as copy:
        copying = time.perf_counter()
        while time.perf_counter() < copying + _AFTERMATH_SECONDS:
            time.sleep(0.1)
            edited = scores.with_one_note_changed(text, len(times))
            start = time.perf_counter()
            path.write_text(edited)
            armed = next(event for event in events if event["event"] == "armed")
            times.append(1000 * (time.perf_counter() - start))
            assert armed["score"] == str(path), armed
            if copy.poll() is None:
                copying = time.perf_counter()
    return times
