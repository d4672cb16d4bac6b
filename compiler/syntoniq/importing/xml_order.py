"""The order in which a MusicXML score's bars are played: repeats, endings and jumps."""

import re
from collections import Counter
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import groupby, pairwise
from xml.etree.ElementTree import Element

from syntoniq.importing import ImportingError
from syntoniq.importing.music import check_size
from syntoniq.importing.xml_directions import words_of
from syntoniq.importing.xml_file import decimal

_WORDS = {
    "dacapo": re.compile(r"\bd\. ?c\b|\bda capo\b"),
    "dalsegno": re.compile(r"\bd\. ?s\b|\bdal segno\b"),
    "tocoda": re.compile(r"^(?:to|al) coda\b"),
    "coda": re.compile(r"^coda\W*$"),
    "fine": re.compile(r"^fine\W*$"),
}
_MOST_TIMES = 500
_JUMPS = (*_WORDS, "segno")


@dataclass
class Signs:
    """The repeat signs, endings and jumps of one bar, from all the parts."""

    opens: bool = False
    times: int = 0
    """How many times the repeat that ends at this bar is played, or 0 if none ends here."""
    bracket: frozenset[int] = frozenset()
    """The passes on which an ending that starts at this bar is played: {1} for a first ending."""
    bracket_ends: bool = False
    jumps: dict[str, str] = field(default_factory=dict)
    """The bar's jump signs, mapping a <sound> attribute such as "tocoda" to its target's name."""
    late_coda: bool = False
    has_metre: bool = False
    is_final: bool = False

    def read(self, measure: Element, directions: list[tuple[Fraction, Element]]) -> None:
        self.has_metre |= measure.find("attributes/time") is not None
        self.is_final |= measure.find("barline[bar-style='light-heavy']") is not None
        for repeat in measure.iterfind("barline/repeat"):
            if repeat.get("direction") == "forward":
                self.opens = True
            else:
                self.times = max(int(decimal(repeat.get("times")) or 2), 1)
        if self.times > _MOST_TIMES:
            raise ImportingError(f"a repeat is played more than the limit of {_MOST_TIMES} times")
        for ending in measure.iterfind("barline/ending"):
            if ending.get("type") == "start":
                self.bracket = _passes(ending.get("number", "")) or _passes(ending.text or "")
            else:
                self.bracket_ends = True
        barlines = [(Fraction(b.get("location") != "left"), b) for b in measure.iterfind("barline")]
        for time, direction in (*directions, *barlines):
            said = {
                jump: name
                for sound in direction.iter("sound")
                for jump, name in sound.attrib.items()
                if jump in _JUMPS and name != "no"
            }
            self.jumps |= said
            for jump in [] if said else _printed(direction):
                self.jumps.setdefault(jump, "")
                self.late_coda |= jump == "coda" and time > 0
            self.opens |= any(s.get("forward-repeat") == "yes" for s in direction.iter("sound"))


def is_jump(words: str) -> bool:
    return any(pattern.search(words) for pattern in _WORDS.values())


def playing_order(bars: list[Signs], left_out: Counter[str]) -> list[int]:
    """Return the bars' indexes in playing order.

    After a D.C. or D.S., repeat signs are ignored until the music has passed the bar of that jump,
    or has gone to the coda.
    """
    _tell_codas_apart(bars)
    _mend(bars)
    endings, movements = _endings(bars), _movements(bars)
    order: list[int] = []
    taken: set[int] = set()
    index, start, turn, steps, jumped_from = 0, 0, 1, 0, -1
    while index < len(bars):
        steps += 1
        check_size(bars=max(len(order), steps // 10))
        bar, (passes, last), returning = bars[index], endings[index], index <= jumped_from
        if passes and index != start and (last if returning else turn) not in passes:
            index += 1
            continue
        after_endings = index and endings[index - 1][0] and not passes
        if index != start and (bar.opens or after_endings or movements[index] == index):
            start, turn = index, 1
        order.append(index)
        if bar.times and not returning and turn < max(bar.times, last):
            index, turn = start, turn + 1
            continue
        goal = None
        if returning and "fine" in bar.jumps:
            goal = jumped_from + 1
        elif returning and "tocoda" in bar.jumps:
            goal = _find(bars, "coda", bar.jumps["tocoda"], range(index + 1, len(bars)))
            left_out["broken jump"] += goal is None
        elif index not in taken and bar.jumps.keys() & {"dacapo", "dalsegno"}:
            taken.add(index)
            name = bar.jumps.get("dalsegno")
            earlier = range(index, -1, -1)
            goal = movements[index] if name is None else _find(bars, "segno", name, earlier)
            left_out["broken jump"] += goal is None
            jumped_from = jumped_from if goal is None else index
        if goal is not None and goal > index:
            jumped_from = -1
        index = index + 1 if goal is None else goal
        if index < len(bars) and (goal is not None or (bar.times and not passes)):
            start, turn = (index if goal is None or not endings[index][0] else -1), 1
    left_out["unreached bar"] += len(bars) - len(set(order))
    return order


def _movements(bars: list[Signs]) -> list[int]:
    """Return, for each bar, the index of the first bar of its movement.

    A movement starts at a bar that has a time signature and follows a final bar line.
    """
    firsts = [0]
    for index, (before, bar) in enumerate(pairwise(bars), 1):
        ended = before.is_final and not before.times and "fine" not in before.jumps
        firsts.append(index if ended and bar.has_metre else firsts[-1])
    return firsts


def _passes(text: str) -> frozenset[int]:
    spans = re.findall(r"([0-9]{1,2})(?:\.?\s*[-–]\s*([0-9]{1,2}))?", text[:200])
    return frozenset(n for first, last in spans for n in range(int(first), int(last or first) + 1))


def _printed(direction: Element) -> list[str]:
    words = words_of(direction)
    named = [jump for jump, pattern in _WORDS.items() if pattern.search(words)]
    return named[:1] or [sign.tag for sign in direction.iter() if sign.tag in ("segno", "coda")]


def _tell_codas_apart(bars: list[Signs]) -> None:
    """Turn the first of two coda signs into "to coda", since both are printed alike."""
    codas = [index for index, bar in enumerate(bars) if "coda" in bar.jumps]
    if len(codas) > 1 and not any("tocoda" in bar.jumps for bar in bars):
        first = bars[codas[0]]
        bars[max(codas[0] - (not first.late_coda), 0)].jumps["tocoda"] = first.jumps.pop("coda")


def _mend(bars: list[Signs]) -> None:
    """Correct two common slips in files: an ending with no start, and a jump a bar early."""
    in_bracket = False
    for bar, following in pairwise(bars):
        # A first ending whose bracket has an end and no start.
        if bar.times and following.bracket and not (in_bracket or bar.bracket):
            bar.bracket = frozenset(range(1, min(following.bracket)))
        in_bracket = (in_bracket or 1 in bar.bracket) and not bar.times
        # The words of a jump, begun in the bar before the double bar for want of room.
        starts_section = following.opens or "coda" in following.jumps
        ends_section = (following.times or following.is_final) and not starts_section
        if ends_section and not (bar.times or bar.is_final or bar.bracket_ends):
            for jump in ("dacapo", "dalsegno"):
                if bar.jumps.get(jump) == "":
                    following.jumps.setdefault(jump, bar.jumps.pop(jump))


def _find(bars: list[Signs], sign: str, name: str, places: range) -> int | None:
    found = [index for index in places if sign in bars[index].jumps]
    return min(found, key=lambda index: bars[index].jumps[sign] != name, default=None)


def _endings(bars: list[Signs]) -> list[tuple[frozenset[int], int]]:
    """Return, for each bar, which passes through a repeat play it, and the number of the last pass.

    With a first and a second ending, their bars have ({1}, 2) and ({2}, 2). A bar that is in no
    ending has an empty set and 0.
    """
    passes: list[frozenset[int]] = [frozenset()] * len(bars)
    starts = [index for index, bar in enumerate(bars) if bar.bracket]
    for start, following in zip(starts, [*starts[1:], len(bars)], strict=False):
        ends = (i for i in range(start, following) if bars[i].bracket_ends or bars[i].times)
        end = next(ends, start)
        # A bracket is often drawn over the first bar of its ending only.
        goes_on = following < len(bars) and 1 not in bars[following].bracket
        if goes_on and bars[following - 1].times:
            end = following - 1
        passes[start : end + 1] = [bars[start].bracket] * (end + 1 - start)
    endings: list[tuple[frozenset[int], int]] = []
    for in_endings, group in groupby(range(len(bars)), lambda index: bool(passes[index])):
        run = list(group)
        last = max(max(passes[index], default=0) for index in run)
        if in_endings and not any(bars[index].times for index in run):
            # With no repeat to choose between them, they are played as they come.
            endings += [(frozenset(), 0)] * len(run)
            continue
        # A first ending with no second is passed over the second time.
        last += in_endings and last == 1
        endings += [(passes[index], last) for index in run]
    return endings
