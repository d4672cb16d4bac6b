"""What is said when JACK MIDI cannot be had. tests/guest has the same for ALSA."""

import contextlib
import time

import jack
import pytest

from tests.support.daemon import Daemon, run_command
from tests.support.devices import Piano
from tests.support.waiting import wait_for

RTMIDIS = {
    "is not installed": "raise ModuleNotFoundError('rtmidi')",
    "was built without JACK": "API_UNIX_JACK = 3\ndef get_compiled_api(): return [2]",
}


@pytest.mark.parametrize("lack", RTMIDIS)
def test_without_a_usable_rtmidi_the_console_and_doctor_give_the_fix(lack, tmp_path, monkeypatch):
    (tmp_path / "rtmidi.py").write_text(RTMIDIS[lack])
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    fix = "--no-binary python-rtmidi python-rtmidi"
    with Daemon(tmp_path, "--midi-api", "jack", record=False) as daemon:
        daemon.wait_console(f"python-rtmidi {lack}")
        time.sleep(1.2)
    assert daemon.console.count(fix) == 1
    finding, advice, *_ = run_command("doctor").stdout.partition("MIDI: jack")[2].splitlines()
    assert f"python-rtmidi {lack}" in finding
    assert fix in advice


@contextlib.contextmanager
def no_room_for_ports(server):
    hoarders = []
    try:
        while not hoarders or len(hoarders[-1].midi_inports):
            hoarders.append(server.client(f"syntoniqd-hoarder-{len(hoarders)}"))
            with contextlib.suppress(jack.JackError):
                while True:
                    hoarders[-1].midi_inports.register(str(len(hoarders[-1].midi_inports)))
        yield
    finally:
        for hoarder in hoarders:
            hoarder.close()


def test_ports_that_do_not_open_are_reported_once_and_used_when_they_do(jack_server, tmp_path):
    (tmp_path / "syntoniqd.yaml").write_text("keyboard: {output: midi, midi_api: jack}\n")
    with contextlib.ExitStack() as stack:
        piano = stack.enter_context(Piano(jack_server))
        with no_room_for_ports(jack_server):
            daemon = stack.enter_context(Daemon(tmp_path, record=False))
            warnings = [
                f"cannot open the MIDI {port}: the JACK server has no room"
                for port in (f"input '{piano.name}'", "output 'syntoniqd-midi:syntoniqd'")
            ]
            for warning in warnings:
                daemon.wait_console(warning)
            time.sleep(1.2)
        piano.listen_to("syntoniqd-midi:syntoniqd")
        piano.wait_until_ready().press(69, velocity=77)
        wait_for(lambda: any(m[0] >> 4 == 9 and m[2] == 77 for m in piano.received), "the note")
    assert [daemon.console.count(warning) for warning in warnings] == [1, 1]
