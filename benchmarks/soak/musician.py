"""All that is done to the daemon during the soak run, a second at a time."""

import contextlib
import random
import threading
import time
from pathlib import Path

from playwright.sync_api import sync_playwright

from benchmarks.soak import piece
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
    ("tempo", {"percent": 100}),  # another tempo would hide any drift
]


class Musician:
    def __init__(self, project: Path, daemon: Daemon, launchpad: Launchpad) -> None:
        self._project, self._daemon, self._launchpad = project, daemon, launchpad
        self._chance = random.Random(0)
        self.done = dict.fromkeys(
            [
                "good saves",
                "broken saves",
                "template edits",
                "commands",
                "keys",
                "replugs",
                "visits",
            ],
            0,
        )

    def act(self, second: int) -> None:
        chance, text = self._chance, piece.version(self.done["good saves"] + 1)
        save = chance.choice(list(SAVES.values()))
        if second % 5 == 4:
            typos = [text.replace("1/2:", "1/3:", 1), text.replace("mark(", "mrak(", 1), ""]
            self._count("broken saves", save(self._project / "piece.stq", chance.choice(typos)))
        else:
            self._count("good saves", save(self._project / "piece.stq", text))
        if second % 15 == 7:
            self._count("template edits", save(self._project / "meter.csd", piece.template(second)))
        if second % 3 == 0:
            command, arguments = chance.choice(_COMMANDS)
            self._count("commands", self._daemon.send(command, **arguments))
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

    def _count(self, what: str, _: object) -> None:
        self.done[what] += 1
