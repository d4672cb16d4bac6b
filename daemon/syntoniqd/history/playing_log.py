"""The last ten minutes of the keys, and of where the score was as the player heard it."""

from __future__ import annotations

import math
import time
from bisect import bisect_right
from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass
from operator import attrgetter
from typing import NamedTuple

from syntoniq.capturing.phrase import Played, Take, Tone
from syntoniq.score.score import DEFAULT_BPM
from syntoniqd.engine.messages import EngineReport
from syntoniqd.keyboard.messages import KeysPlayed
from syntoniqd.transport.events import Wrapped

REMEMBERED_SECONDS = 600

_PHRASE_GAP_SECONDS, _LONGEST_SECONDS = 3, 8
_EARLY_BEATS = 0.125
"""A note that comes no more than this before a pass is meant for its first beat."""
_LEAP_BEATS = 0.3
_TIME = attrgetter("time")


@dataclass(eq=False)
class _Pass:
    """The score, played on with no wrap, jump or pause."""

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


@dataclass
class _Key:
    time: float
    tone: Tone
    end: float | None = None


class PlayingLog:
    def __init__(self) -> None:
        self._moments = deque([_Moment(0, 0, float(DEFAULT_BPM) / 60, 0, None, None)])
        self._keys: deque[_Key] = deque()
        self._down: dict[int, _Key] = {}

    @property
    def versions(self) -> set[int | None]:
        """Those that were heard in the time that is remembered."""
        return {moment.version for moment in self._moments}

    def add_keys(self, played: KeysPlayed) -> None:
        ended = [(number, time.monotonic(), None) for number in self._down if played.afresh]
        for number, when, tone in (*ended, *played.events):
            if tone:
                self._down[number] = _Key(when, tone)
                self._keys.append(self._down[number])
            elif key := self._down.pop(number, None):
                key.end = when
        while self._keys and self._keys[0].time < time.monotonic() - REMEMBERED_SECONDS:
            self._keys.popleft()

    def add_report(self, report: EngineReport, beats: float) -> None:
        """`beats` is the length of the piece."""
        at, last = report.position, self._moments[-1]
        if at.version is None:
            return
        when, within = max(report.heard_at, last.time), last.within
        wraps = [event.beat for event in report.events if isinstance(event, Wrapped)]
        end = at.loop[1] if at.loop and at.beat < at.loop[1] else beats
        if at.state != "playing" or at.count_in:
            within = None
        elif wraps or not within or abs(last.beat + last.beats_to(when) - at.beat) > _LEAP_BEATS:
            within = _Pass(wraps[-1] if wraps else at.beat, end)
        else:
            within.end = end
        clock = last.clock + last.beats_to(when)
        self._moments.append(_Moment(when, at.beat, at.bpm / 60, clock, at.version, within))
        while self._moments[1].time < when - REMEMBERED_SECONDS:
            self._moments.popleft()

    def take(self, seconds: float | None) -> tuple[Take, int | None] | None:
        """The last phrase, or all of those seconds, and the version that it was played to."""
        now, moments = time.monotonic(), list(self._moments)
        since = now - (REMEMBERED_SECONDS if seconds is None else seconds)
        placed = [(key, _moment_of(moments, key.time)) for key in self._keys if key.time >= since]
        if not placed:
            return None
        last = placed[-1][1]
        if seconds is None:
            placed = _last_phrase(placed)
        if last.within and all(moment.within is last.within for _, moment in placed):
            own = [moment for moment in moments if moment.within is last.within]

            def beat(when: float) -> float:
                moment = _before(own, when)
                return moment.beat + moment.beats_to(when)

            over = last.within.start, last.within.end
        else:
            first, at = placed[0]
            phase = (at.beat + at.beats_to(first.time)) % 1 if at.within else 0
            origin, over = _clock(moments, first.time) - phase, None

            def beat(when: float) -> float:
                return _clock(moments, when) - origin

        notes = [Played(beat(key.time), beat(key.end or now), key.tone) for key, _ in placed]
        return Take(notes, over), last.version


def _before(moments: list[_Moment], when: float) -> _Moment:
    return moments[max(bisect_right(moments, when, key=_TIME) - 1, 0)]


def _clock(moments: list[_Moment], when: float) -> float:
    return (moment := _before(moments, when)).clock + moment.beats_to(when)


def _moment_of(moments: list[_Moment], when: float) -> _Moment:
    """The last before a key, unless that is only just early for the next pass."""
    index = max(bisect_right(moments, when, key=_TIME) - 1, 0)
    for later in _upto(moments, index + 1, when + 1):
        if later.within and later.within is not moments[index].within:
            early = later.within.start - later.beat - later.beats_to(when)
            return later if early <= _EARLY_BEATS else moments[index]
    return moments[index]


def _upto(moments: list[_Moment], first: int, when: float) -> Iterable[_Moment]:
    return moments[first : bisect_right(moments, when, key=_TIME)]


def _last_phrase(placed: list[tuple[_Key, _Moment]]) -> list[tuple[_Key, _Moment]]:
    """Over the score, that is a pass. Without it, a silence parts one phrase from the next."""
    within, first, sounding_until = placed[-1][1].within, 0, 0.0
    for index, (key, moment) in enumerate(placed):
        if moment.within is not within:
            first = index + 1
        elif not within and key.time > sounding_until + _PHRASE_GAP_SECONDS:
            first = index
        # One that is latched as a drone must not join all the phrases over it.
        sounding_until = max(sounding_until, min(key.end or math.inf, key.time + _LONGEST_SECONDS))
    return placed[first:]
