"""The one way to write a user's file, against saves at the worst moments."""

import os
import signal
import stat
import subprocess
import sys
from pathlib import Path

import pytest

from syntoniqd.files import writing
from syntoniqd.files.names import set_aside
from syntoniqd.files.writing import ChangedError, Write, write_file, write_files
from tests.support.editors import SAVES
from tests.support.exporting import run, save

UNTIDY = "\n[p.0] 1:c   d\n"


@pytest.fixture
def file(tmp_path):
    (path := tmp_path / "project" / "a.stq").parent.mkdir()
    path.write_text("old")
    yield path
    assert not list(path.parent.glob(".*.tmp"))


def once_before(monkeypatch, owner, name, action, *, call=1):
    """Has `action` run just before that call of a function."""
    real, calls = getattr(owner, name), iter(range(1, 100))

    def preceded(*arguments):
        if next(calls) == call:
            action()
        return real(*arguments)

    monkeypatch.setattr(owner, name, preceded)


@pytest.mark.parametrize("editor", SAVES)
@pytest.mark.parametrize("moment", [(os, "fsync"), (writing, "exchange")], ids=lambda m: m[1])
def test_a_save_at_any_moment_wins(file, monkeypatch, editor, moment):
    once_before(monkeypatch, *moment, lambda: SAVES[editor](file, "new"))
    with pytest.raises(ChangedError):
        write_file(file, b"ours", replaces=b"old")
    assert file.read_text() == "new"


@pytest.mark.parametrize("editor", SAVES)
def test_of_two_saves_around_the_swap_the_later_stays(file, monkeypatch, editor):
    for call, text in (1, "first"), (2, "second"):
        action = lambda text=text: SAVES[editor](file, text)  # noqa: E731
        once_before(monkeypatch, writing, "exchange", action, call=call)
    with pytest.raises(ChangedError):
        write_file(file, b"ours", replaces=b"old")
    assert file.read_text() == "second"


def test_an_editor_that_has_only_opened_the_file_still_writes_into_it(file, monkeypatch):
    opened = []
    once_before(monkeypatch, writing, "exchange", lambda: opened.append(file.open("r+")))
    with pytest.raises(ChangedError):
        write_file(file, b"ours", replaces=b"old")
    with opened[0] as editor:
        editor.write("new")
    assert file.read_text() == "new"


def test_a_new_file_does_not_replace_one_that_has_just_come(file, monkeypatch):
    file.unlink()
    once_before(monkeypatch, writing, "rename_to_new", lambda: file.write_text("theirs"))
    with pytest.raises(ChangedError):
        write_file(file, b"ours", replaces=None)
    assert file.read_text() == "theirs"


def test_no_file_changes_if_one_of_several_is_refused(file):
    (other := file.with_name("b.stq")).write_text("saved since")
    with pytest.raises(ChangedError) as refusal:
        write_files([Write(file, b"ours", b"old"), Write(other, b"ours", b"old")])
    assert (file.read_text(), refusal.value.filename) == ("old", str(other))


def test_a_file_system_without_the_newer_calls_is_written_to_as_well(file, monkeypatch):
    monkeypatch.setattr(sys, "platform", "darwin")
    file.chmod(0o640)
    write_file(file, b"ours", replaces=b"old")
    assert (file.read_text(), stat.S_IMODE(file.stat().st_mode)) == ("ours", 0o640)
    with pytest.raises(ChangedError):
        write_file(file, b"again", replaces=b"old")


def test_fmt_swallows_no_save(monkeypatch):
    path = save(UNTIDY)
    once_before(monkeypatch, os, "fsync", lambda: path.write_text("saved meanwhile"))
    result = run("fmt", path)
    assert (result.exit_code, path.read_text()) == (1, "saved meanwhile")
    assert "it was saved again meanwhile" in result.stderr


@pytest.mark.parametrize("linked", [False, True])
def test_fmt_keeps_the_owner_mode_attributes_and_links(linked):
    path = save(UNTIDY)
    path.chmod(0o640)
    owner = (4321, 1234) if os.getuid() == 0 else (os.getuid(), os.getgid())
    os.chown(path, *owner)
    os.setxattr(path, "user.tag", b"red")
    names = [path, path.with_name("link.stq")][: 1 + linked]
    for name in names[1:]:
        name.hardlink_to(path)
    assert run("fmt", path).exit_code == 0
    found = path.stat()
    assert (found.st_uid, found.st_gid, stat.S_IMODE(found.st_mode)) == (*owner, 0o640)
    assert os.getxattr(path, "user.tag") == b"red"
    assert all(name.read_text().endswith("1:c d\n") for name in names)


def test_fmt_respects_a_read_only_file_even_for_root():
    (path := save(UNTIDY)).chmod(0o444)
    assert "read-only" in run("fmt", path).stderr
    assert path.read_text().endswith(UNTIDY)


@pytest.mark.parametrize("platform", ["linux", "darwin"])
def test_a_killed_writer_leaves_nothing_that_others_can_read(platform):
    (path := save(UNTIDY)).chmod(0o600)
    program = (
        "import os, psutil, sys; from syntoniqd.cli import main; import syntoniqd.cli.fmt;"
        f"os.fsync = lambda _: os.kill(os.getpid(), 9); sys.platform = {platform!r}; main()"
    )
    assert (
        subprocess.run([sys.executable, "-c", program, "fmt", path]).returncode == -signal.SIGKILL
    )
    modes = [stat.S_IMODE(draft.stat().st_mode) for draft in Path().glob(".*.tmp")]
    assert modes == ([] if platform == "linux" else [0o600])
    assert run("fmt", path).exit_code == 0 and not list(Path().glob(".*.tmp"))


@pytest.mark.parametrize("stem", ["é" * 121 + "x", "x" * 251])
def test_the_longest_names_are_written_and_set_aside(stem):
    path = save(UNTIDY, f"{stem}.stq")
    assert run("fmt", path).exit_code == 0
    assert set_aside(path).read_text().endswith("1:c d\n")
