"""All that is done to the daemon during the soak run, a second at a time."""

import contextlib
import random
import threading
import time
from collections import Counter
from pathlib import Path

from playwright.sync_api import sync_playwright

from benchmarks.soak import piece
from syntoniqd import ControlError
from tests.support.daemon import Daemon
from tests.support.devices import Launchpad
from tests.support.editors import SAVES
from tests.support.waiting import wait_for

_COMMANDS = [
    ("goto", {"mark": "c"}),
    ("loop", {"range": "b..d"}),
    ("loop", {"range": "a"}),
    ("loop", {"range": ".."}),
    ("loop", {"range": ".."}),
    ("mute", {"parts": ["drone"]}),
    ("unmute", {}),
    ("unmute", {}),
    *(("tempo", {"percent": percent}) for percent in piece.TEMPOS),
    *(("transpose", {"interval": interval}) for interval in "12"),
]
_ROUND = 90
"""Seconds: a minute of editing, then a capture, and then the history."""


class Musician:
    def __init__(self, project: Path, daemon: Daemon, launchpad: Launchpad) -> None:
        self._project, self._daemon, self._launchpad = project, daemon, launchpad
        self._chance = random.Random(0)
        self.done: Counter[str] = Counter()
        self.refusals: list[str] = []

    def act(self, second: int) -> None:
        moment = second % _ROUND
        if moment <= 60:
            self._edit(second)
        elif moment == 75:
            self._capture()
        elif moment in (78, 82, 88):
            self._go_back({78: "hear", 82: "compare", 88: "restore"}[moment])
        if second % 3 == 0:
            command, arguments = self._chance.choice(_COMMANDS)
            self._send(command, **arguments)
        if self._launchpad.ready:
            self._play_a_key(unplug=second % 20 == 10)

    @contextlib.contextmanager
    def browsing(self):
        """A tab is open for ten seconds in every twenty."""
        over = threading.Event()

        def browse() -> None:
            with sync_playwright() as playwright:
                browser = playwright.chromium.launch(executable_path="/usr/bin/chromium")
                while not over.wait(10):
                    with browser.new_page() as page:
                        page.goto(self._daemon.status()["web"])
                        self._count("visits", over.wait(10))

        thread = threading.Thread(target=browse)
        thread.start()
        try:
            yield
        finally:
            over.set()
            thread.join()

    def _edit(self, second: int) -> None:
        chance, text = self._chance, piece.version(self.done["good saves"] + 1)
        save = chance.choice(list(SAVES.values()))
        if second % 5 == 4:
            typos = [text.replace("1/2:", "1/3:", 1), text.replace("mark(", "mrak(", 1), ""]
            self._count("broken saves", save(self._project / "piece.stq", chance.choice(typos)))
        else:
            self._count("good saves", save(self._project / "piece.stq", text))
        if second % 15 == 7:
            self._count("template edits", save(self._project / "meter.csd", piece.template(second)))
        if second % 30 == 13:
            sample = self._project / "half.wav"
            self._count("sample edits", sample.write_bytes(piece.sample(second)))

    def _capture(self) -> None:
        if (captured := self._send("capture", write=True)) and not captured["written"]:
            self.refusals.append(f"capture: {captured['refused']}")

    def _go_back(self, command: str) -> None:
        armed = [event["version"] for event in self._daemon.events if event["event"] == "armed"]
        kept = {entry["version"] for entry in self._daemon.send("history")}
        self._send(command, version=self._chance.choice(sorted(kept.intersection(armed))[-40:-5]))

    def _send(self, command: str, **arguments: object):
        self.done[command] += 1
        try:
            return self._daemon.send(command, **arguments)
        except ControlError as error:
            self.refusals.append(f"{command}: {error}")

    def _play_a_key(self, *, unplug: bool) -> None:
        key = self._chance.randint(1, 8), self._chance.randint(1, 8)
        self._count("keys", self._launchpad.press(*key))
        time.sleep(0.15)
        if unplug:  # with the key still down
            self._launchpad.unplug()
            wait_for(lambda: not self._daemon.status()["keyboards"], "the keyboard to go")
            self._count("replugs", self._launchpad.plug())
        else:
            self._launchpad.release(*key)
        time.sleep(0.2)  # so that the next key, however soon, is heard apart

    def _count(self, what: str, _: object) -> None:
        self.done[what] += 1
