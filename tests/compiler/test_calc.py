import re
import shlex

import pytest

from tests.support.exporting import run
from tests.support.paths import ROOT

MANUAL = (ROOT / "docs" / "calculator.md").read_text(encoding="utf-8")


def calc(line):
    result = run("calc", *shlex.split(line))
    assert result.exit_code == 0, result.output
    return [row.split() for row in result.stdout.splitlines()]


def test_pitches_and_note_names_multiply_exactly():
    shown = dict(calc("pitch E A2!17 C p!31"))
    assert (shown["pitch"], shown["cents"]) == ("15/8*^11|527", "1113.316")


def test_cycle_marks_are_octaves():
    assert dict(calc("""pitch 220 "C'2" A,"""))["pitch"] == "660"


def test_divisions_near_a_ratio_come_closest_first_and_only_once():
    rows = calc("near --pitch 5/4")[1:]
    assert [(row[0], row[2]) for row in rows[:2]] == [("^9|28", "-0.599"), ("^10|31", "+0.783")]
    assert len({row[1] for row in rows}) == len(rows)
    assert rows == calc("near --pitch 5/4 --tolerance 16 --max-denom 53")[1:]


@pytest.mark.parametrize("tolerance", ["14", "14c", "^1|85"])
def test_ratios_are_found_near_anything_else(tolerance):
    rows = calc(f"near --pitch ^4|12 --max-denom 16 --tolerance {tolerance}")[1:]
    assert [row[0] for row in rows] == ["19/15", "5/4"]


def test_an_equal_scale_has_a_name_and_its_error_for_each_degree():
    rows = calc("equal-scale --divisions 12")[1:]
    assert len(rows) == 12
    assert rows[7] == ["7", "^7|12", "1.498307", "700.000", "C", "-1.955"]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("pitch 3/0", "divides by zero"),
        ("pitch E+", "in 'E+'"),
        ("pitch ^40|1 ^40|1", "outside the range"),
        ("near --pitch 3/2 --interval 1", "above 1"),
        ("near --pitch 4000000*^1|2", "too many"),
        ("equal-scale --divisions 0", "--divisions"),
    ],
)
def test_bad_input_is_explained(line, words):
    result = run("calc", *line.split())
    assert (result.exit_code, words in result.stderr) == (2, True)


@pytest.mark.parametrize(("line", "shown"), re.findall(r"\$ syntoniqd calc (.*)\n([^`]*)", MANUAL))
def test_the_manual_shows_what_the_commands_print(line, shown):
    assert calc(line) == [row.split() for row in shown.splitlines()]
