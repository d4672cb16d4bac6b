"""Writing a voice as a note line, and the directives that give it its tuning."""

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
    accent: str = ""
    dots: int = 0
    tied: bool = False
    glides: bool = False


def words_between(voice: Sequence[WrittenNote], start: Fraction, end: Fraction) -> Iterator[Word]:
    """The notes and rests that fill one bar of a voice. A note that runs past the bar is tied."""
    now, index = start, bisect_right(voice, start, key=attrgetter("end"))
    while now < end and index < len(voice) and (note := voice[index]).start < end:
        if note.start > now:
            yield note.start - now, REST
            now = note.start
        goes_on, begins = note.end > end, note.start == now
        stop = end if goes_on else note.end
        tie = "~" * (note.tied or (goes_on and not note.glides))
        modifiers = note.accent * begins + "&" * note.glides + (tie or "." * note.dots)
        # Written again, a note would start its glide again.
        word = "~" if note.glides and not begins else f"{note.name}:{modifiers}".rstrip(":")
        yield stop - now, word
        now, index = stop, index + 1
    if now < end:
        yield end - now, REST


def note_line(
    part: str, number: int, bars: Iterable[Iterable[Word]], *, restate: bool = False
) -> str:
    """Writes one voice's bars as a note line of a score.

    A note's length is written only when it changes, or with `restate` also at the start of each
    bar.
    """
    written, last = [f"[{part}.{number}]"], None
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
