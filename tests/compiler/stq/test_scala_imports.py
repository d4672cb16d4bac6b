from fractions import Fraction
from pathlib import Path

import pytest

from syntoniq import compile_text
from syntoniq.keys.layout_choices import LayoutChoices
from syntoniq.keys.spelling import spell
from syntoniq.score.score_tunings import ScoreTunings
from tests.support.exporting import generate, save
from tests.support.scoring import HEADER, compiled, diagnostics, only_error, pitches, underlined

TRIAD = "triad\n3\n5/4\n3/2\n2/1\n"
MAPPED = 'import_scale(scale="t" path="t.scl" kbm="t.kbm") '
NAMED = 'import_scale(scale="t" path="t.ascl") use_scale(scale="t")'


def mapped(values, scale=TRIAD):
    """Saves a keyboard map with these values, one to a line."""
    save(scale, "t.scl")
    save("\n".join(values.split()).replace("_", " "), "t.kbm")
    return MAPPED


def piano(text, layout="t"):
    tunings = ScoreTunings.of(compiled(text))
    return LayoutChoices(tunings, tuning=tunings.tuning_at(0)).offers("piano")[layout]()


@pytest.mark.parametrize(
    ("values", "root", "from_58"),
    [
        ("0 0 127 60 62 300.0 0", 200, "125 150 200 250 300 400 500"),
        ("0 59 62 60 60 200 3", 200, "- 150 200 250 300 - -"),
        ("5 0 127 60 67 500 3 0 x 1 X 2", 200, "- 150 200 - 250 - 300"),
        ("2 0 127 60 59 150 3 0 2", 200, "100 150 200 300 400 600 800"),
        ("2 0 127 60 60 200 0 0 2", 200, "100 150 200 300 400 600 800"),
        ("4 0 127 60 60 200 3 0 1", 200, "- - 200 250 - - 400"),
        ("4 0 127 60 60 150 6 -1 1 3 5", 200, "100 150 150 250 400 600 600"),
        ("2 59 63 60 62 300 2 0 1", 200, "- 500/3 200 250 300 375 -"),
        ("2 62 127 60 60 200 2 0 1", 200, "- - - - 300 375 450"),
        ("0 58 64 48 69 12800 3", 100, "1000 1200 1600 2000 2400 3200 4000"),
    ],
)
def test_a_map_tunes_a_piano_and_the_scales_root(values, root, from_58):
    text = mapped(values)
    keys = map(piano(text).key, ((1, key) for key in range(58, 65)))
    assert " ".join(str(key.pitch) if key else "-" for key in keys) == from_58
    assert pitches(f'{text} use_scale(scale="t")\n[p.0] 1:s0') == [str(root)]
    assert not diagnostics(text)


def test_degrees_run_in_the_files_order_and_keys_are_spelled_as_notes():
    keys = piano(mapped("0 0 127 60 60 200 3", "unsorted\n3\n3/2\n5/4\n3\n"))
    assert [keys.key((1, key)).pitch for key in (61, 62, 64)] == [300, 250, 900]
    assert spell(keys.key((1, 64))) == ("s1'", 200)


def test_only_the_parts_that_use_the_scale_take_its_base():
    text = f'{mapped("0 0 127 60 60 261.6255653 3")} use_scale(scale="t" part=p)'
    assert pitches(f"{text}\n[p.0] 1:s0\n[q.0] 1:c") == [str(Fraction("261.6255653")), "100"]


@pytest.mark.parametrize(
    ("values", "line", "words"),
    [
        ("2 0 127 60 61 440 3 0 x", 5, "reference key 61 is unmapped"),
        ("2 0 127 60 61 440 3 0", 5, "reference key 61 is unmapped"),
        ("0 0 127 60 60", 5, "ends before the reference key's frequency"),
        ("-1 0 127 60 60 440 3", 1, "the size of the map"),
        ("0 70 50 60 60 440 3", 3, "no MIDI key"),
        ("0 0 127 c4 60 440 3", 4, "the key of degree 0"),
        ("0 0 127 60 60 261,6 3", 6, "frequency"),
        ("0 0 127 60 60 4.4e2 3", 6, "frequency"),
        ("0 0 127 60 60 0.0 3", 6, "frequency"),
        ("2 0 127 60 60 440 3 0 1.5", 9, "a degree or x"),
        ("3 0 127 60 60 440 3 0 1_2", 9, "a degree or x"),
        ("3 0 127 60 60 440 3 0 x_2", 9, "a degree or x"),
        ("1 0 127 60 60 440 3 0 1", 9, "entries from here on are ignored"),
    ],
)
def test_a_fault_in_a_map_is_shown_at_its_line(values, line, words):
    (found,) = diagnostics(f'{mapped(values)} use_scale(scale="t")\n[p.0] 1:s1')
    assert (found.place.file, found.place.line) == ("t.kbm", line)
    assert words in found.message


def test_a_root_past_the_limits_is_an_error_in_the_score():
    assert underlined(only_error(mapped("0 0 127 60 9000 440 3")).place) == '"t.kbm"'


def test_a_missing_map_is_still_a_dependency():
    save(TRIAD, "t.scl")
    compilation = compile_text(HEADER + MAPPED)
    assert [d.code for d in compilation.diagnostics] == ["unreadable"]
    assert compilation.dependencies == (Path("t.scl"), Path("t.kbm"))


def test_strict_refuses_a_map():
    found = diagnostics(mapped("0 0 127 60 60 440 3"), strict=True)
    assert [underlined(d.place) for d in found] == ["import_scale", "kbm"]


@pytest.mark.parametrize(
    ("files", "words"),
    [
        ('path="t.kbm"', "a Scala keyboard map, not a scale"),
        ('path="t.TUN"', "AnaMark"),
        ('path="tun.txt"', "AnaMark"),
        ('path="t.scl" kbm="t.scl"', "a Scala scale, not a keyboard map"),
        ('path="t.scl" kbm="t.TUN"', "AnaMark"),
    ],
)
def test_another_kind_of_file_is_named_for_what_it_is(files, words):
    mapped("0 0 127 60 60 440 3")
    for name in ("t.TUN", "tun.txt"):
        save("; made by hand\n[Tuning]\nnote 0=0\n", name)
    assert words in only_error(f'import_scale(scale="t" {files})').message


@pytest.mark.parametrize(
    "tuning",
    [
        'use_scale(scale="31-EDO")',
        'define_scale(scale="s" cycle_ratio=3) << 7/5 y 3^1|2 z 9/4 w >> use_scale(scale="s")',
    ],
)
def test_an_exported_scale_and_map_read_back_to_the_same_keys(tuning):
    generate(tuning, "--scl=t.scl", "--kbm=t.kbm")
    before, after = piano(tuning, "follow"), piano(MAPPED)
    for place in before.geometry.places:
        assert after.key(place).pitch.cents == pytest.approx(
            before.key(place).pitch.cents, abs=1e-6
        )


def test_an_ascl_file_gives_further_names():
    save(f'{TRIAD}! @ABL NOTE_NAMES Sa "D♯/E♭" "Dik Kürdî"\n', "t.ascl")
    assert not diagnostics(NAMED)
    notes = "\n[p.0] 1:Sa' D# E% s1 Dik_Kurdi"
    assert pitches(NAMED + notes) == ["200", "125", "125", "125", "150"]


@pytest.mark.parametrize(
    ("names", "words"),
    [
        ('a "5/4" c', "cannot write are left out: '5/4'"),
        ("a a c", "earlier note has are left out: 'a'"),
        ("a s2 c", "earlier note has are left out: 's2'"),
        ("a b", "3 notes and 2 names"),
    ],
)
def test_a_name_that_is_left_out_is_a_warning(names, words):
    save(f"{TRIAD}! @ABL NOTE_NAMES {names}\n", "t.ascl")
    (warning,) = diagnostics(NAMED)
    assert words in warning.message
    assert pitches(f"{NAMED}\n[p.0] 1:a s2") == ["100", "150"]
