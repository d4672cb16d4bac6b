import json

import pytest
from click.testing import CliRunner

from syntoniqd.cli.group import syntoniqd

SONG = 'syntoniq(version=1) use_scale(scale="JI")\ninclude(path="../lib/verse.stq")\n[p.0]   1:A\n'


def run(*arguments):
    return CliRunner().invoke(syntoniqd, list(map(str, arguments)), catch_exceptions=False)


def errors(path):
    return [(d["file"], d["line"]) for d in json.loads(run("check", "--json", path).stdout)]


@pytest.fixture
def song(tmp_path):
    (tmp_path / "songs").mkdir()
    (tmp_path / "songs" / "song.stq").write_text(SONG)
    return tmp_path / "songs" / "song.stq"


@pytest.fixture
def verse(song, tmp_path):
    (tmp_path / "lib").mkdir()
    return tmp_path / "lib" / "verse.stq"


@pytest.mark.parametrize("header", ["", "syntoniq(version=1)"])
def test_an_included_file_is_checked_where_it_is_included(verse, tmp_path, header):
    assert errors(verse) == [(str(verse), 1)]
    verse.write_text(f"{header}\n[p.0] 1:E")
    assert errors(tmp_path) == errors(verse) == []
    verse.write_text(f"{header}\n[p.0] 1:E?")
    assert errors(tmp_path) == errors(verse) == [(str(verse), 2)]


def test_a_cycle_and_a_file_that_nothing_includes_are_reported(song, verse, tmp_path):
    verse.write_text('syntoniq(version=1)\ninclude(path="../songs/song.stq")')
    assert errors(tmp_path) == [(str(song), 2), (str(verse), 2)]
    song.unlink()
    verse.write_text("[p.0] 1:c")
    assert errors(tmp_path) == [(str(verse), 1)]


def test_the_including_score_is_named_once(song, monkeypatch):
    monkeypatch.chdir(song.parent)
    song.write_text('syntoniq(version=1) include(path="coda.stq")')
    song.with_name("coda.stq").write_text("[p.0] 1:c")
    assert "checked where it is included, in song.stq\n" in run("check", "coda.stq").stderr


def test_fmt_changes_only_the_file_that_it_is_given(song, verse):
    verse.write_text("[p.0]   1:E\n")
    assert (run("fmt", song).exit_code, verse.read_text()) == (0, "[p.0]   1:E\n")
    assert song.read_text() == SONG.replace("   ", " ")
    assert (run("fmt", verse).exit_code, verse.read_text()) == (0, "[p.0] 1:E\n")
    verse.write_text("[p.0]   1:E?\n")
    assert "song.stq, which includes it, has errors" in run("fmt", verse).output
