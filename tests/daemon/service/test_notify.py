import os
import socket
import subprocess

import pytest

from syntoniqd.service.notify import Notifier
from tests.support.daemon import Daemon, run_command


@pytest.fixture(params=["named", "abstract"])
def systemd(request, private_home, monkeypatch):
    """The socket on which systemd would listen."""
    named = request.param == "named"
    address = str(private_home / "notify") if named else f"@syntoniqd-test-{os.getpid()}"
    monkeypatch.setenv("NOTIFY_SOCKET", address)
    monkeypatch.setenv("WATCHDOG_USEC", "400000")
    monkeypatch.delenv("WATCHDOG_PID", raising=False)
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as listener:
        listener.bind(address if named else "\0" + address[1:])
        listener.settimeout(30)
        yield listener


def waiting_at(listener):
    listener.setblocking(False)
    messages = []
    try:
        while True:
            messages.append(listener.recv(4096).decode())
    except BlockingIOError:
        return messages


def test_each_message_is_one_datagram_and_a_status_stays_one_line(systemd):
    notifier = Notifier()
    notifier.ready()
    notifier.status("é.stq\nREADY=0")
    notifier.watchdog()
    notifier.stopping()
    expected = ["READY=1", "STATUS=é.stq\ufffdREADY=0", "WATCHDOG=1", "STOPPING=1"]
    assert waiting_at(systemd) == expected
    assert notifier.watchdog_interval == 0.2


def test_children_inherit_none_of_the_variables(systemd):
    Notifier()
    inherited = subprocess.check_output(["env"])
    assert b"NOTIFY_SOCKET" not in inherited
    assert b"WATCHDOG_USEC" not in inherited


@pytest.mark.parametrize(
    ("name", "value"), [("WATCHDOG_PID", "0"), ("WATCHDOG_USEC", "0"), ("WATCHDOG_USEC", "soon")]
)
def test_there_is_no_watchdog_unless_it_is_for_us(systemd, monkeypatch, name, value):
    monkeypatch.setenv(name, value)
    assert Notifier().watchdog_interval is None


def test_a_full_queue_neither_blocks_nor_loses_readiness(systemd):
    notifier = Notifier()
    for _ in range(2000):
        notifier.status("busy")
    notifier.ready()
    heard = waiting_at(systemd)
    notifier.watchdog()
    assert (heard + waiting_at(systemd)).count("READY=1") == 1


@pytest.mark.parametrize("name", [None, "absent", "x" * 200])
def test_with_nobody_listening_nothing_is_raised(tmp_path, monkeypatch, name):
    if name:
        monkeypatch.setenv("NOTIFY_SOCKET", str(tmp_path / name))
    notifier = Notifier()
    notifier.ready()
    notifier.watchdog()
    assert notifier.watchdog_interval is None


@pytest.mark.parametrize("systemd", ["abstract"], indirect=True)
def test_the_daemon_says_that_it_is_ready_then_alive_then_stopping(systemd, tmp_path):
    def hear(message):
        for _ in range(200):
            if systemd.recv(4096) == message:
                return
        pytest.fail(f"{message} never came")

    run_command("init", tmp_path)
    with Daemon(tmp_path, "--paused", record=False) as daemon:
        hear(b"READY=1")
        daemon.wait_status(state="paused", score=bool, diagnostics=[])
        hear(b"WATCHDOG=1")
        hear(b"WATCHDOG=1")
        daemon.process.terminate()
        hear(b"STOPPING=1")
        assert daemon.process.wait(30) == 0
