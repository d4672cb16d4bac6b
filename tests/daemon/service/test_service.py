import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

from syntoniqd.cli.group import syntoniqd
from syntoniqd.service.unit import unit_path, unit_text
from tests.support.daemon import COMMAND, run_command


def command_as_systemd_reads_it(unit):
    """Also holds that `systemd-analyze verify` has nothing against the unit."""
    own = {"XDG_RUNTIME_DIR": os.getcwd(), "SYSTEMD_UNIT_PATH": f"{unit.parent}:"}

    def verify(level):
        command = ["systemd-analyze", "--user", "--generators=no", "verify", unit]
        env = {"PATH": os.environ["PATH"], "HOME": os.getcwd(), "SYSTEMD_LOG_LEVEL": level, **own}
        return subprocess.run(command, env=env, capture_output=True, check=True, timeout=60)

    assert b"syntoniqd" not in verify("warning").stderr
    [line] = re.findall(rb"Command Line: (.*)", verify("debug").stdout)
    words = (quoted or plain for quoted, plain in re.findall(rb'"((?:\\.|[^"\\])*)"|(\S+)', line))
    # It prints them with C's escapes, and before it has turned each $$ into $.
    unescaped = (w.replace(rb"\$\$", b"$").decode("unicode_escape") for w in words)
    return [os.fsdecode(word.encode("latin-1")) for word in unescaped]


def test_install_writes_a_unit_that_starts_this_program_paused():
    folder = Path('my 100%h ${HOME} "sound" \\ it\'s é\nExecStop=x')
    folder.mkdir()
    done = run_command("service", "install", folder)
    assert "systemctl --user enable --now syntoniqd" in done.stdout
    expected = [COMMAND, "watch", str(folder.resolve()), "--paused"]
    assert command_as_systemd_reads_it(unit_path()) == expected


@pytest.mark.parametrize(("home", "before"), [("50% of é", []), ("ada's $", ["/usr/bin/env"])])
def test_the_program_may_be_installed_anywhere(tmp_path, monkeypatch, home, before):
    program = tmp_path / home / "syntoniqd"
    program.parent.mkdir()
    program.symlink_to(COMMAND)
    monkeypatch.setattr(sys, "argv", [str(program)])
    unit = tmp_path / "syntoniqd.service"
    unit.write_text(unit_text(Path("/music")))
    assert command_as_systemd_reads_it(unit)[:-3] == [*before, str(program)]


def test_uninstall_removes_the_unit_and_what_enabled_it(tmp_path):
    CliRunner().invoke(syntoniqd, ["service", "install", str(tmp_path)])
    wants = unit_path().with_name("default.target.wants")
    wants.mkdir()
    (wants / "syntoniqd.service").symlink_to(unit_path())
    for said in ("Removed", "Nothing to remove"):
        assert CliRunner().invoke(syntoniqd, ["service", "uninstall"]).output.startswith(said)
    assert list(unit_path().parent.rglob("*")) == [wants]


@pytest.mark.parametrize("action", [["install", "."], ["uninstall"]])
def test_a_unit_of_the_users_own_is_left_alone(action):
    unit_path().parent.mkdir(parents=True)
    unit_path().write_text("[Service]\n")
    done = run_command("service", *action)
    assert (done.returncode, unit_path().read_text()) == (1, "[Service]\n")
    assert "left alone" in done.stderr
