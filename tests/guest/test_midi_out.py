"""The score over ALSA's sequencer."""

from tests.guest.projects import make_project
from tests.guest.sequencer_devices import SequencerDevice
from tests.support.daemon import Daemon
from tests.support.synthesizer import wait_held
from tests.support.waiting import wait_for

SCORE = "syntoniq(version=1) set_base_pitch(absolute=300)\n[p.0] 999:c\n[q.0] 999:c'\n"
SETTINGS = "keyboard: {{enabled: false}}\nmidi_out: {{{}}}"


def test_parts_and_the_clock_reach_a_synthesizer_and_nothing_hangs(tmp_path):
    folder = make_project(tmp_path, SETTINGS.format("parts: all, clock: true, connect: Rack"))
    (folder / "piece.stq").write_text(SCORE)
    with SequencerDevice(None, "Rack") as device, Daemon(folder, record=False) as daemon:
        struck = wait_held(device, 300, 600)
        wait_for(lambda: b"\xf8" in device.received, "the clock")
        daemon.child("midi_out").kill()
        wait_held(device, 300, 600, struck=struck)
        settings = SETTINGS.format("parts: q, tuning: mpe, connect: Rack")
        (folder / "syntoniqd.yaml").write_text(settings)
        wait_held(device, 600)
        (folder / "syntoniqd.yaml").write_text(SETTINGS.format("parts: q"))
        wait_held(device)
