"""Retunes a score so that each chord is pure, moving held notes as little as it can."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from fractions import Fraction
from itertools import groupby, pairwise
from operator import attrgetter, itemgetter

from syntoniq.intonation.pure_chord import Group, Member, Tuned, groups_of
from syntoniq.score.region import with_finer_ticks
from syntoniq.score.score import Note, Purity, PurityChange, Score, Segment
from syntoniq.score.tempo import TempoMap
from syntoniq.tuning.pitch import Pitch

GLIDE_SECONDS = 0.015
"""How long a held note takes to glide to its pitch in the next chord."""
GLIDE_BEATS = Fraction(1, 64)
"""The longest tick, in beats, of a retuned score. Ticks must be short enough for its glides."""


_SAME_OCTAVES = 1e-11
_FIXED = Purity(0)
_EVERYWHERE = [PurityChange(0, None, Purity())]


class _Name(dict[Tuned, Pitch]):
    """One written pitch, and a cache of the pitches to which pure chords have retuned it.

    The keys are retunings of its pitch class, and each value is that retuning in this pitch's
    octave.
    """

    def __init__(self, written: Pitch, bit: int, octaves_up: int) -> None:
        self.written, self._octaves_up = written, octaves_up
        self.bit = bit
        """A one-bit mask for the pitch class. A chord is identified by the sum of its masks."""

    def __missing__(self, tuned: Tuned) -> Pitch:
        pitch = tuned.pitch(self._octaves_up)
        # No other name may get the same object, since the cue sheet tells names apart by that.
        return self.setdefault(tuned, copy(pitch) if pitch is tuned.anchor else pitch)


class _Classes:
    """A score's pitch classes. Octaves are always pure, so a chord is tuned class by class."""

    def __init__(self) -> None:
        self.members: dict[int, Member] = {}
        self.names: dict[tuple[int, int], _Name] = {}
        """A cache of retunings for each written pitch, keyed by `(id(pitch), id(purity))`."""
        self._bits: dict[tuple[float, Purity], int] = {}

    def add(self, pitch: Pitch, purity: Purity) -> _Name:
        key = round(pitch.octaves % 1, 10) % 1, purity
        bit = self._bits.setdefault(key, 1 << len(self._bits))
        first = self.members.setdefault(bit, Member(pitch, *purity)).pitch
        name = _Name(pitch, bit, round(pitch.octaves - first.octaves))
        return self.names.setdefault((id(pitch), id(purity)), name)


class _Tone:
    """A stretch of a note at one written pitch: a written note, with those that are tied to it."""

    __slots__ = ("end", "first", "moves", "name", "segments", "tuned")

    def __init__(self, segments: Sequence[Segment], name: _Name) -> None:
        self.segments, self.name, self.end = segments, name, segments[-1].end
        self.first = name.written
        self.tuned: Tuned | None = None
        self.moves: tuple[tuple[int, int, Pitch], ...] = ()
        """The tone's glides to new tunings, each as (start tick, end tick, target pitch)."""


def with_pure_chords(score: Score, settings: Sequence[PurityChange] = _EVERYWHERE) -> Score:
    """A copy of the score with its chords retuned to pure intervals.

    `settings` say where, and how far, notes may be retuned. By default every chord is made pure.
    """
    finer = with_finer_ticks(replace(score, notes=()), [GLIDE_BEATS])
    scale, classes = finer.ticks_per_beat // score.ticks_per_beat, _Classes()
    starting: dict[int, list[_Tone]] = defaultdict(list)
    tones = _tones(score, settings, classes, starting)
    # An instrument with fields is told its pitch once, so a move would be a new strike.
    parts = [part for part in score.parts if score.fields_of(part)] if score.csound_fields else []
    rigid = {
        t for note, own in zip(score.notes, tones, strict=True) if note.part in parts for t in own
    }
    _tune(starting, classes, rigid, finer, scale)
    new, notes = tuple.__new__, []
    for (start, end, part, number, attributes, written, depth), own in zip(
        score.notes, tones, strict=True
    ):
        start, end = start * scale, end * scale
        if len(written) == 1 and not own[0].moves:  # as most are
            segments: object = (new(Segment, (start, end, own[0].first, *written[0][3:])),)
        else:
            segments = tuple([segment for tone in own for segment in _segments(tone, scale)])
        notes.append(new(Note, (start, end, part, number, attributes, segments, depth)))
    purities = tuple(change._replace(start=change.start * scale) for change in settings)
    return replace(finer, notes=tuple(notes), purities=purities, as_written=score)


def _tones(
    score: Score,
    settings: Sequence[PurityChange],
    classes: _Classes,
    starting: dict[int, list[_Tone]],
) -> list[list[_Tone]]:
    """Splits each of the score's notes into `_Tone`s, one for each stretch at one written pitch.

    Each tone that is no glide or drum is also added to `starting`, under its first tick.
    """
    waiting, in_force = sorted(settings, key=itemgetter(0))[::-1], dict[str | None, Purity | None]()
    found, names, drums = [], classes.names, score.drums
    for start, _, part, _, _, segments, _ in score.notes:
        while waiting and waiting[-1].start <= start:
            _, whose, in_force[whose] = waiting.pop()
        purity = in_force.get(part) or in_force.get(None) or _FIXED
        runs: list[Sequence[Segment]] = [segments]
        if len(segments) > 1:
            if any(segment.glide_to for segment in segments):
                purity, runs = _FIXED, [[segment] for segment in segments]
            else:
                runs = [list(run) for _, run in groupby(segments, key=attrgetter("pitch"))]
        own = []
        for run in runs:
            first, _, pitch, glide_to, _, _ = run[0]
            name = names.get((id(pitch), id(purity)))
            own.append(tone := _Tone(run, classes.add(pitch, purity) if name is None else name))
            if glide_to is None and part not in drums:
                starting[first].append(tone)
        found.append(own)
    return found


def _tune(
    starting: dict[int, list[_Tone]], classes: _Classes, rigid: set[_Tone], finer: Score, scale: int
) -> None:
    """Tune the chords in order, setting each tone's first pitch and its glides to later ones."""
    ticks = sorted({*starting, *(tone.end for tones in starting.values() for tone in tones)})
    window = finer.endless.window if finer.endless else 0
    if window and ticks:
        last = min(ticks[-1], finer.length // scale)
        ticks = sorted({*ticks, *range(-(-ticks[0] // window) * window, last, window)})
    known: dict[int, tuple[list[int], list[Group], bool]] = {}
    answers: dict[object, dict[int, Tuned]] = {}
    shared: dict[tuple[int, float], Tuned] = {}
    tempo, per_beat = TempoMap(finer), finer.ticks_per_beat
    sounding: list[_Tone] = []
    before, was_consonant = 0, True
    for tick, following in pairwise(ticks):
        kept = [tone for tone in sounding if tone.end > tick]
        sounding, held = kept + starting[tick], {tone.name.bit: tone.tuned for tone in kept}
        if window and not tick % window:
            held = {}  # so that each window of an endless score can be tuned by itself
        if (chord := sum(bits := {tone.name.bit for tone in sounding})) not in known:
            order = sorted(bits, key=lambda bit: classes.members[bit].pitch.octaves % 1)
            known[chord] = order, *groups_of([classes.members[bit] for bit in order])
        order, groups, is_consonant = known[chord]
        now = tuple(map(held.get, order))
        if (tuned := answers.get((chord, now))) is None:
            tuned = answers[chord, now] = {
                order[place]: shared.setdefault((order[place], round(pitch.octaves, 11)), pitch)
                for group in groups
                for place, pitch in zip(group.places, group.tuned(now), strict=True)
            }
        for tone in starting[tick]:
            tone.tuned = tuned[tone.name.bit]
            tone.first = tone.name[tone.tuned]
            if rigid and tone in rigid:
                tone.name = classes.add(tone.first, _FIXED)
                anchor = classes.members[tone.name.bit].pitch
                tone.tuned = shared.setdefault(
                    (tone.name.bit, round(anchor.octaves, 11)), Tuned(anchor)
                )
        for tone in kept:
            if (
                (new := tuned[tone.name.bit]) is not tone.tuned
                and tone.tuned
                and abs(new.octaves - tone.tuned.octaves) > _SAME_OCTAVES
            ):
                # The glide is out of tune, so it goes where a dissonance hides it, if one does.
                early, at = is_consonant and not was_consonant, tick * scale
                room = (tick - before if early else following - tick) * scale // 4
                wanted = round(GLIDE_SECONDS * tempo.bpm(at / per_beat) / 60 * per_beat)
                length = min(max(wanted, 1), room)
                start, tone.tuned = at - length * early, new
                tone.moves += ((start, start + length, tone.name[new]),)
        before, was_consonant = tick, is_consonant


def _segments(tone: _Tone, scale: int) -> list[Segment]:
    """Makes the segments that play a held note at its pure pitches, with glides between them."""
    pitch, moves, found = tone.first, list(tone.moves[::-1]), []
    at, new = tone.segments[0].start * scale, tuple.__new__
    for _, last, _, glide_to, span, text in tone.segments:
        while at < last * scale:
            end, target = min(moves[-1][0], last * scale) if moves else last * scale, glide_to
            if end == at:
                _, end, target = moves.pop()
            if end > at:
                found.append(new(Segment, (at, end, pitch, target, span, text)))
            at, pitch = end, target or pitch
    return found
