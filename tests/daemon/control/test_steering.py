"""The commands, settings, saved state and keys, against the running daemon."""

import json
import os
import pty
import select
import subprocess
import sys

import pytest

from syntoniqd import Client, ControlError
from tests.support.daemon import COMMAND, Daemon, run_command
from tests.support.scores import score
from tests.support.waiting import wait_for

DUET = "= a\n[low.0] 1:h100 h110\n[high.0] 2:h1000\n= b\n[low.0] 1:h200 h210\n[high.0] 2:h2000"


def command(line):
    done = run_command(*line.split())
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


def test_loop_tempo_and_mute_are_heard_and_are_there_after_a_restart(piece):
    piece.write_text(score(DUET))
    with Daemon(piece.parent, "--paused") as daemon:
        assert json.loads(command("status --json"))["state"] == "paused"
        assert command("marks").split() == ["a", "beat", "0", "b", "beat", "2"]
        for line in ("loop b", "tempo 200%", "mute high", "play"):
            command(line)
        daemon.wait_heard(200, 210, 200, 210, 200)
        assert daemon.status()["bpm"] == 480
        assert set(daemon.heard()) == {200, 210}
        command("quit")
    with Daemon(piece.parent, "--tempo-percent", "150") as daemon:
        daemon.wait_heard(200, 210, 200)
        assert daemon.status()["tempo_percent"] == 150
        assert "as you left it: loop b, muted high" in daemon.console
        daemon.send("solo", parts=["high"])
        daemon.wait_heard(2000)
        daemon.send("unmute")
        daemon.send("loop", range=None)
        daemon.wait_status(state="stopped", loop=None)


def test_a_signed_tempo_or_volume_is_a_change_and_a_plain_one_is_not(piece):
    with Daemon(piece.parent, "--paused", record=False) as daemon:
        for name, field in (("tempo", "tempo_percent"), ("volume", "volume")):
            for word, wanted in (("+5", 105), ("-10", 95), ("-2.5%", 92.5), ("5", 5)):
                command(f"{name} {word}")
                assert daemon.status()[field] == wanted
            for percent, wanted in ((80, 80), ("+0.1", 80.1), ("+0.1", 80.2), ("-20%", 60.2)):
                daemon.send(name, percent=percent)
                assert daemon.status()[field] == wanted
            for percent, words in ((-5, "must be from"), ("5", "sign"), ("+1e999", "must be from")):
                with pytest.raises(ControlError, match=words):
                    daemon.send(name, percent=percent)


def test_a_refusal_lists_the_real_names(piece):
    refusals = {
        "goto bb": "there is no mark 'bb' (did you mean 'b'?); the marks are: a, b",
        "loop b..a": "'a' does not come after 'b'",
        "mute bass": "there is no part 'bass'; the parts are: p",
        "tempo 0": "the tempo must be from 1 to 1000",
        "volume -101": "the volume is 100 and would be -1, but it must be from 0 to 200",
    }
    with Daemon(piece.parent, record=False):
        for line, reason in refusals.items():
            done = run_command(*line.split())
            assert (done.returncode, done.stderr) == (1, f"error: {reason}\n")


@pytest.mark.parametrize(
    ("line", "status", "words"),
    [
        ("status", 1, "no daemon is running"),
        ("loop", 2, "either RANGE, --here or --off"),
        ("loop a --speed-up 60:100", 2, "three numbers"),
        ("tempo --fast", 2, "no option --fast"),
        ("watch nowhere", 2, "does not exist"),
        ("watch . --loop a --once", 2, "not both"),
        ("watch . --record no/such/take.wav", 1, "cannot record to"),
    ],
)
def test_mistakes_on_the_command_line(line, status, words):
    done = run_command(*line.split())
    assert done.returncode == status
    assert words in done.stderr


def test_settings_apply_live_and_a_broken_edit_keeps_the_old_ones(piece):
    settings = piece.with_name("syntoniqd.yaml")
    usual = settings.read_text()
    with Daemon(piece.parent, "--reload-at", "beat") as daemon:
        daemon.send("tempo", percent=120)
        settings.write_text(usual + "volume: 50\nloop: b\nreload_at: loop\nweb:\n  port: 9\n")
        daemon.wait_heard(100, 105, 100, 105)
        daemon.wait_console("a restart is needed to apply web.port")
        settings.write_text(usual + "volme: 20\n")
        status = daemon.wait_status(diagnostics=bool)
        assert (status["volume"], status["tempo_percent"], status["reload_at"]) == (50, 120, "beat")
        assert "did you mean 'volume'" in status["diagnostics"][0]["hint"]


def test_a_terminal_gets_a_position_line_and_single_keys(piece):
    ours, theirs = pty.openpty()
    take_terminal = "import os, sys; os.login_tty(0); os.execv(sys.argv[1], sys.argv[1:])"
    watch = [COMMAND, "watch", piece.parent, "--audio", "null", "--no-web"]
    environment = {**os.environ, "TERM": "xterm", "NO_COLOR": "1"}
    process = subprocess.Popen(
        [sys.executable, "-c", take_terminal, *watch], stdin=theirs, env=environment
    )
    shown = bytearray()

    def shows(text):
        while select.select([ours], [], [], 0)[0]:
            shown.extend(os.read(ours, 65536))
        return text.encode() in shown

    try:
        wait_for(lambda: shows("space play/pause") and shows("▶ piece.stq  b  beat 2."))
        os.write(ours, b" +1")
        wait_for(lambda: shows("‖ piece.stq") and shows("252 bpm (105%)") and shows("muted p"))
        os.write(ours, b"s\x1b[C")
        wait_for(lambda: Client().send("status")["beat"] == 2)
        os.write(ours, b"q")
        assert process.wait(20) == 0
    finally:
        process.kill()
        os.close(ours)
        os.close(theirs)
