"""What a version changed, in a musician's words."""

from __future__ import annotations

from array import array
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import TypeAlias

from syntoniq.csound.cue_sheet import DEFAULT_LEVEL
from syntoniq.text.numbers import counted
from syntoniq.text.source import Source, UnreadableError
from syntoniqd.compiling.messages import Files
from syntoniqd.compiling.version import Version

_Sounds: TypeAlias = "array[int]"
"""A hash for each, since tuples would leave the daemon some megabytes larger for good."""
_Lanes = dict[tuple[str | None, str, int | None], _Sounds]
"""By section, part and voice, where no voice is the part's dynamics."""

_COLUMNS = ("lane", "beat", "end_beat", "value", "target", "velocity", "strikes")
_MOST_PLACES = 3
_STEPS = 1e6
"""Numbers that agree to a millionth are the same."""


def musical_changes(old: Version, new: Version) -> str | None:
    said = list(_changes(old, new))
    return "; ".join(said) if said else None


def changed_texts(old: Files, new: Files) -> str:
    """For a version that cannot be compared by its music."""
    said = []
    for path in (path for path in new if new[path] != old.get(path)):
        try:
            was, now = (Source.decode(path, f.get(path, b"")).text.split("\n") for f in (old, new))
            count = max(
                (Counter(was) - Counter(now)).total(), (Counter(now) - Counter(was)).total()
            )
        except UnreadableError:
            count = 0
        said.append(
            f"{counted(count, 'line')} changed in {path.name}" if count else f"{path.name} changed"
        )
    return "; ".join(said[:_MOST_PLACES]) or "the same text"


def _changes(old: Version, new: Version) -> Iterator[str]:
    was, now = _lanes(old), _lanes(new)
    counts: Counter[tuple[str, str]] = Counter()
    places: dict[tuple[str, str], dict[str | None, None]] = defaultdict(dict)
    for key in dict.fromkeys([*now, *was]):
        gone, come = _difference(was.get(key, []), now.get(key, []))
        changed = min(gone, come)
        for verb, count in (
            ("changed", changed),
            ("added", come - changed),
            ("removed", gone - changed),
        ):
            if count:
                what = "dynamic" if key[2] is None else "note", verb
                counts[what] += count
                places[what][key[0]] = None
    for (noun, verb), count in sorted(counts.items(), key=lambda item: item[0][0] != "note"):
        yield f"{counted(count, noun)} {verb}{_at(places[noun, verb], new)}"
    before, after = old.piece.sheet, new.piece.sheet
    if [s.bpm for s in before.tempo.stretches] != [s.bpm for s in after.tempo.stretches]:
        yield "tempo changed"
    shared = before.parts.keys() & after.parts.keys()
    if before.reverb != after.reverb or any(
        before.parts[p]._replace(number=0, polyphony=0)
        != after.parts[p]._replace(number=0, polyphony=0)
        for p in shared
    ):
        yield "instruments changed"


def _lanes(version: Version) -> _Lanes:
    """Each cue by its distance from the one before, so that one that is put in moves no other."""
    piece, sheet = version.piece, version.piece.sheet
    marks = [(float(piece.beat_of(m)), m.label) for m in reversed(piece.marks) if not m.occurrence]
    copies, section, start = sorted(version.copies, reverse=True), None, 0.0
    found: _Lanes = defaultdict(lambda: array("q"))
    ends: dict[int, float] = {}
    struck_in: dict[int, _Sounds] = {}
    for lane, beat, end, value, target, velocity, strikes in zip(
        *map(sheet.cues.column, _COLUMNS), strict=True
    ):
        while marks and marks[-1][0] <= beat:
            (start, section), ends = marks.pop(), {}
        while copies and copies[-1][1] <= beat:
            copies.pop()
        part, number, _ = sheet.lanes[int(lane)]
        gain = sheet.parts[part].gain if number is None else 1
        is_only_the_gain = gain != 1 and (beat, value) == (0, gain * DEFAULT_LEVEL)
        if gain and not is_only_the_gain and not (copies and copies[-1][0] <= beat):
            sound = (
                beat - ends.get(int(lane), start),
                end - beat,
                value / gain,
                target / gain,
                velocity,
            )
            hashed = hash(tuple(round(n * _STEPS) for n in sound))
            if number is not None and not strikes and (own := struck_in.get(int(lane))):
                own[-1] = hash((own[-1], hashed))  # a tie or a slur goes on with its note
            else:
                own = struck_in[int(lane)] = found[section, part, number]
                own.append(hashed)
        ends[int(lane)] = end
    return found


def _difference(old: Sequence[int], new: Sequence[int]) -> tuple[int, int]:
    """How many are gone, and how many are new."""
    if len(old) == len(new):
        changed = sum(a != b for a, b in zip(old, new, strict=True))
        return changed, changed
    return (Counter(old) - Counter(new)).total(), (Counter(new) - Counter(old)).total()


def _at(sections: Iterable[str | None], version: Version) -> str:
    names = [section or "the start" for section in sections]
    if not version.piece.marks:
        return ""
    return f" in {len(names)} sections" if len(names) > _MOST_PLACES else f" at {', '.join(names)}"
