"""The installed command, with a real daemon, a real JACK server and a real terminal."""

import os
import pty
import subprocess
import sys
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import psutil
import pytest

from syntoniqd import ControlError
from tests.support.audio import METER
from tests.support.daemon import COMMAND, Daemon, run_command
from tests.support.devices import Launchpad, MidiDevice
from tests.support.processes import forked, wait_for_end
from tests.support.scores import project
from tests.support.waiting import wait_for

SCORE = """syntoniq(version=1)
define_scale(scale="own" cycle_ratio=3) << 1 do 5/4 mi fa% >>
define_generated_scale(scale="rule" divisions=10)
use_scale(scale="own") set_base_pitch(absolute=200)
use_scale(scale="rule" part=alto) set_base_pitch(absolute=100 part=alto)
[p.0] 1:do
[alto.0] 1:A
"""
METERED = "keyboard: {template: meter.csd}\n"
PRINT, RESET = 10, 60


class Prompt:
    def __init__(self, process, log):
        self.process, self._log = process, log

    def type(self, *lines):
        print(*lines, sep="\n", file=self.process.stdin, flush=True)

    def wait_said(self, text, times=1):
        wait_for(lambda: self._log.read_text().count(text) >= times, f"the prompt to say {text!r}")


@contextmanager
def piped_prompt(*flags):
    path = Path("prompt.log").absolute()
    with (
        path.open("w") as log,
        subprocess.Popen(
            [COMMAND, "prompt", *flags], stdin=subprocess.PIPE, stdout=log, stderr=log, text=True
        ) as process,
    ):
        try:
            yield Prompt(process, path)
        finally:
            process.kill()
            print(path.read_text())


def wait_for_sum(speakers, hz):
    """With the meter template: until the sounding frequencies add up to this."""
    wait_for(lambda: abs(speakers.samples()[-1:].sum() * 10000 - hz) < 0.01, f"{hz} Hz in all")


@pytest.fixture
def folder(private_home):
    """The one that commands are run in."""
    project(private_home).write_text(SCORE)
    (private_home / "syntoniqd.yaml").write_text(METERED)
    return private_home


def test_the_daemon_sounds_and_lights_the_chord_until_the_prompt_is_killed(jack_server, folder):
    with (
        Launchpad(jack_server) as pad,
        jack_server.record() as speakers,
        Daemon(folder, "--audio", "jack", "--midi-api", "jack", "--paused", record=False) as daemon,
        piped_prompt() as prompt,
    ):
        daemon.wait_status(version=bool)
        pad.wait_until_ready()
        prompt.type("use score alto", "C", "use score", "mo", "use score tenor")
        prompt.wait_said("C = 100*^3|5")
        prompt.wait_said("line 4: the scale 'own' has no note 'mo'")
        prompt.wait_said("line 5: there is no part 'tenor'")
        dark = pad.lights
        prompt.type("0 < do", "fa%'")
        wait_for_sum(speakers, 200 + 750)
        wait_for(lambda: pad.lights[43] != dark[43], "the root's light")
        daemon.send("transpose", interval="3/2")
        wait_for_sum(speakers, 300 + 1125)
        prompt.wait_said("transposes all that is heard by 3/2")
        daemon.send("transpose", interval="1")

        pad.tap_button(PRINT)
        daemon.wait_console("sounding: do = 200 in own, mi' = 750 in own")
        daemon.send("panic")
        prompt.wait_said("has turned off: do fa%'")
        prompt.type("1.1")
        prompt.wait_said("*  0: 1.1")
        wait_for_sum(speakers, 220)
        pad.tap_button(PRINT)
        daemon.wait_console("sounding: 1.1 = 220 in the prompt")
        pad.tap_button(RESET)
        prompt.wait_said("has turned off: 1.1")
        assert not [event for event in daemon.events if event["event"] == "key"]

        prompt.type("mi")
        wait_for_sum(speakers, 250)
        daemon.child("keyboard").kill()
        daemon.wait_console("starting it again")
        prompt.type("do")
        wait_for_sum(speakers, 450)
        prompt.process.kill()
        wait_for_sum(speakers, 0)

        for notes, cause in ([[1, "x", "A"]], "not a pitch"), ([[1]], "a note is a number"):
            with pytest.raises(ControlError, match=cause):
                daemon.send("chord", notes=notes)


def test_the_chord_moves_between_the_prompt_and_a_daemon(jack_server, folder):
    with jack_server.record() as speakers, piped_prompt() as prompt:
        prompt.type("= 100", "A", "C")
        wait_for_sum(speakers, 250)
        own_sound = partial(forked, "playback", psutil.Process(prompt.process.pid))
        assert own_sound()
        with Daemon(folder, "--audio", "jack", "--paused", record=False):
            wait_for(lambda: not own_sound(), "the prompt to hand over")
            prompt.type("0 < E")
            wait_for_sum(speakers, 275)
            (folder / "syntoniqd.yaml").write_text("keyboard: {enabled: false}")
            prompt.wait_said("keyboard is switched off")
            prompt.type("1 <")
            wait_for_sum(speakers, 125)
        prompt.wait_said("no daemon is running", times=2)
        prompt.type("2")
        wait_for_sum(speakers, 325)
        prompt.process.kill()
        wait_for_sum(speakers, 0)


def test_a_killed_prompt_leaves_no_note_on_a_synthesizer(jack_server):
    Path("syntoniqd.yaml").write_text("keyboard: {midi_api: jack}")
    with MidiDevice(jack_server, "synth") as synth, piped_prompt("--midi") as prompt:
        synth.listen_to("syntoniqd-prompt-midi:Syntoniq")
        prompt.type("= 440", "A")
        wait_for(lambda: bytes([0x91, 69, 127]) in synth.received, "the note")
        prompt.process.kill()
        wait_for(lambda: bytes([0x81, 69, 0]) in synth.received, "its end")


def test_a_killed_prompt_leaves_no_process_behind_on_a_server_that_is_stuck(jack_server):
    Path("syntoniqd.yaml").write_text("keyboard: {midi_api: jack}")
    with piped_prompt("--midi") as prompt:
        prompt.type("= 440", "A")
        prompt.wait_said("440.000")
        [sender] = psutil.Process(prompt.process.pid).children()
        (server := psutil.Process(jack_server.process.pid)).suspend()
        try:
            prompt.process.kill()
            wait_for_end(sender)
        finally:
            server.resume()


def test_a_template_is_played_with_its_options(jack_server):
    Path("own.csd").write_text(METER.read_text().replace("kHz / 10000", "kHz * $TIMES / 10000"))
    refused = run_command("prompt", "--csound-file", "own.csd", input="")
    assert refused.returncode == 1
    assert "the template cannot be played" in refused.stderr
    flags = "--csound-file", "own.csd", "--csound-arg=--omacro:TIMES=3", "--csound-arg=-odac"
    with jack_server.record() as speakers, piped_prompt(*flags) as prompt:
        prompt.type("= 100", "A")
        wait_for_sum(speakers, 300)
        prompt.wait_said("'-odac' is left out")


def test_a_pipe_goes_on_past_bad_lines_and_with_no_sound():
    lines = b"= 100\r\n\xff\x1b[2J\n" + b"A" * 5000 + b"\nuse score\n440"
    done = subprocess.run([COMMAND, "prompt"], input=lines, capture_output=True, timeout=60)
    assert done.returncode == 0
    assert done.stdout.decode().splitlines() == [
        "base pitch = 100",
        "*  0: 440 = 44000 (100 × 1 × 440) ≈ 44000.000",
        "turning off all notes",
    ]
    said = done.stderr.decode()
    assert "\x1b" not in said
    for text in "no sound:", "line 2:", "3: a line has", "4: no daemon", "not sounded":
        assert said.count(text) == 1


def test_a_terminal_recalls_and_keeps_lines_until_ctrl_c(private_home):
    history = private_home / "state/syntoniqd/prompt-history.txt"
    history.parent.mkdir(parents=True)
    history.write_text("+= 123\n")
    turns = [("𝄐", b"\x1b[A4\r"), ("base pitch = 1234", b""), ("𝄐", b"\x03"), ("turning off", b"")]
    ours, theirs = pty.openpty()
    streams = dict.fromkeys(("stdin", "stdout", "stderr"), theirs)
    env = os.environ | {"TERM": "xterm", "PROMPT_TOOLKIT_NO_CPR": "1"}
    with subprocess.Popen([COMMAND, "prompt"], env=env, **streams) as process:
        try:
            shown = b""
            for wanted, keys in turns:
                while wanted.encode() not in shown:
                    shown += os.read(ours, 4096)
                shown = shown.partition(wanted.encode())[2]
                os.write(ours, keys)
            assert process.wait(30) == 0
        finally:
            process.kill()
            os.close(ours)
            os.close(theirs)
    assert history.read_text().endswith("+= 1234\n")


def test_nothing_else_loads_the_line_editor():
    code = """import sys, syntoniqd.daemon, syntoniqd.cli.group as group
group.syntoniqd(["--help"], standalone_mode=False)
sys.exit("prompt_toolkit" in sys.modules)"""
    assert subprocess.run([sys.executable, "-c", code], capture_output=True).returncode == 0


def test_a_word_that_seems_a_command_is_a_note_with_a_warning(folder):
    result = run_command("prompt", input="E\nquit\n")
    assert "1: quit = " in result.stdout
    assert "line 2: 'quit' is read as the name of a note; ? lists the commands" in result.stderr
