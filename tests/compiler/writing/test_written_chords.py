from fractions import Fraction
from pathlib import Path

from hypothesis import given, settings
from hypothesis import strategies as st

from syntoniq.notations import compile_text
from syntoniq.writing.chords import with_chords
from syntoniq.writing.words import WrittenNote, note_line, words_between

STEPS = st.tuples(
    st.sampled_from([1, 2, 4]), st.sampled_from("cdefgab~"), st.sampled_from(["", "", ">", "v9"])
)


def voice_of(steps):
    now, voice = Fraction(0), []
    for length, name, accent in steps:
        voice += [WrittenNote(now, now + length, name, ord(name), accent)] * (name != "~")
        now += length
    return voice


def sounding(voices):
    lines = (
        note_line("p", number, (words_between(voice, at, at + 3) for at in range(0, 12, 3)))
        for number, voice in enumerate(voices)
    )
    score = compile_text("\n".join(["syntoniq(version=1)", *lines]), Path("piece.stq")).score
    return sorted((n.start, n.end, n.segments[0].pitch, n.velocity) for n in score.notes)


@settings(max_examples=60)
@given(st.lists(st.lists(STEPS, min_size=1, max_size=3).map(voice_of), min_size=2, max_size=6))
def test_chords_sound_as_their_voices_did(voices):
    assert sounding(with_chords(voices)) == sounding(voices)
