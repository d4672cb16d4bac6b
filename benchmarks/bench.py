"""What every measurement needs: a place of its own to run in, and a way to report."""

import contextlib
import io
import os
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple
from unittest.mock import patch

from tests.support.jack_server import JackServer

ON_JACK = ("--audio", "jack", "--midi-api", "jack", "--web", "0")


class Figure(NamedTuple):
    measure: str
    value: float
    unit: str
    target: float | None = None
    at_least: bool = False
    detail: str = ""

    @property
    def met(self) -> bool:
        if self.target is None:
            return True
        return self.value >= self.target if self.at_least else self.value <= self.target

    def __str__(self) -> str:
        bound = "≥" if self.at_least else "≤"
        target = "" if self.target is None else f"{bound} {self.target:.4g} {self.unit}".strip()
        value = f"{self.value:.{0 if self.value >= 100 else 3}{'f' if self.value >= 100 else 'g'}}"
        result = f"{value} {self.unit}".strip() + ("" if self.met else " **missed**")
        return f"| {self.measure} | {result} | {target} | {self.detail} |"


HEADING = "| measure | result | target | detail |\n|---|---|---|---|"


@contextlib.contextmanager
def studio() -> Iterator[tuple[Path, JackServer]]:
    """An empty project and a JACK server at 256 frames, apart from the user's own."""
    with tempfile.TemporaryDirectory() as scratch, JackServer(period=256) as server:
        home = Path(scratch).resolve()
        (home / "project").mkdir()
        private = {
            "JACK_DEFAULT_SERVER": server.name,
            "JACK_NO_START_SERVER": "1",
            "SYNTONIQD_SOCKET": str(home / "socket"),
            "XDG_CONFIG_HOME": str(home / "config"),
            "XDG_STATE_HOME": str(home / "state"),
        }
        with patch.dict(os.environ, private), contextlib.redirect_stdout(io.StringIO()):
            yield home / "project", server
