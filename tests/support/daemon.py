"""The installed `syntoniqd` command, run as a user would run it."""

import json
import os
import subprocess
import sys
import threading
from pathlib import Path

import psutil

from syntoniqd import Client, ControlError
from tests.support.audio import RATE, read_wav, runs, steady_pitch
from tests.support.waiting import wait_for

COMMAND = str(Path(sys.executable).with_name("syntoniqd"))


def run_command(*arguments, **options):
    command = [COMMAND, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=60, **options)


def hide_csound(monkeypatch):
    """From the commands that are run from now on."""
    Path("hidden").mkdir()
    Path("hidden/libcsound64.so").touch()
    Path("hidden/cycsound.py").write_text("raise ImportError")
    for variable in ("LD_LIBRARY_PATH", "PYTHONPATH"):
        monkeypatch.setenv(variable, os.path.abspath("hidden"), prepend=os.pathsep)


class Daemon:
    """`with Daemon(folder) as daemon:` watches it on the silent clock, and records.

    Flags come after those defaults, so `"--audio", "jack"` or `"--web", "0"` changes them.
    On a sound `server` it is given no flag about audio at all.
    """

    may_have_faults = False

    def __init__(self, target, *flags, record=True, env=None, server=None):
        beside = Path(os.environ["SYNTONIQD_SOCKET"]).parent
        self.recording, self._log = beside / "recording.wav", beside / "console.log"
        self.client, self.events = Client(), []
        defaults = [] if "--web" in flags else ["--no-web"]
        defaults += [] if server else ["--audio", "null"]
        launcher = server.launcher if server else ()
        env = {**((server and server.environment) or {}), **(env or {})}
        if record:
            self.recording.unlink(missing_ok=True)
            defaults += ["--record", self.recording]
        with self._log.open("w") as log:
            self.process = subprocess.Popen(
                [*launcher, COMMAND, "watch", *map(str, [target, *defaults, *flags])],
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=subprocess.STDOUT,
                env={**os.environ, **env},
            )

    def __enter__(self):
        try:
            events = wait_for(self._subscribe, "the control socket")
            threading.Thread(target=self._collect, args=(events,), daemon=True).start()
        except BaseException:
            self.process.kill()
            raise
        return self

    def __exit__(self, kind, *_):
        try:
            self.process.terminate()
            self.process.wait(20)
        finally:
            self.process.kill()
            print(self.console)
        if kind is None:
            assert "Traceback" not in self.console
            assert self.may_have_faults or "internal error" not in self.console

    @property
    def console(self):
        return self._log.read_text()

    def send(self, command, **arguments):
        return self.client.send(command, **arguments)

    def status(self):
        return self.send("status")

    def wait_status(self, **wanted):
        """Until the status has these values; a callable is asked about the value."""

        def matches():
            status = self.status()
            fits = (w(status[k]) if callable(w) else status[k] == w for k, w in wanted.items())
            return all(fits) and status

        return wait_for(matches, f"the status {wanted}")

    def wait_event(self, name, after=0, **wanted):
        """The first such event from index `after` of `self.events` on."""
        wanted = {"event": name, **wanted}.items()
        found = lambda: next((e for e in self.events[after:] if e.items() >= wanted), None)  # noqa: E731
        return wait_for(found, f"the event {json.dumps(dict(wanted))}")

    def wait_console(self, text):
        wait_for(lambda: text in self.console, f"the console to say {text!r}")

    def samples(self):
        """The left channel of the recording so far, which is a quarter of a second behind."""
        return read_wav(self.recording)[:, 0]

    def record(self, seconds):
        """The next stretch of the left channel that is wholly played after this call."""
        start = len(self.samples()) + RATE // 2
        end = start + round(seconds * RATE)
        wait_for(lambda: len(self.samples()) >= end, "the recording")
        return self.samples()[start:end]

    def pitch(self):
        """Waits for a steady tone, and gives its frequency."""

        def last_tone():
            last = self.samples()[-RATE // 4 :]
            return len(last) == RATE // 4 and steady_pitch(last)

        return wait_for(last_tone, "a steady tone")

    def heard(self, since=0):
        """With the meter template: the frequencies so far, in whole Hz."""
        return [round(run.hz) for run in runs(self.samples()[since:])]

    def wait_heard(self, *frequencies, since=0):
        """Until these have been played one after the other."""
        wanted = f" {' '.join(map(str, frequencies))} "
        so_far = lambda: f" {' '.join(map(str, self.heard(since)))} "  # noqa: E731
        wait_for(lambda: wanted in so_far(), f"the notes{wanted}")

    def child(self, name):
        """The process of one of the "processes" in the status."""
        return psutil.Process(wait_for(lambda: self.status()["processes"][name], name))

    def _subscribe(self):
        assert self.process.poll() is None, self.console
        try:
            return self.client.events()
        except ControlError:
            return None

    def _collect(self, events):
        try:
            for event in events:
                self.events.append(event)
        except ControlError:
            pass
