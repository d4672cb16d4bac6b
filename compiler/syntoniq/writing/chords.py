"""Gathers the notes of several voices into chords, each of which is written on one line."""

from bisect import bisect_left
from fractions import Fraction
from itertools import pairwise
from operator import attrgetter

from syntoniq.writing.words import WrittenNote

_START = attrgetter("start")

Voice = list[WrittenNote]


def with_chords(voices: list[Voice]) -> list[Voice]:
    """The same notes, with those that start and end together as a chord in the busiest voice.

    A note that lasts exactly through a run of chords is tied through them. A note that bends stays
    by itself, and a voice with no notes left is dropped.
    """
    gathered: list[Voice] = [[] for _ in voices]
    places: dict[tuple[Fraction, Fraction], tuple[Voice, int]] = {}
    for voice, own in sorted(zip(voices, gathered, strict=True), key=lambda pair: -len(pair[0])):
        for index, note in enumerate(voice):
            if not _bends(voice, index):
                home, at = places.setdefault((note.start, note.end), (own, len(own)))
                if home is not own:
                    home[at] = home[at]._replace(others=(*home[at].others, note))
                    continue
            own.append(note)
    hosts = [voice for voice in gathered if any(note.others for note in voice)]
    for voice in gathered:
        voice[:] = [
            note
            for index, note in enumerate(voice)
            if _bends(voice, index)
            or not any(_tie_through(host, note) for host in hosts if host is not voice)
        ]
    return [voice for voice in gathered if voice]


def _bends(voice: Voice, index: int) -> bool:
    return any(note.tied or note.glides for note in voice[max(index - 1, 0) : index + 1])


def _tie_through(voice: Voice, held: WrittenNote) -> bool:
    """Adds a note or chord to each of the voice's chords under it, if they fill its time."""
    first, last = (bisect_left(voice, time, key=_START) for time in (held.start, held.end))
    run, notes = voice[first:last], held.notes
    fits = (
        run
        and (run[0].start, run[-1].end) == (held.start, held.end)
        and all(chord.others for chord in run)
        and all(one.end == other.start for one, other in pairwise(run))
        and not any(n.dots or n.fermata or n[:2] != held[:2] for n in notes)
        # A tie finds its note by pitch.
        and not any(
            n.name == other.name or n.height == other.height
            for chord in run
            for other in chord.notes
            for n in notes
        )
    )
    if fits:
        voice[first:last] = [chord._replace(others=(*chord.others, *notes)) for chord in run]
    return bool(fits)
