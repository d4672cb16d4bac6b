"""The installed daemon with no flags on each real sound server, heard at the sink."""

import os
import re
import subprocess
import sys
from contextlib import closing

import numpy as np
import psutil
import pytest

from tests.support.audio import RATE, cents, runs
from tests.support.daemon import COMMAND, Daemon, hide_csound
from tests.support.processes import stalling
from tests.support.scores import score
from tests.support.waiting import wait_for

LOOP = {100, 110, 200, 210}


def on(*names):
    return pytest.mark.parametrize("server", names, indirect=True)


def notes(samples):
    return {round(run.hz) for run in runs(samples)}


def hear(recorder, channel=0):
    """Until each of the loop's notes has sounded anew."""
    since = len(recorder.frames())
    wait_for(lambda: notes(recorder.frames()[since:, channel]) >= LOOP, "the loop's notes")


def run_on(server, *command):
    env = {**os.environ, **(server.environment or {})}
    return subprocess.run([*server.launcher, *command], env=env, capture_output=True, text=True)


@on("JACK", "PulseAudio", "PipeWire", "pw-jack")
def test_both_speakers_play_every_note_through_a_change_of_period_and_a_restart(server, piece):
    with server.record() as sink, Daemon(piece, server=server, record=False) as daemon:
        hear(sink)
        left, right = sink.frames().T
        assert np.array_equal(left, right)
        audio = daemon.wait_status(audio=lambda now: 0 < now["latency_ms"] < 300)["audio"]
        assert audio["output"] == (
            "pulse" if server.environment and not server.launcher else "jack"
        )
        for frames in (2048, 128) if hasattr(server, "set_quantum") else ():
            server.set_quantum(frames)
            hear(sink)
            if audio["output"] == "jack":
                daemon.wait_status(audio=lambda now, frames=frames: now["buffer"] == frames)
        sink.close()
        server.stop()
        daemon.wait_console("went away")
        server.start()
        with server.record() as again:
            hear(again, channel=1)
        # A server that is back before its sink is gets a warning of its own.
        errors = [line for line in daemon.console.splitlines() if line.startswith("error")]
        assert ["went away, so there is NO SOUND" in line for line in errors] == [True]


@on("PulseAudio", "PipeWire", "pw-jack")
def test_it_follows_the_default_sink(server, piece):
    server.add_sink("phones")
    with Daemon(piece, server=server, record=False) as daemon, server.record("phones") as phones:
        daemon.wait_status(audio=lambda audio: audio["sink"] == "speakers")
        server.switch_default("speakers", "phones")
        hear(phones)
        daemon.wait_status(audio=lambda audio: audio["sink"] == "phones")


@on("PulseAudio", "PipeWire")
def test_a_mixer_names_the_streams_and_a_move_there_outlasts_the_sink_and_the_server(server, piece):
    def places():
        return {name: sink for _, app, name, sink in server.streams() if app == "syntoniqd"}

    server.add_sink("phones")
    with Daemon(piece, server=server, record=False) as daemon:
        wait_for(lambda: places() == dict.fromkeys(["syntoniqd", "syntoniqd-keyboard"], "speakers"))
        [stream] = [number for number, _, name, _ in server.streams() if name == "syntoniqd"]
        server.move(stream, "phones")
        for upset in (
            lambda: server.remove_sink("phones"),
            lambda: (server.stop(), server.start()),
        ):
            daemon.wait_status(audio=lambda audio: audio["sink"] == "phones")
            upset()
            daemon.wait_status(audio=lambda audio: audio["sink"] == "speakers")
            server.add_sink("phones")
        with server.record("phones") as phones:
            hear(phones)


@on("PulseAudio", "PipeWire", "pw-jack")
def test_a_named_device_that_is_missing_is_an_error_until_it_arrives(server, piece):
    with Daemon(piece, "--device", "phones", server=server, record=False) as daemon:
        daemon.wait_console("there is no device 'phones'; these exist: speakers")
        for _ in range(2):
            server.add_sink("phones")
            with server.record("phones") as phones:
                hear(phones)
            server.remove_sink("phones")
            daemon.wait_status(audio=lambda audio: audio["sink"] is None)


@on("JACK")
def test_the_users_jack_connections_outlast_the_server(server, piece):
    def connections():
        with closing(server.client("lister")) as client:
            ports = client.get_ports("^syntoniqd:")
            return {(p.shortname, c.name) for p in ports for c in client.get_all_connections(p)}

    left, right = ("output1", "system:playback_1"), ("output2", "system:playback_2")
    crossed = {left, ("output1", "system:playback_2")}
    with Daemon(piece, server=server, record=False) as daemon:
        wait_for(lambda: connections() == {left, right}, "the usual connections")
        with closing(server.client("patchbay")) as client:
            client.disconnect("syntoniqd:output2", "system:playback_2")
            client.connect("syntoniqd:output1", "system:playback_2")
        for _ in range(2):
            daemon.wait_event("wrap", after=len(daemon.events))
        server.stop()
        daemon.wait_console("went away")
        server.start()
        daemon.wait_status(audio=lambda audio: audio["output"] == "jack")
        wait_for(lambda: connections() == crossed, "the user's connections")


@on("JACK")
@pytest.mark.parametrize(("device", "silent"), [("system:playback_2", [0]), ("null", [0, 1])])
def test_a_jack_device_is_a_pattern_of_ports(server, piece, device, silent):
    with server.record() as sink, Daemon(piece, "--device", device, server=server) as daemon:
        daemon.wait_heard(100, 110)
        assert list(np.flatnonzero(~sink.frames().any(axis=0))) == silent
        assert daemon.status()["audio"]["problem"] is None


@on("JACK", "PulseAudio")
def test_a_template_of_four_channels_is_heard_whole_on_two_speakers(server, piece):
    template = piece.with_name("meter.csd")
    quad = template.read_text().replace("nchnls = 1", "nchnls = 4")
    with server.record() as sink, Daemon(piece, server=server, record=False) as daemon:
        template.write_text(quad.replace("out aOn", "aNo = 0\n  outq aNo, aNo, aNo, aOn"))
        daemon.wait_event("swapped", version=2)

        def only_on_the_right():
            left, right = sink.frames()[-3 * RATE // 2 :].T
            return notes(right) >= LOOP and not left.any()

        wait_for(only_on_the_right, "the loop on the right speaker alone")


@on("PulseAudio")
@pytest.mark.parametrize(("held_up", "grown"), [("output", "buffer"), ("engine", "lookahead_ms")])
def test_underruns_are_counted_and_if_they_keep_coming_the_buffer_grows(
    server, piece, held_up, grown
):
    with Daemon(piece, server=server, record=False) as daemon:
        daemon.wait_event("wrap")
        before, process = daemon.status()["audio"], daemon.child(held_up)

        with stalling(process):
            after = daemon.wait_status(audio=lambda now: now[grown] > 1.4 * before[grown])["audio"]
            daemon.wait_console("the buffer grows")
            if held_up == "engine":
                daemon.wait_console("was not rendered in time, and missed")
        assert after["underruns"] > before["underruns"]


@on("PipeWire", "pw-jack")
def test_doctor_gives_the_output_and_its_latency(server):
    report = run_on(server, COMMAND, "doctor").stdout
    [line] = [line for line in report.splitlines() if "this one plays" in line]
    assert f"Audio: {'jack' if server.launcher else 'pulse'}" in line, report
    assert "speakers: 48000 Hz" in line
    assert "ms latency" in line


@on("pw-jack")
@pytest.mark.parametrize(
    "opening", ["JackOutput(Request(AudioSettings(), 'a'), silence)", "JackOutputs('a', print)"]
)
def test_a_client_closes_while_its_callback_waits_for_the_interpreter(server, opening):
    script = f"""if True:
        import os, sys, time
        from syntoniqd.audio.jack_output import JackOutput, Request
        from syntoniqd.audio.output_search import silence
        from syntoniqd.midi.jack_outputs import JackOutputs
        from syntoniqd.settings.schema import AudioSettings
        sys.setswitchinterval(10)
        for _ in range(5):
            client = {opening}
            time.sleep(0.05)
            sum(range(2_000_000))
            client.close()
        os._exit(7)"""
    assert run_on(server, "timeout", "30", sys.executable, "-c", script).returncode == 7


@on("pw-jack")
def test_a_jack_keyboard_plays_under_pw_jack(server, piece):
    # PipeWire drops the MIDI of a period that it misses, so the player plays a tremolo.
    tremolo = (
        "import os, select, jack, types; from tests.support.devices import Launchpad\n"
        "with Launchpad(types.SimpleNamespace(client=jack.Client)) as pad:\n"
        "    while not select.select([0], [], [], 0.1)[0]: pad.release(4, 3), pad.press(4, 3)\n"
        "    os._exit(0)"  # see close_jack_client
    )
    env = {**os.environ, **server.environment, "PYTHONPATH": os.pathsep.join(sys.path)}
    piece.write_text(piece.read_text().replace("absolute=1)", "absolute=3)"))
    piece.with_name("syntoniqd.yaml").write_text("keyboard: {template: meter.csd}")
    flags = "--paused", "--midi-api", "jack"
    with server.record() as sink, Daemon(piece, *flags, server=server, record=False) as daemon:
        daemon.wait_status(version=bool)
        command = [*server.launcher, sys.executable, "-c", tremolo]
        with subprocess.Popen(command, env=env, stdin=subprocess.PIPE):
            daemon.wait_status(keyboards=lambda found: [k["kind"] for k in found] == ["launchpad"])
            wait_for(lambda: 3 in notes(sink.frames()[:, 1]), "the key")


def test_a_machine_with_no_sound_says_so_once_and_briefly(piece):
    with Daemon(piece, "--audio", "auto", "--device", "hw:7,0", record=False) as daemon:
        daemon.wait_console("there is no device 'hw:7,0'")
    with Daemon(piece, "--audio", "auto", record=False) as daemon:
        daemon.wait_event("wrap")
        assert "no JACK server" in daemon.status()["audio"]["problem"]
        assert daemon.status()["audio"]["buffer"] == 256
    [line] = [line for line in daemon.console.splitlines() if "SOUND" in line]
    assert len(line) < 100
    assert {path.name for path in piece.parent.iterdir()} == {"piece.stq", "meter.csd"}


def test_the_daemon_sounds_on_csound_7(piece):
    piece.write_text(score("[p.0] 9:h440", template=None))
    with Daemon(piece, env={"SYNTONIQD_CSOUND": "7"}) as daemon:
        assert abs(cents(daemon.pitch(), 440)) < 0.5
        assert "Csound" not in daemon.console


def test_a_missing_csound_is_one_message_with_the_fix(piece, monkeypatch):
    hide_csound(monkeypatch)
    with Daemon(piece, record=False) as daemon:
        daemon.wait_event("wrap")
        family = psutil.Process(daemon.process.pid).children(recursive=True)
        daemon.wait_event("wrap", after=len(daemon.events))
        assert psutil.Process(daemon.process.pid).children(recursive=True) == family
    problems = re.findall("^(?:error|warning).*", daemon.console, re.M)
    [line] = [line for line in problems if not re.search("underrun|not rendered in time", line)]
    assert "apt-get install csound libcsnd-dev" in line
    assert line.endswith(" -m pip install cycsound")
