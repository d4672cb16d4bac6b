"""What 64 voices of each synthesized instrument cost, with reverb, as the daemon plays them."""

import time
from collections.abc import Iterator

import psutil

from benchmarks import scores
from benchmarks.bench import ON_JACK, Figure, studio
from syntoniq.instruments.catalog import SYNTHESIZED
from tests.support.daemon import Daemon
from tests.support.processes import wait_for_one_renderer

_VOICES, _SECONDS = 64, 6


def measure() -> Iterator[Figure]:
    with studio() as (project, _):
        path, shares = project / "cluster.stq", {}
        path.write_text(scores.cluster(_VOICES, 12))
        with Daemon(path, *ON_JACK, "--reload-at", "beat", record=False) as daemon:
            main = psutil.Process(daemon.process.pid)
            for version, name in enumerate(SYNTHESIZED, 2):
                path.write_text(
                    f'{scores.cluster(_VOICES, 12)}\ninstrument(name="{name}") reverb()'
                )
                daemon.wait_status(version=version)
                wait_for_one_renderer(main)
                shares[name] = _share(main)
    dearest, cheapest = (pick(shares, key=shares.__getitem__) for pick in (max, min))
    detail = f"`{dearest}`; `{cheapest}` takes {shares[cheapest]:.0f} %"
    measured = f"{_VOICES} voices with reverb, all processes, of a core"
    yield Figure(measured, shares[dearest], "%", 50, detail=detail)


def _share(daemon: psutil.Process) -> float:
    family = [daemon, *daemon.children(recursive=True)]
    before = sum(sum(process.cpu_times()[:2]) for process in family)
    time.sleep(_SECONDS)
    return 100 * (sum(sum(process.cpu_times()[:2]) for process in family) - before) / _SECONDS
