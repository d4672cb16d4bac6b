"""Whom the live view answers, and what a client cannot do to the music."""

import asyncio
import contextlib
import socket
from urllib.parse import urlsplit

import psutil
import pytest

from syntoniq import Pitch
from syntoniqd.web.intervals import described, ratio_text
from syntoniqd.web.tab import Outbox
from tests.support.browser import SONG
from tests.support.daemon import Daemon
from tests.support.scores import project, score
from tests.support.web_requests import UPGRADE, answer, get, refusals, run


def test_it_listens_on_loopback_only_and_says_where(studio):
    open_ports = psutil.Process(studio.daemon.process.pid).net_connections("inet")
    assert [c.laddr.ip for c in open_ports if c.status == "LISTEN"] == ["127.0.0.1"]
    studio.daemon.wait_console(f"live view at {studio.address}")


@pytest.mark.parametrize("host", ["music.example", "localhost.example:80", "127.0.0.1@x", ""])
def test_a_foreign_host_is_refused(studio, host):
    assert answer(studio.address, "/", Host=host) == 403
    assert answer(studio.address, "/socket", Host=host, Origin=f"http://{host}", **UPGRADE) == 403


@pytest.mark.parametrize("origin", ["http://music.example", "http://127.0.0.1:1", "null", None])
def test_only_the_page_itself_may_open_the_socket(studio, origin):
    assert (
        answer(studio.address, "/socket", **UPGRADE, **({"Origin": origin} if origin else {}))
        == 403
    )
    assert answer(studio.address, "/socket", **UPGRADE, Origin=studio.address) == 101


def test_it_serves_the_page_under_a_strict_policy_and_nothing_else(studio):
    with get(studio.address, "/", Host="localhost:9000") as response:
        assert response.status == 200
        assert "default-src 'none'" in response.headers["Content-Security-Policy"]
    for path in ("/../server.py", "/..%2Fserver.py", "/piece.stq"):
        assert answer(studio.address, path) == 404


def test_a_malformed_request_leaves_the_console_clean(studio):
    with socket.create_connection(("127.0.0.1", urlsplit(studio.address).port)) as connection:
        connection.sendall(b"\x16\x03\x01 not http\r\n\r\n")
        assert b" 400 " in connection.recv(100)
    assert answer(studio.address, "/", **{"X-Long": "x" * 20_000}) == 400
    assert "Traceback" not in studio.daemon.console


def test_the_page_may_not_quit_or_play_a_file_from_elsewhere(studio, tmp_path):
    outside = tmp_path / "outside.stq"
    outside.write_text(score(SONG, template=None))
    said = refusals(
        studio.address, ["command", "quit", {}], ["command", "use", {"file": str(outside)}]
    )
    assert said == [
        "the live view cannot ask for that",
        "the live view plays only the scores of the watched folder",
    ]
    studio.daemon.wait_status(score=str(studio.piece))


def test_each_bad_message_gets_a_reason(studio):
    bad = ["{", "[" * 9999, ["press", "a", 1], ["control", []], ["choose", {}, None]]
    assert len(refusals(studio.address, *bad, ["command", "tempo", {"percent": "fast"}])) == 6


def test_a_ratio_too_long_to_read_is_left_out():
    assert ratio_text(Pitch("81/80") ** 2) == "6561/6400"
    assert ratio_text(Pitch("81/80") ** 5000) == ""


def test_the_keys_chord_is_read_in_the_scale_of_their_layout():
    def chord(scale, *ratios):
        return described([{"name": "c#", "hz": 440 * r, "scale": scale} for r in ratios], None)

    assert chord("JI", 1, 1, 5 / 4, 3 / 2)["proportion"] == "4:5:6"
    assert chord("JI", 1, 1)["proportion"] == ""
    assert chord("12-EDO", 1, 2 ** (4 / 12), 2 ** (7 / 12))["proportion"] == "≈4:5:6"
    assert [chord(scale, 1, 2 ** (4 / 7))["sour"] for scale in ("JI", "7-EDO")] == [True, False]


def test_a_stalled_tab_holds_up_no_save_and_no_other_tab(studio):
    repeats = "= a\n[p.0] 1/8:" + "h300 " * 100 + '\n= b\nrepeat(start="a" end="b" times=400)'
    with get(studio.address, "/socket", **UPGRADE, Origin=studio.address):
        for _ in range(3):  # more than the system's buffers take
            studio.load(repeats)
        studio.load(SONG.replace("h400", "h450"))
        since = len(studio.daemon.samples())
        studio.daemon.send("play", mark="verse")
        studio.daemon.wait_heard(450, since=since)
        assert "no mark 'x'" in refusals(studio.address, ["command", "goto", {"mark": "x"}])[0]


def test_a_tab_that_reads_late_gets_only_the_newest():
    async def read(outbox):
        while True:
            taking = asyncio.create_task(outbox.take())
            await asyncio.sleep(0)
            if not taking.done():
                return
            waiting.append(taking.result())

    outbox, waiting = Outbox(), []
    for number in range(1000):
        outbox.set_rolls({number: b"roll %d" % number})
        outbox.set_state("position", {"beat": number})
        outbox.add_event({"key": number})
    run(read(outbox))
    assert waiting[:2] == [b"roll 999", '{"beat": 999}']
    assert waiting[-1] == '{"key": 999}' and len(waiting) < 100


def test_a_port_that_is_taken_gives_way_to_a_later_one(studio, taken_port):
    assert taken_port < urlsplit(studio.address).port < taken_port + 100


def test_with_no_port_to_be_had_the_music_goes_on(tmp_path):
    with contextlib.ExitStack() as held:
        with contextlib.suppress(OSError):  # then it is taken already
            held.enter_context(socket.create_server(("127.0.0.1", 65535)))
        daemon = held.enter_context(Daemon(project(tmp_path, SONG), "--web", 65535, record=False))
        daemon.wait_console("warning: no live view: cannot listen on port 65535")
        daemon.wait_status(web=None, state="playing")
