"""A real JACK server with no sound card, and a client that records from it."""

import contextlib
import ctypes
import fcntl
import itertools
import os
import subprocess
import threading
import time
from ctypes.util import find_library

import jack
import numpy as np

from syntoniqd.processes.jack_lock import jack_lock
from syntoniqd.processes.jack_socket import server_may_be_running
from tests.support.waiting import wait_for

# Silenced in C: closing a client cancels its threads, and one in a Python callback keeps the GIL.
_libjack, _nothing = ctypes.CDLL(find_library("jack")), ctypes.CDLL(None).getpid
_libjack.jack_set_error_function(_nothing)
_libjack.jack_set_info_function(_nothing)


def _free_name():
    """JACK has room for eight names and keeps that of a killed server, so the same few are used."""
    for number in itertools.count(1):
        name = f"syntoniqd-test-{number}"
        lock = os.open(f"/tmp/{name}-{os.getuid()}.lock", os.O_CREAT | os.O_RDWR)
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            os.close(lock)
        else:
            return name, lock


class _Client(jack.Client):
    def close(self, ignore_errors=True):
        with jack_lock():
            super().close(ignore_errors)

    def __del__(self):
        """Collection may come within a turn, so it takes none."""
        super().close()


class JackServer:
    """Its dummy card is stereo, and has monitor ports that carry what the speakers get."""

    launcher, environment = (), None

    def __init__(self, rate=48000, period=256, patient=False):
        """A `patient` one waits half a second for a late client, and so drops less of its MIDI."""
        self._options = ["-S", *["-t", "50"] * patient]
        self.name, self._lock = _free_name()
        self.rate, self.period = rate, period
        self.process = None

    def start(self):
        backend = ["-d", "dummy", "-r", str(self.rate), "-p", str(self.period), "-m"]
        self.process = subprocess.Popen(
            ["jackd", "-n", self.name, *self._options, *backend],
            env={**os.environ, "JACK_NO_AUDIO_RESERVATION": "1"},
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            restore_signals=False,  # or SIGPIPE kills it as it tells its clients that it is leaving
            pass_fds=[self._lock],
        )
        wait_for(self._answers, "the JACK server")

    def stop(self):
        if self.process:
            self.process.terminate()
            try:
                self.process.wait(10)
            except subprocess.TimeoutExpired:
                self.process.kill()
                self.process.wait()
            self.process = None

    def client(self, name):
        with jack_lock():
            return _Client(name, servername=self.name, no_start_server=True)

    def set_quantum(self, frames):
        with contextlib.closing(self.client("period")) as client:
            client.blocksize = frames

    def record(self, **_):
        return JackRecorder(self, "system", channels=2).connect()

    def _answers(self):
        assert self.process.poll() is None, "jackd did not start"
        if not server_may_be_running(self.name):
            return False
        try:
            self.client("knock").close()
        except jack.JackError:
            return False
        return True

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.stop()
        os.close(self._lock)


def connect_inputs(client, pattern, inputs):
    """To the first audio outputs that fit, one each. False while those are not there."""
    try:
        ports = client.get_ports(pattern, is_audio=True, is_output=True)
        for ours, theirs in zip(inputs, ports, strict=False):
            if not ours.is_connected_to(theirs):
                ours.connect(theirs)
    except (jack.JackError, ValueError, AssertionError, RuntimeError):  # one is coming or going
        return False
    return len(ports) >= len(inputs)


def listen_to(client, pattern, inputs):
    wait_for(lambda: connect_inputs(client, pattern, inputs), f"the audio ports {pattern}")


class JackRecorder:
    """Records the first channels of another client, or with "system" those of the speakers."""

    def __init__(self, server, source="syntoniqd", channels=1):
        self.rate = server.rate
        self._pattern = "^system:monitor" if source == "system" else f"^{source}:"
        self._blocks, self._lock = [], threading.Lock()
        self.arrivals = [(0, 0)]
        """How many frames there were by when. A period is heard once it has been made."""
        self._client = server.client("recorder")
        self._inputs = [self._client.inports.register(f"in{n}") for n in range(channels)]
        self._client.set_process_callback(self._process)
        self._client.activate()

    def connect(self):
        """Waits for the source to appear. Call it again after the source restarts."""
        listen_to(self._client, self._pattern, self._inputs)
        return self

    def frames(self):
        with self._lock:
            blocks = list(self._blocks)
        return np.concatenate(blocks) if blocks else np.zeros((0, len(self._inputs)))

    def samples(self):
        return self.frames()[:, 0]

    def _process(self, frames):
        with self._lock:
            self._blocks.append(np.stack([port.get_array() for port in self._inputs], axis=1))
        self.arrivals.append(
            (self.arrivals[-1][0] + frames, time.monotonic() + 2 * frames / self.rate)
        )

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()

    def close(self):
        if client := vars(self).pop("_client", None):
            client.deactivate()
            client.close()
