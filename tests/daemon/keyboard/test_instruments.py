"""What the keys sound like, with the real daemon on a real JACK server."""

import subprocess

from tests.support import soundfonts
from tests.support.audio import RATE, cents, pitch, strength
from tests.support.daemon import COMMAND, Daemon, run_command
from tests.support.devices import Piano
from tests.support.jack_server import JackRecorder
from tests.support.waiting import wait_for

SCORE = """syntoniq(version=1) set_base_pitch(absolute=300)
instrument(name="{}" part=alto)
[alto.0] 1:c
"""


def test_the_keys_sound_like_the_followed_part_until_one_is_named(tmp_path, jack_server):
    (tmp_path / "piece.stq").write_text(SCORE.format("reed"))
    soundfonts.write_bank(tmp_path / "gm.sf2", {(0, 40, "Violin"): [{soundfonts.LOOPED: 1}]}, 4)
    settings = tmp_path / "syntoniqd.yaml"
    settings.write_text("soundfont: gm.sf2\nkeyboard: {follow_part: alto}")
    flags = "--audio", "jack", "--midi-api", "jack", "--paused"
    with (
        Daemon(tmp_path, *flags, record=False) as daemon,
        Piano(jack_server, "piano") as piano,
        JackRecorder(jack_server, "syntoniqd-keyboard") as ear,
    ):
        daemon.wait_status(version=1)
        daemon.send("keyboard")
        ear.connect()
        piano.wait_until_ready().press(60, velocity=96)

        def harmonics():
            last = ear.samples()[-RATE // 20 :]
            found = (n for n in (1, 2, 3, 4) if strength(last, 300 * n) > 0.003)
            return tuple(found) if last.any() else ()

        def wait_for_harmonics(*wanted):
            """Strikes the key anew. A change of volume shows when earlier changes have arrived."""
            wait_for(harmonics, "the held key")
            daemon.send("volume", percent=0)
            wait_for(lambda: not ear.samples()[-RATE // 20 :].any(), "silence")
            piano.send("80 3C 00", "90 3C 60")
            daemon.send("volume", percent=100)
            wait_for(lambda: harmonics() == wanted, f"the harmonics {wanted}")

        wait_for_harmonics(1, 3)
        assert "instrument: Violin" in run_command("keyboard", "--instrument", "violin").stdout
        wait_for_harmonics(4)
        assert "did you mean 'organ'" in run_command("keyboard", "--instrument", "orgna").stderr
        assert "has no program 43" in run_command("keyboard", "--instrument", "cello").stderr
        (tmp_path / "piece.stq").write_text(SCORE.format("sine"))
        daemon.wait_status(version=2)
        assert daemon.send("keyboard", instrument="auto")["instrument"] == "sine"
        wait_for_harmonics(1)
        settings.write_text("keyboard: {follow_part: alto, instrument: brass}")
        daemon.wait_console("settings applied: keyboard.instrument")
        wait_for_harmonics(1, 2, 3, 4)


def test_a_phrase_is_played_with_no_daemon(jack_server):
    with (
        jack_server.record() as speakers,
        subprocess.Popen([COMMAND, "instruments", "sine"]) as command,
    ):
        assert command.wait(60) == 0
        heard = speakers.samples()
    stretches = heard[: len(heard) // 4800 * 4800].reshape(-1, 4800)
    pitches = [pitch(stretch, RATE) for stretch in stretches if stretch.any()]
    for hz in 220, 275, 385, 440:
        assert min(abs(cents(found, hz)) for found in pitches) < 1


def test_a_phrase_that_would_not_be_heard_says_why():
    done = run_command("instruments", "reed")
    assert done.returncode == 1
    assert "there is no sound" in done.stderr
