"""Real PulseAudio and PipeWire servers of a test's own, with sinks that lead nowhere."""

import json
import os
import re
import shutil
import subprocess
import tempfile
import threading
import time
from pathlib import Path

import numpy as np

from tests.support.audio import RATE
from tests.support.waiting import wait_for

_BLUETOOTH, _CARDS = "bluetooth.lua.d/90-enable-all.lua", "main.lua.d/30-alsa-monitor.lua"
_FORMAT = ("format=float32le", f"rate={RATE}")


class PulseServer:
    """`with server:` starts it, with the sink `speakers`. Its clients need `environment`."""

    launcher = ()
    """What to put before a command."""

    def __init__(self):
        self._home = Path(tempfile.mkdtemp(prefix="sound-"))  # short, as a socket's path must be
        (self._home / "config/pulse").mkdir(parents=True)
        (self._home / "config/pulse/client.conf").write_text("autospawn=no\n")
        self.environment = {
            "HOME": str(self._home),
            "XDG_RUNTIME_DIR": str(self._home),
            "PIPEWIRE_RUNTIME_DIR": str(self._home),
            "PULSE_SERVER": f"unix:{self._home}/pulse/native",
            "DBUS_SESSION_BUS_ADDRESS": f"unix:path={self._home}/bus",
            "DBUS_SYSTEM_BUS_ADDRESS": f"unix:path={self._home}/bus",
        }
        self._processes, self._modules = [], {}

    def start(self):
        self._launch()
        wait_for(lambda: not self._run("pactl", "info").returncode, "the sound server")
        self.add_sink("speakers")
        self.set_default("speakers")

    def stop(self):
        while self._processes:
            process = self._processes.pop()
            process.kill()
            process.wait()
        (self._home / "pulse/pid").unlink(missing_ok=True)

    def pactl(self, *arguments):
        done = self._run("pactl", *arguments)
        assert done.returncode == 0, done.stderr
        return done.stdout

    def add_sink(self, name, channels=2):
        sink = (f"sink_name={name}", f"sink_properties=device.description={name}", *_FORMAT)
        module = self.pactl("load-module", "module-null-sink", *sink, f"channels={channels}")
        self._modules[name] = module.strip()
        wait_for(lambda: name in self._sinks().values(), f"the sink {name}")

    def remove_sink(self, name):
        self.pactl("unload-module", self._modules.pop(name))

    def set_default(self, name):
        def taken():
            self._run("pactl", "set-default-sink", name)
            return self._run("pactl", "get-default-sink").stdout.strip() == name

        wait_for(taken, "the default sink")

    def switch_default(self, old, new):
        self.set_default(new)

    def move(self, stream, sink):
        """As in a mixer. PipeWire drops a move that comes just after the stream has appeared."""

        def taken():
            self.pactl("move-sink-input", str(stream), sink)
            return (stream, sink) in {(number, at) for number, _, _, at in self.streams()}

        wait_for(taken, f"the move to {sink}")

    def streams(self):
        """As a mixer shows them: the number, application, name and sink of each."""
        found, sinks = json.loads(self.pactl("--format=json", "list", "sink-inputs")), self._sinks()
        names = ("application.name", "media.name")
        return [
            (entry["index"], *map(entry["properties"].get, names), sinks.get(entry["sink"]))
            for entry in found
        ]

    def record(self, sink="speakers", *, channels=2, latency_ms=500):
        """A recorder that asked for a short latency would shorten the sink's, and hide faults."""
        options = ["--raw", "--format=float32le", f"--rate={RATE}", f"--channels={channels}"]
        command = ["parec", "-d", f"{sink}.monitor", *options, f"--latency-msec={latency_ms}"]
        recorder = SinkRecorder(self._spawn(*command, stdout=subprocess.PIPE), channels)
        wait_for(lambda: self.pactl("list", "short", "source-outputs"), "the recorder")
        return recorder

    def _launch(self):
        modules = ("-L", "module-native-protocol-unix")
        self._spawn("pulseaudio", "-n", "--exit-idle-time=-1", "--daemonize=no", *modules)

    def _sinks(self):
        rows = (line.split("\t") for line in self.pactl("list", "short", "sinks").splitlines())
        return {int(number): name for number, name, *_ in rows}

    def _server_environment(self):
        folders = {f"XDG_{n}_HOME": str(self._home / n.lower()) for n in ("CONFIG", "STATE")}
        return {**os.environ, **self.environment, **folders, "PIPEWIRE_VM": "0"}

    def _spawn(self, *command, stdout=subprocess.DEVNULL):
        quiet = {"stdin": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        process = subprocess.Popen(command, env=self._server_environment(), stdout=stdout, **quiet)
        self._processes.append(process)
        return process

    def _run(self, *command):
        env = self._server_environment()
        return subprocess.run(command, env=env, capture_output=True, text=True, timeout=20)

    def __enter__(self):
        try:
            self.start()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        self.stop()
        shutil.rmtree(self._home, ignore_errors=True)


class PipeWireServer(PulseServer):
    def set_quantum(self, frames):
        self._run("pw-metadata", "-n", "settings", "0", "clock.force-quantum", str(frames))

    def switch_default(self, old, new):
        """PipeWire tells its clients nothing while another connects, so one of its own listens."""
        log = self._home / "metadata"
        with log.open("w") as heard:
            self._spawn("stdbuf", "-oL", "pw-metadata", "--monitor", stdout=heard)

        def last_heard():
            return "".join(re.findall(r"key:'default.audio.sink'.*", log.read_text())[-1:])

        def announced():
            self.set_default(old)
            self.set_default(new)
            return new in last_heard()

        wait_for(last_heard, "the listener")
        wait_for(announced, f"word of the default sink {new}")

    def _launch(self):
        # Neither Bluetooth, which needs logind, nor the cards of whoever runs the tests.
        cards = "alsa_monitor = {properties = {}, rules = {}, enable = function() end}"
        for part, code in ((_BLUETOOTH, ""), (_CARDS, cards)):
            (script := self._home / "config/wireplumber" / part).parent.mkdir(0o700, True, True)
            script.write_text(code)
        for socket in ("bus", "pipewire-0"):
            (self._home / socket).unlink(missing_ok=True)
        self._spawn("dbus-daemon", "--session", f"--address=unix:path={self._home}/bus")
        wait_for((self._home / "bus").exists, "D-Bus")
        self._spawn("pipewire")
        wait_for((self._home / "pipewire-0").exists, "PipeWire")
        self._spawn("wireplumber")
        self._spawn("pipewire-pulse")


class PipeWireAsJack(PipeWireServer):
    launcher = ("env", "-u", "JACK_DEFAULT_SERVER", "pw-jack")


class SinkRecorder:
    def __init__(self, process, channels):
        self._process, self._channels, self._data = process, channels, bytearray()
        self.arrivals = []
        """How many frames there were by when."""
        threading.Thread(target=self._read, daemon=True).start()

    def frames(self):
        data = bytes(self._data)
        count = len(data) // (4 * self._channels) * self._channels
        return np.frombuffer(data, np.float32, count).reshape(-1, self._channels)

    def _read(self):
        with self._process.stdout as stream:
            while data := stream.read1():
                self._data += data
                self.arrivals.append((len(self._data) // (4 * self._channels), time.monotonic()))

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()

    def close(self):
        self._process.kill()
