"""Compares the loops of two versions of a score that has no end."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from syntoniq.csound.cue_sheet import CueSheet
from syntoniq.score.layers import Figure, Layer, Turn
from syntoniq.score.score import Score
from syntoniq.text.numbers import counted

_MOST_LOOPS = 4
_HEARD = ("beat", "end_beat", "value", "target", "velocity", "strikes")


class _WrittenNote(NamedTuple):
    """One note of a loop. The summary names each field but the first, if it changes."""

    name: str
    rhythm: object
    turns: object
    tuning: object
    velocity: object
    chance: object
    articulation: object


def loop_changes(old: Score | None, new: Score | None) -> list[str]:
    """What changes in the loops, such as "arp: 1 note added". None is a score with an end."""
    if not old or not new:
        return [] if old is new else ["now has no end" if new else "now has an end"]
    was, now = _loops(old), _loops(new)
    voices = dict.fromkeys([*now, *was])
    lines = Counter(part for part, _ in voices)
    said = []
    for voice in voices:
        if voice in was and voice in now:
            change = ", ".join(_edits(was[voice], now[voice]))
        else:
            change = "loop added" if voice in now else "loop dropped"
        if change:
            part, number = voice
            said.append(f"{part if lines[part] == 1 else f'{part}.{number}'}: {change}")
    if len(said) > _MOST_LOOPS:
        said[_MOST_LOOPS - 1 :] = [f"{len(said) - _MOST_LOOPS + 1} more loops changed"]
    return said + ["strum changed"] * (_strums(old) != _strums(new))


def rows_lacking(sheet: CueSheet, other: CueSheet, shift: float) -> list[int]:
    """The rows of the notes of `sheet` that `other` does not play `shift` beats later."""
    theirs = {note for _, note in _heard(other, -shift)}
    return [row for row, note in _heard(sheet, 0) if note not in theirs]


def _heard(sheet: CueSheet, shift: float) -> Iterator[tuple[int, object]]:
    cues = zip(*map(sheet.cues.column, ("lane", *_HEARD)), strict=True)
    for row, (lane, beat, end, *sound) in enumerate(cues):
        part, number, _ = sheet.lanes[int(lane)]
        if number is not None:
            yield row, (part, *(round(n, 6) for n in (beat + shift, end + shift, *sound)))


def _strums(score: Score) -> dict[str | None, Fraction | None]:
    assert score.endless
    return {part: score.beat(s.gap) if s else None for _, part, s in score.endless.strums}


def _loops(score: Score) -> dict[tuple[str, int], list[_WrittenNote]]:
    assert score.endless
    return {
        (layer.part, layer.numbers[0]): list(_notes(layer, score)) for layer in score.endless.layers
    }


def _notes(layer: Layer, score: Score) -> Iterator[_WrittenNote]:
    assert score.endless
    phase = (score.endless.start - layer.origin) % layer.period
    for start, end, figure in layer.steps:
        rhythm = tuple(map(score.beat, (start, end, layer.length, phase)))
        for index, turns in _heads(figure, ()):
            name, modifiers, *_ = layer.heads[index]
            own, pitch = modifiers.attributes, layer.pitches[-1][1][index]
            chance, rest = own.chance and own.chance.percent, modifiers[1:]
            yield _WrittenNote(name, rhythm, turns, pitch, own.velocity, chance, rest)


def _heads(figure: Figure, turns: tuple[int, ...]) -> Iterator[tuple[int, tuple[int, ...]]]:
    """The index of each head, with its place in each turn around it and that turn's size."""
    if isinstance(figure, Turn):
        for place, option in enumerate(figure.options):
            yield from _heads(option, (*turns, place, len(figure.options)))
    else:
        yield from ((index, turns) for index in figure)


def _edits(old: list[_WrittenNote], new: list[_WrittenNote]) -> Iterator[str]:
    aspects = _WrittenNote._fields[1:]
    if len(old) == len(new):
        pairs = list(zip(old, new, strict=True))
        kept = [(was, now) for was, now in pairs if was.name == now.name]
        gone = come = len(pairs) - len(kept)
        differing = [a for a in aspects if any(getattr(x, a) != getattr(y, a) for x, y in kept)]
    else:
        # A note that is put in or taken out moves the others, so their places are not compared.
        same = _shared(old, new, "name")
        gone, come = len(old) - same, len(new) - same
        differing = [aspect for aspect in aspects[2:] if _shared(old, new, aspect) < same]
    changed = min(gone, come)
    counts = {"changed": changed, "added": come - changed, "removed": gone - changed}
    yield from (f"{counted(count, 'note')} {verb}" for verb, count in counts.items() if count)
    yield from (f"{aspect} changed" for aspect in differing)


def _shared(old: list[_WrittenNote], new: list[_WrittenNote], aspect: str) -> int:
    """How many notes have the same name and `aspect` in both versions."""
    was, now = (Counter((n.name, getattr(n, aspect)) for n in notes) for notes in (old, new))
    return (was & now).total()
