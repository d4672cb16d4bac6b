"""Removes from a MusicXML measure all that we do not play, and counts the slurs and such lost.

music21 is several times as fast without the engraving, and fails less often.
"""

import re
from collections import Counter
from fractions import Fraction
from functools import lru_cache
from xml.etree.ElementTree import Element, SubElement

from syntoniq.importing import ImportingError
from syntoniq.importing.xml_file import decimal, number_in
from syntoniq.text.diagnostics import shortened

_OF_A_MEASURE = {"note", "backup", "forward", "attributes", "direction", "sound"}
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
    """Removes the engraving from one part's MusicXML measures, which must be given in order."""

    def __init__(self, left_out: Counter[str], *, drums: bool) -> None:
        self._left_out, self._drums = left_out, drums
        self._clefs: dict[str, str] = {}
        self._microtones: dict[tuple[str | None, str, int], float] = {}
        self._homes: dict[int, int] = {}
        self._rest: Element | None = None
        """The <forward> (a skip in time) that replaced the previous note, if it was silent."""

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
                    element.findall("divisions")[:1] * bool(divisions)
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
        staff, voice = (int(decimal(note.findtext(tag)) or 1) for tag in ("staff", "voice"))
        # A voice that crosses to another staff is still one voice.
        home = self._homes.setdefault(voice, staff)
        in_chord, before = note.find("chord") is not None, []
        if note.find("rest") is not None or self._is_silent(note, staff):
            if in_chord:
                return []
            # music21 steps over a gap faster than it makes a rest.
            self._rest = Element("forward", rest="yes")
            self._rest.extend(note.findall("duration"))
            return [self._rest]
        if in_chord and self._rest is not None:
            in_chord, before = False, [Element("backup")]
            before[0].extend(self._rest)
        self._rest = None
        ties = {tie.get("type") for tie in (*note.iter("tie"), *note.iter("tied"))}
        fermatas = len(note.findall("notations/fermata"))
        self._left_out["fermata"] -= fermatas
        tidy = _plain_note(
            self._pitch(note),
            note.findtext("duration", ""),
            f"{home} {voice}",
            tuple(kind for kind in ("start", "stop") if kind in ties),
            tuple(sign.tag for signs in note.iter("articulations") for sign in signs),
            in_chord,
            bool(fermatas),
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

    def _pitch(self, note: Element) -> tuple[str, float, int]:
        pitch = next(note.iter("pitch"))
        step, octave = pitch.findtext("step", "").strip().upper(), number_in(pitch, "octave")
        if len(step) != 1 or step not in "ABCDEFG":
            raise ImportingError(f"<step> holds '{shortened(step)}', which is not a letter A to G")
        alter = float(number_in(pitch, "alter") or 0)
        if octave is None or not -1 <= int(octave) <= 10 or abs(alter) > 12:
            raise ImportingError("a note's <octave> or <alter> is missing or out of range")
        # Some programs print a microtonal accidental and leave it out of <alter>.
        place = note.findtext("staff"), step, int(octave)
        if (sign := note.findtext("accidental", "").strip()) in _MICROTONES:
            self._microtones[place] = _MICROTONES[sign]
        elif sign:
            self._microtones.pop(place, None)
            unsized = bool(_UNSIZED.fullmatch(sign)) and alter.is_integer()
            self._left_out["unknown accidental"] += unsized
        return step, self._microtones.get(place, alter) if alter.is_integer() else alter, place[2]


@lru_cache(maxsize=8192)
def _plain_note(
    pitch: tuple[str, float, int],
    duration: str,
    voice: str,
    ties: tuple[str, ...],
    signs: tuple[str, ...],
    in_chord: bool,
    fermata: bool,
) -> Element:
    """Build a minimal <note>. Equal notes share one element, so that music21 reads it once."""
    note = Element("note", voice=voice)
    note.extend([Element("chord")] * in_chord)
    written = SubElement(note, "pitch")
    for tag, value in zip(("step", "alter", "octave"), pitch, strict=True):
        SubElement(written, tag).text = str(value)
    SubElement(note, "duration").text = duration
    note.extend(Element("tie", type=kind) for kind in ties)
    if pitch[1] not in (-2, -1, 0, 1, 2):
        # Beside an accidental, music21 takes an alteration of any size.
        SubElement(note, "accidental").text = "natural"
    if heard := [Element(sign) for sign in signs if sign in _ARTICULATIONS]:
        SubElement(SubElement(note, "notations"), "articulations").extend(heard)
    if fermata:
        SubElement(SubElement(note, "notations"), "fermata")
    return note


def _duration(element: Element) -> Fraction:
    if (duration := number_in(element, "duration")) is None and element.tag == "note":
        raise ImportingError("a note has no <duration>")
    if duration and duration.numerator < 0 and element.tag == "note":
        raise ImportingError("a note's <duration> is negative")
    return duration or Fraction(0)
