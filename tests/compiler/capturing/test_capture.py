import random
import re
from fractions import Fraction
from itertools import pairwise
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from syntoniq import Pitch, compile_file
from syntoniq.capturing.phrase import CaptureError, Played, PlayedPitch, Take
from syntoniq.capturing.placing import capture, with_capture
from syntoniq.instruments import drums
from syntoniq.text.source import Source
from syntoniq.tuning.scale import Tuning
from tests.support.exporting import save

JUST = 'use_scale(scale="JI") set_base_pitch(absolute=100) time_signature(beats=3)\n'
TWO_BLOCKS = JUST + "[bass.0] 3:A | A ; low\n  [bass] 60@0 |\n\n[bass.0] 3:C | 3/2:C | C |\n"


def played(start, end, hz, scale="JI", base=100, **how):
    return Played(start, end, PlayedPitch(Pitch(hz), "A", Tuning(scale, Pitch(base)), **how))


def written(text, notes, over=(0, 100), part=None, grid=None, **how):
    """The capture, and the new part's notes in the file that it makes."""
    source = Source.read(save(text) if isinstance(text, str) else text)
    found = capture(source, Take(notes, over), part, grid, **how)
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
        "[played.0] 1:E ~\n\nreset_tuning(part=played)\n[played.0] 1:c ~\n\n[played.0] 1:="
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


def test_chords_are_on_one_line_with_their_velocities_and_shared_pitches_tied():
    notes = [played(0, 4, 100, velocity=90), played(0, 2, 125), played(0, 2, 150)]
    notes += [played(2, 4, hz, velocity=50) for hz in (175, 200)]
    found, heard = written(TWO_BLOCKS, notes)
    assert found.text == "[played.0] 2:<A:v90:~ E C> 1:<A Bh:v50 A':v50>:~ | 1:<A Bh A'> 2:~\n"
    assert heard == sorted((n.start, n.end, n.tone.pitch) for n in notes)


def test_a_tune_that_ends_in_a_chord_is_one_line():
    notes = [played(0, 1, 100), played(1, 2, 100), *(played(2, 3, hz) for hz in (125, 150, 175))]
    assert written(TWO_BLOCKS, notes)[0].text == "[played.0] 1:A A <E C Bh> | 3:~\n"


def test_a_pitch_that_a_parts_tuning_lacks_is_written_as_an_interval():
    text = "set_base_pitch(absolute=100)\n[b.0] 1:<c e>"
    assert written(text, [played(0, 1, 175)], part="b")[0].text == "[b.1] 1:=7/4\n"


ENDLESS, FOR_EVER = JUST + "[b.0] 3:A\n\n[b.0] loop 1:<A C>\n; [b.1] loop 1:E\n", (0, 2**32 - 1)


@pytest.mark.parametrize("top", [3, 3_000_000_003])
def test_a_loop_goes_on_in_the_phase_in_which_it_was_played(top):
    notes = [played(top + 5.02, top + 7, 125, velocity=90), played(top + 9, top + 10, 150)]
    _, heard = written(ENDLESS, notes, FOR_EVER, "b")
    line = "[b.2] loop 1:E 2:~ | 1:C ~ E:v90:~\n"
    assert Path("piece.stq").read_text().endswith(f"<A C>\n{line}; [b.1] loop 1:E\n")
    assert (8, 9, 125) in heard


def test_a_loop_of_a_given_length_keeps_the_last_notes():
    notes = [played(start, start + 1, hz) for start, hz in ((3, 100), (4, 125), (5, 150))]
    assert written(ENDLESS, notes, FOR_EVER, beats=2)[0].text == (
        "[played.0] loop 1:C E\n; left out: 1 note that the loop is too short for\n"
    )


def test_an_endless_score_stays_endless_wherever_the_phrase_was_played():
    for over, line in (None, "[played.0] loop 1:~ C ~\n"), (FOR_EVER, "[played.0] 1:~ C ~\n"):
        assert written(ENDLESS, [played(1, 2, 150)], over)[0].text == line
        assert compile_file("piece.stq").score.endless


def test_in_a_piece_with_an_end_no_loop_is_ended_and_a_new_one_starts_where_it_was_played():
    text = JUST + "[b.1] loop 1:A\n\n[b.0] 3:A\n\n[b.0] 6:A\n\n[b.0] 3:A\n"
    assert written(text, [played(4, 5, 150)], part="b")[0].text.startswith("[b.2] ")
    assert written(text, [played(7, 8, 150)], loop=True)[1] == [(n, n + 1, 150) for n in (4, 7, 10)]


def test_keys_on_a_kit_are_drums_of_the_scores_kit_or_a_new_one():
    hits = (3, 65), (3, 92), (5.5, 147)
    notes = [played(start, start + 1.5, hz, on_kit=True) for start, hz in hits]
    line = "loop 5/2:<kick hat> 1/2:high | 3:~\n"
    kit = 'instrument(name="kit" part=played)\n'
    assert written(ENDLESS, notes, FOR_EVER)[0].text == f"{kit}[played.0] {line}"
    assert written(Path("piece.stq"), notes, FOR_EVER)[0].text == f"[played.1] {line}"


def test_each_key_is_captured_as_the_drum_that_the_kit_plays():
    orchestra = (Path(drums.__file__).parent / "synthesized/kit.orc").read_text()
    table = re.search(r"giKitDrums\[\] fillarray (.*)", orchestra)[1].split(",")
    names = [list(drums.DRUM_KEYS)[int(number)] for number in table]
    assert [drums.synthesized_drum(key) for key in range(36, 60)] == names
    assert all(drums.synthesized_drum(key) == name for name, key in drums.DRUM_KEYS.items())
