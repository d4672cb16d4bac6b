"""A seeded random session with the real daemon: commands, saves, edits and kills, then calm."""

import contextlib
import itertools
import os
import random
import re
import signal
import threading
import time
import zipfile
from collections import Counter

from syntoniqd import ControlError
from syntoniqd.session.saved_state import state_path
from tests.support.audio import METER
from tests.support.daemon import Daemon
from tests.support.editors import SAVES, truncate_and_write
from tests.support.scores import project, score
from tests.support.waiting import wait_for
from tests.support.web_requests import Tab

PLACES, PARTS, VERSIONS = ["a", "b", "beat:1", "@1"], [["p"], ["q"], ["p", "q"], []], range(1, 9)
GOOD = {
    **{name: {} for name in ("status", "marks", "pause", "stop", "panic", "history")},
    "play": {"mark": [None, *PLACES], "count_in": [0, 2], "toggle": [False, True]},
    "hold": {"mark": [None, None, *PLACES], "next": [False, True]},
    "temper": {"scale": ["pure", "off", "19-EDO", "hertz", "gone.scl"]},
    "pitches": {"mark": [None, *PLACES]},
    "goto": {"mark": PLACES, "now": [False, True]},
    "loop": {"range": [None, "..", "a", "b.."], "speed_up": [None, [80, 120, 20]]},
    "use": {"file": [None, "piece.stq", "other.stq", "meter.csd", "syntoniqd.yaml"]},
    "tempo": {"percent": [1, 100, 1000, "+5"], "step": [0, 0, 0, 1]},
    "volume": {"percent": [0, 100, "-5"]},
    "level": {"part": ["p", "q"], "percent": [0, 150, "+5"]},
    "transpose": {"interval": ["1", "15/16", "-50c", "4"]},
    **{name: {"parts": PARTS, "toggle": [False, True]} for name in ("mute", "solo", "feature")},
    "unmute": {"parts": PARTS},
    "click": {"on": [False, True]},
    "keyboard": {"layout": [None, "19-EDO"], "instrument": [None, "auto", "flute"]},
    "capture": {"part": [None, "q"], "grid": [None, "1/3"], "last": [None, 5], "beats": [None, 3]},
    "hear": {"version": [None, *VERSIONS]},
    "compare": {"version": VERSIONS, "other": [None, *VERSIONS]},
    "restore": {"version": VERSIONS},
    "chord": {"notes": [[], [[1, "330", "E"]]]},
    "tuning": {"part": [None, "p"]},
    "share": {"on": [False]},
}
"""Every command but `events` and `quit`, which each run uses, and `learn`, which takes a minute."""
ODD = [
    None,
    "",
    "..",
    "\0",
    "\ud800",
    "é" * 300,
    "@99999999999",
    -1,
    0,
    10**30,
    1e308,
    [],
    [[]],
    {},
]
SETTINGS = ["", "reload_at: beat", "reload_at: loop", "click: on", "volume: [", "score: gone.stq"]
SETTINGS += ["export: {midi: out/a.mid}", "keyboard: {template: meter.csd}", "loop: nowhere"]
SETTINGS += ["reload_at: bar"]
CHILDREN = ["compiler", "engine", "keyboard", "output", "keyboard_output"]

_NO_ANSWER = re.compile("without an answer|did not answer|not finished|internal error")


class RandomSession(contextlib.ExitStack):
    """Each good save has a first note of its own, so the recording tells which one plays."""

    def __init__(self, folder, seed):
        super().__init__()
        self.done, self.faults = Counter(), []
        self._chance, self._tones = random.Random(seed), itertools.count(101)
        self._piece, self._good = project(folder), {}
        self._piece.with_name("other.stq").write_text(score("[p.0] 1:h50"))
        self._commands = itertools.cycle(self._chance.sample(list(GOOD), len(GOOD)))
        self._running = self.enter_context(contextlib.ExitStack())
        self._piece.with_name("syntoniqd.yaml").touch()
        self._save(truncate_and_write)
        self._start()

    def storm(self, actions):
        weights = {self._command: 24, self._save: 4, self._race: 4, self._edit: 3, self._kill: 1}
        for action in self._chance.choices(list(weights), list(weights.values()), k=actions):
            action()
            time.sleep(self._chance.choice([0, 0, 0.01, 0.05]))

    def calm(self):
        """Listen for the last good save. If a file is broken, mend it and listen again."""
        self.done["calm spells"] += 1
        self._piece.with_name("syntoniqd.yaml").write_text("")
        tone = self._good.get(self._piece.read_text().split("\n[")[0])
        if not tone or "; broken" in self._piece.with_name("meter.csd").read_text():
            self._daemon.send("hear", version=None)  # an old version may be of either score
            time.sleep(0.5)  # for a switch to the other score that may be on its way
            self._daemon.send("stop")
            if self._daemon.status()["score"] == str(self._piece):
                self._listen(self._good.values())
            self._piece.with_name("meter.csd").write_text(METER.read_text())
            tone = self._save()
        self._daemon.wait_status(diagnostics=[])
        self._listen([tone])

    def _listen(self, tones):
        """Undo what the commands did, hear one of the tones, and then the silence of `stop`."""
        daemon = self._daemon
        daemon.send("use", file="piece.stq")
        for command, arguments in [
            ("stop", {}),
            ("hear", {"version": None}),
            ("loop", {"range": ".."}),
            ("tempo", {"percent": 100}),
            ("volume", {"percent": 100}),
            ("click", {"on": False}),
            ("temper", {"scale": "off"}),
            ("transpose", {"interval": "1"}),
            ("level", {"part": "p", "percent": 100}),
            ("solo", {"parts": ["p"]}),
            ("play", {}),
        ]:
            daemon.send(command, **arguments)
        since = len(daemon.samples())
        wait_for(lambda: set(daemon.heard(since)).intersection(tones), f"one of {tones}")
        daemon.send("stop")
        wait_for(lambda: not daemon.record(0.1).any(), "silence after 'stop'")
        daemon.send("play")

    def restart(self):
        self.done["kills of the daemon"] += 1
        self._daemon.process.kill()
        self._running.close()
        self._start()

    def quit(self):
        self._daemon.send("quit")
        assert self._daemon.process.wait(20) == 0

    def _start(self):
        self._daemon = self._running.enter_context(Daemon(self._piece.parent, "--web", 0))
        self._tab = self._running.enter_context(Tab(self._daemon.status()["web"]))

    def _command(self):
        chance, name = self._chance, next(self._commands)
        arguments = {key: chance.choice(values) for key, values in GOOD[name].items()}
        if chance.random() < 0.3:
            arguments[chance.choice([*arguments] or ["unknown"])] = chance.choice(ODD)
        if (
            name in ("status", "marks", "keyboard", "chord", "tuning", "share")
            or chance.random() < 0.5
        ):
            self._send(name, **arguments)
        else:
            self._note_answer(name, self._tab.ask(name, **arguments).get("refusal"))

    def _send(self, name, **arguments):
        try:
            self._daemon.send(name, **arguments)
        except ControlError as error:
            self._note_answer(name, str(error))
        else:
            self._note_answer(name, None)

    def _note_answer(self, name, refusal):
        self.done["commands refused" if refusal else "commands obeyed"] += 1
        if _NO_ANSWER.search(refusal or ""):
            self.faults.append(f"{name}: {refusal}")

    def _save(self, editor=None):
        self.done["good saves"] += 1
        tone = next(self._tones)
        text = score(f"= a\n[p.0] 1:h{tone} h900\n[q.0] 2:h30\n= b\n[p.0] 1:h800")
        self._good[text.split("\n[")[0]] = tone
        (editor or self._chance.choice(list(SAVES.values())))(self._piece, text)
        return tone

    def _race(self):
        """Save at about the moment at which the daemon writes to the score."""
        chance, tone = self._chance, []
        editor, delay = chance.choice(list(SAVES.values())), chance.uniform(0, 0.015)
        name, arguments = "restore", {"version": chance.choice(VERSIONS)}
        if chance.random() < 0.4:
            name, arguments = "capture", {"write": True}
            self._tab.say("press", 2, 2)
            time.sleep(0.05)
            self._tab.say("release", 2, 2)
        saving = threading.Timer(delay, lambda: tone.append(self._save(editor)))
        saving.start()
        self._send(name, **arguments)
        saving.join()
        self.done[f"saves during a {name}"] += 1
        if not any(f":h{tone[0]} ".encode() in text for text in self._texts()):
            self.faults.append(f"a save during '{name}' is in neither the file nor the history")

    def _texts(self):
        yield self._piece.read_bytes()
        for path in state_path(self._piece.parent).with_suffix(".history").glob("*.zip"):
            with zipfile.ZipFile(path) as version:
                yield from map(version.read, version.namelist())

    def _edit(self):
        chance, meter = self._chance, METER.read_text()
        name, text = chance.choice(
            [
                ("piece.stq", chance.choice(["", "syntoniq(version=1)\n[p.0] 1:typo"])),
                ("other.stq", score(f"[p.0] 1:h{chance.randrange(40, 90)}")),
                ("other.stq", score(f"[p.0] loop 1:h{chance.randrange(40, 90)} (<h50 h60> ~)")),
                ("meter.csd", f"{meter}; {chance.random()}"),
                ("meter.csd", meter.replace("endin", "endni ; broken", 1)),
                ("syntoniqd.yaml", chance.choice(SETTINGS)),
            ]
        )
        self.done["other edits"] += 1
        chance.choice(list(SAVES.values()))(self._piece.with_name(name), text)

    def _kill(self):
        self.done["kills of a child"] += 1
        if pid := self._daemon.status()["processes"][self._chance.choice(CHILDREN)]:
            with contextlib.suppress(ProcessLookupError):
                os.kill(pid, signal.SIGKILL)
