import json

import pytest
from click.testing import CliRunner

from syntoniqd.cli.group import syntoniqd
from syntoniqd.client import ControlError

WOLF = """syntoniq(version=1) time_signature(beats=4) use_scale(scale="JI")
[p.0] 4:A | 2:I I
[p.1] 4:E | 2:D C
[p.2] 4:C | 2:DE CE
mark(label="coda")
[p.0] 4:A
"""


@pytest.fixture
def chords(tmp_path):
    (path := tmp_path / "wolf.stq").write_text(WOLF)

    def run(*words):
        return CliRunner().invoke(syntoniqd, ["chords", str(path), *words], catch_exceptions=False)

    return lambda *words: run(*words).stdout


def test_each_chord_is_listed_by_bar_and_summed_up(chords):
    lines = [" ".join(line.split()) for line in chords().splitlines()]
    assert lines[0] == "bar 1 beat 1 4:5:6 error 0.0¢ A (C4 +0¢) E (E4 \u221214¢) C (G4 +2¢)"
    assert lines[1].startswith("bar 2 beat 1 sour 27:32:40 error 21.5¢")
    assert lines[-1] == "3 chords, 1 sour (bar 2); the worst error is 21.5¢, at bar 2 beat 1"


@pytest.mark.parametrize(
    ("words", "beats"),
    [
        ([], [0, 4, 6, 8]),
        (["--sour"], [4]),
        (["@2"], [4, 6]),
        (["--range", "..coda"], [0, 4, 6]),
        (["--sour", "--temper", "pure"], []),
        (["--sour", "--temper", "12-EDO"], []),
    ],
)
def test_the_options_choose_the_chords(chords, words, beats):
    found = json.loads(chords("--json", *words))
    assert [chord["beat"] for chord in found] == beats
    assert all(list(c) == ["beat", "bar", "notes", "proportion", "error", "sour"] for c in found)


def test_a_wrong_range_or_scale_is_named(chords):
    with pytest.raises(ControlError, match="there is no bar 9; the bars are 1 to 3"):
        chords("@9")
    with pytest.raises(ControlError, match="there is no scale 'nope'"):
        chords("--temper", "nope")


def test_the_summary_says_why_a_dissonance_is_not_sour(chords, tmp_path):
    (tmp_path / "wolf.stq").write_text(
        'syntoniq(version=1) use_scale(scale="meantone")\n[p.0] 1:<c e g#>'
    )
    assert chords().endswith("41.1¢, at beat 1, in a chord that is not meant to be pure\n")


def test_a_file_that_has_to_be_imported_gets_one_error_that_says_so(tmp_path):
    (path := tmp_path / "air.mxl").write_bytes(b"PK\x03\x04 [ junk\n ] more junk")
    said = CliRunner().invoke(syntoniqd, ["chords", str(path)]).stderr
    assert said.count("error[") == 1 and "syntoniqd import air.mxl" in said
