"""Whether the daemon's processes grow during the soak run."""

import contextlib
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import psutil

from benchmarks.bench import Figure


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
