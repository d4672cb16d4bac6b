"""Bars by number: in ranges, in the click, and where they are shown."""

from fractions import Fraction
from itertools import pairwise

import pytest

from syntoniqd.cli.answers import print_marks
from syntoniqd.transport.loop import bounds, unknown
from syntoniqd.transport.piece import Piece
from tests.support.scoring import compiled

# Bar 0 is at beat 0, 1 at 1, 2 at 5 with an upbeat at 8, and 3 at 9. Then come 20, 21, 20, 21, 22.
HYMN = Piece.of(
    compiled("""tempo(bpm=60) time_signature(beats=4 pickup=1)
[p.0] 8:c
time_signature(beats=2 pickup=1)
[p.0] 3:c
time_signature(bar=20) mark(label="a")
[p.0] 4:c
mark(label="@1-2") repeat(start="a" end="@1-2")
[p.0] 2:c"""),
    1,
)


@pytest.mark.parametrize(
    ("text", "start", "end"),
    [
        ("@0", 0, 1),
        ("@0-1", 0, 5),
        ("@0..@1", 0, 1),
        ("@1-1", 1, 5),
        ("@2", 5, 9),
        ("@2-@3", 5, 11),
        ("@3", 9, 11),
        ("@1..@4", 1, 11),
        ("@3-20", 9, 13),
        ("@20-21", 11, 15),
        ("@20..@22", 11, 19),
        ("@21-20", 13, 17),
        ("@22-22", 19, 21),
        ("@1-2", 15, 21),
        ("beat:15..beat:16.333333333", 15, Fraction(49, 3)),
        ("beat:0..beat:99", 0, 21),
    ],
)
def test_ranges_of_bars(text, start, end):
    assert bounds(HYMN, text) == (start, end, text, None)


@pytest.mark.parametrize(
    ("text", "opened", "problem"),
    [
        ("@2-9", "@2..", "there is no bar 9; the bars are 0 to 3, 20 to 22"),
        ("@3-1", "@3..", "'@1' does not come after '@3'"),
        ("@2..@2", "@2..", "'@2' does not come after '@2'"),
    ],
)
def test_a_range_that_the_bars_lack_is_opened(text, opened, problem):
    assert bounds(HYMN, text)[2:] == (opened, problem)


def test_a_range_is_no_place():
    assert unknown(HYMN, "@2-3").endswith("such as @2")


@pytest.mark.parametrize("text", ["2", "1-3", "bar 2", "@1..3", "@1 - 3", "@2-"])
def test_a_bar_that_is_written_another_way_gets_a_hint(text):
    assert bounds(HYMN, text).problem.endswith("bars are written @5, or @5-8")


@pytest.mark.parametrize("window", [0.3, 1, 21])
def test_the_click_accents_downbeats_and_no_upbeat(window):
    edges = [min(21, n * window) for n in range(int(21 / window) + 2)]
    pulses = [p for edge in pairwise(edges) for p in HYMN.pulses(*edge)]
    assert [at for at, _ in pulses] == list(range(21))
    assert [at for at, accent in pulses if accent] == [1, 5, 9, 11, 13, 15, 17, 19]


def test_bar_0_is_shown(capsys):
    print_marks([{"label": "up", "beat": 0, "bar": HYMN.bar(0)}])
    assert capsys.readouterr().out == "up  beat 0  bar 0\n"
