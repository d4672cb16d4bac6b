"""A rehearsal's commands with the real daemon: typed, pedalled, and kept for the next start."""

import json
import shutil
import subprocess

import pytest

from syntoniqd import ControlError
from syntoniqd.commands.words import read_pedal_command
from syntoniqd.console.console import KEYS
from syntoniqd.session.saved_state import state_path
from tests.support.audio import METER
from tests.support.daemon import COMMAND, Daemon, run_command
from tests.support.devices import Piano
from tests.support.scores import project
from tests.support.waiting import wait_for

CHOIR = """= a
[soprano.0] 1:~ 31:h500
[bass.0] 32:h200
= b
[soprano.0] 32:h600
[bass.0] 32:h300
= c
[bass.0] 32:h250
"""


def test_what_is_typed_is_heard_and_comes_back_at_the_next_start(tmp_path):
    project(tmp_path, CHOIR)
    with Daemon(tmp_path, "--paused") as daemon:
        daemon.wait_status(version=1)
        run_command("transpose", "-1200c", check=True)
        assert run_command("pitches", check=True).stdout.split() == [
            *("bass", "h200", "1", "0.0", "cents", "100.00", "Hz", "G2", "+35¢"),
            *("soprano", "h500", "5/2", "1586.3", "cents", "250.00", "Hz", "B3", "+21¢"),
        ]
        daemon.wait_heard(100, 250)
        for words in "goto --next", "hold", "level bass -50", "feature soprano", "loop --here":
            run_command(*words.split(), check=True)
        daemon.wait_heard(450)
        assert daemon.record(0.01).max() == pytest.approx(0.045)
        status = daemon.wait_status(holding=True, state="paused", mark="b", loop="b")
        assert "holding" in run_command("status").stdout
        assert status["parts"] == ["soprano", "bass"]
        for key, wanted in (">", {"transpose": "-1100c"}), ("f", {"featured": ["bass"]}):
            command, declared = KEYS[key]
            daemon.send(command, **declared.arguments)
            daemon.wait_status(**wanted)
        assert "did you mean 'bass'" in run_command("level", "bas", "5").stderr
    with Daemon(tmp_path) as daemon:
        daemon.wait_status(levels={"soprano": 100, "bass": 50}, featured=["bass"])
        daemon.wait_heard(round(900 * 2 ** (-11 / 12)))
        daemon.send("transpose", interval="1")
        daemon.wait_heard(900)
        assert daemon.status()["transpose"] is None


def test_a_state_of_format_1_opens_whole(tmp_path):
    path = project(tmp_path, CHOIR)
    kept = {"score": str(path), "pinned": True, "loop": "b", "tempo_percent": 80}
    kept |= {"muted": ["bass"], "soloed": ["soprano"]}
    state_path(tmp_path).parent.mkdir(parents=True)
    state_path(tmp_path).write_text(json.dumps({"version": 1, "project": str(tmp_path), **kept}))
    with Daemon(tmp_path, record=False) as daemon:
        daemon.wait_status(**kept, transpose=None, featured=[])
        assert "damaged" not in daemon.console


def test_a_pedal_is_learned_and_steers_and_the_keys_are_transposed(tmp_path, jack_server):
    project(
        tmp_path, "set_base_pitch(absolute=1000)\n[p.0] 1:~\nset_base_pitch(absolute=1)\n" + CHOIR
    )
    shutil.copy(METER, tmp_path / "keys.csd")
    settings, keys = tmp_path / "syntoniqd.yaml", "keyboard: {template: keys.csd}\n"
    settings.write_text(keys)
    flags = "--audio", "jack", "--midi-api", "jack", "--paused"
    with Daemon(tmp_path, *flags) as daemon, Piano(jack_server, "Foot board") as board:
        board.wait_until_ready()
        daemon.wait_status(version=1)
        board.send("90 3C 60")
        daemon.wait_heard(1000)
        daemon.send("transpose", interval="15/16")
        daemon.wait_heard(1000, 938)
        board.send("80 3C 00")

        learn = [COMMAND, "learn", "goto", "--next"]
        with subprocess.Popen(learn, stdout=subprocess.PIPE, text=True) as learning:
            wait_for(lambda: board.send("B2 43 7F", "B2 43 00") or learning.poll() is not None)
            printed = learning.stdout.read()
        more = "  - {note: 36, command: level bass -10}\n  - {note: 37, command: goto --nowhere}\n"
        settings.write_text(keys + printed + more)
        daemon.wait_console("syntoniqd.yaml:8:25: error[setting]: 'goto --nowhere' is no command")
        daemon.send("keyboard")  # it has the new settings once it answers
        board.send("B0 43 7F", "B2 43 50", "B2 43 7F", "B2 43 00", "B2 43 7F", "99 24 40")
        daemon.wait_status(mark="b", levels=lambda levels: levels["bass"] == 90)
        assert len([event for event in daemon.events if event["event"] == "key"]) == 1


@pytest.mark.parametrize("words", ["init /tmp/x", "", "play --help", "goto 'a", "tempo fast"])
def test_a_pedal_can_do_nothing_but_steer(words):
    with pytest.raises(ControlError):
        read_pedal_command(words)


def test_a_part_that_is_commented_out_can_still_be_mixed(tmp_path):
    project(tmp_path, "[bass.0] 32:h200\n; [bell.0] 32:h500")
    with Daemon(tmp_path) as daemon:
        daemon.wait_status(version=1)
        for command in "mute", "solo", "feature":
            daemon.send(command, parts=["bell"])
        daemon.send("level", part="bell", percent=50)
        daemon.wait_heard(200)
        with pytest.raises(ControlError, match="bel"):
            daemon.send("mute", parts=["bel"])
