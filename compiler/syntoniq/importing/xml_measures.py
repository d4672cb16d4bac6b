"""One part's measures, read by music21. Times count from the start of each measure."""

import math
import warnings
from collections import Counter
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache
from typing import Any
from xml.etree.ElementTree import Element

from music21.exceptions21 import Music21Exception
from music21.musicxml.xmlToM21 import MeasureParser, PartParser

from syntoniq.importing import ImportingError
from syntoniq.importing.music import MIDDLE_C_KEY, ImportedNote, Tone
from syntoniq.importing.xml_file import number_in
from syntoniq.importing.xml_tidying import Tidier
from syntoniq.text.diagnostics import shortened

_FIFTHS = {step: fifths for fifths, step in enumerate("FCGDAEB", -1)}
_DOTS = {"Staccato": 1, "Staccatissimo": 2, "Spiccato": 2}
_LONGEST = 10_000
_FINEST = 65_535


@dataclass
class Measure:
    element: Element
    notes: list[ImportedNote] = field(default_factory=list)
    directions: list[tuple[Fraction, Element]] = field(default_factory=list)
    written: Fraction = Fraction(0)
    """The time at which the measure's notes and rests end."""
    reached: Fraction = Fraction(0)
    """The time reached by the measure's last <forward> element, which skips time without a rest."""


class _Parser(MeasureParser):
    """Collects a measure's notes and directions in lists, in place of music21's streams.

    music21 drops most of a <sound>, and moves a hairpin's ends to notes.
    Its streams, and making each note afresh, would take half of an import's time.
    """

    def __init__(self, measure: Element, part: PartParser, known: dict[object, Any]) -> None:
        super().__init__(measure, part)
        self._known = known
        self.events: list[tuple[Any, tuple[int, int], Any]] = []
        self.directions: list[tuple[Any, Element]] = []
        self.reached: Any = 0
        self.rested: Any = 0

    def xmlToSimpleNote(self, mxNote: Element, freeSpanners: bool = True) -> Any:
        # A chord, which is read without freeing spanners, alters its notes.
        if not freeSpanners:
            return super().xmlToSimpleNote(mxNote, freeSpanners)
        if (key := (mxNote, self.divisions)) not in self._known:
            self._known[key] = super().xmlToSimpleNote(mxNote)
        return self._known[key]

    def insertInMeasureOrVoice(self, mxElement: Element, el: Any) -> None:
        staff, voice = map(int, mxElement.attrib["voice"].split())
        self.events.append((self.offsetMeasureNote, (staff, voice), el))

    def xmlDirection(self, mxDirection: Element) -> None:
        time = _fraction(self.offsetMeasureNote)
        if offset := (number_in(mxDirection, "offset") or 0) / Fraction(self.divisions):
            # An offset only moves the print, but that is all that places a hairpin within a note.
            if mxDirection.find("offset[@sound='yes']") is not None:
                time += offset
            elif mxDirection.find("*/wedge") is not None:
                time += Fraction(round(2 * offset), 2)
        self.directions.append((time, mxDirection))

    def xmlSound(self, mxSound: Element) -> None:
        self.xmlDirection(mxSound)

    def xmlForward(self, mxObj: Element) -> None:
        super().xmlForward(mxObj)
        self.offsetMeasureNote = max(self.offsetMeasureNote, 0.0)  # as after a <backup>
        self.reached = max(self.reached, self.offsetMeasureNote)
        if mxObj.get("rest"):
            self.rested = max(self.rested, self.offsetMeasureNote)


class PartReader:
    def __init__(self, left_out: Counter[str], *, drums: bool) -> None:
        self._tidier = Tidier(left_out, drums=drums)
        self._part = PartParser()
        self._part.lastDivisions = 1
        self._known: dict[object, Any] = {}
        self._transposition = (0, 0)
        self.sharps: int | None = None
        """The sharps in the part's first key signature, at sounding pitch."""

    def read(self, element: Element) -> Measure:
        try:
            return self._read(element)
        except (ImportingError, Music21Exception) as error:
            number = shortened(element.get("number", "?"))
            raise ImportingError(f"bar {number}: {error}") from None

    def _read(self, element: Element) -> Measure:
        for transpose in element.iterfind("attributes/transpose"):
            self._transposition = _transposition(transpose)
        if self.sharps is None and (key := element.find("attributes/key")) is not None:
            self.sharps = int(number_in(key, "fifths") or 0) + self._transposition[1]
        parser = _Parser(self._tidier.tidied(element), self._part, self._known)
        with warnings.catch_warnings(action="ignore"):
            parser.parse()  # type: ignore[no-untyped-call]
        exact = _Times(element, Fraction(parser.divisions))
        measure = Measure(element, written=exact(parser.rested), reached=exact(parser.reached))
        measure.directions = [(max(exact(at), Fraction(0)), d) for at, d in parser.directions]
        for at, voice, event in parser.events:
            self._add(measure, event, at, voice, exact)
        # A chord lasts as long as its first note, and a longer one must not stretch the bar.
        end = measure.written
        measure.notes = [
            n if n.end <= end else n._replace(end=end) for n in measure.notes if n.start < end
        ]
        if max(measure.written, measure.reached) > _LONGEST:
            raise ImportingError(f"it is longer than {_LONGEST:,} quarter notes")
        return measure

    def _add(
        self, measure: Measure, event: Any, at: Any, voice: tuple[int, int], exact: "_Times"
    ) -> None:
        start = exact(at)
        notes = event.notes if event.isChord else [event]
        measure.written = max(measure.written, exact(at + notes[0].quarterLength))
        signs = [type(sign).__name__ for sign in event.articulations]
        accent = "^" if "StrongAccent" in signs else ">" * ("Accent" in signs)
        dots = max((_DOTS.get(sign, 0) for sign in signs), default=0)
        fermata = bool(event.expressions)  # the tidier leaves no other kind
        for note in notes:
            tie = note.tie.type if note.tie else ""
            ties = tie in ("start", "continue"), tie in ("stop", "continue")
            if (end := exact(at + note.quarterLength)) > start:
                tone = self._tone(note.pitch)
                measure.notes.append(
                    ImportedNote(start, end, tone, voice, accent, dots, *ties, fermata=fermata)
                )

    def _tone(self, pitch: Any) -> Tone:
        alter = pitch.accidental.alter if pitch.accidental else 0
        # A quarter tone keeps the smaller accidental.
        sharps = int(math.copysign(math.ceil(abs(alter) - 0.5), alter))
        natural, (semitones, fifths) = _FIFTHS[pitch.step], self._transposition
        key = MIDDLE_C_KEY + 12 * (pitch.octave - 4) + 7 * natural % 12
        return Tone(key + sharps + semitones, natural + 7 * sharps + fifths, alter - sharps)


class _Times:
    """Makes a measure's times exact, where the file's divisions have rounded a tuplet."""

    def __init__(self, measure: Element, divisions: Fraction) -> None:
        tuplets = {number_in(t, "actual-notes") or 1 for t in measure.iter("time-modification")}
        odd = math.lcm(*(int(n) // math.gcd(int(n), 64) for n in tuplets if 1 <= n < 64))
        self._grid = 8 * odd if divisions % odd and divisions >= 96 else None
        self._error = 3 / divisions

    def __call__(self, time: Fraction | float) -> Fraction:
        value = _fraction(time)
        if self._grid:
            near = Fraction(round(value * self._grid), self._grid)
            return near if abs(near - value) <= self._error else value
        return value


@lru_cache(maxsize=1024)
def _fraction(time: Fraction | float) -> Fraction:
    return Fraction(time).limit_denominator(_FINEST)


def _transposition(transpose: Element) -> tuple[int, int]:
    """Return the interval from written to sounding pitch, in semitones and in fifths."""
    semitones, steps, octaves = (
        round(number_in(transpose, tag) or 0) for tag in ("chromatic", "diatonic", "octave-change")
    )
    if abs(semitones + 12 * octaves) > 60:
        raise ImportingError("<transpose> is more than five octaves")
    fifths = 7 * semitones - 12 * steps
    # Without <diatonic>, or with a wrong one, the plainest interval of that size.
    return semitones + 12 * octaves, fifths if abs(fifths) <= 7 else (fifths + 5) % 12 - 5
