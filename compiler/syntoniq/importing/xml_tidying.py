"""Cuts a measure down to what sounds, and counts what that loses.

music21 is several times as fast without the engraving, and fails on less.
"""

import re
from collections import Counter
from fractions import Fraction
from xml.etree.ElementTree import Element, SubElement

from syntoniq.importing import ImportingError
from syntoniq.importing.xml_file import decimal, number_in
from syntoniq.text.diagnostics import shortened

_OF_A_MEASURE = {"note", "backup", "forward", "attributes", "direction", "sound"}
_OF_A_NOTE = {"chord", "pitch", "duration"}
_ARTICULATIONS = {"accent", "strong-accent", "staccato", "staccatissimo", "spiccato"}
_LOST = {
    "lyric": "lyric syllable",
    "harmony": "chord symbol",
    "figured-bass": "bass figure",
    "fermata": "fermata",
    "tremolo": "tremolo",
    "arpeggiate": "arpeggio sign",
    "glissando": "glissando",
    "slide": "glissando",
    "pedal": "pedal mark",
    "slur": "slur",
    **dict.fromkeys(
        ("trill-mark", "turn", "inverted-turn", "delayed-turn", "mordent", "inverted-mordent"),
        "ornament",
    ),
}
_COMMA = 12 / 53
_MICROTONES = {
    "quarter-sharp": 0.5,
    "quarter-flat": -0.5,
    "three-quarters-sharp": 1.5,
    "three-quarters-flat": -1.5,
    "sori": 0.5,
    "koron": -0.5,
    "slash-quarter-sharp": 5 * _COMMA,
    "slash-sharp": 8 * _COMMA,
    "slash-flat": -4 * _COMMA,
    "double-slash-flat": -8 * _COMMA,
    **{
        f"{name}-{arrow}": alter + change
        for alter, name in enumerate(("flat-flat", "flat", "natural", "sharp", "double-sharp"), -2)
        for arrow, change in (("up", 0.5), ("down", -0.5))
    },
}
_UNSIZED = re.compile(r"other|(?:sharp|flat)-[1-5]")


class Tidier:
    """For the measures of one part, in order."""

    def __init__(self, left_out: Counter[str], *, drums: bool) -> None:
        self._left_out, self._drums = left_out, drums
        self._clefs: dict[str, str] = {}
        self._microtones: dict[tuple[str | None, ...], float] = {}
        self.voices: dict[tuple[int, int], str] = {}
        """Each staff and voice, by the name that it now has in the measures."""
        self._homes: dict[int, int] = {}
        self._rest: Element | None = None
        """What stands for the last note, if that was silent."""

    def tidied(self, measure: Element) -> Element:
        for element in measure.iter():
            if element.tag in _LOST and element.get("type") not in ("stop", "continue"):
                self._left_out[_LOST[element.tag]] += 1
        tidy = Element("measure")
        self._microtones.clear()
        self._homes.clear()
        for element in measure:
            if element.tag == "backup":
                self._homes.clear()
            if element.tag == "note":
                if element.find("notations") is not None and element.find("chord") is None:
                    for dynamics in element.iter("dynamics"):
                        SubElement(tidy, "direction").append(dynamics)
                tidy.extend(self._note(element))
            elif element.tag == "attributes":
                for clef in element.iterfind("clef"):
                    self._clefs[clef.get("number", "1")] = clef.findtext("sign", "").strip()
                if (divisions := number_in(element, "divisions")) is not None and divisions <= 0:
                    raise ImportingError("<divisions> must be above zero")
                SubElement(tidy, "attributes").extend(
                    element.findall("divisions") * bool(divisions)
                )
            elif element.tag in ("backup", "forward"):
                if _duration(element):
                    SubElement(tidy, element.tag).extend(element.findall("duration"))
            elif element.tag in _OF_A_MEASURE:
                tidy.append(element)
        return tidy

    def _note(self, note: Element) -> list[Element]:
        if note.find("grace") is not None or not _duration(note):
            self._left_out["grace note"] += note.find("rest") is None
            return []
        tidy = Element("note")
        tidy.extend(child for child in note if child.tag in _OF_A_NOTE)
        staff, voice = (int(decimal(note.findtext(tag)) or 1) for tag in ("staff", "voice"))
        # A voice that crosses to another staff is still one voice.
        key = self._homes.setdefault(voice, staff), voice
        SubElement(tidy, "voice").text = self.voices.setdefault(key, str(len(self.voices)))
        pitch = note.find("pitch")
        in_chord, before = note.find("chord") is not None, []
        if note.find("rest") is not None or self._is_silent(note, staff) or pitch is None:
            if in_chord:
                return []
            # music21 steps over a gap faster than it makes a rest.
            self._rest = Element("forward", rest="yes")
            self._rest.extend(note.findall("duration"))
            return [self._rest]
        if in_chord and self._rest is not None:
            tidy[:] = [child for child in tidy if child.tag != "chord"]
            before = [Element("backup")]
            before[0].extend(self._rest)
        self._rest = None
        ties = {tie.get("type", "") for tie in (*note.iter("tie"), *note.iter("tied"))}
        tidy.extend(Element("tie", type=kind) for kind in sorted(ties & {"start", "stop"}))
        self._tune(note, pitch, tidy)
        if signs := [sign for sign in note.iter() if sign.tag in _ARTICULATIONS]:
            SubElement(SubElement(tidy, "notations"), "articulations").extend(
                Element(sign.tag) for sign in signs
            )
        return [*before, tidy]

    def _is_silent(self, note: Element, staff: int) -> bool:
        clef = self._clefs.get(str(staff))
        if self._drums or clef == "percussion" or note.find("unpitched") is not None:
            self._left_out["drum note"] += 1
        elif note.find("cue") is not None:
            self._left_out["cue note"] += 1
        elif clef == "TAB" and len(set(self._clefs.values())) > 1:
            self._left_out["tablature double"] += 1
        elif note.find("pitch") is None:
            raise ImportingError("a note has no <pitch>")
        else:
            return False
        return True

    def _tune(self, note: Element, pitch: Element, tidy: Element) -> None:
        step, octave = pitch.findtext("step", "").strip().upper(), number_in(pitch, "octave")
        if len(step) != 1 or step not in "ABCDEFG":
            raise ImportingError(f"<step> holds '{shortened(step)}', which is not a letter A to G")
        alter = float(number_in(pitch, "alter") or 0)
        if octave is None or not -1 <= octave <= 10 or abs(alter) > 12:
            raise ImportingError("a note's <octave> or <alter> is missing or out of range")
        # Some programs print a microtonal accidental and leave it out of <alter>.
        place = note.findtext("staff"), step, str(octave)
        if (sign := note.findtext("accidental", "").strip()) in _MICROTONES:
            self._microtones[place] = _MICROTONES[sign]
        elif sign:
            self._microtones.pop(place, None)
            unsized = bool(_UNSIZED.fullmatch(sign)) and alter.is_integer()
            self._left_out["unknown accidental"] += unsized
        if alter.is_integer():
            alter = self._microtones.get(place, alter)
        pitch[:] = []
        for tag, text in (("step", step), ("alter", alter or ""), ("octave", int(octave))):
            SubElement(pitch, tag).text = str(text)
        if alter and alter not in (-2, -1, 1, 2):
            # Beside an accidental, music21 takes an alteration of any size.
            SubElement(tidy, "accidental").text = "natural"


def _duration(element: Element) -> Fraction:
    if (duration := number_in(element, "duration")) is None and element.tag == "note":
        raise ImportingError("a note has no <duration>")
    if duration and duration < 0 and element.tag == "note":
        raise ImportingError("a note's <duration> is negative")
    return duration or Fraction(0)
