"""The rules of playing, looping and reloading.

`advance` returns the events up to a time. A command acts at `now`, the time up to which
events have been handed out, so nothing once handed out is ever taken back.
"""

from __future__ import annotations

import math
from collections import deque
from dataclasses import replace
from fractions import Fraction
from itertools import islice
from typing import Literal

from syntoniq.text.limits import SHORTEST_PASS_SECONDS
from syntoniqd.settings.schema import ReloadAt
from syntoniqd.transport import boundaries
from syntoniqd.transport.chords import chord_at
from syntoniqd.transport.count_in import clicks_before
from syntoniqd.transport.events import (
    TICKS_A_BEAT,
    Click,
    Ended,
    Entered,
    Event,
    LoopOpened,
    Marked,
    Swapped,
    Tick,
    Wrapped,
)
from syntoniqd.transport.loop import WHOLE_PIECE, Bounds, Loop, bounds, find_place
from syntoniqd.transport.mix import Mix
from syntoniqd.transport.piece import Piece
from syntoniqd.transport.playhead import Playhead
from syntoniqd.transport.rehearsal import Rehearsal
from syntoniqd.transport.standstill import Standstill
from syntoniqd.transport.voices import Voices

State = Literal["playing", "paused", "stopped"]


class Transport:
    def __init__(self, piece: Piece, loop: Loop | None, now: float = 0) -> None:
        """Make a transport that is stopped at the top. With no loop it plays the piece once."""
        self.piece, self.loop, self.now = piece, loop, now
        self.armed: Piece | None = None
        self.state: State = "stopped"
        self.reload_at: ReloadAt = "mark"
        self.clicking = self.ticking = False
        self.pending_jump: str | None = None
        self.pending_loop: Loop | None = None
        self.playhead = Playhead()
        self._events: list[Event] = [Swapped(now, piece, None)]
        self.voices = Voices(lambda event: self._events.append(event))
        self.standstill = Standstill(self.voices, lambda event: self._events.append(event))
        self._count_in: deque[Click] = deque()
        self._rehearsals: dict[str, Rehearsal] = {}
        self._entered = False
        self._drifted = False
        """Whether the music has played on since the playhead was last moved to a chosen place."""
        self._bounds = Bounds(Fraction(0), piece.beats, WHOLE_PIECE)
        self._end = piece.end
        self._find_loop()
        self._rewind()

    @property
    def loop_bounds(self) -> Bounds | None:
        return self._bounds if self.loop else None

    @property
    def count_in(self) -> int:
        """The number of count-in clicks that are still to come."""
        return len(self._count_in)

    def advance(self, until: float) -> list[Event]:
        while self.state == "playing" and self._step(until):
            pass
        self.standstill.advance(until)
        self.now = max(self.now, until)
        events, self._events = self._events, []
        return events

    def arm(self, piece: Piece) -> None:
        if self.pending_loop and piece.path != (self.armed or self.piece).path:
            self.pending_loop = self._rehearsals.get(piece.path, Rehearsal()).loop
        self.armed = piece
        if not self._under_way:
            self._swap_at_rest()
            self._restate_standstill()

    def retemper(self, piece: Piece) -> None:
        """Replace the playing or armed piece with this retuned copy of the same version.

        Notes that are sounding move to their new pitches at once.
        """
        if self.armed and self.armed.version == piece.version:
            self.armed = piece
        if self.piece.version == piece.version:
            self.piece = piece
            self.restate()

    def play(self, count_in: int = 0) -> None:
        """Start playing. A count-in leads to the start of the beat in which the music stopped."""
        head = self.playhead
        if count_in:
            self._halt(self.state)
            self._jump(self._start_of_beat())
        elif self.state == "playing":
            return
        elif self.loop and self.state == "stopped" and head.position == self._top():
            count_in = self.loop.count_in
        self.standstill.end(self.now, let_ring=not count_in)
        self.state = "playing"
        head.place(head.position, self.now)
        self._start_count_in(count_in)

    def pause(self) -> None:
        self.standstill.end(self.now)
        if self.state == "playing":
            self._halt("stopped" if self._count_in else "paused")  # so that `play` counts in anew

    def stop(self) -> None:
        self._halt("stopped")
        self._rewind()

    def hold(self) -> None:
        self.standstill.end(self.now, let_ring=True)
        self.state, self._entered = "paused", False
        self._count_in.clear()
        self._swap_at_rest()
        self.standstill.hold(self.piece, self.playhead.position, self.now)

    def give_pitches(self) -> None:
        """Pause, and sound each part's next note as its starting pitch. Play resumes from there."""
        self.pause()
        self._start_what_waits()  # which a hold has left waiting
        if self._drifted:
            onsets = (cue.start for cue in chord_at(self.piece, self.playhead.position).values())
            self._jump(max([self._start_of_beat(), *onsets]))
        self.standstill.give_pitches(self.piece, self.playhead.position, self.now)

    def silence(self) -> None:
        self.standstill.end(self.now)
        self.voices.release_all(self.now)

    def seek(self, beat: float) -> None:
        """Move the playhead to a beat at once, as when resuming where another engine left off."""
        self._jump(min(self.piece.sheet.tempo.seconds(beat), math.nextafter(self.piece.end, 0)))

    def goto(self, place: str, *, now: bool = False) -> None:
        self.pending_jump = place
        if now or not self._under_way:
            self._start_what_waits()
            self._restate_standstill()

    def set_loop(self, loop: Loop | None, *, now: bool = False) -> None:
        self.pending_loop = loop
        if loop is None:
            self.loop = None
            self._find_loop()
            self._find_end()
        elif now or not self._under_way:
            self._start_what_waits()
            self._restate_standstill()

    def set_tempo(self, percent: float) -> None:
        """Set the tempo. That ends any speed-up, since the musician has taken over."""
        self.loop = self.loop and replace(self.loop, speed_up=None)
        self.playhead.set_tempo(percent)
        self.retime()

    def retime(self) -> None:
        """Send the glides and hairpins in progress again, after a change of tempo or a stall."""
        if self._under_way:
            self.voices.retime(self.piece, self.playhead.position, self.playhead.time_at)

    def rehearse(self, path: str, rehearsal: Rehearsal) -> None:
        """Store the loop, tempo, click and mix to use when the score at `path` starts to play.

        If that score is already playing, its mix and click change at once.
        """
        self._rehearsals[path] = rehearsal
        if path == self.piece.path:
            self.clicking = rehearsal.click
            if rehearsal.mix != self.voices.mix:
                self.set_mix(rehearsal.mix)

    def set_mix(self, mix: Mix) -> None:
        if self._under_way:
            self.voices.remix(mix, self.piece, self.playhead.position, self.playhead.time_at)
        self.voices.mix = mix
        self._restate_standstill()

    def restate(self) -> None:
        """Emit the parts, their levels and the sounding notes again, for a new renderer."""
        if self._under_way:
            self._enter(strike=False)
        self._restate_standstill()

    def next_takeover(self) -> float:
        """The position at which the armed (waiting) version will replace the playing version."""
        position = self.playhead.position
        for stop in islice(boundaries.stops(self.piece, position, self._end, self._boundary), 2000):
            if self._leaps_at(stop) or self._counterpart(stop) is not None:
                return stop
        return self._end

    @property
    def _under_way(self) -> bool:
        """Whether the music is playing, and neither counting in nor about to start."""
        return self.state == "playing" and self._entered

    @property
    def _boundary(self) -> ReloadAt:
        """Where changes take effect. Endless music, which may have no mark or wrap, uses bars."""
        never_wraps = self.reload_at == "loop" and self._end == self.piece.end
        is_far = self.piece.endless and (self.reload_at == "mark" or never_wraps)
        return "bar" if is_far else self.reload_at

    def _start_of_beat(self) -> float:
        """The position at which the playhead's beat starts, or the loop's start if that is later.

        If the music has not played since the musician moved the playhead, its exact position is
        returned.
        """
        position = self.playhead.position
        if not self._drifted:
            return position
        start, top = self.piece.start_of_beat(position), self._top()
        return top if start < top <= position else start

    def _restate_standstill(self) -> None:
        self.standstill.restate(self.piece, self.playhead.position, self.now)

    def _step(self, until: float) -> bool:
        """Play up to the next mark or other boundary, and apply the rules for it.

        Returns False if the time `until` comes first.
        """
        head = self.playhead
        while self._count_in and self._count_in[0].time < until:
            self._events.append(self._count_in.popleft())
        if not self._entered:
            if head.time >= until:
                return False
            self._enter()
            self._announce_marks()
        waiting = self.armed or self.pending_jump is not None or self.pending_loop
        stops = boundaries.stops(
            self.piece, head.position, self._end, self._boundary if waiting else "mark"
        )
        stop = next(stops, self._end)
        if head.time_at(stop) >= until:
            self._play_to(max(head.position, min(head.position_at(until), math.nextafter(stop, 0))))
            return False
        self._play_to(stop)
        self._arrive()
        return True

    def _play_to(self, position: float) -> None:
        start, clock = self.playhead.position, self.playhead.time_at
        self.voices.play(self.piece, start, position, clock)
        if self.clicking:
            pulses = self.piece.pulses(start, position)
            self._events += (Click(clock(at), accent) for at, accent in pulses)
        if self.ticking:
            ticks = self.piece.divisions(start, position, TICKS_A_BEAT)
            self._events += (Tick(clock(at), number) for at, number in ticks)
        self.playhead.position = position
        self._drifted |= position > start

    def _arrive(self) -> None:
        """Jump, loop or change version as needed, now that the playhead has reached a boundary.

        The first rule that fits is applied, of those under "At a boundary" in docs/reloading.md.
        """
        position = self.playhead.position
        if self._leaps_at(position) and self._start_what_waits():  # rules 1 to 3
            return
        if (counterpart := self._counterpart(position)) is not None:  # rule 4
            self._carry_over(counterpart)
        elif position >= self._end:  # rule 5
            self._take_armed()
            self._wrap()
        else:  # rule 6
            self._announce_marks()

    def _start_what_waits(self) -> bool:
        """Carry out a waiting jump, loop or change of score. Returns True if the playhead leapt."""
        place, loop = self.pending_jump, self.pending_loop
        self.pending_jump = self.pending_loop = None
        if loop:
            self.loop = loop
            self._find_loop(warn=self.armed is None)
        beat = None if place is None else find_place(self.armed or self.piece, place)
        if beat is not None:  # rule 1
            self._take_armed()
            self._jump(self.piece.position(beat))
        elif self._other_score_waits or (loop and self._starts_from_its_top(loop)):  # rules 2, 3
            self._take_armed()
            self._jump(self._top())
        else:
            self._find_end()
            return False
        if loop:
            self._begin_loop(loop)
        return True

    def _starts_from_its_top(self, loop: Loop) -> bool:
        start, end = (self.piece.position(beat) for beat in self._bounds[:2])
        inside = start <= self.playhead.position < end and not self._bounds.problem
        return bool(not inside or loop.count_in or loop.speed_up or self.state == "stopped")

    def _begin_loop(self, loop: Loop) -> None:
        if loop.speed_up:
            self.playhead.set_tempo(loop.speed_up.first)
        if self.state == "playing":
            self._start_count_in(loop.count_in)
        elif loop.count_in:
            self.state = "stopped"  # so that `play` counts in

    def _carry_over(self, counterpart: float) -> None:
        """Switch to the armed version at the position `counterpart`.

        If that position is at or past the end of the pass, end the pass instead.
        """
        position = self.playhead.position
        in_loop = position <= self.piece.position(self._bounds.end)
        in_mid_pass = position < self._end and not self.piece.marks_at(position)
        self._take_armed()
        if counterpart >= (end := self._end_of_pass(in_loop=in_loop)):
            past = self.piece.exact_beat(counterpart) - self.piece.exact_beat(end)
            self._wrap(past * in_mid_pass)
            return
        self.voices.leave(position, self.playhead.time, self.piece, counterpart)
        self.playhead.leap(counterpart)
        self._find_end()
        self._enter()
        self._announce_marks()

    @property
    def _other_score_waits(self) -> bool:
        return self.armed is not None and self.armed.path != self.piece.path

    def _leaps_at(self, stop: float) -> bool:
        """Whether a waiting jump, loop or change of score is due at the position `stop`."""
        if not (self._other_score_waits or self.pending_jump is not None or self.pending_loop):
            return False
        return stop >= self._end or boundaries.is_boundary(self.piece, stop, self._boundary)

    def _counterpart(self, stop: float) -> float | None:
        if self.armed is None:
            return None
        return boundaries.counterpart(self.piece, stop, self.armed, self._boundary)

    def _wrap(self, past: Fraction = Fraction(0)) -> None:
        """Start the next pass. A playhead some beats `past` the end goes as far into it."""
        head = self.playhead
        if self.loop is None:
            self._events.append(Ended(head.time))
            self.voices.release_all(head.time)
            self.stop()
            return
        start, end = (self.piece.position(beat) for beat in self._bounds[:2])
        beat = self._bounds.start + past % (self._bounds.end - self._bounds.start)
        if self._bounds[:2] == (self.piece.period_start, self.piece.beats):
            self.voices.leave_for_period(head.time, self.piece, self.piece.position(beat))
        else:
            self.voices.release_all(head.time)
        wait = max(0, SHORTEST_PASS_SECONDS - head.seconds(end - start))
        head.leap(self.piece.position(beat), wait)
        if self.loop.speed_up:
            head.set_tempo(self.loop.speed_up.after(head.tempo_percent))
        self._events.append(Wrapped(head.time, float(beat), head.tempo_percent))
        self._find_end()
        self._enter()
        self._announce_marks()

    def _jump(self, position: float) -> None:
        if self._under_way:
            self.voices.release_all(self.playhead.time)
            self.playhead.leap(position)
        else:
            self.playhead.place(position, self.now)
        self._entered = self._drifted = False
        self._count_in.clear()
        self._find_end()

    def _halt(self, state: State) -> None:
        self.silence()
        self.state, self._entered = state, False
        self._count_in.clear()
        self._swap_at_rest()
        self._start_what_waits()

    def _swap_at_rest(self) -> None:
        old, position = self.piece, self.playhead.position
        at_top = position == self._top()
        in_loop = position < old.position(self._bounds.end)
        if not self._take_armed():
            return
        position = boundaries.nearest_counterpart(old, position, self.piece)
        if at_top or old.path != self.piece.path or position >= self._end_of_pass(in_loop=in_loop):
            position = self._top()
        self.playhead.leap(position)
        self._find_end()

    def _take_armed(self) -> bool:
        if self.armed is None:
            return False
        marks = self.piece.marks_at(self.playhead.position) if self._under_way else ()
        time = self.playhead.time if self._under_way else self.now
        if self._other_score_waits and (own := self._rehearsals.get(self.armed.path)):
            self.loop, self.clicking, self.voices.mix = own.loop, own.click, own.mix
            self.playhead.set_tempo(own.tempo_percent)
        self.piece, self.armed = self.armed, None
        self._events.append(Swapped(time, self.piece, marks[-1].label if marks else None))
        self._find_loop()
        return True

    def _enter(self, *, strike: bool = True) -> None:
        head, self._entered = self.playhead, True
        self._events.append(Entered(head.time, self.piece))
        self.voices.enter(self.piece, head.position, head.time_at, strike=strike)

    def _announce_marks(self) -> None:
        for mark in self.piece.marks_at(self.playhead.position):
            beat = float(self.piece.beat_of(mark))
            self._events.append(Marked(self.playhead.time, mark.label, beat))

    def _start_count_in(self, count: int) -> None:
        head = self.playhead
        if clicks := clicks_before(self.piece, head.position, count):
            wait = head.seconds(clicks[0][0])
            self._count_in.extend(
                Click(head.time + (wait - head.seconds(ahead)), accent) for ahead, accent in clicks
            )
            head.leap(head.position, wait=wait)

    def _rewind(self) -> None:
        self.playhead.place(self._top(), self.now)
        self._drifted = False
        self._find_end()

    def _top(self) -> float:
        """The position at which playing starts: the loop's start, or 0 if the whole piece loops.

        The two differ for endless music, whose lead-in comes before the part that repeats.
        """
        return 0.0 if self._bounds.text == WHOLE_PIECE else self.piece.position(self._bounds.start)

    def _find_loop(self, *, warn: bool = True) -> None:
        known_problem = self._bounds.problem and self._bounds.text
        self._bounds = found = bounds(self.piece, self.loop.text if self.loop else WHOLE_PIECE)
        if warn and found.problem and found.text != known_problem:
            self._events.append(LoopOpened(self.now, found.problem, found.text))

    def _find_end(self) -> None:
        in_loop = self.playhead.position < self.piece.position(self._bounds.end)
        self._end = self._end_of_pass(in_loop=in_loop)

    def _end_of_pass(self, *, in_loop: bool) -> float:
        """The position where this pass ends: the loop's end if `in_loop`, else the piece's end."""
        return self.piece.position(self._bounds.end) if in_loop else self.piece.end
