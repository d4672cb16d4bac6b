from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from syntoniq.text.diagnostics import Report
from syntoniq.text.source import Source
from syntoniq.tuning.scala_reader import read_scl
from tests.support.exporting import generate


def read(data):
    path = Path("scale.scl")
    path.write_bytes(data)
    report = Report(Source(Path("piece.stq"), ""))
    pitches = read_scl(path, report)
    return pitches and [str(pitch) for pitch in pitches], report.diagnostics


def values(path):
    lines = Path(path).read_text().splitlines()
    return [line.split("!")[0].strip() for line in lines if not line.startswith("!")]


@pytest.mark.parametrize(
    ("line", "pitch"),
    [
        ("3/2", "3/2"),
        ("\t5", "5"),
        ("3 / 2", "3/2"),
        ("400.", "^1|3"),
        ("-600.0 cents", "1/2*^1|2"),
        ("701.955", "^46797|80000"),
        ("2957/2048!Gb", "2957/2048"),
        ("3/2 701.955", "3/2"),
        ("5/4E", "5/4"),
        ("2!12th", "2"),
        ("9/8 approx. 204.0", "9/8"),
        ("847288609443/549755813888", "847288609443/549755813888"),
    ],
)
def test_each_way_to_write_a_pitch_is_read_exactly(line, pitch):
    assert read(f"name\n1\n{line}\n".encode()) == ([pitch], [])


@pytest.mark.parametrize(
    "data",
    [
        b"! a.scl\n!\n\n 3\n!\n3/2\n5/4\n5/4\n",
        b"Bl\xe5 \x85 skala\r\n3 notes\r\n3/2\r\n\r\n! between\r\n5/4\r\n5/4\r\nafterword\x1a",
        "name\r3\r3/2\r5/4\r5/4".encode("utf-16"),
    ],
)
def test_pitches_keep_their_order_however_the_file_was_saved(data):
    assert read(data) == (["3/2", "5/4", "5/4"], [])


def test_a_scale_may_have_no_pitches():
    assert read(b"nothing\n0\n") == ([], [])


def test_every_bad_pitch_is_reported_at_its_own_line():
    pitches, errors = read(b"!\nbad\n7\n-3/2\n2\n3/0\n9//8\nfifth\n3/\n99999.0\n")
    assert pitches is None
    assert [(e.place.file, e.place.line) for e in errors] == [
        ("scale.scl", line) for line in (4, 6, 7, 8, 9, 10)
    ]


@pytest.mark.parametrize(
    ("data", "words"),
    [(b"", "number of pitches"), (b"x\n3/2\n", "number of pitches"), (b"x\n2\n2\n", "lists 1")],
)
def test_a_missing_or_wrong_count_is_an_error(data, words):
    pitches, [error] = read(data)
    assert pitches is None
    assert words in error.message


@pytest.mark.parametrize(
    ("line", "pitch"),
    [
        ("5\\19", "^5|19"),
        ("-1 \\ 2 down", "1/2*^1|2"),
        ("4\\13<3>", "3^4|13"),
        ("1\\2<9/4>", "3/2"),
        ("5:4", "5/4"),
        ("4 : 7", "7/4"),
    ],
)
def test_steps_and_proportions_are_read_with_a_warning(line, pitch):
    pitches, [warning] = read(f"x\n1\n{line}\n".encode())
    assert (pitches, warning.severity) == ([pitch], "warning")
    assert "not Scala's own syntax" in warning.message


@pytest.mark.parametrize(
    "line",
    [
        *("1.2e3", "1e3", "2^(7/12)", "3/2*5/4", "3/2 * 5/4", "3 / 2.5", "4:5:6", "7\\12.5"),
        *("700c", "700 cents", "1 200.0", "1.200,5", "1.5/1", "3⁄2", "1½", "440.0 Hz", "3.5\\12"),
    ],
)
def test_a_value_is_never_cut_short_in_silence(line):
    assert "the rest is ignored" in read(f"x\n1\n{line}\n".encode())[1][-1].message


@pytest.mark.parametrize("line", ["1\\0", "999\\1", "1\\2<0>", "0:2", f"{'9' * 400}\\1<1/2>"])
def test_steps_and_proportions_can_be_errors(line):
    pitches, [error] = read(f"x\n1\n{line}\n".encode())
    assert (pitches, error.severity) == (None, "error")


def test_pitches_past_the_count_are_not_dropped_in_silence():
    pitches, [warning] = read(b"x\n1\n3/2\n2/1\n")
    assert (pitches, warning.place.line) == (["3/2"], 4)


def test_a_decimal_comma_is_not_misread_in_silence():
    pitches, [warning] = read(b"x\n1\n701,955\n")
    assert (pitches, warning.severity) == (["701"], "warning")


@given(st.text("0123456789./-! \n,e", max_size=40))
def test_any_text_gives_pitches_or_an_error(text):
    pitches, found = read(f"x\n2\n{text}".encode())
    assert (pitches is None) == any(d.severity == "error" for d in found)


TUNINGS = """define_scale(scale="mine" cycle_ratio=3) << 1 x 7/5 y 3^1|2 z >>
[p.0] 1:c
mark(label="b") use_scale(scale="mine") set_base_pitch(absolute=200)
[p.0] 1:x
"""


def test_the_default_tuning_at_the_start_of_the_region_is_exported():
    generate(TUNINGS, "--scl=a.scl", "--kbm=a.kbm", "--start-mark=b")
    assert values("a.scl") == ["mine", "3", "7/5", "950.97750043", "3/1"]
    assert list(map(Fraction, values("a.kbm"))) == [0, 0, 127, 60, 60, 200, 3]


def test_an_exported_scale_reads_back():
    generate(TUNINGS, "--scl=a.scl")
    pitches, _ = read(Path("a.scl").read_bytes())
    assert (len(pitches), pitches[6], pitches[-1]) == (12, "^7|12", "2")


def test_a_scale_without_a_unison_is_measured_from_its_lowest_degree():
    text = (
        'define_scale(scale="s") << 5/4 x 3/2 y >> use_scale(scale="s") set_base_pitch(absolute=8)'
    )
    generate(text, "--scl=a.scl", "--kbm=a.kbm")
    assert values("a.scl")[1:] == ["2", "6/5", "2/1"]
    assert float(values("a.kbm")[5]) == 10
