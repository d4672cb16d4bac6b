import os
from pathlib import Path

import pytest

from syntoniq.text import limits
from syntoniq.text.source import Source, UnreadableError

TEXT = "né\n\n" + "x é " * 200 + "\nend"


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_every_form_gives_the_same_text_and_knows_its_bytes(encoding, line_end):
    data = TEXT.replace("\n", line_end).encode(encoding)
    source = Source.decode(Path("a"), data)
    assert (source.text, source.encode(TEXT)) == (TEXT, data)
    for offset in (0, 2, 4, 700, len(TEXT)):
        before = TEXT[:offset].replace("\n", line_end).encode(encoding)
        assert source.byte_offset(offset) == len(before)


def test_positions_count_from_one_and_offsets_stay_within_the_line():
    source = Source(Path("a"), "ab\ncd")
    assert (source.position(4), source.offset(2, 2), source.offset(1, 99)) == ((2, 2), 4, 2)


def test_what_cannot_be_read_says_why(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with (tmp_path / "huge").open("wb") as huge:
        huge.truncate(limits.FILE_BYTES + 1)
    (tmp_path / "cut").write_bytes("abc".encode("utf-16")[:-1])
    causes = {"gone": "No such", "pipe": "regular", "huge": "16 MB", "cut": "UTF-16"}
    for name, cause in causes.items():
        with pytest.raises(UnreadableError, match=cause):
            Source.read(tmp_path / name)
