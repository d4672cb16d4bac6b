"""Whether the daemon's processes grow during the soak run."""

import contextlib
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import psutil

from benchmarks.bench import Figure

_AROUND = 30
"""Footprints, which are a second apart."""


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


def growth(footprints: list[Footprint], restart: int | None) -> Iterator[Figure]:
    """The second fifth of the run against the last. The first is for warming up.

    While their server is away, the two outputs may load the silent clock, which takes 6 MB each
    and no more the next time. So the step at that second has a figure of its own.
    """
    megabytes, threads, descriptors = np.array(footprints).T
    if restart:
        before, after = megabytes[:restart][-_AROUND:], megabytes[restart:][:_AROUND]
        megabytes[restart:] -= (step := _resting(after) - _resting(before))
        yield Figure("step in memory at the server's restart", step, "MB")
    for name, values, unit, allowed in (
        ("memory", megabytes, "MB", 5),
        ("threads", threads, "", 0),
        ("descriptors", descriptors, "", 0),
    ):
        fifths = np.array_split(values, 5)
        early, late = _resting(fifths[1]), _resting(fifths[4])
        detail = f"from {early:.0f} to {late:.0f}"
        yield Figure(f"growth in {name}", late - early, unit, allowed, detail=detail)


def _resting(values: np.ndarray) -> float:
    """Without the renderers that come and go."""
    return np.percentile(values, 25, method="lower")
