"""Music that is made of loops: what is heard, and that an edit moves nothing else."""

import tracemalloc
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from syntoniq.excerpts import lasting
from syntoniq.intonation.tempering import tempered
from syntoniq.notations import compile_source
from syntoniq.text.source import Source
from syntoniqd.transport.events import Release, Retune, Strike, Swapped
from syntoniqd.transport.loop import Loop
from syntoniqd.transport.piece import Piece
from syntoniqd.transport.transport import Transport


def compiled(text, name="set.stq", bpm=60):
    top = f"syntoniq(version=1) tempo(bpm={bpm})\n" * name.endswith(".stq")
    result = compile_source(Source.from_text(Path(name), top + text), unroll=False)
    assert result.score, result.diagnostics
    return result.score


def piece(text, name="set.stq", bpm=60):
    return Piece.of(compiled(text, name, bpm), 1)


def playing(first, loop="..", reload_at="mark"):
    transport = Transport(first, Loop(loop))
    transport.reload_at = reload_at
    transport.play()
    return transport


def strikes(events, part):
    found = (e for e in events if isinstance(e, Strike) and e.voice[0] == part)
    return [(round(e.time, 6), round(e.pitch.value, 6)) for e in found]


WORDS = ["c", "e:.", "~", "g:?", "(a b ~)", "<c e>", "d:~", "<e g>:~", "f:&", "a:50%"]
LINES = st.builds(
    lambda step, words: f"loop {step}:{' '.join(words)}",
    st.sampled_from(["1/4", "1/3", "2/5", "1", "3/2", "5"]),
    st.lists(st.sampled_from(WORDS), min_size=1, max_size=7),
)


def set_of(layers, meter=""):
    return meter + "".join(f"\n[{part}.0] {line}" for part, line in layers.items() if line)


@settings(max_examples=40)
@given(
    st.fixed_dictionaries(dict.fromkeys("abc", LINES)),
    st.lists(
        st.tuples(st.floats(0.1, 9), st.sampled_from("bcde"), st.none() | LINES),
        min_size=1,
        max_size=6,
    ),
    st.sampled_from(["", "time_signature(beats=3)", "time_signature(beats=7/2 pickup=1)"]),
)
def test_no_edit_of_one_layer_moves_another(layers, edits, meter):
    edited, untouched = playing(piece(set_of(layers, meter))), playing(piece(set_of(layers, meter)))
    events, now = [], 0
    for wait, part, line in edits:
        events += edited.advance(now := now + wait)
        layers = layers | {part: line}
        edited.arm(piece(set_of(layers, meter)))
    events += edited.advance(now + 4.01)
    assert edited.armed is None
    reference = untouched.advance(now + 4.01)
    for part in {"a", "b", "c"} - {part for _, part, _ in edits}:
        assert strikes(events, part) == strikes(reference, part)

    always = playing(piece(set_of(layers, meter)))
    always.advance(now + 4.01)
    later, expected = edited.advance(now + 20), always.advance(now + 20)
    assert all(strikes(later, part) == strikes(expected, part) for part in layers)


@settings(max_examples=40)
@given(
    st.fixed_dictionaries(dict.fromkeys("ab", LINES)),
    st.sampled_from(["", "strum(gap=1/8 on_beat=1001)", "[c.0] 3:c 3:e\n"]),
    st.sampled_from([None, "pure", "19-EDO"]),
)
def test_an_export_has_what_was_heard(layers, before, temper):
    def sound(events):
        pitches = ((e, 0 if isinstance(e, Release) else e.pitch.value) for e in events)
        found = ((e.time, e.voice[0], type(e).__name__, hz) for e, hz in pitches)
        return sorted((round(t, 6), *rest, round(hz, 6)) for t, *rest, hz in found)

    def notes(transport):
        return [e for e in transport.advance(29.9) if isinstance(e, Strike | Retune | Release)]

    score = tempered(compiled(set_of(layers, before)), temper)
    export = lasting(score, 60)
    finite = Piece.of(export, 1)
    finite = replace(finite, endless=None, beats=Fraction(60))
    assert sound(notes(playing(Piece.of(score, 1)))) == sound(notes(playing(finite)))


@pytest.mark.parametrize(
    ("meter", "due"),
    [("", 8), ("time_signature(beats=3)", 6), ("time_signature(beats=3 pickup=1)", 7)],
)
@pytest.mark.parametrize(("line", "reload_at"), [("loop 1:c", "mark"), ("99:c", "bar")])
def test_a_save_takes_over_at_the_next_bar_or_fourth_beat(meter, due, line, reload_at):
    transport = playing(piece(f"{meter}\n[a.0] {line}"), reload_at=reload_at)
    transport.advance(4.5)
    transport.arm(piece(f"{meter}\n[a.0] {line.replace('c', 'd')}"))
    assert transport.next_takeover() == due
    assert [e.time for e in transport.advance(20) if isinstance(e, Swapped)] == [due]
    assert transport.playhead.position == pytest.approx(20)


def test_a_new_tempo_or_lead_in_keeps_the_loops_in_their_places():
    transport = playing(piece("[a.0] loop 1:c d e"))
    first = [hz for _, hz in strikes(transport.advance(5), "a")]
    transport.arm(piece("[b.0] 4:c\n\n[a.0] loop 1:c d e", bpm=120))
    heard = strikes(transport.advance(9.9), "a")
    assert [time for time, _ in heard] == [5, 6, 7, 8, 8.5, 9, 9.5]
    assert first + [hz for _, hz in heard] == first[:3] * 4


def test_a_drone_is_struck_once_and_memory_is_flat_on_the_second_day():
    transport = playing(piece("[a.0] loop 1:c:~\n[b.0] loop 1/3:c d e:? f", bpm=126))
    transport.seek(200_000)
    events = transport.advance(60)
    assert len(strikes(events, "a")) == 1
    assert not [e for e in events if isinstance(e, Release) and e.voice[0] == "a"]
    thirds = [time * 126 / 20 for time, _ in strikes(events, "b")]
    assert len(thirds) > 300 and thirds == pytest.approx([round(n) for n in thirds], abs=1e-5)
    tracemalloc.start()
    sizes = [(transport.advance(t), tracemalloc.get_traced_memory()[0])[1] for t in (90, 120, 150)]
    tracemalloc.stop()
    assert sizes[2] < 1.3 * sizes[0]


def test_a_cycle_that_has_become_too_short_for_the_playhead_keeps_the_pulse():
    transport = playing(piece("[a.0] 4:c c c"), reload_at="beat")
    events = transport.advance(5.5)
    transport.arm(piece("[a.0] 1:c 3:~"))
    events += transport.advance(17)
    assert [time for time, _ in strikes(events, "a")] == [0, 4, 8, 12, 16]


def test_an_edit_of_one_loop_of_a_step_sequence_leaves_the_others_in_place():
    def sequence(rests):
        low = "low = [ # x; p: 40; -; -; -; @ x ]"
        high = f"high = [ # y; p: 80; {'-; ' * rests}@ y ]"
        return piece(f"{low}\n{high}\nRoot = low && high\n", "set.seq")

    def lows(events):
        return [e.time for e in events if isinstance(e, Strike) and e.pitch.value < 200]

    transport = playing(sequence(2))
    events = transport.advance(transport.piece.end / 3)
    transport.arm(sequence(4))
    events += transport.advance(60)
    assert transport.armed is None
    assert lows(events) == pytest.approx(lows(playing(sequence(2)).advance(60)))


def test_a_new_layer_makes_no_other_quieter():
    alone, joined = piece("[a.0] loop 1:c"), piece("[a.0] loop 1:c\n[b.1] loop 1:<c e g>")
    assert alone.sheet.parts["a"] == joined.sheet.parts["a"]
