"""Writes a phrase that was played on the keys as note lines to add to a score's blocks."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple, TypeVar

from syntoniq.capturing.naming import namings
from syntoniq.capturing.phrase import TimedNote, voices_of
from syntoniq.instruments.catalog import KIT
from syntoniq.instruments.drums import DRUM_KEYS, DRUM_PITCHES, key_of, synthesized_drum
from syntoniq.score.score import DEFAULT_VELOCITY
from syntoniq.stq.reading import Reading
from syntoniq.stq.tunings import Takes, Tuned
from syntoniq.writing.chords import Voice, with_chords
from syntoniq.writing.words import Word, WrittenNote, note_line, words_between

_Note = TypeVar("_Note", TimedNote, WrittenNote)


class BlockTime(NamedTuple):
    """The time that one score block covers."""

    bar_lines: list[Fraction]
    """The beats at which the block starts, has each bar line, and ends."""
    offset: int
    """The offset in the score's text at which the block starts."""


class Addition(NamedTuple):
    directives: str
    lines: list[str]


def additions(
    reading: Reading, stretches: Sequence[BlockTime], notes: Sequence[TimedNote], part: str
) -> Iterator[Addition]:
    """The directives and note lines to add to each score block, so that `part` plays `notes`.

    The notes go in voices that the part does not have yet.
    """
    first = _free_number(reading, part)
    for stretch, (directives, voices) in zip(
        stretches, _written(reading, stretches, notes, part), strict=True
    ):
        bars, lines = list(pairwise(stretch.bar_lines)), []
        sounding = [(n, voice) for n, voice in enumerate(voices, first) if _within(voice, stretch)]
        for number, voice in sounding or [(first, [])]:
            words = (words_between(voice, *bar) for bar in bars)
            lines.append(note_line(part, number, words, restate=True))
        yield Addition(directives, lines)


def loop_addition(
    reading: Reading, one_pass: BlockTime, notes: Sequence[TimedNote], part: str
) -> Addition:
    """The directives and `loop` lines with which `part` plays `notes` over and over.

    `one_pass` begins during the phrase, or with it. What was played before then comes at its end.
    """
    length = one_pass.bar_lines[-1] - one_pass.bar_lines[0]
    wrap = (start := min(note.start for note in notes)) + length
    [(directives, voices)] = _written(
        reading, [BlockTime([start, wrap], one_pass.offset)], notes, part
    )

    def bars(voice: Voice) -> Iterator[list[Word]]:
        for first, last in pairwise(one_pass.bar_lines):
            again = words_between(voice, max(first, wrap) - length, last - length)
            yield [*words_between(voice, first, min(last, wrap)), *again]

    numbered = enumerate(voices, _free_number(reading, part))
    lines = [note_line(part, n, bars(voice), restate=True, loop=True) for n, voice in numbered]
    return Addition(directives, lines)


def _free_number(reading: Reading, part: str) -> int:
    """A note number above that of each line of the part, even one that is commented out."""
    blocks = (step for step in reading.steps if isinstance(step, list))
    taken = [line.number for block in blocks for line in block if line.part == part]
    text = reading.reporter.report.source.text
    taken += map(int, re.findall(rf";[;\s]*+\[{part}\.([0-9]{{1,9}})\]", text))
    return max((number for number in taken if number is not None), default=-1) + 1


def _written(
    reading: Reading, stretches: Sequence[BlockTime], notes: Sequence[TimedNote], part: str
) -> Iterator[tuple[str, list[Voice]]]:
    """For each block: its directives, and the voices with the names that their notes have there."""
    tuned, kit = reading.tunings.of(part), ""
    is_new = part not in reading.blocks.parts and tuned.takes is Takes.PITCHES
    if is_new and all(note.tone.on_kit for note in notes):
        tuned = Tuned(tuned.gamut, tuned.base, takes=Takes.DRUMS)
        kit = f'instrument(name="{KIT.name}" part={part})'
    if is_kit := tuned.takes is not Takes.PITCHES:
        notes = _as_hits(notes, tuned, stretches[-1].bar_lines[-1])
    drums = {pitch: name for name, pitch in tuned.drums.items()}
    voices = with_chords([[_unnamed(n, is_drum=is_kit) for n in own] for own in voices_of(notes)])
    pitched = [note for note in notes if note.tone.pitch not in drums]
    blocks = [(s.offset, [note.tone for note in _within(pitched, s)]) for s in stretches]
    for stretch, naming in zip(stretches, namings(reading, blocks, part), strict=True):
        names = {pitch.canonical(): name for pitch, name in (naming.names | drums).items()}
        named = [[_named(note, names) for note in _within(voice, stretch)] for voice in voices]
        yield "\n".join(filter(None, [kit, naming.directives])), named
        kit = ""


def _unnamed(note: TimedNote, *, is_drum: bool) -> WrittenNote:
    """A note with its pitch in place of its name, which may differ from block to block."""
    start, end, tone = note
    accent = f"v{tone.velocity}" * (tone.velocity != DEFAULT_VELOCITY)
    return WrittenNote(start, end, tone.pitch.canonical(), note.height, accent, is_drum=is_drum)


def _named(note: WrittenNote, names: dict[str, str]) -> WrittenNote:
    return note._replace(name=names[note.name], others=tuple(_named(n, names) for n in note.others))


def _as_hits(notes: Sequence[TimedNote], kit: Tuned, end: Fraction) -> list[TimedNote]:
    """The notes with their drums' pitches. Each lasts until the next, since a drum rings out."""
    last = min(Fraction(math.ceil(max(note.end for note in notes))), end)
    following = dict(pairwise([*sorted({note.start for note in notes}), last]))
    hits = []
    for start, _, tone in notes:
        drum = synthesized_drum(key := key_of(tone.pitch))
        if kit.takes is Takes.DRUMS or (DRUM_KEYS[drum] == key and drum in kit.drums):
            tone = tone._replace(pitch=DRUM_PITCHES[drum])
        hits.append(TimedNote(start, following[start], tone))
    return hits


def _within(notes: Sequence[_Note], stretch: BlockTime) -> list[_Note]:
    start, end = stretch.bar_lines[0], stretch.bar_lines[-1]
    return [note for note in notes if note.start < end and note.end > start]
