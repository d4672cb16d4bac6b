"""On a folder of its own, since the real one is shared by all of the user's JACK programs."""

import time

import pytest

from syntoniqd.processes.jack_database import clear_broken_database

ALL = ["__db.001", "__db.002", "metadata.db"]


@pytest.mark.parametrize(
    ("at_first", "later", "left"), [("", "", ["metadata.db"]), ("", "x", ALL), ("x", "x", ALL)]
)
def test_the_regions_go_only_if_one_stays_empty(tmp_path, monkeypatch, at_first, later, left):
    (folder := tmp_path / "jack_db").mkdir()
    for name in ALL:
        (folder / name).write_text("x")
    (region := folder / "__db.002").write_text(at_first)
    monkeypatch.setattr(time, "sleep", lambda _: region.write_text(later))
    clear_broken_database(folder)
    assert sorted(file.name for file in folder.iterdir()) == left
