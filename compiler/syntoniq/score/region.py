"""Part of a Score as a Score of its own: a stretch of time, some parts, another speed."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import accumulate

from syntoniq.score.bars import Meter, meter_from
from syntoniq.score.practice import featuring, transposed
from syntoniq.score.score import DEFAULT_BPM, Dynamic, Note, Score, Segment, Tempo
from syntoniq.text.diagnostics import did_you_mean
from syntoniq.text.source import NOWHERE
from syntoniq.tuning.pitch import Pitch


class RegionError(Exception):
    """A region that the score does not have. The message names the cause."""


@dataclass(frozen=True)
class Region:
    """The stretch and parts of a score to export, and any change of speed, key or balance.

    The start and end are located before any repeats are skipped.
    """

    start_mark: str | None = None
    end_mark: str | None = None
    skip_beats: Fraction = Fraction(0)
    skip_end_beats: Fraction = Fraction(0)
    skip_repeats: bool = False
    tempo_percent: Fraction = Fraction(100)
    parts: tuple[str, ...] = ()
    omit_parts: bool = False
    """Whether `parts` lists the parts to leave out, rather than the parts to keep."""
    feature: tuple[str, ...] = ()
    transpose: Pitch | None = None
    beats: int | None = None
    """The most beats that the region lasts, from its start."""

    def of(self, score: Score) -> Score:
        if self.feature:
            _check_parts(score, self.feature)
            score = featuring(score, self.feature)
        if self.transpose:
            score = transposed(score, self.transpose)
        if self.parts:
            score = _with_parts(score, self.parts, omit=self.omit_parts)
        if self.tempo_percent != 100:
            score = _faster(score, self.tempo_percent / 100)
        moves_an_edge = self.skip_beats or self.skip_end_beats or self.beats
        is_cut = moves_an_edge or {self.start_mark, self.end_mark} != {None}
        if is_cut:
            score = with_finer_ticks(score, [self.skip_beats, self.skip_end_beats])
        start, end = self._edges(score)
        if self.skip_repeats and score.repeats:
            closed = _closing_repeats(score)
            meters = _meters_without_copies(score, closed)
            score, start, end = _moved(_without_copies(score), closed), closed(start), closed(end)
            score = score.with_meters(meters)
        if is_cut:
            marks = (m for m in score.marks if (m.start, m.label) != (start, self.start_mark))
            score = cut(replace(score, marks=tuple(marks)), start, end)
        return score

    def first_beat(self, score: Score) -> Fraction:
        mark = 0 if self.start_mark is None else _tick_of(score, self.start_mark)
        return score.beat(mark) + self.skip_beats

    def _edges(self, score: Score) -> tuple[int, int]:
        start = int(self.first_beat(score) * score.ticks_per_beat)
        end = score.length if self.end_mark is None else _tick_of(score, self.end_mark)
        if self.beats:
            end = min(end, start + self.beats * score.ticks_per_beat)
        end -= int(self.skip_end_beats * score.ticks_per_beat)
        if end < start:
            first, last = score.beat(start), score.beat(end)
            said = f"the region ends at beat {last}, before its start at beat {first}"
            is_open = score.endless and not self.beats and self.end_mark is None
            raise RegionError(f"{said}; --beats N gives it a length" if is_open else said)
        return start, end


def _tick_of(score: Score, label: str) -> int:
    for mark in score.marks:
        if mark.label == label:
            return mark.start
    raise _unknown("mark", label, (mark.label for mark in score.marks))


def _unknown(kind: str, name: str, choices: Iterable[str]) -> RegionError:
    known = list(dict.fromkeys(choices))
    listed = ", ".join(known[:12]) + (", …" if known[12:] else "")
    hint = did_you_mean(name, known) or f"it has {listed or 'none'}"
    return RegionError(f"the score has no {kind} '{name}'; {hint}")


def _check_parts(score: Score, names: tuple[str, ...]) -> None:
    known = [*score.parts, *score.written_parts, *{dynamic.part for dynamic in score.dynamics}]
    for name in names:
        if name not in known and name not in score.dropped_parts:
            raise _unknown("part", name, known)


def _with_parts(score: Score, names: tuple[str, ...], *, omit: bool) -> Score:
    _check_parts(score, names)
    return replace(
        score,
        endless=None,
        notes=tuple(note for note in score.notes if (note.part in names) != omit),
        dynamics=tuple(d for d in score.dynamics if (d.part in names) != omit),
    )


def _faster(score: Score, factor: Fraction) -> Score:
    tempos = (
        t._replace(bpm=t.bpm * factor, ramp=t.ramp and (t.ramp[0], t.ramp[1] * factor))
        for t in stated_tempos(score)
    )
    return replace(score, tempos=tuple(tempos))


def stated_tempos(score: Score) -> tuple[Tempo, ...]:
    """The score's tempos, with the default tempo put first if none is set at tick 0."""
    if score.tempos and score.tempos[0].start == 0:
        return score.tempos
    return (Tempo(0, DEFAULT_BPM, None, NOWHERE), *score.tempos)


def with_finer_ticks(score: Score, beats: list[Fraction]) -> Score:
    """Returns the score with its ticks subdivided so that each of `beats` is a whole tick."""
    per_beat = math.lcm(score.ticks_per_beat, *(count.denominator for count in beats))
    if (factor := per_beat // score.ticks_per_beat) == 1:
        return score
    return replace(_moved(score, lambda tick: tick * factor), ticks_per_beat=per_beat)


def _moved(score: Score, to: Callable[[int], int]) -> Score:
    def note(n: Note) -> Note:
        segments = tuple(Segment(to(s.start), to(s.end), *s[2:]) for s in n.segments)
        return Note(to(n.start), to(n.end), n.part, n.number, n.attributes, segments, n.depth)

    return replace(
        score,
        length=to(score.length),
        period_start=score.period_start and to(score.period_start),
        notes=tuple(moved for n in score.notes if (moved := note(n)).start < moved.end),
        dynamics=tuple(
            d._replace(start=to(d.start), ramp=d.ramp and (to(d.ramp[0]), d.ramp[1]))
            for d in score.dynamics
        ),
        tempos=tuple(
            t._replace(start=to(t.start), ramp=t.ramp and (to(t.ramp[0]), t.ramp[1]))
            for t in score.tempos
        ),
        marks=tuple(m._replace(start=to(m.start)) for m in score.marks),
        repeats=tuple(r._replace(start=to(r.start), end=to(r.end)) for r in score.repeats),
        time_signatures=tuple(s._replace(start=to(s.start)) for s in score.time_signatures),
        tunings=tuple(t._replace(start=to(t.start)) for t in score.tunings),
    )


def _closing_repeats(score: Score) -> Callable[[int], int]:
    """Returns a function that maps each tick to its place once the repeats are cut out."""
    gaps = [repeat for repeat in score.repeats if repeat.depth == 0]
    starts = [gap.start for gap in gaps]
    saved = list(accumulate(gap.end - gap.start for gap in gaps))

    def closed(tick: int) -> int:
        index = bisect_right(starts, tick) - 1
        return tick if index < 0 else max(tick, gaps[index].end) - saved[index]

    return closed


def _without_copies(score: Score) -> Score:
    """Removes the events that repeats copied, but keeps the tempo that each repeat ends in."""
    closed = _closing_repeats(score)
    last_at = {closed(tempo.start): tempo for tempo in score.tempos}
    tempos = (
        t._replace(bpm=t.ramp[1], ramp=None) if t.depth and t.ramp else t
        for t in score.tempos
        if not t.depth or last_at[closed(t.start)] is t
    )
    return replace(
        score,
        notes=tuple(note for note in score.notes if not note.depth),
        dynamics=tuple(dynamic for dynamic in score.dynamics if not dynamic.depth),
        tempos=tuple(tempos),
        marks=tuple(mark for mark in score.marks if not mark.depth),
        repeats=(),
    )


def _meters_without_copies(score: Score, closed: Callable[[int], int]) -> list[Meter]:
    """The score's meters as they are once the music that repeats copied has been cut out.

    Bars after a cut keep the numbers that they have in the whole score. `closed` maps a tick of the
    whole score to its tick after the cuts.
    """
    gaps = [repeat for repeat in score.repeats if repeat.depth == 0]
    ends, starts = {closed(gap.start): gap.end for gap in gaps}, {gap.start for gap in gaps}
    meters: dict[int, Meter] = {}
    for meter in score.meters:
        tick = closed(written := int(meter.beat * score.ticks_per_beat))
        stays = tick not in ends or (written in starts and not meter.elapsed)
        going_on = meter if stays else meter.from_beat(score.beat(ends[tick]))
        meters[tick] = going_on._replace(beat=score.beat(tick))
    return list(meters.values())


def cut(score: Score, start: int, end: int) -> Score:
    """Cuts out the music from tick `start` to `end`, and moves it to beat 0.

    The tempo, dynamics and tunings that are in force at `start` carry over.
    """
    # What is written at the very end has a place only if the end is the score's own.
    beyond = end + (end == score.length)
    tempo = [t for t in score.tempos if t.start <= start][-1:]
    tempo += [t for t in score.tempos if start < t.start < end]
    dynamics = list({d.part: d for d in score.dynamics if d.start <= start}.values())
    dynamics += [d for d in score.dynamics if start < d.start < beyond]
    tunings = list({t.part: t for t in score.tunings if t.start <= start}.values())
    tunings += [t for t in score.tunings if start < t.start < beyond]
    notes = (n for n in score.notes if max(n.start, start) < min(n.end, end))
    inside = replace(
        score,
        notes=tuple(cut_note(note, start, end) for note in notes),
        dynamics=tuple(_cut_dynamic(dynamic, start, end) for dynamic in dynamics),
        tempos=tuple(Tempo(*_cut_ramp(*t[:3], start, end), *t[3:]) for t in tempo),
        marks=tuple(mark for mark in score.marks if start <= mark.start < beyond),
        repeats=tuple(r for r in score.repeats if max(r.start, start) < min(r.end, end)),
        tunings=tuple(tunings),
        period_start=None,
    )
    moved = _moved(inside, lambda tick: min(max(tick, start), end) - start)
    return moved.with_meters(_cut_meters(score, score.beat(start), score.beat(end)))


def cut_note(note: Note, start: int, end: int) -> Note:
    if start <= note.start and note.end <= end:
        return note
    segments = []
    for segment in note.segments:
        first, last = max(segment.start, start), min(segment.end, end)
        if first >= last:
            continue
        pitch, glide_to = segment.pitch, segment.glide_to
        if glide_to:
            interval, length = glide_to / pitch, segment.end - segment.start
            pitch, glide_to = (
                pitch * interval ** Fraction(tick - segment.start, length) for tick in (first, last)
            )
        segments.append(segment._replace(start=first, end=last, pitch=pitch, glide_to=glide_to))
    return note._replace(start=segments[0].start, end=segments[-1].end, segments=tuple(segments))


def _cut_dynamic(dynamic: Dynamic, start: int, end: int) -> Dynamic:
    def nearest(level: Fraction) -> int:
        return math.floor(level + Fraction(1, 2))

    whole = dynamic.ramp and (dynamic.ramp[0], Fraction(dynamic.ramp[1]))
    tick, level, ramp = _cut_ramp(dynamic.start, Fraction(dynamic.level), whole, start, end)
    rounded = ramp and (ramp[0], nearest(ramp[1]))
    return dynamic._replace(start=tick, level=nearest(level), ramp=rounded)


def _cut_ramp(
    tick: int, value: Fraction, ramp: tuple[int, Fraction] | None, start: int, end: int
) -> tuple[int, Fraction, tuple[int, Fraction] | None]:
    first = max(tick, start)
    if ramp is None or ramp[0] <= first:
        return first, ramp[1] if ramp else value, None
    slope, last = (ramp[1] - value) / (ramp[0] - tick), min(ramp[0], end)
    cut = (last, value + slope * (last - tick)) if last > first else None
    return first, value + slope * (first - tick), cut


def _cut_meters(score: Score, start: Fraction, end: Fraction) -> list[Meter]:
    """The meters from `start` to `end`, moved to beat 0. A mid-bar start gives a short bar."""
    meters = [meter_from(score.meters, start), *(m for m in score.meters if start < m.beat < end)]
    return [meter._replace(beat=meter.beat - start) for meter in meters if meter and start < end]
