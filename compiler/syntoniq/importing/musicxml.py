"""A MusicXML score as Music, and the order in which its bars are played."""

import re
from collections import Counter
from contextlib import suppress
from fractions import Fraction
from itertools import groupby
from xml.etree.ElementTree import Element

from music21 import instrument
from music21.exceptions21 import Music21Exception

from syntoniq.importing import ImportingError, xml_directions
from syntoniq.importing.music import (
    USUAL_TEMPO,
    Bar,
    Change,
    Music,
    Part,
    Signature,
    check_size,
    tonic_of,
)
from syntoniq.importing.xml_directions import Directions
from syntoniq.importing.xml_file import decimal
from syntoniq.importing.xml_measures import Measure, PartReader
from syntoniq.importing.xml_order import Signs, is_jump, playing_order
from syntoniq.instruments.general_midi import program_named
from syntoniq.text.diagnostics import shortened

_CREDITS = ("work/work-title", "movement-title", "identification/creator", "identification/rights")
_SLIVER = Fraction(1, 8)
"""A rest that overruns its bar by less than this many quarter notes is a rounding error."""
_VOICES = {"soprano", "alto", "tenor", "bass", "baritone", "voice"}


def read_musicxml(root: Element) -> tuple[Music, list[int]]:
    left_out: Counter[str] = Counter()
    listed = {entry.get("id"): entry for entry in root.iterfind("part-list/score-part")}
    parts, rows, keys = [], [], []
    check_size(notes=sum(1 for _ in root.iter("pitch")))
    for element in root.iterfind("part"):
        check_size(bars=len(element))
        entry = listed.get(element.get("id"), Element("score-part"))
        channels = {decimal(channel.text) for channel in entry.iter("midi-channel")}
        reader = PartReader(left_out, drums=channels == {10} and _unpitched(entry))
        parts.append(part := _part(entry))
        try:
            rows.append([reader.read(measure) for measure in element.iterfind("measure")])
        except ImportingError as error:
            name = shortened(part.name or str(len(parts)))
            raise ImportingError(f"part {name}, {error}") from None
        keys += [] if reader.sharps is None else [reader.sharps]
    count = max(map(len, rows), default=0)
    columns = [[row[index] for row in rows if index < len(row)] for index in range(count)]
    bars, signs = _bars(columns), [Signs() for _ in columns]
    every: Directions = []
    for part, row in zip(parts, rows, strict=True):
        every += _fill(part, row, bars)
        for measure, sign in zip(row, signs, strict=False):
            sign.read(measure.element, measure.directions)
    for words in (xml_directions.words_of(direction) for _, direction in every):
        understood = not words or is_jump(words) or xml_directions.is_understood(words)
        left_out["text direction"] += not understood
    tempos = {Fraction(0): USUAL_TEMPO} | xml_directions.tempos(every)
    steps = [next(same) for _, same in groupby(sorted(tempos.items()), lambda step: step[1])]
    minor = root.findtext("part/measure/attributes/key/mode", "").strip() == "minor"
    music = Music(
        bars,
        parts,
        [Change.at(time, bpm) for time, bpm in steps],
        tonic_of(min(max(keys[0], -7), 7) if keys else 0, minor=minor),
        [credit.text or "" for path in _CREDITS for credit in root.iterfind(path)],
        left_out,
    )
    return music, playing_order(signs, left_out)


def _unpitched(entry: Element) -> bool:
    """Whether a part has no pitches, as with drums.

    MIDI channel 10 does not prove this, since some programs give that channel to any part.
    """
    return entry.find("midi-instrument/midi-unpitched") is not None


def _part(entry: Element) -> Part:
    sound = entry.findtext("score-instrument/instrument-name", "").strip()
    name = entry.findtext("part-name", "").strip()
    part = Part(sound if name.lower() in ("", "musicxml part") else name)
    program = decimal(entry.findtext("midi-instrument/midi-program"))
    part.program = int(program) if program and 1 <= program <= 128 else _program(sound, name)
    if (angle := decimal(entry.findtext("midi-instrument/pan"))) and abs(angle) <= 180:
        # Past a right angle, the sound is behind the listener.
        part.pan = round(min(abs(angle), 180 - abs(angle)) * 100 / 90) * (1 if angle > 0 else -1)
    return part


def _program(*names: str) -> int | None:
    for name in filter(None, names):
        if program := program_named("Choir Aahs" if name.lower() in _VOICES else name):
            return program
        with suppress(Music21Exception):
            if (known := instrument.fromString(name[:60]).midiProgram) is not None:
                return int(known) + 1
    return None


def _fill(part: Part, row: list[Measure], bars: list[Bar]) -> Directions:
    directions: Directions = []
    for measure, bar in zip(row, bars, strict=False):
        placed = [(bar.start + min(time, bar.length), d) for time, d in measure.directions]
        directions += sorted(placed, key=lambda pair: pair[0])
        stressed = xml_directions.stresses(measure.directions)
        for note in measure.notes:
            accent = note.accent or ">" * (note.start in stressed)
            start, end = bar.start + note.start, bar.start + note.end
            part.notes.append(note._replace(start=start, end=end, accent=accent))
    part.levels = xml_directions.levels(directions, bars[-1].end) if bars else []
    return directions


def _bars(columns: list[list[Measure]]) -> list[Bar]:
    bars: list[Bar] = []
    signature = None
    for column in columns:
        elements, before = [measure.element for measure in column], bars[-1] if bars else None
        for time in [t for element in elements for t in element.iterfind("attributes/time")][:1]:
            signature = _signature(time)
        uncounted = not before or elements[0].get("implicit") == "yes"
        length = _length(column, signature, uncounted=uncounted)
        bar = Bar(before.end if before else Fraction(0), length, signature, 0)
        completes = before and not before.elapsed and before.length + length == bar.whole
        if uncounted or completes:
            bar.elapsed = bar.whole - length
        bar.number = (before.number if before else 0) + (not bar.elapsed)
        printed = re.match(r"\s*([0-9]{1,6})", elements[0].get("number", ""))
        if printed and not (before and int(printed[1]) in (0, before.number)):
            bar.number = int(printed[1])
        letters = (mark.text for element in elements for mark in element.iter("rehearsal"))
        bar.label = next(filter(None, letters), "")
        bars.append(bar)
    return bars


def _length(column: list[Measure], signature: Signature | None, *, uncounted: bool) -> Fraction:
    """Return a bar's length in quarter notes, given that bar's measure in each part.

    An overlong rest in a part that has no notes in the bar does not lengthen the bar.
    """
    nominal = signature.length if signature else None
    played = max((measure.written for measure in column if measure.notes), default=Fraction(0))
    if nominal and nominal < played < nominal + _SLIVER:
        played = max(nominal, *(note.end for measure in column for note in measure.notes))
    others = [m for m in column if m.notes or not (played and uncounted)]
    spanned = max(max(measure.written, measure.reached) for measure in others)
    return max(played, min(spanned, nominal or spanned)) or nominal or Fraction(4)


def _signature(time: Element) -> Signature | None:
    """Parse a <time>, or return None if it has no metre. 3+2/8 is 5/8, and so is 1/4 + 3/8."""
    pairs = [
        (sum(map(int, re.findall("[0-9]{1,3}", (beats.text or "")[:40]))), int(unit))
        for beats, kind in zip(time.findall("beats"), time.findall("beat-type"), strict=False)
        if (unit := decimal(kind.text)) and 1 <= unit <= 1024
    ]
    finest = max((unit for _, unit in pairs), default=1)
    count = sum(beats * finest // unit for beats, unit in pairs)
    return Signature(count, finest) if count else None
