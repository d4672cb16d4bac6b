import random
from fractions import Fraction
from itertools import pairwise
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from syntoniq import Pitch, compile_file
from syntoniq.capturing.phrase import CaptureError, Played, PlayedPitch, Take
from syntoniq.capturing.placing import capture, with_capture
from syntoniq.text.source import Source
from syntoniq.tuning.scale import Tuning
from tests.support.exporting import save

JUST = 'use_scale(scale="JI") set_base_pitch(absolute=100) time_signature(beats=3)\n'
TWO_BLOCKS = JUST + "[bass.0] 3:A | A ; low\n  [bass] 60@0 |\n\n[bass.0] 3:C | 3/2:C | C |\n"


def played(start, end, hz, scale="JI", base=100):
    return Played(start, end, PlayedPitch(Pitch(hz), "A", Tuning(scale, Pitch(base))))


def written(text, notes, over=(0, 100), part=None, grid=None):
    """The capture, and the new part's notes in the file that it makes."""
    source = Source.read(save(text) if isinstance(text, str) else text)
    found = capture(source, Take(notes, over), part, grid)
    source.path.write_bytes(with_capture(source, found))
    result = compile_file(source.path)
    assert result.diagnostics == ()
    score = result.score
    own = (n for n in score.notes if n.part == found.part)
    return found, sorted(
        (score.beat(n.start), score.beat(n.end), n.segments[-1].pitch) for n in own
    )


@st.composite
def phrases(draw):
    """Up to twelve beats of notes, chords and rests, in one division of the beat."""
    division, now, notes = draw(st.sampled_from([4, 3])), Fraction(0), []
    lengths = {4: [1, 2, 2, 3, 4, 6], 3: [1, 1, 2, 3, 4]}[division]
    for _ in range(draw(st.integers(6, 20))):
        end = now + Fraction(draw(st.sampled_from(lengths)), division)
        chord = draw(
            st.sets(st.sampled_from([100, 125, 150, 175, 225, 275]), min_size=1, max_size=3)
        )
        # A short rest after a note is how people play legato, and no reading can tell the two.
        rests = draw(st.integers(0, 4)) == 0 and not end % 1
        if end <= 12:
            notes += [(now, end, hz) for hz in chord]
        now = end + rests
    return division, sorted(notes)


@settings(max_examples=120)
@given(phrases(), st.integers(0, 2**32), st.booleans(), st.booleans())
def test_a_phrase_with_human_timing_comes_back_as_it_was_meant(phrase, seed, over, with_grid):
    (division, meant), chance = phrase, random.Random(seed)
    # At 120 bpm: each note within 20 ms, or 40 with a grid, and held for 85 to 105% of its length.
    most = 0.08 if with_grid and over else 0.04
    late = {start: chance.uniform(-most, most) * 0.7 for start, _, _ in meant}
    notes = sorted(
        played(
            start + late[start] + chance.uniform(-most, most) * 0.3,
            start + (end - start) * chance.uniform(0.85, 1.05),
            hz,
        )
        for start, end, hz in meant
    )
    if not over:
        notes = [
            played(n.start - notes[0].start, n.end - notes[0].start, n.tone.pitch.ratio)
            for n in notes
        ]
    grid = Fraction(1, division) if with_grid else None
    _, found = written(TWO_BLOCKS, notes, (0, 12) if over else None, grid=grid)
    shift = 0 if over else 12
    assert [
        (start - shift, hz) for start, _, hz in sorted(found, key=lambda n: (n[0], n[2]))
    ] == sorted((start, hz) for start, _, hz in meant)
    last = max(start for start, _, _ in meant)
    assert [(s - shift, e - shift, hz) for s, e, hz in found if s - shift < last] == [
        note for note in meant if note[0] < last
    ]


@pytest.mark.parametrize("lag", [-0.12, -0.08, 0.1])
def test_a_player_who_is_steadily_off_the_beat_gets_the_rhythm_that_was_meant(lag):
    starts = [1, Fraction(3, 2), 2, 5, Fraction(16, 3), Fraction(17, 3), 6, 7]
    meant = [(start, end, 150) for start, end in pairwise(starts)]
    notes = [played(start + lag, end - 0.05 + lag, hz) for start, end, hz in meant]
    assert written(TWO_BLOCKS, notes)[1] == meant


@pytest.mark.parametrize("offbeat", [Fraction(twelfths, 12) for twelfths in (3, 4, 6, 8, 9)])
def test_offbeats_are_not_taken_for_a_lag(offbeat):
    meant = [(beat + offbeat, beat + 1, 150) for beat in range(12)]
    assert written(TWO_BLOCKS, [played(*note) for note in meant])[1] == meant


def test_it_goes_into_the_blocks_with_their_bar_checks_ties_and_voices():
    notes = [played(1.03, 1.9, 125), played(1.98, 6.9, 150), played(2.01, 2.95, 100)]
    found, _ = written(
        TWO_BLOCKS, [*notes, played(8.02, 8.3, 175), played(8.35, 8.6, 200), played(8.65, 9, 175)]
    )
    assert Path("piece.stq").read_text().split("\n")[1:] == [
        "[bass.0] 3:A | A ; low",
        "  [bass] 60@0 |",
        "[played.0] 1:~ E C:~ | 3:C:~",
        "[played.1] 2:~ 1:A   | 3:~",
        "",
        "[bass.0] 3:C | 3/2:C | C |",
        "[played.0] 1:C ~ 1/3:Bh A' Bh | 3/2:~ | 3/2:~ |",
        "",
    ]
    assert (found.part, found.notes) == ("played", 6)
    assert written(Path("piece.stq"), notes[:1])[0].part == "played2"
    assert written(Path("piece.stq"), notes[:1], part="bass")[0].text.startswith("[bass.1] 1:~ E")


def test_names_follow_the_tuning_and_a_pitch_outside_it_gets_a_tuning_of_its_own():
    text = JUST + "[b.0] 2:A\nset_base_pitch(relative=3/2)\n[b.0] 2:A\n"
    text += 'use_scale(scale="19-EDO")\n[b.0] 2:c\n\n[b.0] 2:c\n\n[b.0] 2:c'
    odd = Pitch("3^1|13*100")
    notes = [played(1, 3, 150), played(4, 5, 125), played(6, 7, 150), played(8, 9, 100)]
    notes[-1] = Played(8, 9, PlayedPitch(odd, "x", Tuning("elsewhere", Pitch(100))))
    found, heard = written(text, notes)
    assert heard == [(1, 3, 150), (4, 5, 125), (6, 7, 150), (8, 9, odd)]
    assert found.text.startswith(
        "[played.0] 1:~ C:~\n\n[played.0] 1:A ~\n\n"
        'use_scale(scale="JI" part=played) set_base_pitch(absolute=100 part=played)\n'
        "[played.0] 1:E ~\n\nreset_tuning(part=played)\n[played.0] 1:c ~\n\ndefine_scale("
    )


def test_what_is_played_over_a_repeat_goes_into_the_music_that_it_copies():
    text = (
        JUST + 'mark(label="a")\n[b.0] 2:A\nmark(label="b")\nrepeat(start="a" end="b")\n[b.0] 2:A'
    )
    found, heard = written(text, [played(1, 2, 100), played(3, 5, 150), played(5, 6, 125)])
    assert heard == [(1, 2, 150), (3, 4, 150), (5, 6, 125)]
    assert found.text.endswith("; left out: 1 note that you played over again in a repeat\n")


@pytest.mark.parametrize("encoding", ["utf-16", "utf-8-sig", "cp1252"])
def test_every_byte_of_the_file_stays(encoding):
    text = f"syntoniq(version=1) ; café\r\n{JUST}[b.0] 2:A\r\n\r\n[b.0]\t2:A"
    (path := Path("odd.stq").absolute()).write_bytes(text.encode(encoding))
    written(path, [played(1, 3, 150)])
    after = text.replace("A\r\n", "A\r\n[played.0] 1:~ C:~\r\n") + "\r\n[played.0] 1:C ~\r\n"
    assert path.read_bytes() == after.encode(encoding)


def test_an_unclosed_macro_in_an_included_file_costs_no_phrase():
    save("$open(0,) {", "part.inc")
    source = Source.read(save(f'include(path="part.inc")\n{TWO_BLOCKS}'))
    found = capture(source, Take([played(0, 1, 100)], (0, 12)), None, None)
    assert found.notes == 1 and "now has errors" in found.obstacle


def test_a_block_with_no_room_is_left_alone():
    notes = Take([played(0, 1, 100)], (0, 12))
    source = Source.read(save(JUST + "$two(1,) {\n[b.0] 2:$1\n[b.1] 2:C\n}\n$two(A)\n"))
    found = capture(source, notes, None, None)
    assert found.text == "[played.0] 1:A ~\n"
    with pytest.raises(CaptureError, match="a macro or an included file"):
        with_capture(source, found)
    with pytest.raises(CaptureError, match="cannot be a part"):
        capture(source, notes, "a] b", None)
