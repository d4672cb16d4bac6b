"""The transport alone: no Csound, and time is whatever the test says."""

from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from syntoniq import compile_text
from syntoniqd.transport.events import (
    Carry,
    Entered,
    Release,
    Retune,
    Strike,
    Wrapped,
)
from syntoniqd.transport.loop import Loop, bounds
from syntoniqd.transport.mix import Mix
from syntoniqd.transport.piece import Piece
from syntoniqd.transport.transport import Transport
from tests.support.audio import RATE
from tests.support.scores import score


def compiled(body, bpm=60):
    result = compile_text(score(body, bpm=bpm, template=None))
    assert result.score, result.diagnostics
    return result.score


def piece(body, bpm=60):
    return Piece.of(compiled(body, bpm), 1)


def playing(piece, loop=".."):
    transport = Transport(piece, Loop(loop))
    transport.play()
    return transport


@pytest.mark.parametrize(
    ("text", "start", "end"),
    [
        ("..", 0, 10),
        ("a", 1, 3),
        ("a..c", 1, 6),
        ("..b", 0, 3),
        ("b..", 3, 10),
        ("b", 3, 6),
        ("x..y", 6, 10),
        ("a..x..y", 1, 6),
        ("x..y..", 6, 10),
        ("@2", 3, 5),
        ("@1..@3", 1, 5),
        ("b..@6", 3, 10),
    ],
)
def test_ranges(text, start, end):
    body = "[p.0] 1:h1\n= a\ntime_signature(beats=2)\n[p.0] 2:h1\n= b\n= b2\n[p.0] 3:h1\n"
    assert bounds(piece(body + "= c\n= x..y\n[p.0] 4:h1"), text) == (start, end, text, None)


@pytest.mark.parametrize(
    ("text", "opened", "problem"),
    [
        (
            "vers..b",
            "..b",
            "there is no mark 'vers' (did you mean 'verse'?); the marks are: verse, b",
        ),
        ("b..verse", "b..", "'verse' does not come after 'b'"),
        ("@3", "..", "there is no bar 3: bar numbers need a time_signature in the score"),
    ],
)
def test_a_range_that_does_not_fit_opens_and_says_why(text, opened, problem):
    found = bounds(piece("= verse\n[p.0] 1:h1\n= b\n[p.0] 1:h1"), text)
    assert (found.text, found.problem) == (opened, problem)


def test_a_whole_day_of_passes_and_swaps_does_not_drift():
    body = "= a\n[p.0] 4/3:h100\n= b\n[p.0] 8/3:h200"
    version = piece(body, bpm=19.3)
    transport, strikes = playing(version), []
    for minute in range(1, 24 * 60 + 1):
        transport.arm(replace(version, version=minute))
        strikes += [e.time for e in transport.advance(minute * 60) if isinstance(e, Strike)]
    beat = 60 / Fraction("19.3")
    assert len(strikes) == pytest.approx(24 * 60 * 19.3 / 2, abs=1)
    for index in (*range(0, len(strikes), 997), len(strikes) - 1):
        exact = (index // 2 * 4 + index % 2 * Fraction(4, 3)) * beat
        assert abs(strikes[index] - exact) * RATE < 0.001


def test_a_loop_too_short_to_hear_does_not_run_away():
    transport = playing(piece("[p.0] 1/4000000000:h100"))
    assert sum(isinstance(event, Wrapped) for event in transport.advance(0.995)) == 100


voice_lines = st.lists(
    st.tuples(st.sampled_from(["h100", "h200", "~"]), st.sampled_from(["", "", ":~", ":&~"])),
    min_size=2,
    max_size=2,
)


@st.composite
def scores(draw):
    """Sections of two beats in up to three voices, with ties and glides across the marks."""
    labels = draw(st.lists(st.sampled_from("abcd"), unique=True, min_size=1))
    voices = draw(st.lists(st.sampled_from(["p.0", "p.1", "q.0"]), unique=True, min_size=1))
    lines = []
    for label in labels:
        lines.append(f"= {label}")
        for voice in voices:
            notes = (name + (tie if name != "~" else "") for name, tie in draw(voice_lines))
            lines.append(f"[{voice}] 1:{' '.join(notes)}")
    lines += ["", *(f"[{voice}] 1:h300" for voice in voices)]
    return compiled("\n".join(lines), draw(st.sampled_from([60, 97])))


ranges = st.sampled_from(["..", "a", "b", "a..c", "b..", "..d", "c..a"])
actions = st.one_of(
    st.tuples(st.just("save"), scores()),
    st.tuples(st.just("save"), scores()),
    st.tuples(
        st.just("loop"), st.tuples(st.none() | ranges, st.booleans(), st.sampled_from([0, 2]))
    ),
    st.tuples(st.just("goto"), st.tuples(st.sampled_from("abcd"), st.booleans())),
    st.tuples(st.just("tempo"), st.sampled_from([50, 130])),
    st.tuples(st.just("mute"), st.frozensets(st.sampled_from("pq"))),
    st.tuples(st.sampled_from(["play", "play", "pause", "stop"]), st.none()),
)


@settings(max_examples=150)
@given(
    scores(),
    st.sampled_from(["mark", "beat", "loop"]),
    st.lists(st.tuples(actions, st.integers(1, 40)), min_size=3, max_size=12),
)
def test_no_saves_or_loop_changes_leave_a_note_hanging_doubled_or_lost(first, reload_at, steps):
    versions = [first]
    transport = playing(Piece.of(first, 0))
    transport.reload_at = reload_at
    sounding, last = set(), {}

    def listen(events):
        for event in events:
            if isinstance(event, Strike | Release | Retune | Carry):
                assert (event.voice in sounding) != isinstance(event, Strike), "doubled or stray"
                assert event.time >= last.get(event.voice, 0) - 1e-9
                last[event.voice] = event.time
                (sounding.discard if isinstance(event, Release) else sounding.add)(event.voice)
        return events

    for (action, argument), ticks in steps:
        if action == "save":
            versions.append(argument)
            transport.arm(Piece.of(argument, len(versions) - 1))
        elif action == "loop":
            text, now, count_in = argument
            transport.set_loop(text and Loop(text, count_in), now=now)
        elif action == "goto":
            transport.goto(argument[0], now=argument[1])
        elif action == "tempo":
            transport.set_tempo(argument)
        elif action == "mute":
            transport.set_mix(Mix(muted=argument))
        else:
            getattr(transport, action)()
        for _ in range(ticks):
            listen(transport.advance(transport.now + 0.10007))
            written = versions[transport.piece.version]
            tick = transport.piece.beat(transport.playhead.position) * written.ticks_per_beat
            counting_in = transport.playhead.time > transport.now + 1e-6
            due = {
                (note.part, note.number)
                for note in written.notes
                if note.start < tick < note.end and note.part not in transport.voices.mix.muted
            }
            if transport.state != "playing" or counting_in:
                assert not sounding
            elif abs(tick - round(tick)) > 1e-6:
                assert sounding == due
    transport.stop()
    listen(transport.advance(transport.now))
    assert not sounding


@settings(max_examples=40)
@given(scores(), st.lists(st.floats(0.001, 1.5), min_size=1, max_size=20))
def test_the_events_do_not_depend_on_how_time_is_cut_into_windows(written, windows):
    def sounds(events):
        return sorted(
            (e.voice, round(e.time, 9), type(e).__name__) for e in events if hasattr(e, "voice")
        )

    whole, cut = playing(Piece.of(written, 1)), playing(Piece.of(written, 1))
    pieces = [event for window in windows for event in cut.advance(cut.now + window)]
    pieces += cut.advance(31.4159)
    assert sounds(pieces) == sounds(whole.advance(31.4159))
    assert any(isinstance(event, Entered) for event in pieces)
