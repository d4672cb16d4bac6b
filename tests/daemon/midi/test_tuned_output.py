"""Keys through the daemon to the real FluidSynth, judged by its sound."""

import pytest

from tests.support.audio import cents, steady_pitch
from tests.support.daemon import Daemon
from tests.support.devices import Piano
from tests.support.fluidsynth import FluidSynth
from tests.support.waiting import wait_for

SCORE = "syntoniq(version=1)\nset_base_pitch(absolute=452)\n[p.0] 1:c\n"
STRETCH = 4096


def hz_of_a_key(piano, synth):
    def unbroken():
        """A busy machine's dropout would shift the phase."""
        stretch = synth.ear.samples()[-STRETCH:]
        loud = len(stretch) == STRETCH and abs(stretch).reshape(-1, 128).max(1).min() > 1e-3
        return loud and steady_pitch(stretch)

    piano.press(60)
    hz = wait_for(unbroken, "the note")
    piano.release(60)
    wait_for(lambda: abs(synth.ear.samples()[-256:]).max() < 1e-3, "silence")
    return hz


@pytest.mark.parametrize("jack_server", ["patient"], indirect=True)
def test_a_synthesizer_that_comes_late_or_is_reset_is_in_tune(jack_server, tmp_path):
    (tmp_path / "piece.stq").write_text(SCORE)
    (settings := tmp_path / "syntoniqd.yaml").write_text("keyboard: {output: midi}\n")
    flags = ("--midi-api", "jack", "--paused")
    with Piano(jack_server) as piano, Daemon(tmp_path, *flags, record=False) as daemon:
        daemon.wait_status(version=bool)
        daemon.send("keyboard")
        piano.wait_until_ready().send([0x90, 60, 100], [0x80, 60, 0])
        daemon.wait_event("key")
        with FluidSynth(jack_server) as synth:
            synth.listen_to("syntoniqd-midi:syntoniqd")
            by_mpe = [hz_of_a_key(piano, synth) for _ in range(15)]
            synth.reset()
            by_mpe.append(hz_of_a_key(piano, synth))
            settings.write_text("keyboard: {output: midi, tuning: mts}\nclick: true\n")
            daemon.wait_status(click=True)
            daemon.send("keyboard")
            synth.reset()
            by_mts = hz_of_a_key(piano, synth)
    # The sample starts 6 cents flat, and the nearest key is 47 cents flat.
    assert max(abs(cents(hz, 452)) for hz in by_mpe) < 10, by_mpe
    assert abs(cents(by_mts, 452)) < 10
