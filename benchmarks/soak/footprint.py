"""Whether the daemon's processes grow during the soak run."""

import contextlib
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import psutil

from benchmarks.bench import Figure

_MEASURES = ("memory", "MB", 5), ("threads", "", 0), ("descriptors", "", 0)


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


def growth(stretches: list[list[Footprint]]) -> Iterator[Figure]:
    """The second fifth of each against its last. The first is for warming up.

    A server's restart parts two stretches, since it makes a process load the silent clock.
    """
    for column, (name, unit, allowed) in enumerate(_MEASURES):
        ends = []
        for stretch in stretches:
            fifths = np.array_split(np.array(stretch)[:, column], 5)
            ends.append([np.percentile(fifths[index], 25, method="lower") for index in (1, 4)])
        detail = ", then ".join(f"from {early:.0f} to {late:.0f}" for early, late in ends)
        grown = sum(late - early for early, late in ends)
        yield Figure(f"growth in {name}", grown, unit, allowed, detail=detail)
