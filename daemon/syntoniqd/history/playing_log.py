"""A log of the last ten minutes of key presses, and of where the score was at each moment."""

from __future__ import annotations

import math
import time
from bisect import bisect_right
from collections import deque
from dataclasses import dataclass
from operator import attrgetter
from typing import NamedTuple

from syntoniq.capturing.phrase import Played, PlayedPitch, Take
from syntoniq.score.score import DEFAULT_BPM
from syntoniq.text import limits
from syntoniqd.commands.table import CAPTURE_SECONDS
from syntoniqd.engine.messages import EngineReport
from syntoniqd.keyboard.messages import KeysPlayed
from syntoniqd.transport.events import Wrapped

REMEMBERED_SECONDS = CAPTURE_SECONDS[1]

_PHRASE_GAP_SECONDS, _LONGEST_SECONDS = 3, 8
_EARLY_BEATS = 0.125
"""How many beats before a loop pass a note may be played and still count as on its first beat."""
_LANDING_BEATS, _LEAD_IN_BEATS = 0.2, 2
"""Two limits, in beats, for treating a note at the loop's start as the previous phrase's end.

The first is how late after the loop's start the note may be. The second is how long after the
previous note it may come.
"""
_LEAP_BEATS = 0.3
_STEADY_SECONDS = 0.25
"""The seconds between the playhead positions that are logged while the music plays steadily."""
_TIME = attrgetter("time")


@dataclass(eq=False)
class _Pass:
    """A range of beats that was played straight through, with no loop restart, jump or pause."""

    start: float
    end: float


class _Moment(NamedTuple):
    time: float
    beat: float
    beats_a_second: float
    clock: float
    """Beats since the daemon started, at the tempo of each moment, whether playing or not."""
    version: int | None
    within: _Pass | None

    def beats_to(self, time: float) -> float:
        return (time - self.time) * self.beats_a_second

    def beat_at(self, time: float) -> float:
        return self.beat + self.beats_to(time)


@dataclass
class _Key:
    time: float
    tone: PlayedPitch
    end: float | None = None


_Placed = list[tuple[_Key, _Moment]]


class PlayingLog:
    def __init__(self) -> None:
        self._moments = deque([_Moment(0, 0, float(DEFAULT_BPM) / 60, 0, None, None)])
        self._keys: deque[_Key] = deque()
        self._down: dict[int, _Key] = {}
        self._written_until = 0.0

    @property
    def versions(self) -> set[int | None]:
        """The versions that were heard in the last ten minutes."""
        return {moment.version for moment in self._moments}

    @property
    def is_written(self) -> bool:
        """Whether the last note that was played has been written into the score."""
        return bool(self._keys) and self._keys[-1].time <= self._written_until

    def add_keys(self, played: KeysPlayed, *, on_kit: bool = False) -> None:
        ended = [(number, time.monotonic(), None) for number in self._down if played.afresh]
        for number, when, tone in (*ended, *played.events):
            if tone:
                self._down[number] = _Key(when, tone._replace(on_kit=True) if on_kit else tone)
                self._keys.append(self._down[number])
            elif key := self._down.pop(number, None):
                key.end = when
        while self._keys and self._keys[0].time < time.monotonic() - REMEMBERED_SECONDS:
            self._keys.popleft()

    def add_report(self, report: EngineReport, beats: float) -> None:
        """Note where the engine reports the score to be. `beats` is the length of the piece."""
        at, last = report.position, self._moments[-1]
        if at.version is None:
            return
        when, within = max(report.heard_at, last.time), last.within
        wraps = [event.beat for event in report.events if isinstance(event, Wrapped)]
        end = at.loop[1] if at.loop and at.beat < at.loop[1] else beats
        if at.state != "playing" or at.count_in:
            within = None
        elif wraps or not within or abs(last.beat_at(when) - at.beat) > _LEAP_BEATS:
            within = _Pass(wraps[-1] if wraps else at.beat, end)
        else:
            within.end = end
        pace = at.bpm / 60
        steady = (last.within, last.version, last.beats_a_second) == (within, at.version, pace)
        if steady and when < last.time + _STEADY_SECONDS:
            return
        clock = last.clock + last.beats_to(when)
        self._moments.append(_Moment(when, at.beat, pace, clock, at.version, within))
        while self._moments[1].time < when - REMEMBERED_SECONDS:
            self._moments.popleft()

    def note_written(self, until: float) -> None:
        """Record that the notes played up to the time `until` have been written into the score.

        The next note that is played then starts a new phrase.
        """
        self._written_until = until

    def take(self, seconds: float | None) -> tuple[Take, int | None] | None:
        """The last phrase played on the keys, and the number of the version it was played over.

        With `seconds`, it is all that was played in the last `seconds`. None if nothing was played.
        """
        now, moments = time.monotonic(), list(self._moments)
        since = now - (REMEMBERED_SECONDS if seconds is None else seconds)
        placed = [(key, _moment_of(moments, key.time)) for key in self._keys if key.time >= since]
        if not placed:
            return None
        last = placed[-1][1]
        if seconds is None:
            unwritten = [pair for pair in placed if pair[0].time > self._written_until] or placed
            placed = _last_phrase(unwritten)
            earlier = unwritten[: -len(placed)]
            if earlier and _lands(leading := _last_phrase(earlier), placed):
                return _over_score([placed, leading], moments, now), last.version
        if last.within and all(moment.within is last.within for _, moment in placed):
            return _over_score([placed], moments, now), last.version
        return _in_own_time(placed, moments, now), last.version


def _over_score(passes: list[_Placed], moments: list[_Moment], now: float) -> Take:
    notes, edges = [], []
    for placed in passes:
        within = placed[0][1].within
        assert within
        own = [moment for moment in moments if moment.within is within]
        edges += [within.start, within.end]
        for key, _ in placed:
            start, end = (_before(own, when).beat_at(when) for when in (key.time, key.end or now))
            notes.append(Played(start, end, key.tone))
    return Take(sorted(notes, key=attrgetter("start")), (min(edges), max(edges)))


def _in_own_time(placed: _Placed, moments: list[_Moment], now: float) -> Take:
    first, at = placed[0]
    origin = _clock(moments, first.time) - (at.beat_at(first.time) % 1 if at.within else 0)

    def beat(when: float) -> float:
        return _clock(moments, when) - origin

    return Take([Played(beat(k.time), beat(k.end or now), k.tone) for k, _ in placed], None)


def _lands(leading: _Placed, last: _Placed) -> bool:
    """Whether the notes `last` are only the ending of the phrase `leading`.

    They are if they follow straight on from it, and fall on the first beat of the loop's next pass.
    """
    (key, moment), (final_key, final) = leading[-1], last[-1]
    before, after = moment.within, final.within
    if not before or not after or (before.end, moment.version) != (after.end, final.version):
        return False
    beat, landing = moment.beat_at(key.time), final.beat_at(final_key.time) - after.start
    gap = moment.beats_to(final_key.time) - moment.beats_to(key.time)
    follows_on = abs(beat + gap - landing - before.end) <= _LEAP_BEATS
    leads_in = beat - after.start > _LANDING_BEATS and gap <= _LEAD_IN_BEATS + _LANDING_BEATS
    return landing <= _LANDING_BEATS and follows_on and leads_in


def _before(moments: list[_Moment], when: float) -> _Moment:
    return moments[max(bisect_right(moments, when, key=_TIME) - 1, 0)]


def _clock(moments: list[_Moment], when: float) -> float:
    return (moment := _before(moments, when)).clock + moment.beats_to(when)


def _moment_of(moments: list[_Moment], when: float) -> _Moment:
    """The logged playhead position against which a key pressed at the time `when` is placed.

    It is the last position logged before the key press. For a key pressed just before the loop
    restarts, it is the first position of the next pass.
    """
    index = max(bisect_right(moments, when, key=_TIME) - 1, 0)
    for later in moments[index + 1 : bisect_right(moments, when + 1, key=_TIME)]:
        if later.within and later.within is not moments[index].within:
            early = later.within.start - later.beat_at(when)
            return later if early <= _EARLY_BEATS else moments[index]
    return moments[index]


def _last_phrase(placed: _Placed) -> _Placed:
    """The key presses of the last phrase that was played.

    A phrase is one pass over the score. With the score stopped, or in a pass with no end, it is
    everything since the last silence.
    """
    within, first, sounding_until = placed[-1][1].within, 0, 0.0
    has_end = within and within.end < limits.LITERAL
    for index, (key, moment) in enumerate(placed):
        if moment.within is not within:
            first = index + 1
        elif not has_end and key.time > sounding_until + _PHRASE_GAP_SECONDS:
            first = index
        # One that is latched as a drone must not join all the phrases over it.
        sounding_until = max(sounding_until, min(key.end or math.inf, key.time + _LONGEST_SECONDS))
    return placed[first:]
