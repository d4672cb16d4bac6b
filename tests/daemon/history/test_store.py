import asyncio
import json
import os
import threading
import zipfile
from pathlib import Path

import pytest

from syntoniqd.compiling.build import build
from syntoniqd.compiling.messages import CompileRequest
from syntoniqd.history.archive import Archive
from syntoniqd.history.store import Entry, Store, UnreadableEntryError
from tests.support.exporting import save

SONG = """mark(label="verse")
[p.0] 1:c d e f
[p] 60@0
mark(label="chorus")
[p.0] 1:g a b c'
mark(label="end") repeat(start="chorus" end="end")
"""


def test_a_history_that_is_behind_catches_up_by_comparing_texts(tmp_path, monkeypatch):
    disk_is_free, add = threading.Event(), Store.add
    monkeypatch.setattr(Store, "add", lambda *all_three: disk_is_free.wait() and add(*all_three))

    async def save_five():
        archive = Archive(tmp_path, tmp_path / "kept", pytest.fail)
        for number, note in enumerate("cdefg", 1):
            path = save(SONG.replace("1:c d", f"1:{note} d"))
            version = build(CompileRequest(path, 48000)).version.numbered(number)
            archive.keep(version, {path: path.read_bytes()})
        disk_is_free.set()
        await archive.close()
        return path

    by_text = f"1 line changed in {asyncio.run(save_five()).name}"
    summaries = [Store(tmp_path / "kept").read(number)[0].summary for number in range(1, 6)]
    assert summaries == ["first heard", by_text, by_text, *["1 note changed at verse"] * 2]


def test_the_oldest_make_room_but_not_one_of_a_newer_format(tmp_path, monkeypatch):
    monkeypatch.setattr("syntoniqd.history.store.MOST_BYTES", 35_000)
    store, path = Store(tmp_path), Path("/music/caf\udce9.stq")
    with zipfile.ZipFile(tmp_path / "1.zip", "w") as archive:
        archive.writestr("version.json", json.dumps({"format": 2}))
    for number in range(2, 8):
        store.add(Entry(number, 5.0, path, "said"), files := {path: os.urandom(10_000)})
    assert store.numbers() == [1, 5, 6, 7]
    assert store.read(7) == (Entry(7, 5.0, path, "said", {path: None}), files)
    (tmp_path / "6.zip").write_bytes((tmp_path / "6.zip").read_bytes()[:-30])
    for number, words in (1, "a newer syntoniqd"), (6, "damaged"), (3, "there is no version 3"):
        with pytest.raises(UnreadableEntryError, match=words):
            store.read(number)
