from pathlib import Path

import pytest

from syntoniq.importing import ImportingError
from syntoniq.importing.instruments import exact_instrument
from syntoniq.instruments.catalog import SYNTHESIZED
from syntoniq.tuning.pitch import Pitch
from tests.support.importing import imported, lines, musicxml, names, notes, time

CHOIR = "<midi-instrument><midi-program>53</midi-program></midi-instrument>"
AIR = musicxml([time(6) + notes("A E G# Ab B#3 C5")], listed=CHOIR)
SEMITONES = "even\n12\n" + "".join(f"{n}00.0\n" for n in range(1, 13))


@pytest.fixture(autouse=True)
def _in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def first_hertz(result):
    return float(result.score.notes[0].segments[0].pitch)


@pytest.mark.parametrize(
    ("scale", "spelled"),
    [
        ("meantone", "a e g# a% b#, c'"),
        ("JI-letters", "a- e- g#-- a%+ b#---, c'"),
        ("JI", None),
        ("even.scl", "s9 s4 s8 s8 s0 s0'"),
    ],
)
def test_the_written_a_sounds_at_concert_pitch_on_an_exact_instrument(scale, spelled):
    Path("even.scl").write_text(SEMITONES)
    result = imported(AIR, scale, a=Pitch(415))
    assert spelled in (None, names(result))
    assert (first_hertz(result), result.score.concert_a) == (pytest.approx(415, abs=0.001), 415)
    assert 'instrument(name="choir" part=lead)' in lines(result)


def test_only_plain_12_edo_keeps_the_samples():
    assert '"Choir Aahs"' in imported(AIR, a=Pitch(415)).text
    assert '"choir"' in imported(AIR, pure=True).text
    assert {exact_instrument(program) for program in range(1, 129)} <= SYNTHESIZED.keys()


@pytest.mark.parametrize(
    ("listed", "reference", "spelled"),
    [
        ("C C♯ D E♭ E F F♯ G G♯ A B♭ B", "4 9 415.0", "A E G# G# C C'"),
        ("A B♭ B C C♯ D E♭ E F F♯ G G♯/A♭", "3 0 415", "A E, G#, A%, C, C"),
    ],
)
def test_an_ascl_file_gives_its_names_and_its_pitch(listed, reference, spelled):
    extras = f"! @ABL NOTE_NAMES {listed}\n! @ABL REFERENCE_PITCH {reference}\n"
    Path("even.ascl").write_text(SEMITONES + extras, encoding="utf-8")
    result = imported(AIR, "even.ascl")
    assert (names(result), first_hertz(result)) == (spelled, pytest.approx(415))
    assert first_hertz(imported(AIR, "even.ascl", a=Pitch(466))) == pytest.approx(466)


def test_a_reference_pitch_for_no_note_is_refused():
    Path("even.ascl").write_text(f"{SEMITONES}! @ABL REFERENCE_PITCH 4 12 415\n")
    with pytest.raises(ImportingError, match="a note from 0 to 11"):
        imported(AIR, "even.ascl")
