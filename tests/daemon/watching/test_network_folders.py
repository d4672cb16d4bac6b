"""Saves that another machine makes are noticed, though they raise no events."""

import errno
import fcntl
import os
import shutil
import subprocess
import time
from types import SimpleNamespace

import psutil
import pytest

from syntoniqd.files import finished_saves
from syntoniqd.files.finished_saves import is_being_written, signature, take_lease
from syntoniqd.watching import watcher
from syntoniqd.watching.bursts import is_checked_out
from tests.support.editors import SAVES
from tests.support.watching import watching

LONG_CACHE = "attr_timeout=60,entry_timeout=60"


@pytest.fixture
def server(tmp_path, monkeypatch):
    """The folder that is served. The watcher's own slow polls are put out of the way."""
    monkeypatch.setattr(watcher, "_POLL_SECONDS", 1000)
    (folder := tmp_path / "server").mkdir()
    (folder / "a.stq").write_text("old")
    return folder


@pytest.fixture
def mount(server):
    """Shows the server's folder at another place through FUSE, where its changes raise no event."""
    places = []

    def at(place):
        place.mkdir(parents=True, exist_ok=True)
        command = ["bindfs", "--no-allow-other", "-o", LONG_CACHE, server, place]
        if not shutil.which("bindfs") or subprocess.run(command).returncode:
            pytest.skip("this user cannot mount a folder with bindfs")
        places.append(place)
        return place

    yield at
    for place in places:
        subprocess.run(["fusermount3", "-uz", place], check=True)


def test_a_signature_is_not_taken_from_the_cache(server, mount, tmp_path):
    score = mount(tmp_path / "project") / "a.stq"
    before = signature(score)
    (server / "a.stq").write_text("saved")
    assert signature(score) != before


@pytest.mark.parametrize("where", ["the root", "below it", "behind a link"])
def test_saved_new_and_deleted_scores_are_seen(server, mount, tmp_path, where):
    (root := tmp_path / "project").mkdir()
    folder = root if where == "the root" else root / "shared"
    if where == "behind a link":
        folder.symlink_to(mount(tmp_path / "elsewhere"))
    else:
        mount(folder)

    async def scenario(seen):
        (server / "a.stq").write_text("saved")
        await seen(folder / "a.stq", "saved")
        (server / "new" / "deep").mkdir(parents=True)
        (server / "new" / "deep" / "b.stq").write_text("made")
        await seen(folder / "new" / "deep" / "b.stq", "made")
        (server / "new" / "deep" / "c.stq").write_text("added")
        await seen(folder / "new" / "deep" / "c.stq", "added")
        if where == "the root":
            (server / "a.stq").unlink()
            await seen(folder / "a.stq", None)

    watching(root, scenario)


def test_followed_files_and_linked_scores_of_a_local_folder_are_seen(server, mount, tmp_path):
    shared, root = mount(tmp_path / "shared"), tmp_path / "project"
    root.mkdir()
    (root / "link.stq").symlink_to(shared / "a.stq")

    async def scenario(seen):
        for text in ("arrived", "saved"):
            (server / "sound.csd").write_text(text)
            await seen(shared / "sound.csd", text)
        SAVES["JetBrains"](server / "a.stq", "saved")
        await seen(root / "link.stq", "saved")

    watching(root, scenario, follow=[shared / "sound.csd"])


def test_a_folder_that_is_mounted_later_is_seen(server, mount, tmp_path):
    (place := tmp_path / "project" / "shared").mkdir(parents=True)

    async def scenario(seen):
        mount(place)
        await seen(place / "a.stq", "old")
        (server / "a.stq").write_text("saved")
        await seen(place / "a.stq", "saved")

    watching(place.parent, scenario)


def test_two_saves_in_a_second_are_seen_where_times_are_whole_seconds(
    server, mount, tmp_path, monkeypatch
):
    def within_one_second(path):
        return SimpleNamespace(st_ino=1, st_size=len(path.read_bytes()), st_ctime_ns=10**9)

    score = mount(tmp_path / "project") / "a.stq"
    monkeypatch.setattr(finished_saves, "fresh_status", within_one_second)
    monkeypatch.setattr("syntoniqd.watching.network_poller._RECENT_SECONDS", 1000)

    async def scenario(seen):
        for text in ("c", "d"):
            (server / "a.stq").write_text(text)
            await seen(score, text)

    watching(score.parent, scenario)


def test_a_local_folder_is_not_polled_quickly(server, monkeypatch):
    polls = []
    monkeypatch.setattr(watcher.NetworkPoller, "_poll", lambda _: polls.append(1))

    async def scenario(seen):
        (server / "new").mkdir()
        (server / "new" / "b.stq").write_text("made")
        await seen(server / "new" / "b.stq", "made")

    watching(server, scenario, follow=[server / "a.stq", server / "absent" / "sound.csd"])
    assert not polls


@pytest.mark.parametrize("system", ["nfs4", "cifs"])
def test_a_server_that_grants_no_lease_does_not_hold_up_a_save(
    mount, tmp_path, monkeypatch, system
):
    def refuse(*_):
        raise BlockingIOError(errno.EAGAIN, "no delegation")

    score = mount(tmp_path / "project") / "a.stq"
    mounts = [SimpleNamespace(mountpoint=str(score.parent), fstype=system)]
    monkeypatch.setattr(psutil, "disk_partitions", lambda all: mounts)
    monkeypatch.setattr("syntoniqd.files.network_folders._types", {})
    monkeypatch.setattr(fcntl, "fcntl", lambda _, call, __: call == fcntl.F_SETLEASE and refuse())
    assert not is_being_written(score)
    with score.open() as file, pytest.raises(OSError, match="does not tell"):
        take_lease(file.fileno(), fcntl.F_WRLCK)


def test_a_file_from_the_future_that_is_never_closed_counts_as_finished(server):
    with (server / "a.stq").open("a"):
        os.utime(server / "a.stq", (0, time.time() + 3600))
        assert not is_being_written(server / "a.stq")


def test_a_checkout_is_known_whatever_our_own_clock_says(server, monkeypatch):
    (server / ".git").mkdir()
    (server / ".git" / "HEAD").touch()
    os.utime(server / ".git" / "HEAD", (0, written := (server / "a.stq").stat().st_ctime))
    monkeypatch.setattr(time, "time", lambda: written + 3600)
    assert is_checked_out(server / "a.stq")
