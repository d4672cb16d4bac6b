"""Keyboards on ALSA's sequencer. The keys go to the MIDI output, where a synthesizer hears them."""

import subprocess
import time
from contextlib import ExitStack, contextmanager

import pytest
from alsa_midi import RW_PORT, PortType, SequencerClient, alsa

from tests.guest.projects import make_project
from tests.guest.sequencer_devices import Launchpad, Piano, Synthesizer, monopolised
from tests.support.daemon import Daemon, run_command
from tests.support.waiting import wait_for

BASE_KEY, OCTAVE_KEY = 62, 74
"""The nearest to 300 Hz and 600 Hz."""
MPE_ZONE = bytes.fromhex("B0 06 0F")


@pytest.fixture(scope="module")
def daemon(tmp_path_factory):
    folder = make_project(tmp_path_factory.mktemp("project"), "keyboard: {output: midi}")
    (folder / "piece.stq").write_text(
        "syntoniq(version=1) set_base_pitch(absolute=300)\n[p.0] 1:c\n"
    )
    with Daemon(folder, "--paused", record=False) as daemon:
        daemon.wait_status(version=bool)
        daemon.send("keyboard")
        process = daemon.child("keyboard")
        yield daemon
        assert daemon.child("keyboard") == process


@pytest.fixture
def synth(daemon):
    daemon.wait_status(keyboards=[])
    with Synthesizer() as synth:
        yield synth


def wait_held(synth, *keys):
    wait_for(lambda: synth.held == list(keys), f"the keys {keys}")


def kinds(daemon, *wanted):
    found = daemon.wait_status(keyboards=lambda now: sorted(k["kind"] for k in now) == list(wanted))
    return found["keyboards"]


@contextmanager
def between_scans(daemon):
    process = daemon.child("keyboard")
    process.suspend()
    try:
        yield
    finally:
        process.resume()


def test_a_launchpad_and_a_piano_play_at_once(daemon, synth):
    with Launchpad() as pad, Piano() as piano:
        pad.wait_until_ready().press(4, 3)
        piano.wait_until_ready().press(72)
        wait_held(synth, BASE_KEY, OCTAVE_KEY)
        names = {found["name"] for found in kinds(daemon, "launchpad", "piano")}
        assert names == {"Launchpad Pro MK3:LPProMK3 MIDI", "Stage Piano:MIDI 1"}
        pad.release(4, 3)
        wait_held(synth, OCTAVE_KEY)
    wait_held(synth)
    assert not pad.faults


def test_ports_have_the_names_that_rtmidi_gives_them(daemon):
    import rtmidi

    from syntoniqd.midi.systems import open_midi

    with Launchpad(), Piano("Flügel"):
        system = open_midi("alsa")
        theirs = rtmidi.MidiIn(rtmidi.API_LINUX_ALSA), rtmidi.MidiOut(rtmidi.API_LINUX_ALSA)
        assert system.list_ports() == tuple(side.get_ports() for side in theirs)
        system.close()
        assert "ok       MIDI: alsa" in (report := run_command("doctor").stdout)
        assert "Flügel:MIDI 1" in report


def test_a_launchpad_that_is_replugged_within_one_scan_comes_back(daemon, synth):
    with Launchpad() as pad:
        for _ in range(3):
            pad.wait_until_ready().press(4, 3)
            wait_held(synth, BASE_KEY)
            address = pad.address
            with between_scans(daemon):
                pad.unplug()
                pad.plug()
            assert pad.address == address
            wait_held(synth)
        pad.wait_until_ready()
        kinds(daemon, "launchpad")
    assert not pad.faults


def test_devices_come_back_after_aconnect_x(daemon, synth):
    with Launchpad() as pad, Piano() as piano:
        pad.wait_until_ready().press(4, 3)
        piano.wait_until_ready().press(72)
        wait_held(synth, BASE_KEY, OCTAVE_KEY)
        with between_scans(daemon):
            subprocess.run(["aconnect", "-x"], check=True)
            assert not pad.heard and not piano.heard
            pad.power_on()
            synth.listen_to("syntoniqd-midi:syntoniqd")
        wait_held(synth)
        pad.wait_until_ready().press(4, 3)
        piano.wait_until_ready().press(72)
        wait_held(synth, BASE_KEY, OCTAVE_KEY)


@pytest.mark.parametrize(
    ("side", "port", "meanwhile"), [("keys", "input", []), ("lights", "output", ["piano"])]
)
def test_a_busy_port_is_reported_once_and_used_when_it_is_free(
    daemon, synth, side, port, meanwhile
):
    with ExitStack() as other_program, ExitStack() as stack:
        with between_scans(daemon):
            pad = stack.enter_context(Launchpad())
            other_program.enter_context(monopolised(pad, side))
        warning = f"the MIDI {port} '{pad.name} {pad.address}': another program is using it"
        daemon.wait_console(warning)
        time.sleep(2)
        kinds(daemon, *meanwhile)
        other_program.close()
        pad.wait_until_ready().press(4, 3)
        wait_held(synth, BASE_KEY)
        assert daemon.console.count(warning) == 1


class SlowLaunchpad(Launchpad):
    """Its SysEx comes three bytes at a time, as it does over USB."""

    def send(self, *messages):
        for message in messages:
            if isinstance(message, str):
                data = bytes.fromhex(message)
                self.send_pieces(*(data[at : at + 3] for at in range(0, len(data), 3)))
            else:
                super().send(message)


def test_sysex_in_pieces_is_understood_and_malformed_bytes_cost_no_key(daemon, synth):
    with SlowLaunchpad() as pad:
        pad.wait_until_ready()
        pad.send_pieces(b"\xf0" + bytes(255), *[bytes(256)] * 40, b"\xf7")
        pad.client.set_output_buffer_size(32768)
        pad.send_pieces(b"\xf0" + bytes(20000) + b"\xf7")
        pad.send_pieces(b"\x90", b"\x2b\x40", b"\xf4", b"\xf7", b"\xe0\x01", b"\xf0\x00\x20")
        pad.press(4, 3)
        wait_held(synth, BASE_KEY)


def test_a_note_whose_end_is_lost_in_a_flood_does_not_hang(daemon, synth):
    with Piano() as piano:
        piano.wait_until_ready().press(60)
        wait_held(synth, BASE_KEY)
        with between_scans(daemon):
            piano.release(60)
            piano.flood()
        wait_held(synth)
        wait_for(lambda: piano.press(72) or time.sleep(0.2) or synth.held, "the piano")


def test_a_name_that_is_not_utf8_hides_no_keyboard(daemon, synth):
    client = SequencerClient("odd")
    alsa.snd_seq_set_client_name(client.handle, b"Fl\xfcgel")
    port = client.create_port("keys", RW_PORT, PortType.MIDI_GENERIC)
    assert [found["name"] for found in kinds(daemon, "piano")] == ["Flgel:keys"]
    port.close()
    client.close()


def test_each_synthesizer_that_connects_is_told_the_zone_before_any_key(daemon, synth):
    wait_for(lambda: MPE_ZONE in synth.received, "the MPE configuration")
    with Synthesizer() as late:
        wait_for(lambda: MPE_ZONE in late.received, "the MPE configuration again")
