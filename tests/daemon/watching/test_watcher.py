"""Every way of saving is noticed."""

import asyncio
import os
import shutil
import signal
from pathlib import Path

import pytest

from syntoniq.notations import find_scores
from syntoniqd.compiling.build import build
from syntoniqd.compiling.messages import CompileRequest
from syntoniqd.watching import watcher
from syntoniqd.watching.observer_watches import ObserverWatches
from tests.support.audio import RATE
from tests.support.editors import SAVES
from tests.support.watching import watching


@pytest.fixture
def root(tmp_path):
    (tmp_path / "project").mkdir()
    (tmp_path / "project" / "a.stq").write_text("old")
    return tmp_path / "project"


@pytest.mark.parametrize("save", SAVES.values(), ids=SAVES)
def test_each_editors_save_is_seen_and_its_litter_is_not(root, save):
    async def scenario(seen):
        for text in ("one", "two"):
            save(root / "a.stq", text)
            assert {path for path, _ in await seen(root / "a.stq", text)} <= {root / "a.stq"}

    watching(root, scenario)


def test_the_last_of_a_burst_is_seen(root):
    async def scenario(seen):
        for number in range(200):
            (root / "a.stq").write_text(str(number))
        assert len(await seen(root / "a.stq", "199")) < 20

    watching(root, scenario)


def test_a_followed_file_does_not_wait_behind_other_scores(root):
    async def scenario(seen):
        (root / "a.stq").write_text("first")
        await seen(root / "a.stq", "first")
        for number in range(600):
            (root / f"{number}.stq").write_text("copied")
        (root / "a.stq").write_text("saved")
        for number in range(600, 1200):
            (root / f"{number}.stq").write_text("copied")
        assert len(await seen(root / "a.stq", "saved")) < 200

    watching(root, scenario, follow=[root / "a.stq"])


def test_changes_are_found_after_the_kernel_has_dropped_their_events(root, monkeypatch):
    monkeypatch.setattr("syntoniqd.watching.watcher._POLL_SECONDS", 1000)
    room = int(Path("/proc/sys/fs/inotify/max_queued_events").read_text())

    async def scenario(seen):
        with (root / "x").open("wb", 0) as one, (root / "y").open("wb", 0) as other:
            for _ in range(room // 2):
                one.write(b"."), other.write(b".")
        (root / "new").mkdir()
        (root / "new" / "b.stq").write_text("lost")
        await seen(root / "new" / "b.stq", "lost")
        (root / "new" / "b.stq").write_text("saved")
        await seen(root / "new" / "b.stq", "saved")

    watching(root, scenario)


@pytest.mark.parametrize("system", ["Linux", "any other"])
def test_folders_that_are_made_moved_in_or_replaced_are_watched(
    root, tmp_path, system, monkeypatch
):
    if system != "Linux":
        monkeypatch.setattr("syntoniqd.watching.watcher.Watches", ObserverWatches)

    async def scenario(seen):
        (root / "new" / "deep").mkdir(parents=True)
        (root / "new" / "deep" / "B.STQ").write_text("made")
        await seen(root / "new" / "deep" / "B.STQ", "made")
        (tmp_path / "elsewhere").mkdir()
        (tmp_path / "elsewhere" / "c.stq").write_text("moved")
        shutil.rmtree(root / "new")
        (tmp_path / "elsewhere").rename(root / "new")
        await seen(root / "new" / "c.stq", "moved")
        (root / "new" / "c.stq").write_text("saved")
        await seen(root / "new" / "c.stq", "saved")

    watching(root, scenario)


@pytest.mark.parametrize("at_once", [True, False])
def test_the_folder_may_be_deleted_and_made_again(root, at_once):
    async def scenario(seen):
        shutil.rmtree(root)
        if not at_once:
            await seen(root / "a.stq", None)
        root.mkdir()
        for name in ("b.stq", "c.stq"):
            (root / name).write_text("back")
            await seen(root / name, "back")

    watching(root, scenario)


def test_linked_scores_and_followed_files_are_seen_outside_the_folder(root, tmp_path):
    real, template = tmp_path / "real.txt", tmp_path / "later" / "sound.csd"
    real.write_text("old")
    (root / "link.stq").symlink_to(real)

    async def scenario(seen):
        for text, save in SAVES.items():
            save(real, text)
            await seen(root / "link.stq", text)
        template.parent.mkdir()
        template.write_text("arrived")
        await seen(template, "arrived")

    watching(root, scenario, follow=[template])


@pytest.mark.parametrize("failing", ["is_score", "_real_names"])
def test_a_fault_in_the_background_is_reported_and_watching_goes_on(root, monkeypatch, failing):
    monkeypatch.setattr(watcher, "_POLL_SECONDS", 0.01)

    async def scenario(seen):
        faults = asyncio.Queue()
        asyncio.get_running_loop().set_exception_handler(lambda _, c: faults.put_nowait(c))
        with monkeypatch.context() as patch:
            patch.setattr(watcher, failing, lambda _: 1 / 0)
            (root / "a.stq").write_text("saved")
            fault = await asyncio.wait_for(faults.get(), 20)
        assert isinstance(fault["exception"], ZeroDivisionError)
        (root / "new").mkdir()
        (root / "new" / "b.stq").write_text("made")
        await seen(root / "new" / "b.stq", "made")

    watching(root, scenario)


def test_hidden_files_backups_and_link_cycles_are_passed_over(root):
    for name in (".hidden.stq", "a.stq~", "#a.stq#", "a.stq.bak", ".git/b.stq", "sub/c.td"):
        (root / name).parent.mkdir(exist_ok=True)
        (root / name).touch()
    (root / "sub" / "up").symlink_to(root)
    assert find_scores(root) == [root / "a.stq", root / "sub" / "c.td"]


@pytest.mark.parametrize("name", ["piece.stq", "meter.csd"])
def test_a_file_that_is_still_open_for_writing_is_not_compiled(piece, name):
    signal.signal(signal.SIGIO, signal.SIG_IGN)
    with piece.with_name(name).open("a"):
        assert build(CompileRequest(piece, RATE)).unsettled
    assert build(CompileRequest(piece, RATE)).version


def test_a_file_that_is_never_closed_is_compiled_in_the_end(piece):
    with piece.open("a"):
        os.utime(piece, (0, 0))
        assert build(CompileRequest(piece, RATE)).version
