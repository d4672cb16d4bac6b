"""The real daemon, with emulated devices on a real JACK server."""

import re
import shutil
from contextlib import ExitStack, closing

import psutil
import pytest

from tests.support.audio import METER, RATE
from tests.support.daemon import Daemon, run_command
from tests.support.devices import WHO_ARE_YOU, HexBoard, Launchpad, MidiDevice, Piano
from tests.support.jack_server import JackRecorder, JackServer
from tests.support.waiting import wait_for

JACK = ("--audio", "jack", "--midi-api", "jack", "--paused")


def tuned(base, layout=""):
    return f"""syntoniq(version=1)
use_scale(scale="19-EDO") set_base_pitch(absolute={base})
{layout}
mark(label="verse")
[p.0] 1:c d
mark(label="chorus")
[p.0] 1:e f
"""


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "piece.stq").write_text(tuned(300))
    return tmp_path


@pytest.fixture
def metered(folder):
    shutil.copy(METER, folder)
    (folder / "syntoniqd.yaml").write_text("keyboard: {template: meter.csd}\n")
    return folder


class Ear(JackRecorder):
    def __init__(self, server):
        super().__init__(server, "syntoniqd-keyboard")

    def wait_for_sum(self, hz):
        """With the meter template: until the sounding frequencies add up to this."""

        def level():
            return self.connect().samples()[-1:].sum()

        wait_for(lambda: abs(level() * 10000 - hz) < 0.01, f"{hz} Hz in all")


def connected(daemon, count):
    return daemon.wait_status(keyboards=lambda found: len(found) == count)["keyboards"]


def tuned_in(daemon):
    """The daemon, once its keyboard has the first score's tuning."""
    daemon.wait_status(version=bool)
    daemon.send("keyboard")
    return daemon


def save(daemon, path, text):
    version = daemon.status()["version"]
    path.write_text(text)
    daemon.wait_status(version=lambda now: now != version)
    daemon.send("keyboard")


def test_keys_are_in_tune_through_a_save_a_typo_and_a_replug(jack_server, metered):
    with Launchpad(jack_server) as pad, Daemon(metered, *JACK) as daemon, Ear(jack_server) as ear:
        tuned_in(daemon)
        pad.wait_until_ready()
        ear.connect()

        def hear_second_key(base):
            pad.press(4, 4)
            ear.wait_for_sum(base * 2 ** (3 / 19))
            pad.release(4, 4)
            ear.wait_for_sum(0)

        hear_second_key(300)
        assert daemon.wait_event("key", text="d", scale="19-EDO")["pitch"] == "300*^3|19"
        save(daemon, metered / "piece.stq", tuned(411))
        (metered / "piece.stq").write_text(tuned("oops"))
        daemon.wait_event("error")
        hear_second_key(411)
        pad.unplug()
        pad.plug()
        pad.wait_until_ready()
        hear_second_key(411)
        wait_for(lambda: daemon.samples().any(), "the keys in the recording")

        pad.tap_button(79)
        daemon.wait_status(loop="chorus")
        pad.tap_button(20)
        daemon.wait_status(state="playing")
        daemon.process.terminate()
        wait_for(lambda: not pad.taken_over, "the Launchpad's normal mode")
    assert not pad.faults


def test_several_keyboards_play_at_once_whatever_else_happens(jack_server, metered):
    with ExitStack() as stack:
        daemon = stack.enter_context(Daemon(metered, "--audio", "jack", "--paused", record=False))
        ear = stack.enter_context(Ear(jack_server)).connect()
        made = [
            Launchpad(jack_server, "X"),
            Launchpad(jack_server, "Mini MK3"),
            HexBoard(jack_server),
            Piano(jack_server),
            MidiDevice(jack_server, "Midi Through"),
            MidiDevice(jack_server, "Launchpad X-01", "LPX DAW"),
        ]
        x, mini, board, piano, *shunned = map(stack.enter_context, made)
        tuned_in(daemon)
        piano.wait_until_ready().press(60)
        ear.wait_for_sum(300)
        kinds = sorted(device["kind"] for device in connected(daemon, 4))
        assert kinds == ["hexboard", "launchpad", "launchpad", "piano"]
        assert not any(device.heard or device.received for device in shunned)
        assert set(piano.received) == {WHO_ARE_YOU}

        save(daemon, metered / "piece.stq", tuned(500))
        daemon.child("engine").kill()
        x.wait_until_ready().press(4, 3)
        board.wait_until_ready().press(65)
        ear.wait_for_sum(300 + 500 + 500)
        piano.release(60)
        x.unplug()
        ear.wait_for_sum(500)

        mini.wait_until_ready()
        for _ in range(5):
            mini.send(*["F8"] * 200)
        mini.send("90", "90 2B", "2B 40", "F4", "E0 01", "F0 7E 00 06 02 F7", "F0 01 02 F7")
        mini.send("F0 00 20 29")
        mini.press(4, 3)
        ear.wait_for_sum(1000)
        daemon.send("panic")
        ear.wait_for_sum(0)

        assert "piano layout: harmonics" in run_command("keyboard", "harmonics").stdout
        refused = run_command("keyboard", "nonesuch")
        assert refused.returncode == 1
        assert "follow, 12-EDO" in refused.stderr
        assert not [*mini.faults, *board.faults]

        board.received.clear()
        daemon.child("keyboard").kill()
        wait_for(lambda: WHO_ARE_YOU in board.received, "the new process")
        assert {device["layout"] for device in connected(daemon, 3)} == {"harmonics"}
        piano.press(38)
        ear.wait_for_sum(3 * 55 * 2**0.25)


def test_a_held_note_follows_the_settings_to_a_synthesizer_and_ends_on_exit(jack_server, metered):
    with (
        Piano(jack_server) as piano,
        MidiDevice(jack_server, "syntoniqd-synth") as synth,
        Ear(jack_server) as ear,
    ):
        with Daemon(metered, *JACK, record=False) as daemon:
            tuned_in(daemon)
            piano.wait_until_ready().press(60)
            ear.wait_for_sum(300)
            (metered / "syntoniqd.yaml").write_text("keyboard: {output: midi}\n")
            synth.listen_to("syntoniqd-midi:syntoniqd")
            wait_for(lambda: bytes.fromhex("B0 06 0F") in synth.received, "the MPE configuration")
            piano.press(79, velocity=77)
            wait_for(lambda: bytes([0x92, 74, 77]) in synth.received, "the note")
            wait_for(lambda: not synth.client.get_ports("syntoniqd-keyboard:"), "its ports to go")
            (metered / "syntoniqd.yaml").write_text("keyboard: {output: midi, tuning: mts}\n")
            wait_for(lambda: bytes([0x90, 74, 77]) in synth.received, "the note, tuned by MTS")
        ends = [(0x81, 62, 0), (0x82, 74, 0), (0x80, 62, 0), (0x80, 74, 0)]
        assert set(map(bytes, ends)) <= set(synth.received)


def test_a_template_that_sounds_only_through_its_reverb_plays_the_keys(jack_server, metered):
    sent = 'chnmix aOn * kHz / 10000, "out"\nendin\n'
    room = 'instr Room\n  aAll chnget "out"\n  outs aAll, aAll\n  chnclear "out"\nendin\n'
    (metered / "meter.csd").write_text(re.sub("outs .*\nendin\n", sent + room, METER.read_text()))
    with Piano(jack_server) as piano, Daemon(metered, *JACK, record=False) as daemon:
        tuned_in(daemon)
        piano.wait_until_ready().press(60)
        with Ear(jack_server) as ear:
            ear.wait_for_sum(300)


def test_a_followed_part_that_the_score_lacks_is_reported_once(folder):
    (folder / "syntoniqd.yaml").write_text("keyboard: {follow_part: q}\n")
    with Daemon(folder, "--paused", record=False) as daemon:
        daemon.wait_console("there is no part 'q'")
        (folder / "piece.stq").write_text(tuned(310))
        daemon.wait_status(version=2)
    assert daemon.console.count("the parts are: p") == 1


def test_keys_play_when_jack_starts_late_and_when_it_restarts(metered, monkeypatch):
    server = JackServer()
    monkeypatch.setenv("JACK_DEFAULT_SERVER", server.name)
    with ExitStack() as stack:
        # Stopped last: a server that still has a Csound attached does not free its name.
        stack.callback(server.stop)
        daemon = stack.enter_context(Daemon(metered, "--audio", "jack", "--paused", record=False))
        tuned_in(daemon).wait_console("no MIDI system")
        for _ in range(2):
            server.stop()
            connected(daemon, 0)
            server.start()
            with Piano(server) as piano, Ear(server) as ear:
                connected(daemon, 1)
                seen = len(daemon.events)
                piano.press(60)
                daemon.wait_event("key", after=seen)
                ear.wait_for_sum(300)


@pytest.mark.parametrize("trap", ["exitnow", "while 1 == 1 do\n od"], ids=["crash", "hang"])
def test_a_keys_template_that_fails_gives_way_to_the_last_good_one(jack_server, metered, trap):
    failing = f"instr 1\n  if p6 > 0.9 then\n {trap}\n  endif\n"
    # The hum, which counts as 50 Hz, tells that the edit has been loaded.
    hum = 'instr Hum\n  outch 1, a(0.005)\nendin\nschedule "Hum", 0, -1\n'
    edited = METER.read_text().replace("instr 1\n", hum + failing).replace("/ 10000", "/ 5000")
    with Piano(jack_server) as piano, Daemon(metered, *JACK, record=False) as daemon:
        tuned_in(daemon)
        with Ear(jack_server) as ear:
            piano.wait_until_ready().press(60)
            ear.wait_for_sum(300)
            (metered / "meter.csd").write_text(edited)
            ear.wait_for_sum(300 + 50)
            piano.press(79)
            ear.wait_for_sum(300 + 50 + 2 * 600)
            piano.release(79), piano.press(79, velocity=127)
            daemon.wait_console("its last good version plays")
            ear.wait_for_sum(300 + 600)


def test_the_keys_are_guarded_too(jack_server, metered):
    (metered / "meter.csd").write_text(METER.read_text().replace("/ 10000", "/ 10"))
    with Piano(jack_server) as piano, Daemon(metered, *JACK, record=False) as daemon:
        tuned_in(daemon)
        with Ear(jack_server) as ear:
            piano.wait_until_ready().press(60)
            ear.wait_for_sum(2500)
            assert ear.samples().max() <= 1
        daemon.wait_console("on the keys: the template is at least 29.5 dB too high")


def test_a_launchpad_that_is_slow_to_hear_is_asked_again_over_one_connection(jack_server, folder):
    class Slow(Launchpad):
        unheard = 5

        def _hear(self, message):
            self.unheard -= 1
            if self.unheard < 0:
                super()._hear(message)

    changes = []
    with closing(jack_server.client("patchbay")) as patchbay, Slow(jack_server) as pad:
        patchbay.set_port_connect_callback(lambda _, to, made: changes.append((to.name, made)))
        patchbay.activate()
        with Daemon(folder, "--midi-api", "jack", "--paused", record=False):
            pad.wait_until_ready()
            assert [made for to, made in changes if to.startswith("Launchpad")] == [True]
            patchbay.deactivate()


def test_200_replugs_leak_nothing(jack_server, folder):
    with ExitStack() as stack:
        daemon = stack.enter_context(Daemon(folder, "--midi-api", "jack", "--paused", record=False))
        pads = [stack.enter_context(Launchpad(jack_server, name=f"Pad {n}")) for n in range(4)]

        def holdings():
            connected(daemon, len(pads))
            process = psutil.Process(daemon.status()["processes"]["keyboard"])
            ports = pads[0].client.get_ports()
            return process.pid, process.num_threads(), process.num_fds(), len(ports)

        before = holdings()
        for _ in range(200 // len(pads)):
            for pad in pads:
                pad.unplug()
                pad.plug()
            wait_for(lambda: all(pad.taken_over for pad in pads), "programmer mode")
        wait_for(lambda: holdings() == before, f"the process, threads, files and ports of {before}")


def test_a_key_that_is_held_while_recording_sounds_on(metered, jack_server):
    with Piano(jack_server) as piano, Daemon(metered, *JACK) as daemon:
        tuned_in(daemon)
        piano.wait_until_ready().press(60)
        daemon.wait_heard(300)
        later = len(daemon.samples()) + 3 * RATE
        daemon.wait_heard(300, since=later)
        assert "stopped responding" not in daemon.console


def test_a_bend_is_heard_and_a_port_that_is_ignored_is_let_go(jack_server, metered):
    with Piano(jack_server) as piano, Daemon(metered, *JACK) as daemon:
        daemon.wait_status(version=bool)
        daemon.send("keyboard", layout="12-EDO")
        piano.wait_until_ready().send("90 45 40", "E0 7F 7F")
        daemon.wait_heard(494)
        wait_for(lambda: " connected: " in daemon.console, "the piano to be announced")
        (metered / "syntoniqd.yaml").write_text("keyboard: {ignore: stage piano}")
        wait_for(lambda: not piano.heard, "the port to be left")
        daemon.wait_status(keyboards=[])
        wait_for(lambda: " ignored: " in daemon.console, "the console to say why")
