"""How many voices play without a glitch, beside the `csound` program on our exported file."""

import contextlib
import subprocess
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from benchmarks import scores
from benchmarks.bench import ON_JACK, Figure, studio
from tests.support.daemon import Daemon, run_command
from tests.support.jack_server import JackRecorder, JackServer
from tests.support.waiting import wait_for

_SECONDS = 6
"""Long enough to hold a change of note in every voice."""


def measure() -> Iterator[Figure]:
    with studio() as (project, server):
        theirs = _most(lambda voices: _csound_copes(project, server, voices))
        ours = _most(lambda voices: _daemon_copes(project, server, voices))
    detail = f"{ours} and {theirs} voices"
    yield Figure("voices without a glitch, against `csound`", ours / theirs, "", 1, True, detail)


@contextlib.contextmanager
def plain_csound(path: Path) -> Iterator[None]:
    """The JACK client `plain`, with two periods in reserve."""
    options = ["-+rtaudio=jack", "-odac", "-b256", "-B768", "-+jack_client=plain"]
    quiet = subprocess.DEVNULL
    with subprocess.Popen(["csound", *options, path], stdout=quiet, stderr=quiet) as csound:
        try:
            yield
        finally:
            csound.kill()


def _most(copes: Callable[[int], bool]) -> int:
    """By bisection. A second try keeps one hiccup of the machine from deciding it."""
    low, high = 16, 2048
    while high / low > 1.04:
        middle = round((low * high) ** 0.5)
        low, high = (middle, high) if copes(middle) or copes(middle) else (low, middle)
    return low


def _csound_copes(project: Path, server: JackServer, voices: int) -> bool:
    exported = project.parent / "exported.csd"
    run_command("generate", "--score", _write(project, voices), "--csound", exported, check=True)
    with plain_csound(exported):
        return _is_clean(server, "plain")


def _daemon_copes(project: Path, server: JackServer, voices: int) -> bool:
    with Daemon(_write(project, voices), *ON_JACK, "--paused", record=False) as daemon:
        time.sleep(1)
        daemon.send("play")
        return _is_clean(server, "syntoniqd") and not daemon.status()["missed_notes"]


def _write(project: Path, voices: int) -> Path:
    (path := project / "cluster.stq").write_text(scores.cluster(voices, 12))
    return path


def _is_clean(server: JackServer, client: str) -> bool:
    """A period that Csound did not fill in time reaches JACK as zeros."""
    with JackRecorder(server, client) as recorder:
        recorder.connect()
        wait_for(lambda: recorder.samples().any(), "sound")
        time.sleep(_SECONDS)
        sounding = np.flatnonzero(samples := recorder.samples())
    return bool(np.diff(sounding, append=len(samples)).max() < 32)
