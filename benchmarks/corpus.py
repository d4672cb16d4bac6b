"""Imports music21's corpus, and checks each result: python -m benchmarks.corpus [PATTERN]

The check shares no code with the importer. It takes the notes straight from the XML, where the
importer asks music21, and the order of the bars from music21, where the importer has its own
rules. Each piece is imported in 31-EDO, so that a wrong spelling is a wrong pitch.
"""

import copy
import gc
import sys
import tempfile
import warnings
import zipfile
from collections import Counter
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

import music21
from music21.musicxml.xmlToM21 import MusicXMLImporter

from syntoniq import Score
from syntoniq.importing import ImportingError
from syntoniq.importing.convert import import_file
from syntoniq.tuning.pitch import MIDDLE_C

_STEPS = {"C": 0, "D": 5, "E": 10, "F": 13, "G": 18, "A": 23, "B": 28}
_TYPES = ("breve", "whole", "half", "quarter", "eighth", "16th", "32nd", "64th", "128th")
_SIGNPOSTS = ("barline", "direction", "sound")
_CUTS = {"staccato": 1, "staccatissimo": 2, "spiccato": 2}


class Written(NamedTuple):
    start: Fraction
    end: Fraction
    step: int
    voice: str
    ties: set[str]
    dots: int


class Measure(NamedTuple):
    notes: list[Written]
    length: Fraction
    signature: tuple[int, int] | None


def tree(path: Path) -> ElementTree.Element:
    if not zipfile.is_zipfile(path):
        return ElementTree.parse(path).getroot()
    with zipfile.ZipFile(path) as archive:
        listed = ElementTree.fromstring(archive.read("META-INF/container.xml"))
        return ElementTree.fromstring(archive.read(listed.find(".//rootfile").get("full-path")))


def measures(part: ElementTree.Element) -> list[Measure]:
    found, divisions, shift, signature, drums = [], 1, 0, None, False
    for measure in part.iterfind("measure"):
        notes, now, start, length, chord = [], Fraction(0), Fraction(0), Fraction(0), 0
        for item in measure:
            divisions = Fraction(item.findtext("divisions") or divisions)
            duration = _duration(item, divisions)
            if (by := item.find("transpose")) is not None:
                letters, keys = int(by.findtext("diatonic", "0")), int(by.findtext("chromatic"))
                shift = letters + 2 * keys + 31 * int(by.findtext("octave-change", "0"))
            if beats := item.findtext("time/beats"):
                signature = sum(map(int, beats.split("+"))), int(item.findtext("time/beat-type"))
            if sign := item.findtext("clef/sign"):
                drums = sign == "percussion"
            if item.tag in ("backup", "forward"):
                now = max(now + (duration if item.tag == "forward" else -duration), Fraction(0))
            if item.tag != "note" or item.find("grace") is not None:
                continue
            if item.find("chord") is None:
                start, now, chord = now, now + duration, len(notes)
            length = max(length, now)
            if item.find("pitch") is None or item.find("cue") is not None or drums or not duration:
                continue
            step = _STEPS[item.findtext("pitch/step")] + shift
            step += round(2 * float(item.findtext("pitch/alter") or 0))
            step += 31 * (int(item.findtext("pitch/octave")) - 4)
            ties = {tie.get("type") for tie in item.iter() if tie.tag in ("tie", "tied")}
            notes.append(Written(start, start + duration, step, item.findtext("voice"), ties, 0))
            dots = max(notes[chord].dots, *(_CUTS.get(sign.tag, 0) for sign in item.iter()))
            notes[chord:] = [note._replace(dots=dots) for note in notes[chord:]]
        notes = [note._replace(end=min(note.end, length)) for note in notes]
        found.append(Measure(notes, length, signature))
    return found


def _duration(item: ElementTree.Element, divisions: Fraction) -> Fraction:
    """A file may give a third as 341/1024, and then the printed value is the true one."""
    given = Fraction(item.findtext("duration") or 0) / divisions
    if (tuplet := item.find("time-modification")) is None or item.findtext("type") not in _TYPES:
        return given
    printed = Fraction(8, 2 ** _TYPES.index(item.findtext("type")))
    printed *= 2 - Fraction(1, 2 ** len(item.findall("dot")))
    printed *= Fraction(int(tuplet.findtext("normal-notes")), int(tuplet.findtext("actual-notes")))
    return printed if abs(printed - given) * divisions < 2 and divisions > 50 else given


def order(root: ElementTree.Element) -> list[int]:
    """By music21, from the first part's bar lines and directions."""
    outline = ElementTree.Element("score-partwise")
    ElementTree.SubElement(outline, "part-list").extend(root.iterfind("part-list/score-part"))
    outline.append(part := copy.deepcopy(root.find("part")))
    for number, measure in enumerate(part.iterfind("measure"), 1):
        measure.attrib = {"number": str(number)}
        measure[:] = [item for item in measure if item.tag in ("barline", "direction")]
    staff = MusicXMLImporter().xmlRootToScore(outline).parts[0]
    return [bar.number - 1 for bar in staff.expandRepeats().getElementsByClass("Measure")]


def expected(root: ElementTree.Element, played: list[int]) -> list[Counter]:
    """For each part that sounds: its notes' starts and ends in beats, and steps from middle C."""
    parts = [measures(part) for part in root.iterfind("part")]
    for part in parts:
        part += [Measure([], Fraction(0), part[-1].signature)] * (max(map(len, parts)) - len(part))
    signatures = {bar.signature for bar in parts[0]}
    beat = Fraction(3, 2) if all(s and s[1] == 8 and not s[0] % 3 for s in signatures) else 1
    found = []
    for part in parts:
        notes, now = [], Fraction(0)
        for index in played:
            for note in sorted(part[index].notes, key=lambda n: (n.start, "stop" not in n.ties)):
                _add(notes, note._replace(start=now + note.start, end=now + note.end))
            bars = [other[index] for other in parts]
            # A part that is silent in the pickup may have a whole rest there.
            now += _length([bar for bar in bars if index or bar.notes] or bars)
        found.append(Counter(_sounded(note, beat) for note in notes))
    return [notes for notes in found if notes]


def _length(bars: list[Measure]) -> Fraction:
    full = Fraction(4 * bars[0].signature[0], bars[0].signature[1]) if bars[0].signature else 4
    length = max(bar.length if bar.notes else min(bar.length, full) for bar in bars) or full
    overrun = any(note.end > full for bar in bars for note in bar.notes)
    return full if not overrun and 0 < length - full < Fraction(1, 8) else length


def _add(notes: list[Written], note: Written) -> None:
    recent = range(max(len(notes) - 60, 0), len(notes))
    for index in sorted(recent, key=lambda index: notes[index].voice != note.voice):
        held = notes[index]
        joins = "start" in held.ties and ("stop" in note.ties or held.voice == note.voice)
        # A tie may join E flat to D sharp.
        if joins and held.end == note.start and abs(held.step - note.step) <= 1:
            notes[index] = note._replace(start=held.start, step=held.step, voice=held.voice)
            return
    notes.append(note)


def _sounded(note: Written, beat: Fraction | int) -> tuple[Fraction, Fraction | None, int]:
    """How much a staccato takes off is the language's affair, so it has no end here."""
    return note.start / beat, None if note.dots else note.end / beat, note.step


def check(path: Path) -> str:
    """What is wrong, if anything. Where the orders differ, the notes are checked without one."""
    root = tree(path)
    try:
        score = import_file(path, Path("corpus.stq"), "31-EDO").score
        played = order(root)
        known = max(played) < len(root.findall("part[1]/measure"))
        if known and not difference(score, expected(root, played)):
            return ""
        doubt = "music21 has another order"
    except ImportingError as error:
        return f"refused: {error}"
    except music21.exceptions21.Music21Exception:
        doubt = "music21 finds no order"
    for measure in root.iter("measure"):
        measure[:] = [item for item in measure if item.tag not in _SIGNPOSTS]
    with tempfile.NamedTemporaryFile() as straight:
        ElementTree.ElementTree(root).write(straight.name)
        score = import_file(Path(straight.name), Path("corpus.stq"), "31-EDO").score
    once = list(range(len(root.findall("part[1]/measure"))))
    return difference(score, expected(root, once)) or f"agree without repeats, where {doubt}"


def difference(score: Score, wanted: list[Counter]) -> str:
    if len(wanted) != len(score.parts):
        return f"differs: {len(score.parts)} parts, not {len(wanted)}"
    heard = {part: Counter() for part in score.parts}
    for note in score.notes:
        step = round(31 * (note.segments[0].pitch.octaves - MIDDLE_C.octaves))
        end = None if note.segments[-1].text.endswith(".") else score.beat(note.end)
        heard[note.part][score.beat(note.start), end, step] += 1
    for notes in wanted:
        part = max(heard, key=lambda part: ((heard[part] & notes).total(), -heard[part].total()))
        if (got := heard.pop(part)) != notes:
            start, end, step = min((got - notes) + (notes - got), key=lambda note: note[0])
            sizes = f"{got.total()} notes for {notes.total()}"
            return f"differs: {part} has {sizes}, first at step {step}, beats {start} to {end}"
    return ""


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    gc.set_threshold(200_000)
    folder, outcomes = Path(music21.__file__).with_name("corpus"), Counter()
    for piece in sorted(folder.rglob(sys.argv[1] if sys.argv[1:] else "*")):
        if piece.suffix in (".mxl", ".xml", ".musicxml"):
            if fault := check(piece):
                print(f"{piece.relative_to(folder)}: {fault}", flush=True)
            outcomes[fault.partition(":")[0] or "agree"] += 1
    print(f"{outcomes.total()} pieces:", "; ".join(f"{n} {what}" for what, n in outcomes.items()))
    sys.exit(any(not what.startswith("agree") for what in outcomes))
