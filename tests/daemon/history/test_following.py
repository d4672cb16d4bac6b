"""The history belongs to the project, wherever that goes and whoever watches it."""

import asyncio
import json
import os
import shutil
import zipfile

import pytest

from syntoniqd import ControlError
from syntoniqd.compiling.build import build
from syntoniqd.compiling.messages import CompileRequest
from syntoniqd.history.archive import Archive
from syntoniqd.session.event_bus import EventBus
from syntoniqd.session.moved_project import bring_history_along
from syntoniqd.session.saved_state import state_path
from tests.support.daemon import Daemon
from tests.support.editors import SAVES, rename_over
from tests.support.scores import project, score
from tests.support.waiting import wait_for


def tune(hz):
    return score(f"= a\n[p.0] 1:h{hz} h900\n\n" + "".join(f"= m{n}\n" for n in range(20)))


class History:
    """One daemon's view of a project's history, with no daemon."""

    def __init__(self, root):
        bring_history_along(root, EventBus(root))
        self.archive = Archive(root, state_path(root).with_suffix(".history"), pytest.fail)

    def play(self, path, text=None):
        if text:
            path.write_text(text)
        result = build(CompileRequest(path, 48000))
        number = self.archive.number_for(result.files)

        async def keep():
            self.archive.keep(result.version.numbered(number), result.files)
            await self.archive.entries()

        asyncio.run(keep())
        return number

    def scores(self):
        return [entry.score.name for entry in asyncio.run(self.archive.entries())]

    def restore(self, number):
        return asyncio.run(self.archive.restore(number, only_inside=False))


@pytest.fixture
def song(tmp_path):
    """A score with two versions."""
    path = project(tmp_path / "project")
    history = History(path.parent)
    assert [history.play(path, tune(hz)) for hz in (100, 200)] == [1, 2]
    return path


@pytest.mark.parametrize("how", ["renamed", "renamed, edited and played", "folder renamed"])
def test_it_follows_a_renamed_score(song, how):
    history, new = History(song.parent), song.with_name("air.stq")
    if how == "folder renamed":
        inner = project(song.parent / "drafts")
        history.play(inner, tune(100))
        history.play(inner, tune(300))
        song, new = inner.parent, inner.parent.rename(song.parent / "done") / inner.name
    else:
        song.rename(new)
    if "played" in how:
        rename_over(new, tune(300))
        history.play(new)
    assert history.restore(3 if how == "folder renamed" else 1)[0] == [new]
    assert new.read_text() == tune(100) and not song.exists()


def test_a_deleted_score_comes_back_and_neither_its_copy_nor_a_new_piece_is_taken_for_it(song):
    history, backup = History(song.parent), shutil.copy(song, song.with_name("backup.stq"))
    song.unlink()
    history.play(song.with_name("new.stq"), score("[q.0] 1:h300"))
    assert history.restore(1)[0] == [song]
    assert backup.read_text() == tune(200)


def test_a_new_score_under_an_old_name_has_a_history_of_its_own(song):
    history = History(song.parent)
    history.play(song.rename(song.with_name("air.stq")))
    history.play(song, score("[q.0] 1:h300"))
    assert history.scores() == ["air.stq"] * 3 + ["piece.stq"]


def test_restore_makes_no_folder(song, tmp_path):
    history = History(song.parent)
    song.parent.rename(tmp_path / "moved")
    with pytest.raises(ControlError, match="is gone"):
        history.restore(1)
    assert not song.parent.exists()


def test_a_copy_of_a_project_or_another_project_takes_no_history(song, tmp_path):
    assert History(shutil.copytree(song.parent, tmp_path / "copy")).scores() == []
    shutil.rmtree(song.parent)
    assert History(project(tmp_path / "other", "[q.0] 1:h300").parent).scores() == []


def test_two_daemons_keep_each_others_versions(song):
    one, other = History(song.parent), History(song.parent)
    assert [one.play(song), other.play(song)] == [2, 2]
    assert [one.play(song, tune(300)), other.play(song), other.play(song, tune(400))] == [3, 3, 4]
    song.write_text("half a thought")
    assert one.restore(1)[1] == 5
    assert other.play(song, tune(500)) == 6
    other.restore(5)
    assert song.read_text() == "half a thought"


@pytest.mark.parametrize("editor", SAVES)
def test_a_save_during_a_restore_stays(song, monkeypatch, editor):
    history, fsync = History(song.parent), os.fsync
    monkeypatch.setattr(os, "fsync", lambda file: SAVES[editor](song, "an idea") or fsync(file))
    with pytest.raises(ControlError, match=r"nothing is restored.*saved again"):
        history.restore(1)
    assert song.read_text() == "an idea"


def test_a_history_of_format_1_follows_its_project_with_the_saved_state(tmp_path):
    old = project(tmp_path / "old", "[p.0] 1:h100")
    old.write_text(tune(200))
    meter, history = old.with_name("meter.csd"), state_path(old.parent).with_suffix(".history")
    history.mkdir(parents=True)
    # Users have files like these. They may never be edited.
    for number, hz in (1, 100), (2, 200):
        with zipfile.ZipFile(history / f"{number}.zip", "w") as kept:
            about = {"format": 1, "number": number, "time": 1.5e9, "score": str(old)}
            about |= {"summary": "said", "files": {"0/a": str(old), "1/b": str(meter)}}
            kept.writestr("version.json", json.dumps(about))
            kept.writestr("0/a", tune(hz))
            kept.writestr("1/b", meter.read_text())
    state = {"version": 1, "project": str(old.parent), "score": str(old), "pinned": True}
    state |= {"loop": "a", "tempo_percent": 80, "muted": [], "soloed": []}
    state_path(old.parent).write_text(json.dumps(state))
    new = shutil.move(old.parent, tmp_path / "new") / old.name
    with Daemon(new.parent) as daemon:
        daemon.wait_status(version=2, score=str(new), pinned=True, tempo_percent=80)
        assert "its history has come along" in daemon.console
        daemon.send("hear", version=1)
        daemon.wait_heard(100, 900)
        assert daemon.send("restore", version=1) == {"written": ["piece.stq"], "kept": 2}
        wait_for(lambda: [e["score"] for e in daemon.send("history")] == ["piece.stq"] * 3)
    assert new.read_text() == tune(100) and not old.parent.exists()
