"""Making a score's chords pure, one after another, with its held notes moving little."""

from __future__ import annotations

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

from syntoniq.intonation.pure_chord import Group, Member, groups_of
from syntoniq.score.region import with_finer_ticks
from syntoniq.score.score import Note, Purity, PurityChange, Score, Segment
from syntoniq.score.tempo import TempoMap
from syntoniq.tuning.pitch import Pitch

GLIDE_SECONDS = 0.015
"""How long a held note takes to move."""
GLIDE_BEATS = Fraction(1, 64)
"""The longest that a tick may be, so that a glide can be that short."""


class _Tone:
    """A stretch of a note at one written pitch: a written note, with those that are tied to it."""

    __slots__ = ("first", "is_rigid", "kind", "moves", "pitch", "segments")

    def __init__(self, segment: Segment, kind: int, is_rigid: bool) -> None:
        self.segments, self.kind, self.is_rigid = [segment], kind, is_rigid
        self.first = segment.pitch
        self.pitch: Pitch | None = None
        self.moves: list[tuple[int, int, Pitch]] = []
        """The start, the end and the target of each glide."""


class _Kinds:
    """Numbers the members of chords, so that a chord that comes again is known at a glance."""

    def __init__(self) -> None:
        self.members: list[Member] = []
        self._numbers: dict[tuple[int, Purity], int] = {}

    def number(self, pitch: Pitch, purity: Purity) -> int:
        if (key := (id(pitch), purity)) not in self._numbers:
            self._numbers[key] = len(self.members)
            self.members.append(Member(pitch, *purity))
        return self._numbers[key]


_FIXED = Purity(0)
_EVERYWHERE = [PurityChange(0, None, Purity())]


def with_pure_chords(score: Score, settings: Sequence[PurityChange] = _EVERYWHERE) -> Score:
    """The same score with its chords made pure. By default that is all of them."""
    finer = with_finer_ticks(replace(score, notes=()), [GLIDE_BEATS])
    scale, kinds = finer.ticks_per_beat // score.ticks_per_beat, _Kinds()
    tones = list(_tones(score, settings, kinds))
    _tune(tones, kinds, finer, scale)
    new, notes = tuple.__new__, []
    for note, own in zip(score.notes, tones, strict=True):
        segments = tuple([segment for tone in own for segment in _segments(tone, scale)])
        times = note.start * scale, note.end * scale
        notes.append(new(Note, (*times, *note[2:5], segments, note.depth)))
    purities = tuple(change._replace(start=change.start * scale) for change in settings)
    return replace(finer, notes=tuple(notes), purities=purities, as_written=score)


def _tones(score: Score, settings: Sequence[PurityChange], kinds: _Kinds) -> Iterator[list[_Tone]]:
    """The tones of each note."""
    changes: dict[str | None, list[tuple[int, Purity | None]]] = defaultdict(list)
    for tick, part, purity in settings:
        changes[part].append((tick, purity))
    ticks, known = sorted({tick for tick, _, _ in settings}), dict[tuple[str, int], Purity]()

    def purity_at(tick: int, part: str) -> Purity:
        if (key := (part, bisect_right(ticks, tick))) not in known:
            latest = ([p for at, p in changes[who] if at <= tick][-1:] for who in (part, None))
            found = next((each[0] for each in latest if each and each[0]), _FIXED)
            known[key] = found if found.within else _FIXED
        return known[key]

    # An instrument with fields is told its pitch once, so a move would be a new strike.
    rigid = {part for part in score.parts if score.fields_of(part)} if score.csound_fields else ()
    for note in score.notes:
        own: list[_Tone] = []
        glides = len(note.segments) > 1 and any(segment.glide_to for segment in note.segments)
        for segment in note.segments:
            if own and not glides and own[-1].first == segment.pitch:
                own[-1].segments.append(segment)
            else:
                purity = _FIXED if glides else purity_at(segment.start, note.part)
                kind = -1 if segment.glide_to else kinds.number(segment.pitch, purity)
                own.append(_Tone(segment, kind, note.part in rigid))
        yield own


def _tune(tones: list[list[_Tone]], kinds: _Kinds, finer: Score, scale: int) -> None:
    """Give each tone its first pitch and its moves."""
    starting: dict[int, list[_Tone]] = defaultdict(list)
    for own in tones:
        for tone in own:
            if tone.kind >= 0:
                starting[tone.segments[0].start].append(tone)
                starting.setdefault(tone.segments[-1].end, [])
    known: dict[tuple[int, ...], tuple[list[Group], bool]] = {}
    tempo, per_beat, ticks = TempoMap(finer), finer.ticks_per_beat, sorted(starting)
    sounding: list[_Tone] = []
    before, was_consonant = 0, True
    for tick, following in pairwise(ticks):
        sounding = [tone for tone in sounding if tone.segments[-1].end > tick] + starting[tick]
        sounding.sort(key=_kind)
        if (chord := tuple(map(_kind, sounding))) not in known:
            known[chord] = groups_of([kinds.members[kind] for kind in chord])
        groups, is_consonant = known[chord]
        held = [tone.pitch for tone in sounding]
        for group in groups:
            for place, pitch in zip(group.places, group.tuned(held), strict=True):
                tone, now = sounding[place], held[place]
                if now is None:
                    tone.first = tone.pitch = pitch
                    if tone.is_rigid:
                        tone.kind = kinds.number(pitch, _FIXED)
                elif now is not pitch and now != pitch:
                    # The glide is out of tune, so it goes where a dissonance hides it, if one does.
                    early, at = is_consonant and not was_consonant, tick * scale
                    room = (tick - before if early else following - tick) * scale // 2
                    wanted = round(GLIDE_SECONDS * tempo.bpm(at / per_beat) / 60 * per_beat)
                    length = min(max(wanted, 1), room)
                    tone.moves.append(
                        (at - length, at, pitch) if early else (at, at + length, pitch)
                    )
                    tone.pitch = pitch
        before, was_consonant = tick, is_consonant


def _kind(tone: _Tone) -> int:
    return tone.kind


def _segments(tone: _Tone, scale: int) -> list[Segment]:
    """A tone's written segments at its tuned pitches, cut where it glides."""
    pitch, written, new = tone.first, tone.segments, tuple.__new__
    if not tone.moves:
        return [new(Segment, (s[0] * scale, s[1] * scale, pitch, *s[3:])) for s in written]
    starts = [segment.start * scale for segment in written]
    cuts = {at for at in starts if not any(start < at < end for start, end, _ in tone.moves)}
    cuts.update(at for start, end, _ in tone.moves for at in (start, end))
    glides = {start: target for start, end, target in tone.moves if start < end}
    arrivals, found = {end: target for _, end, target in tone.moves}, []
    for start, end in pairwise(sorted({*cuts, written[-1].end * scale})):
        pitch, source = arrivals.get(start, pitch), written[bisect_right(starts, start) - 1]
        found.append(Segment(start, end, pitch, glides.get(start), source.span, source.text))
    return found
