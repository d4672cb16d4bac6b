"""Dynamics, hairpins and tempos, from the directions of a MusicXML part."""

import re
from collections.abc import Iterator
from fractions import Fraction
from operator import itemgetter
from typing import NamedTuple
from xml.etree.ElementTree import Element

from music21.tempo import defaultTempoValues

from syntoniq.importing.music import UNMARKED_LEVEL, Change
from syntoniq.importing.xml_file import decimal

Directions = list[tuple[Fraction, Element]]

_LEVELS = {"pppp": 12, "ppp": 20, "pp": 30, "p": 42, "mp": 53, "mf": 64, "f": 80, "ff": 100}
_LEVELS |= {"fff": 116, "ffff": 127, "fp": 42, "sfp": 42, "sfzp": 42, "sfpp": 30, "pf": 72}
_STRESSES = {"sf", "sfz", "sffz", "fz", "rf", "rfz", "fp", "sfp", "sfzp", "sfpp"}
_SWELL = 14
"""The change of dynamic level over a hairpin that does not lead to a written dynamic."""
_REACH_OF_A_WORD, _LENGTH_OF_A_WORD = 32, 4
_HAIRPIN_WORD = re.compile(r"\b(?:(cresc)|decresc|dim\b|dimin)")
_TEMPO_WORD = re.compile(
    rf"\b(?:{'|'.join(sorted(map(re.escape, defaultTempoValues), key=len, reverse=True))})\b"
)
_UNITS = {"breve": 8, "whole": 4, "half": 2, "quarter": 1, "eighth": 1 / 2, "16th": 1 / 4}


class _Hairpin(NamedTuple):
    start: Fraction
    end: Fraction | None
    """The hairpin's end, or None for a word such as "cresc.", which lasts to the next dynamic."""
    sign: int


def words_of(direction: Element) -> str:
    return " ".join(" ".join(w.text or "" for w in direction.iter("words")).lower().split())


def is_understood(words: str) -> bool:
    return bool(words in _LEVELS or _HAIRPIN_WORD.search(words) or _TEMPO_WORD.search(words))


def stresses(directions: Directions) -> set[Fraction]:
    """Return the times of the sforzandos and like stresses."""
    return {time for time, d in directions if _STRESSES.intersection(_dynamics(d))}


def levels(directions: Directions, length: Fraction) -> list[Change]:
    marked = {
        time: _LEVELS[sign]
        for time, direction in directions
        for sign in _dynamics(direction)
        if sign in _LEVELS
    }
    hairpins = {hairpin.start: hairpin for hairpin in _hairpins(directions)}
    times = sorted(time for time in marked.keys() | hairpins.keys() if time < length)
    changes, level = [], int(UNMARKED_LEVEL)
    for time, following in zip(times, [*times[1:], length], strict=False):
        level = marked.get(time, level)
        if time not in hairpins:
            changes.append(Change.at(time, level))
            continue
        _, stop, sign = hairpins[time]
        goal = marked.get(following, level)
        leads_there = sign * (goal - level) > 0 and following <= (
            time + _REACH_OF_A_WORD if stop is None else stop + 2
        )
        if not leads_there:
            goal = min(max(level + sign * _SWELL, min(_LEVELS.values())), 127)
        end = min(stop or (following if leads_there else time + _LENGTH_OF_A_WORD), following)
        changes.append(Change(time, Fraction(level), end, Fraction(goal)))
        level = goal
    return changes


def tempos(directions: Directions) -> dict[Fraction, Fraction]:
    """Return the tempo in bpm at each time where the directions give one.

    A playback tempo is preferred to a metronome mark, and a metronome mark to a word like
    "Allegro".
    """
    found = [(*tempo, time) for time, d in directions for tempo in _tempos(d) if tempo[1] >= 1]
    found.sort(key=itemgetter(0), reverse=True)
    return {time: bpm for _, bpm, time in reversed(found)}


def _tempos(direction: Element) -> Iterator[tuple[int, Fraction]]:
    if word := _TEMPO_WORD.search(words_of(direction)):
        yield 0, Fraction(defaultTempoValues[word[0]])
    for mark in direction.iter("metronome"):
        unit = _UNITS.get(mark.findtext("beat-unit", "").strip())
        if unit and (
            count := re.search(r"[0-9]{1,4}(\.[0-9]{1,3})?", mark.findtext("per-minute", ""))
        ):
            dotted = 2 - Fraction(1, 2 ** len(mark.findall("beat-unit-dot")[:3]))
            yield 1, Fraction(count[0]) * Fraction(unit) * dotted
    for sound in direction.iter("sound"):
        if (bpm := decimal(sound.get("tempo"))) and bpm < 10_000:
            yield 2, round(bpm, 2)


def _dynamics(direction: Element) -> list[str]:
    signs = [sign for dynamics in direction.iter("dynamics") for sign in dynamics]
    names = [(s.text or "").strip() if s.tag == "other-dynamics" else s.tag for s in signs]
    return [re.sub(r"([pf])\1{4,}", r"\1" * 4, name) for name in [*names, words_of(direction)]]


def _hairpins(directions: Directions) -> Iterator[_Hairpin]:
    opened: dict[str, _Hairpin] = {}
    for time, direction in directions:
        if word := _HAIRPIN_WORD.search(words_of(direction)):
            yield _Hairpin(time, None, 1 if word[1] else -1)
        for wedge in direction.iter("wedge"):
            kind, number = wedge.get("type"), wedge.get("number", "1")
            if kind == "continue":
                continue
            if hairpin := opened.pop(number, None):
                stops = kind == "stop" and time > hairpin.start
                yield hairpin._replace(end=time if stops else None)
            if kind in ("crescendo", "diminuendo"):
                opened[number] = _Hairpin(time, None, 1 if kind == "crescendo" else -1)
    yield from opened.values()
