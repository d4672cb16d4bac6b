from fractions import Fraction

import pytest

from syntoniq import Pitch
from syntoniq.intonation.chords import chords_of
from syntoniq.intonation.reading import Sounding, read_chord, read_note
from tests.support.scoring import compiled

MEANTONE_FIFTH = Pitch(5) ** Fraction(1, 4)


@pytest.mark.parametrize(
    ("pitches", "proportion", "error", "sour"),
    [
        ("4 5 6", "4:5:6", 0, False),
        ("4 5 6 7 11", "4:5:6:7:11", 0, False),
        ("27 32 40", "27:32:40", 21.5, True),
        ("64 81 96", "64:81:96", 21.5, False),
        ("1 ^4|12 ^7|12", "≈4:5:6", 15.6, False),
        ("1 ^7|12 ^15|12 4", "≈10:15:24:40", 15.6, False),
        ("1 ^10|31 ^18|31 ^25|31", "≈4:5:6:7", 6, False),
        (f"1 {128 / MEANTONE_FIFTH**11}", None, 35.7, True),
        (f"1 32/25 {MEANTONE_FIFTH}", None, 41.1, True),
        ("16 20 25", "16:20:25", 41.1, False),
        ("3 3", "", 0, False),
    ],
)
def test_a_chord_is_read(pitches, proportion, error, sour):
    reading = read_chord([Sounding("", 100 * Pitch(text)) for text in pitches.split()])
    assert (round(reading.error, 1), reading.sour) == (error, sour)
    assert proportion in (None, reading.printed_proportion)


@pytest.mark.parametrize("divisions", [12, 15, 17, 19, 22, 24, 26, 31, 53])
def test_the_ordinary_chords_of_an_equal_temperament_are_not_sour(divisions):
    chords = "\n[a.0] 1:c d g c\n[b.0] 1:e f b e\n[c.0] 1:g a d' g#\n"
    score = compiled(f'use_scale(scale="{divisions}-EDO"){chords}')
    assert [chord.reading.sour for chord in chords_of(score)] == [False] * 4


@pytest.mark.parametrize(
    ("name", "hz", "a", "said"),
    [
        ("g-", "388.8", 440, "G4 −14¢"),
        ("g#", "415.305", 440, "G♯4 +0¢"),
        ("a%", "415.305", 440, "A♭4 +0¢"),
        ("b#", "260", 440, "B♯3 −11¢"),
        ("a", "415", 415, "A4 +0¢"),
        ("Bj,2", "73", 440, "D2 −10¢"),
    ],
)
def test_a_note_has_its_distance_from_the_piano(name, hz, a, said):
    assert read_note(Sounding(name, Pitch(hz)), a).distance == said


def test_there_is_one_chord_for_each_change_of_the_sounding_notes():
    score = compiled("pure_chords()\n[a.0] 1:c:~ c e:& g ~ c\n[b.0] 3/2:g 5/2:e 2:~\n")
    found = [(c.start, [note.name for note in c.reading.notes]) for c in chords_of(score)]
    assert found == [(0, ["c", "g"]), (1.5, ["c", "e"]), (2, ["e"]), (3, ["e", "g"]), (5, ["c"])]
