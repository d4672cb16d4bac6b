"""The user unit under a real systemd, for a user who is not root."""

import json
import pwd
import signal
import subprocess
import time
from pathlib import Path

import psutil
import pytest

from tests.support.daemon import COMMAND
from tests.support.waiting import wait_for

USER = "musician"


def as_user(*command):
    user = pwd.getpwnam(USER)
    done = subprocess.run(
        command,
        user=user.pw_uid,
        group=user.pw_gid,
        extra_groups=["audio"],
        cwd=user.pw_dir,
        env={
            "HOME": user.pw_dir,
            "XDG_RUNTIME_DIR": f"/run/user/{user.pw_uid}",
            "PATH": "/usr/bin",
        },
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def systemctl(*arguments):
    return as_user("systemctl", "--user", *arguments, "syntoniqd")


def unit():
    time.sleep(0.5)  # asking costs the guest's one processor a good deal
    return dict(line.split("=", 1) for line in systemctl("show").splitlines())


def processes():
    """All of the user's but systemd's own and its bus."""
    theirs = [p for p in psutil.process_iter(["username", "name"]) if p.info["username"] == USER]
    return [p for p in theirs if p.info["name"] not in ("systemd", "(sd-pam)", "dbus-daemon")]


def wait_for_restart(before, timeout):
    def restarted():
        now = unit()
        return now["SubState"] == "running" and now["MainPID"] != before["MainPID"] and now

    return wait_for(restarted, "the restart", timeout)


def journal():
    command = ["journalctl", "--output=cat", f"_UID={pwd.getpwnam(USER).pw_uid}"]
    return subprocess.run(command, capture_output=True, text=True).stdout


@pytest.fixture(scope="module", autouse=True)
def installed(guest_home):
    user = pwd.getpwnam(USER)
    subprocess.run(["systemctl", "start", f"user@{user.pw_uid}"], check=True)
    music = Path(user.pw_dir, "my music")
    as_user(COMMAND, "init", music)
    as_user(COMMAND, "service", "install", music)
    as_user("systemctl", "--user", "daemon-reload")
    yield
    systemctl("disable", "--now")


@pytest.fixture(autouse=True)
def running():
    systemctl("enable", "--now")
    yield
    print(journal())


def test_it_answers_as_soon_as_systemd_calls_it_ready():
    status = json.loads(as_user(COMMAND, "status", "--json"))
    assert status["state"] != "playing"
    assert unit().items() >= {"SubState": "running", "UnitFileState": "enabled"}.items()


def test_the_watchdog_spares_a_live_daemon_and_replaces_a_hung_one():
    before = unit()
    time.sleep(25)
    assert unit()["MainPID"] == before["MainPID"]
    psutil.Process(int(before["MainPID"])).suspend()
    wait_for_restart(before, timeout=60)
    assert "Watchdog timeout" in journal()


def test_it_is_started_again_after_a_kill_and_the_old_children_go():
    before, old = unit(), processes()
    psutil.Process(int(before["MainPID"])).send_signal(signal.SIGKILL)
    wait_for_restart(before, timeout=30)
    assert not set(old) & set(processes())
    assert json.loads(as_user(COMMAND, "status", "--json"))["processes"]


def test_a_stop_is_clean_and_leaves_no_process():
    wait_for(lambda: len(processes()) > 1, "the daemon's children")
    systemctl("stop")
    assert unit().items() >= {"ActiveState": "inactive", "Result": "success"}.items()
    assert processes() == []
    assert "Traceback" not in journal()
