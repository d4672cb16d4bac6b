"""Changes a Score for practice: transposes it, or makes some parts louder than the rest."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterable
from dataclasses import replace

from syntoniq.score.score import Note, Score, Segment
from syntoniq.text.diagnostics import shortened
from syntoniq.tuning.pitch import Pitch

BACKGROUND = 1 / 3
"""The factor that scales the level of the other parts, when some are featured for practice."""

_CENTS_IN_WORDS = re.compile(r" ?(?:c|¢|cents?)$")
_MOST_OCTAVES = 4


def read_transposition(text: str) -> Pitch:
    """Parses an interval to transpose by, such as `15/16` or `-50c`. Raises `ValueError`."""
    try:
        plain = text.strip().replace("\N{MINUS SIGN}", "-").replace("\N{EN DASH}", "-")
        interval = Pitch(_CENTS_IN_WORDS.sub("c", plain))
    except ValueError:
        raise ValueError(
            f"'{shortened(text)}' is no interval: give a pitch such as 15/16 or ^-1|12, "
            "or cents such as -50c"
        ) from None
    if abs(interval.octaves) > _MOST_OCTAVES:
        raise ValueError(f"'{shortened(text)}' is more than {_MOST_OCTAVES} octaves")
    return interval


def transposed(score: Score, interval: Pitch) -> Score:
    tunings = tuple(
        change._replace(tuning=(t := change.tuning) and t._replace(base=t.base * interval))
        for change in score.tunings
    )
    return replace(with_pitches(score, lambda pitch: pitch * interval), tunings=tunings)


def with_pitches(score: Score, change: Callable[[Pitch], Pitch]) -> Score:
    """The same score with each pitch of its notes changed. Drums stay as they are."""
    return replace(score, notes=tuple(notes_with_pitches(score.notes, change, score.drums)))


def notes_with_pitches(
    notes: Iterable[Note], change: Callable[[Pitch], Pitch], drums: Collection[str]
) -> list[Note]:
    changed: dict[int, Pitch] = {}  # by id, since two names of one pitch are to stay two objects

    def moved(pitch: Pitch) -> Pitch:
        return changed.get(id(pitch)) or changed.setdefault(id(pitch), change(pitch))

    def segment(s: Segment) -> Segment:
        return s._replace(pitch=moved(s.pitch), glide_to=s.glide_to and moved(s.glide_to))

    return [
        note if note.part in drums else note._replace(segments=tuple(map(segment, note.segments)))
        for note in notes
    ]


def featuring(score: Score, parts: Collection[str]) -> Score:
    sounds = dict(score.sounds)
    for part in score.parts:
        if part not in parts:
            sounds[part] = (sound := score.sound(part))._replace(gain=sound.gain * BACKGROUND)
    return replace(score, sounds=sounds)
