"""The real daemon on a real JACK server, playing the real FluidSynth and an emulation."""

from itertools import takewhile

import pytest

from tests.support.audio import cents, pitch
from tests.support.daemon import Daemon
from tests.support.devices import MidiDevice
from tests.support.fluidsynth import STEADY_PROGRAM, FluidSynth
from tests.support.scores import project, score
from tests.support.synthesizer import wait_held
from tests.support.waiting import wait_for

JACK = ("--audio", "jack", "--midi-api", "jack")
STRETCH = 4096


def settle(folder, midi_out):
    (folder / "syntoniqd.yaml").write_text(f"keyboard: {{enabled: false}}\nmidi_out: {midi_out}\n")


@pytest.mark.parametrize("jack_server", ["patient"], indirect=True)
def test_fluidsynth_plays_a_looping_score_in_tune_through_an_edit(jack_server, tmp_path):
    def last():
        return synth.ear.samples()[-STRETCH:]

    def wait_heard(*wanted):
        """Each is over 40 cents from a key, and the sample starts 6 cents flat."""
        for hz in wanted:
            wait_for(lambda hz=hz: last().any() and abs(cents(pitch(last()), hz)) < 10, f"{hz} Hz")

    body = f"midi_instrument(instrument={STEADY_PROGRAM})\n[p.0] 1:h452 h{{}}"
    path = project(tmp_path, body.format(570), bpm=180)
    settle(tmp_path, "{parts: all, connect: fluid}")
    with FluidSynth(jack_server) as synth, Daemon(tmp_path, *JACK) as daemon:
        wait_heard(452, 570, 452)
        path.write_text(score(body.format(678), bpm=180))
        wait_heard(678, 452)
        settle(tmp_path, "{parts: all, connect: fluid, tuning: mts}")
        daemon.wait_console("settings applied: midi_out.tuning")
        wait_heard(678, 452, 678)
        daemon.send("pause")
        wait_for(lambda: abs(last()).max() < 1e-3, "silence")
        assert not daemon.samples().any()


def test_no_note_hangs_and_a_connection_lasts_whatever_ends(jack_server, tmp_path):
    project(tmp_path, "[p.0] 999:h300\n[q.0] 999:h400")
    settle(tmp_path, "{parts: [p, pp], clock: true, connect: [nobody, q=synth]}")
    with MidiDevice(jack_server, "synth") as device:
        with Daemon(tmp_path, *JACK) as daemon:
            device.listen_to("syntoniqd-score:p")
            struck = wait_held(device, 300)
            daemon.wait_console("in midi_out.parts, there is no part 'pp' (did you mean 'p'?)")
            daemon.wait_console(
                "nothing is connected to syntoniqd-score:clock, syntoniqd-score:pp;"
            )
            daemon.wait_console("'nobody', but there is no such port yet; these exist: synth:MIDI")
            daemon.wait_console("'q=synth', but midi_out.parts sends no 'q'")
            for process in ("engine", "midi_out"):
                daemon.child(process).kill()
                struck = wait_held(device, 300, struck=struck)
            settle(tmp_path, "{parts: q, connect: q=synth}")
            wait_held(device, 400)
            daemon.wait_heard(300)
            settle(tmp_path, "{}")
            wait_held(device)
            daemon.wait_status(processes=lambda running: "midi_out" not in running)
            settle(tmp_path, "{parts: p, clock: true, connect: clock=synth}")
            wait_held(device, 300)
            wait_for(lambda: b"\xf8" in device.received, "the clock")
        wait_held(device)
        assert [data for data in device.received if data[0] > 0xF0][-1] == b"\xfc"


def test_settings_that_cannot_do_what_they_seem_to_get_a_warning(tmp_path):
    project(tmp_path, "[clock.0] 999:h300")
    settle(tmp_path, "{connect: synth}")
    with Daemon(tmp_path, "--midi-api", "jack", record=False) as daemon:
        daemon.wait_console("midi_out.connect has nothing to send")
        settle(tmp_path, "{parts: all, clock: true}")
        daemon.wait_console("the part 'clock' shares its port with MIDI clock")
    assert daemon.console.count("has nothing to send") == 1


def test_the_ports_come_back_with_their_server(jack_server, tmp_path):
    project(tmp_path, "[p.0] 999:h300")
    settle(tmp_path, "{parts: p, connect: synth}")
    with Daemon(tmp_path, *JACK, record=False) as daemon:
        daemon.wait_status(version=bool)
        with MidiDevice(jack_server, "synth") as device:
            wait_held(device, 300)
        jack_server.stop()
        daemon.wait_console("midi_out is silent, with no MIDI system (no JACK server is running)")
        jack_server.start()
        with MidiDevice(jack_server, "synth") as device:
            wait_held(device, 300)
            before_any_note = takewhile(lambda data: data[0] >> 4 != 9, list(device.received))
            assert bytes([0xB0, 123, 0]) in before_any_note


def test_a_change_of_midi_system_ends_the_notes_and_a_change_back_takes_them_up(
    jack_server, tmp_path
):
    def use(api):
        keyboard = f"keyboard: {{enabled: false, midi_api: {api}}}"
        midi_out = "midi_out: {parts: p, connect: synth}"
        (tmp_path / "syntoniqd.yaml").write_text(f"{keyboard}\n{midi_out}\n")

    project(tmp_path, "[p.0] 999:h300")
    use("jack")
    with MidiDevice(jack_server, "synth") as device, Daemon(tmp_path, record=False):
        wait_held(device, 300)
        use("alsa")
        wait_held(device)
        use("jack")
        wait_held(device, 300)
