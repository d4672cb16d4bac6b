"""`syntoniqd share`, on loopback and in a network namespace of the test's own."""

import contextlib
import json
import socket
import subprocess
from pathlib import Path
from types import SimpleNamespace
from urllib.parse import urlsplit

import psutil
import pytest
import segno
from playwright.sync_api import expect

from syntoniqd import ControlError
from syntoniqd.web.access import Turns
from syntoniqd.web.addresses import choose_address
from tests.support.browser import mark
from tests.support.daemon import Daemon, run_command
from tests.support.scores import project, score
from tests.support.waiting import wait_for
from tests.support.web_requests import UPGRADE, Tab, answer, origin_of, refusals

LOOPBACK = "127.0.0.2"
NETWORKS = """
for each in docker0:172.17.0.1 eth0:10.0.0.5 wlan0:192.168.1.5; do
    ip link add ${each%:*} type veth peer name to-${each%:*}
    ip address add ${each#*:}/24 dev ${each%:*}
    ip link set ${each%:*} up
    ip link set to-${each%:*} up
done
"""


@pytest.fixture
def url(studio):
    yield studio.daemon.send("share", address=LOOPBACK)["url"]
    studio.daemon.send("share", on=False)


def listening(daemon):
    connections = psutil.Process(daemon.process.pid).net_connections("inet")
    return sorted(c.laddr.ip for c in connections if c.status == "LISTEN")


def test_a_tablet_steers_through_a_reload_until_sharing_ends(studio, page, url):
    daemon, referers = studio.daemon, set()
    tablet = page.context.new_page()
    tablet.on("request", lambda request: referers.add(request.headers.get("referer", "")))
    tablet.goto(url.rstrip("/"))
    tablet.reload()
    mark(tablet, "chorus").tap()
    daemon.wait_status(mark="chorus", shared=origin_of(url))
    expect(page.get_by_text("Shared", exact=True)).to_be_visible()
    secret = urlsplit(url).path.strip("/")
    assert secret not in json.dumps([daemon.status(), daemon.events, daemon.console, *referers])
    daemon.send("share", on=False)
    expect(tablet.get_by_text("Not connected.")).to_be_visible()
    assert daemon.status()["shared"] is None and listening(daemon) == ["127.0.0.1"]
    tablet.close()
    mark(page, "verse").tap()
    daemon.wait_status(mark="verse")


def test_without_the_secret_nothing_is_served(url):
    path, origin = urlsplit(url).path, origin_of(url)
    for wrong in ("/", "/main.js", f"{path[:-2]}/", "/%C3%A9/"):
        assert answer(url, wrong) == 403
    assert answer(url, "/socket", Origin=origin, **UPGRADE) == 403
    assert answer(url, f"{path}socket", Origin=origin, device="127.0.0.3", **UPGRADE) == 101


def test_the_secret_excuses_no_foreign_host_or_origin_and_cannot_share(url):
    path = urlsplit(url).path
    for host in ("music.example", "localhost", f"{LOOPBACK}.example"):
        assert answer(url, path, Host=host) == 403
    for origin in ({"Origin": "http://music.example"}, {"Origin": "null"}, {}):
        assert answer(url, f"{path}socket", **origin, **UPGRADE) == 403
    asked = ["command", "share", {"address": LOOPBACK}], ["command", "share", {"on": False}, 1]
    assert refusals(url, *asked) == ["the live view cannot ask for that"] * 2


def test_guesses_and_idle_connections_do_not_keep_the_musician_out(url):
    server, path = urlsplit(url), urlsplit(url).path
    assert answer(url, path) == 200
    with contextlib.ExitStack() as held:

        def connect():
            return held.enter_context(socket.create_connection((LOOPBACK, server.port), 30))

        guesses = [connect() for _ in range(20)]
        for number, guess in enumerate(guesses):
            guess.sendall(f"GET /{number}/ HTTP/1.1\r\nHost: {server.netloc}\r\n\r\n".encode())
        assert b" 429 " in guesses[-1].recv(100)
        assert answer(url, path) == answer(url, path, device="127.0.0.3") == 200
        idle = []
        for _ in range(4):
            idle += [connect() for _ in range(50)]
            assert answer(url, path) == 200
        with contextlib.suppress(ConnectionResetError):
            assert idle[0].recv(1) == b""


def test_after_a_few_guesses_a_device_gets_one_a_second():
    turns = Turns()
    assert [turns.take("a", 0) for _ in range(11)] == [0, 0, 0, 0, 0, 1, 2, 3, 4, 5, None]
    assert (turns.take("b", 0), turns.take("a", 1), turns.take("a", 60)) == (0, 5, 0)


def test_the_command_prints_a_fresh_address_and_its_code(studio, url, monkeypatch):
    monkeypatch.setenv("SYNTONIQD_SOCKET", str(studio.piece.parents[1] / "socket"))
    for wrong in ("0.0.0.0", "tablet", ""):
        with pytest.raises(ControlError, match="is no address of this machine"):
            studio.daemon.send("share", address=wrong)
    assert answer(url, urlsplit(url).path) == 200
    said = run_command("share", "--address", LOOPBACK)
    fresh = said.stdout.strip()
    assert [answer(fresh, urlsplit(each).path) for each in (url, fresh)] == [403, 200]
    code = [list(row) for row in segno.make_qr(fresh).matrix_iter()]
    lines = said.stderr.splitlines()[: len(code) // 2 + 1]
    drawn = [[int(c in dark) for c in line] for line in lines for dark in ("▀█", "▄█")]
    assert drawn[:-1] == code and "not encrypted" in said.stderr
    assert f"shared at  {origin_of(fresh)}\n" in run_command("status").stdout


def test_a_public_address_or_none_is_not_shared_unasked():
    with pytest.raises(ControlError, match="on no network"):
        choose_address(None, [])
    with pytest.raises(ControlError, match="is a public address"):
        choose_address(None, ["1.2.3.4", "172.17.0.1"])
    assert choose_address("1.2.3.4", ["1.2.3.4"]) == "1.2.3.4"


def test_it_chooses_the_wifi_and_listens_nowhere_else(tmp_path):
    unshare = ["unshare", "--map-root-user", "--net", "sh", "-ec"]
    if subprocess.run([*unshare, NETWORKS], capture_output=True).returncode:
        pytest.skip("this user may not make a network namespace")
    launcher = [*unshare, f'ip link set lo up; {NETWORKS} exec "$@"', "sh"]
    alone = SimpleNamespace(launcher=launcher, environment={})
    flags = "--web", 8440, "--audio", "null"
    with Daemon(tmp_path, *flags, record=False, server=alone) as daemon:
        assert daemon.status()["shared"] is None
        shared = daemon.send("share")
        assert shared["url"].startswith("http://192.168.1.5:8440/")
        assert shared["others"] == ["10.0.0.5", "172.17.0.1"]
        sockets = Path(f"/proc/{daemon.process.pid}/net/tcp").read_text().splitlines()[1:]
        assert sorted(line.split()[1] for line in sockets) == ["0100007F:20F8", "0501A8C0:20F8"]


def test_with_no_live_view_there_is_nothing_to_share(tmp_path):
    with Daemon(tmp_path, "--no-web", record=False) as daemon:
        with pytest.raises(ControlError, match=r"no live view to share: .* --no-web"):
            daemon.send("share", address=LOOPBACK)
        assert listening(daemon) == []


def test_a_guest_reads_and_writes_nothing_outside_the_project(piece, tmp_path):
    outside = project(tmp_path / "elsewhere", "[p.0] 1:h300")
    (secret := tmp_path / "diary.txt").write_text("swordfish(password=1)")
    piece.with_name("nosy.stq").write_text(score(f'include(path="{secret}")'))
    piece.with_name("diary.stq").symlink_to(secret)
    with Daemon(piece, "--web", 0, record=False) as daemon:
        daemon.wait_status(version=1)
        daemon.send("use", file=str(outside))
        outside.write_text(edited := score("[p.0] 1:h400"))
        daemon.wait_status(version=3)
        piece.write_text(score("[p.0] 1:h500", template=outside.with_name("meter.csd")))
        daemon.send("use", file=str(piece))
        wait_for(lambda: len(daemon.send("history")) == 4)
        outside.with_name("meter.csd").write_text("changed")
        with Tab(daemon.send("share", address=LOOPBACK)["url"]) as guest:
            for version in 2, 4:
                assert "outside the project" in guest.ask("restore", version=version)["refusal"]
            assert "outside the project" in guest.ask("hear", version=2)["refusal"]
            assert [entry["version"] for entry in guest.ask("history")["result"]] == [1, 4]
            for name in "nosy.stq", "diary.stq", str(outside):
                assert guest.ask("use", file=name)["refusal"]
            assert wait_for(lambda: guest.last("problems"))["errors"]
            assert guest.ask("restore", version=1)["result"]["written"] == ["piece.stq"]
        assert "swordfish" not in json.dumps(guest.received)
        assert outside.read_text() == edited
        with Tab(daemon.status()["web"]) as owner:
            wait_for(lambda: "swordfish" in json.dumps(owner.received), "the owner's excerpt")
