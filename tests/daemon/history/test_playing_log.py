"""Which keys make the last phrase, and on which beats, on a clock of the test's own."""

import pytest

from syntoniqd.engine.messages import EngineReport, Position
from syntoniqd.history.playing_log import PlayingLog
from syntoniqd.keyboard.messages import KeysPlayed
from syntoniqd.transport.events import Wrapped

START = 1000


@pytest.fixture
def log(monkeypatch):
    """Three passes of beats 4 to 8, at 120 bpm, and then a pause."""
    monkeypatch.setattr("time.monotonic", lambda: START + 30)
    log = PlayingLog()
    for step in range(151):
        wraps = [Wrapped(0, 4, 100)] * (step in (50, 100))
        state = "playing" if step < 150 else "paused"
        at = Position(state, 7, beat=4.01 + step % 50 * 0.08, bpm=120, loop=(4, 8))
        log.add_report(EngineReport(0, at, wraps, 0, START + 0.005 + step * 0.04), 16)
    return log


def take(log, *times, last=None):
    for time in times:
        log.add_keys(KeysPlayed([(1, START + time, "tone"), (1, START + time + 0.2, None)]))
    (notes, over), version = log.take(last)
    assert version == 7
    return [round(note.start, 3) for note in notes], over


def test_the_last_pass_that_was_played_in_has_an_early_first_note(log):
    assert take(log, 0.5, 1.87, 1.97, 2.5, 3.75) == ([3.94, 5, 7.5], (4, 8))


def test_a_phrase_that_ends_on_the_top_of_the_next_pass_is_taken_whole(log):
    assert take(log, 0.5, 1, 1.5, 2.02, 2.03) == ([4.04, 4.06, 5, 6, 7], (4, 8))


@pytest.mark.parametrize(
    ("times", "beats"),
    [((0.5, 2), [4]), ((1.5, 4), [4]), ((1.5, 2.25), [4.5]), ((1.5, 2, 2.5), [4, 5])],
    ids=["after a rest", "a pass later", "off the beat", "and going on"],
)
def test_any_other_note_in_a_new_pass_starts_afresh(log, times, beats):
    assert take(log, *times) == (beats, (4, 8))


def test_what_has_been_written_is_no_part_of_the_next_phrase(log):
    assert take(log, 10, 10.5) == ([0, 1], None)
    log.note_written(START + 11)
    assert take(log) == ([0, 1], None)
    assert take(log, 12) == ([0], None)
    assert take(log, last=29) == ([0, 1, 4], None)


def test_with_the_score_paused_a_silence_parts_the_phrases(log):
    assert take(log, 5, 7, 12, 12.25, 15) == ([0, 0.5, 6], None)


def test_in_an_endless_score_a_silence_parts_the_phrases(log):
    at = Position("playing", 7, beat=1000, bpm=120)
    log.add_report(EngineReport(0, at, [], 0, START + 10), 2**32 - 1)
    assert take(log, 11, 15, 16)[0] == [1010, 1012]


def test_seconds_that_span_several_passes_are_laid_end_to_end(log):
    assert take(log, 0.25, 1.25, 2.25, 5, last=29) == ([0.5, 2.5, 8], None)


def test_keys_are_forgotten_after_ten_minutes(log, monkeypatch):
    take(log, 1)
    monkeypatch.setattr("time.monotonic", lambda: START + 602)
    assert log.take(None) is None
