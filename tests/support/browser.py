"""The live view of a running daemon, and Debian's Chromium to look at it with."""

import contextlib
import itertools
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.support.daemon import Daemon
from tests.support.scores import project, score

SONG = """
= intro
[lead.0] 2:h300 h310
[bass.0] 4:h100
= verse
[lead.0] 2:h400 h410
= chorus
[lead.0] 2:h500 h510
= coda
[lead.0] 2:h600 h610
"""

expect.set_options(timeout=30_000)


class Studio:
    """A daemon that several tests share, since each start takes seconds."""

    def __init__(self, daemon, piece):
        self.daemon, self.piece = daemon, piece
        self.address = daemon.status()["web"]
        self._saves = itertools.count()

    def save(self, body):
        """No two saves are alike, so each makes a version."""
        self.piece.write_text(f"{score(body)}; save {next(self._saves)}\n")

    def load(self, body):
        """Stopped at the top of this music, with nothing left over from another test."""
        daemon = self.daemon
        daemon.send("stop")
        before = daemon.wait_status(armed=None, version=bool)["version"]
        self.save(body)
        daemon.wait_status(version=lambda v: v > before, score=str(self.piece), diagnostics=[])
        daemon.send("loop", range="..")
        daemon.send("tempo", percent=100)
        for command in ("unmute", "stop", "panic"):
            daemon.send(command)


@contextlib.contextmanager
def open_studio(home, port=0):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_CONFIG_HOME", str(home / "config"))
        patch.setenv("XDG_STATE_HOME", str(home / "state"))
        patch.setenv("SYNTONIQD_SOCKET", str(home / "socket"))
        patch.setenv("JACK_DEFAULT_SERVER", "syntoniqd-test-absent")
        patch.setenv("JACK_NO_START_SERVER", "1")
        patch.delenv("NOTIFY_SOCKET", raising=False)
        piece = project(home / "music", SONG)
        daemon = Daemon(piece.parent, "--web", port, "--paused")
    with daemon:
        yield Studio(daemon, piece)


@contextlib.contextmanager
def open_browser():
    chromium = shutil.which("chromium")
    assert chromium, "these tests need Debian's chromium package"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def mark(page, label):
    return button(page, f"Go to {label}")


def middle(locator):
    expect(locator).to_be_visible()
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
