"""The real FluidSynth: live on a JACK server, and rendering files."""

import contextlib
import subprocess

from tests.support.audio import RATE, read_wav
from tests.support.jack_server import JackRecorder
from tests.support.waiting import wait_for

STEADY_PROGRAM = 80
"""The ocarina, counted from 1: nearly a sine, with no vibrato."""

_BANK = "/usr/share/sounds/sf2/sf_GMbank.sf2"
_DRY = ["fluidsynth", "--quiet", "--reverb=0", "--chorus=0", f"--sample-rate={RATE}"]


def rendered_by_fluidsynth(midi):
    """The left channel."""
    command = [*_DRY, "-ni", "-O", "s24", "-F", "fluidsynth.wav", _BANK, midi]
    subprocess.run(command, check=True, capture_output=True, timeout=60)
    return read_wav("fluidsynth.wav")[:, 0]


class FluidSynth(contextlib.ExitStack):
    """With the steady program on all but the drum channel, and an ear on its output."""

    def __init__(self, server):
        super().__init__()
        self._patchbay = self.enter_context(contextlib.closing(server.client("patchbay")))
        command = [*_DRY, "-a", "jack", "-m", "jack", _BANK]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
        self._process = self.enter_context(subprocess.Popen(command, text=True, **pipes))
        self.callback(self._process.communicate, "quit\n", timeout=20)
        self.reset()
        self.ear = self.enter_context(JackRecorder(server, "fluidsynth.*")).connect()

    def listen_to(self, port):
        wait_for(lambda: self._patchbay.get_ports(f"^{port}$"), f"the port {port}")
        [own] = self._patchbay.get_ports("^fluidsynth", is_midi=True, is_input=True)
        self._patchbay.connect(port, own)
        wait_for(lambda: self._patchbay.get_all_connections(own), "the connection")

    def reset(self):
        """As when it is switched off and on."""
        programs = [f"prog {channel} {STEADY_PROGRAM - 1}" for channel in range(16) if channel != 9]
        print("reset", *programs, "echo ready", sep="\n", file=self._process.stdin, flush=True)
        # Its shell repeats each command before it obeys, so "echo ready" is not yet the answer.
        assert any(line.strip(" \n>") == "ready" for line in self._process.stdout)
