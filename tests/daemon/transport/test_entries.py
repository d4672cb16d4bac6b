"""Bringing the singers in: the pitches and the count-in lead to the same notes, in time."""

import pytest

from syntoniq import compile_text
from syntoniqd.transport.events import Click, Strike
from syntoniqd.transport.loop import Loop
from syntoniqd.transport.piece import Piece
from syntoniqd.transport.transport import Transport
from tests.support.scores import score

QUAVERS = "[p.0] 1/2:h100 h200 h300 h400 h500 h600\n= b\n[p.0] 1:h700"


def stopped(body, loop=".."):
    return Transport(
        Piece.of(compile_text(score(body, bpm=60, template=None)).score, 1), Loop(loop)
    )


def struck(events):
    return [round(event.pitch.value) for event in events if isinstance(event, Strike)]


@pytest.mark.parametrize(
    ("meter", "count", "clicks", "strong", "entry"),
    [
        ("", 3, [0, 1, 2], [0], 3),
        ("beats=4", 8, [0, 1, 2, 3, 4, 5, 6, 7], [0, 4], 8),
        ("beats=3", 4, [0, 1, 2, 3], [1], 4),
        ("beats=4 pickup=1", 3, [0, 1, 2], [0], 3),
        ("beats=4 pickup=1", 4, [0, 1, 2, 3], [1], 4),
        ("beats=4 pickup=1/2", 4, [0, 1, 2, 3], [0], 3.5),
        ("beats=2 pickup=4/3", 3, [0, 1, 2], [0, 2], 8 / 3),
        ("beats=5/2", 3, [0, 1, 2], [0], 2.5),
    ],
)
def test_a_count_in_keeps_to_the_beats_of_the_bar(meter, count, clicks, strong, entry):
    transport = stopped(f"{meter and f'time_signature({meter})'}\n[p.0] 20:h100")
    transport.play(count)
    events = transport.advance(10)
    heard = [event for event in events if isinstance(event, Click)]
    assert [click.time for click in heard] == pytest.approx(clicks)
    assert [click.time for click in heard if click.accent] == pytest.approx(strong)
    assert [e.time for e in events if isinstance(e, Strike)] == pytest.approx([entry])


@pytest.mark.parametrize("count", [0, 2])
@pytest.mark.parametrize(("until", "hz"), [(1.2, 300), (1.7, 400)])
def test_the_music_goes_on_from_the_pitches_that_were_given(until, hz, count):
    transport = stopped(QUAVERS)
    transport.play()
    transport.advance(until)
    transport.give_pitches()
    assert struck(transport.advance(10)) == [hz, hz]
    transport.play(count)
    assert struck(transport.advance(10.45 + count)) == [hz]


def test_pitches_after_a_hold_are_those_of_a_jump_that_waits():
    transport = stopped(QUAVERS)
    transport.play()
    transport.advance(0.2)
    transport.goto("b")
    transport.hold()
    transport.advance(1)
    transport.give_pitches()
    assert struck(transport.advance(10)) == [700, 700]


@pytest.mark.parametrize("played", [0, 0.2])
def test_a_count_in_does_not_leave_a_loop_that_starts_off_the_beat(played):
    transport = stopped(QUAVERS, "beat:1.5..")
    transport.play()
    transport.advance(played)
    transport.pause()
    transport.play(1)
    assert struck(transport.advance(played + 1.1)) == [400]
