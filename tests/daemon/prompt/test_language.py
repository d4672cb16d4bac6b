"""The prompt's language, with no terminal and no sound."""

import re
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from syntoniq.text.diagnostics import LiteralError
from syntoniq.tuning.pitch import Pitch
from syntoniqd.keyboard.prompt_link import readable_text
from syntoniqd.prompt.language import HELP, State, obey
from tests.support.paths import ROOT


def typed(lines):
    """The state after these lines, parted by semicolons, and what the last one printed."""
    state = State()
    for line in lines.split(";"):
        state, printed = obey(state, line, score_tuning=None)
    return state, printed


def sounding(lines):
    chord = typed(f"= 100; {lines}")[0].chord
    return {strike: str(note.pitch) for strike, note in chord.sounding.items()}


def test_the_manual_shows_what_is_printed():
    (shown,) = re.findall(r"```\n(𝄐.*?)```", (ROOT / "docs/calculator.md").read_text(), re.S)
    state = State()
    for turn in shown.split("𝄐 ")[1:]:
        line, *wanted = turn.splitlines()
        state, printed = obey(state, line, score_tuning=None)
        assert printed == wanted


@pytest.mark.parametrize(
    ("lines", "pitch"),
    [
        ("C'2", "600"),
        ("Bh,", "87.5"),
        ("1.125", "112.5"),
        ("^-1|12", "50*^11|12"),
        ("0<*3/2", "150"),
        ("!12; E", "100*^1|3"),
        ("!12; E#", "100*^1|3"),
        ("!12; E%", "100*^1|4"),
        ("!12; A7", "100*^7|12"),
        ("!12; E!", "125"),
        ("!12; 5/4", "125"),
        ("!12; !3/1; E", "125"),
        ("!3/13; A1'", "200*3^1|13"),
        ("!12; % 3; C'", "300*^7|12"),
        ("*3/2; A", "150"),
        ("C > A; C > A; A", "225"),
        ("C > E; E", "150"),
        ("*3/2>A; A", "150"),
        ("C > A; >>; A", "100"),
        ("C > A; E > $x; D > A; = 200; $x > C; C", "375"),
    ],
)
def test_a_note_has_the_pitch_of_the_state_it_is_typed_in(lines, pitch):
    assert sounding(f"{lines}; = 7; E > A; !5") == {1: pitch}


@pytest.mark.parametrize(
    ("lines", "printed"),
    [
        ("  ", []),
        ("* 2", ["base pitch = 440*^1|4"]),
        ("%6/4", ["cycle ratio = 3/2"]),
        ("!3/2/9", ["divisions = interval: 3/2, divisions: 9"]),
        ("!0", ["divisions = just intonation"]),
        ("E > $a_1", []),
        ("C > A; E > $x; !!!; $x", ["$x = 15/8"]),
        ("E > $x; $x > C", ["$x = 5/4", "transposition = 5/6"]),
        ("A; !!", ["turning off all notes"]),
        ("!!!", ["turning off all notes", "resetting state"]),
        ("= 50; 255 < 2; 7 <", [" 255: 2 = 100 (50 × 1 × 2) ≈ 100.000"]),
    ],
)
def test_what_a_command_prints(lines, printed):
    assert typed(lines)[1] == printed


def test_help_shows_the_state_and_a_reset_keeps_only_the_variables():
    lines = "= 90; C > A; !19; % 3; 2 > $b; 1 > $a; A'"
    variables = ["variables:", "  $a = 3/2", "  $b = 3"]
    assert typed(f"{lines}; ?")[1][len(HELP) :] == [
        "base pitch = 90",
        "transposition = 3/2",
        "divisions = interval: 2, divisions: 19",
        "cycle ratio = 3",
        *variables,
        "current notes:",
        "   0: A' = 405 (90 × 3/2 × 3) ≈ 405.000",
    ]
    assert typed(f"{lines}; !!!; ?")[1] == typed("?")[1] + variables


def test_slots_share_a_pitch_and_a_replaced_note_is_struck_again():
    assert sounding("C; 3/2; A; 0 <") == {1: "150", 2: "100"}
    assert sounding("C; 3/2; A; 0 <; 1 <") == {2: "100"}
    assert sounding("C; 0 < C") == {2: "150"}
    assert sounding("C; C; 0 < C") == {1: "150"}
    assert sounding("C; !!!; = 100; C") == {2: "150"}
    chord = typed("A; C; E; 1 <; D; A")[0].chord
    assert {slot: note.name for slot, note in chord.slots.items()} == dict(enumerate("ADEA"))
    assert sorted(chord.without_strikes([1]).slots) == [1, 2]


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        ("256 < A", "a slot from 0 to 255"),
        ("< A", "a slot from 0 to 255"),
        ("A > 3/2", "a note name or a variable follows"),
        ("A >", "something on each side"),
        ("A > $x; $x > $y", "only one side"),
        ("A > $x; 0 < $x", "cannot be played"),
        ("$x > A", "unknown variable $x"),
        ("A > $1", "not a variable"),
        ("A > C > E", "only one"),
        ("A C", "not one note or command"),
        ("A7", "just intonation has none"),
        ("C''", "not a note name"),
        ("=", "a pitch must follow"),
        ("= 0", "above zero"),
        ("% 1.5", "whole numbers"),
        ("% 3/0", "above 1"),
        ("!1/12", "above 1"),
        ("!x", "gives no divisions"),
        ("A'60", "outside the range"),
        ("* ^50|1; * ^50|1", "outside the range"),
        pytest.param("A" * 1001, "at most 1000", id="long"),
    ],
)
def test_a_bad_line_names_its_cause(lines, cause):
    with pytest.raises(LiteralError, match=re.escape(cause)):
        typed(lines)


def test_a_full_chord_takes_a_note_only_in_place_of_another():
    chord = typed("A")[0].chord
    full = State(chord=replace(chord, slots=dict.fromkeys(range(256), chord.slots[0])))
    with pytest.raises(LiteralError, match="too many notes"):
        obey(full, "C", score_tuning=None)
    assert obey(full, "9 < C", score_tuning=None).state.chord.slots[9].name == "C"


@settings(max_examples=30)
@given(st.lists(st.text("AEZh0123/^|*.'!<>$%= #", max_size=6), max_size=12))
def test_any_lines_leave_each_pitch_of_the_slots_sounding_once(lines):
    state = State()
    for line in lines:
        try:
            state, _ = obey(state, line, score_tuning=None)
        except LiteralError:
            continue
        heard = sorted(note.pitch for note in state.chord.sounding.values())
        assert heard == sorted({note.pitch for note in state.chord.slots.values()})


def test_a_comma_pump_still_reaches_the_daemon():
    pumped = typed("Z81 > A;" * 40 + "A")[0].chord.slots[0].pitch
    assert (Pitch(readable_text(pumped)) / pumped).cents == pytest.approx(0, abs=0.001)
    assert readable_text(Pitch("220*^1|4")) == "220*^1|4"


def test_a_proportion_sounds_its_chord_on_the_base():
    assert list(sounding("4:5:6:7").values()) == ["100", "125", "150", "175"]
    assert list(sounding("A; C; B; 1 < 6 : 5").values()) == ["100", "250/3"]


@pytest.mark.parametrize("line", ["4:", "4:0", "4:5.5", "E:C", "255 < 4:5", "1:" * 256 + "1"])
def test_a_wrong_proportion_is_refused(line):
    with pytest.raises(LiteralError, match=r"proportion|too many notes"):
        typed(line)


@pytest.mark.parametrize(
    ("lines", "start"),
    [
        ("= 440; 4:5:6:7", "chord 4:5:6:7: A4 +0¢, C♯5 \N{MINUS SIGN}14¢, E5 +2¢"),
        ("27:32:40", "chord 27:32:40, error 21.5¢, sour:"),
        ("!7; A; C", "chord ≈2:3, error 16.2¢:"),
    ],
)
def test_the_chord_is_read(lines, start):
    assert typed(lines)[1][-1].startswith(start)
