"""Writing a voice as a note line, and the directives that give it its tuning."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from operator import attrgetter
from typing import NamedTuple

REST = "~"

Word = tuple[Fraction, str]
"""One note or rest of a note line: its length, and its text with any modifiers."""


class WrittenNote(NamedTuple):
    """A note of one pitch, ready to be written as text: its times, its name and its modifiers."""

    start: Fraction
    end: Fraction
    name: str
    height: float
    """The note's pitch as a number, by which a chord is put in order."""
    accent: str = ""
    """How hard the note is struck, as a score writes it: ">", "^", "v90" or nothing."""
    dots: int = 0
    tied: bool = False
    glides: bool = False
    fermata: bool = False
    is_drum: bool = False
    others: tuple[WrittenNote, ...] = ()
    """The other notes of its chord. One that starts earlier or ends later is tied."""

    @property
    def notes(self) -> tuple[WrittenNote, ...]:
        return self._replace(others=()) if self.others else self, *self.others


def words_between(voice: Sequence[WrittenNote], start: Fraction, end: Fraction) -> Iterator[Word]:
    """The notes and rests that fill one bar of a voice. A note that runs past the bar is tied."""
    now, index = start, bisect_right(voice, start, key=attrgetter("end"))
    if index < len(voice) and voice[index].is_drum and voice[index].start < start:
        index += 1  # a drum has no tie
    while now < end and index < len(voice) and (note := voice[index]).start < end:
        if note.start > now:
            yield note.start - now, REST
            now = note.start
        stop = min(note.end, end)
        # Written again, a note would start its glide again.
        if note.glides and note.start < now:
            yield stop - now, REST
        else:
            rising = sorted(note.notes, key=attrgetter("height"))
            yield stop - now, chord_word([(n.name, _modifiers(n, now, stop)) for n in rising])
        now, index = stop, index + 1
    if now < end:
        yield end - now, REST


def _modifiers(note: WrittenNote, start: Fraction, end: Fraction) -> str:
    """The modifiers of the piece of a note that is written between two times."""
    goes_on, accent = note.end > end, note.accent * (note.start == start)
    tie = "~" * (note.tied or (goes_on and not note.glides and not note.is_drum))
    signs = "&" * note.glides + (tie or "." * note.dots)
    pieces = [accent, signs] if accent.startswith("v") else [accent + signs]
    return "".join(f":{piece}" for piece in [*pieces, "f" * (note.fermata and not tie)] if piece)


def chord_word(notes: Sequence[tuple[str, str]]) -> str:
    """Writes names and their modifiers as one note or chord. What all end in follows the chord."""
    if len(notes) == 1:
        return "".join(notes[0])
    own, shared = [modifiers for _, modifiers in notes], ""
    while own[0] and len({modifiers.rpartition(":")[2] for modifiers in own}) == 1:
        last = own[0][own[0].rindex(":") :]
        own, shared = [modifiers.removesuffix(last) for modifiers in own], last + shared
    return f"<{' '.join(name + m for (name, _), m in zip(notes, own, strict=True))}>{shared}"


def note_line(
    part: str,
    number: int,
    bars: Iterable[Iterable[Word]],
    *,
    restate: bool = False,
    loop: bool = False,
) -> str:
    """Writes one voice's bars as a note line of a score.

    A note's length is written only when it changes, or with `restate` also at the start of each
    bar.
    """
    written, last = [f"[{part}.{number}]" + " loop" * loop], None
    for bar in bars:
        last = None if restate else last
        for length, word in bar:
            written.append(word if length == last else f"{length}:{word}")
            last = length
        written.append("|")
    return " ".join(written[:-1])


def tuning_directives(scale: str, base: str, part: str | None = None) -> str:
    of_part = f" part={part}" if part else ""
    return f"use_scale(scale={quoted(scale)}{of_part}) set_base_pitch(absolute={base}{of_part})"


def quoted(text: str) -> str:
    return '"' + re.sub(r'["\\]', r"\\\g<0>", text) + '"'
