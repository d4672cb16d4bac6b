"""The control socket, with clients that misbehave."""

import contextlib
import json
import os
import socket
import stat

from tests.support.daemon import Daemon, run_command


def connect():
    connection = socket.socket(socket.AF_UNIX)
    connection.settimeout(20)
    connection.connect(os.environ["SYNTONIQD_SOCKET"])
    return connection


def replies_to(data):
    with connect() as connection:
        with contextlib.suppress(BrokenPipeError):
            connection.sendall(data)
            connection.shutdown(socket.SHUT_WR)
        return [json.loads(line) for line in connection.makefile("rb")]


def test_bad_requests_get_errors_and_disturb_nobody(piece):
    mistakes = {
        b"\xff\xfe\xfd": "not JSON",
        b"[" * 50_000: "not JSON",
        b'["status"]': 'an object with a "command"',
        b'{"command": "stats"}': "did you mean 'status'",
        b'{"command": "run"}': "no command 'run'",
        b'{"command": "tempo"}': "needs 'percent'",
        b'{"command": "tempo", "percent": NaN}': "must be a number",
        b'{"command": "tempo", "percent": 1' + b"0" * 400 + b"}": "from 1 to 1000",
        b'{"command": "mute", "parts": [1]}': "each is text",
        b'{"command": "pause", "hard": true}': "no argument 'hard'",
        b'{"command": "use", "file": "\\u0000"}': "no file can have",
        b'{"command": "use", "file": "\\ud800"}': "no file can have",
        b"x" * 200_000: "65536 bytes",
    }
    with Daemon(piece.parent) as daemon, connect() as silent, connect() as deaf:
        assert stat.S_IMODE(os.stat(os.environ["SYNTONIQD_SOCKET"]).st_mode) == 0o600
        silent.sendall(b'{"command": "sta')
        deaf.sendall(b'{"command": "status"}\n' * 900)
        for request, words in mistakes.items():
            (reply,) = replies_to(request + b"\n")
            assert not reply["ok"]
            assert words in reply["error"]
        assert replies_to(b"{}\n" * 20_000)[-1]["error"] == "too many requests at once"
        assert replies_to(b'{"command": "marks", "id": 7}\n')[0]["id"] == 7
        idle = [connect() for _ in range(250)]
        assert daemon.status()["state"] == "playing"
        daemon.wait_event("wrap", after=len(daemon.events))
        for connection in idle:
            connection.close()
        daemon.wait_heard(100, since=len(daemon.samples()))


def test_a_stale_socket_is_replaced_and_a_second_daemon_is_refused(piece):
    with socket.socket(socket.AF_UNIX) as stale:
        stale.bind(os.environ["SYNTONIQD_SOCKET"])
    with Daemon(piece.parent, record=False) as daemon:
        second = run_command("watch", ".")
        assert second.returncode == 1
        assert f"process {daemon.process.pid}, watching {piece.parent}" in second.stderr
        assert daemon.status()["state"] == "playing"
