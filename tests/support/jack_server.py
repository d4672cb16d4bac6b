"""A real JACK server with no sound card, and a client that records from it."""

import ctypes
import fcntl
import itertools
import os
import subprocess
import threading
from ctypes.util import find_library

import jack
import numpy as np

from syntoniqd.processes.turns import jack_turn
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
        with jack_turn():
            super().close(ignore_errors)

    def __del__(self):
        """Collection may come within a turn, so it takes none."""
        super().close()


class JackServer:
    def __init__(self, rate=48000, period=256):
        self.name, self._lock = _free_name()
        self.rate, self.period = rate, period
        self.process = None

    def start(self):
        backend = ["-d", "dummy", "-r", str(self.rate), "-p", str(self.period)]
        self.process = subprocess.Popen(
            ["jackd", "-n", self.name, "-S", *backend],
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
        with jack_turn():
            return _Client(name, servername=self.name, no_start_server=True)

    def _answers(self):
        assert self.process.poll() is None, "jackd did not start"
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


class JackRecorder:
    """Records the first channel of another client, as a loudspeaker would get it."""

    def __init__(self, server, source="syntoniqd"):
        self.source, self.rate = source, server.rate
        self.first_frame = None
        self._blocks, self._lock = [], threading.Lock()
        self._client = server.client("recorder")
        self._input = self._client.inports.register("in")
        self._client.set_process_callback(self._process)
        self._client.activate()

    def connect(self):
        """Waits for the source to appear. Call it again after the source restarts."""
        wait_for(self._connected, f"an audio port of {self.source}")
        return self

    def samples(self):
        with self._lock:
            blocks = list(self._blocks)
        return np.concatenate(blocks) if blocks else np.zeros(0)

    def _connected(self):
        ports = self._client.get_ports(f"^{self.source}:", is_audio=True, is_output=True)
        try:
            if ports and not self._input.is_connected_to(ports[0]):
                self._input.connect(ports[0])
        except jack.JackError:
            return False
        return bool(ports)

    def _process(self, frames):
        if self.first_frame is None:
            self.first_frame = self._client.last_frame_time
        with self._lock:
            self._blocks.append(self._input.get_array().copy())

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._client.deactivate()
        self._client.close()
