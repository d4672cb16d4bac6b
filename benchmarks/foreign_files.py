"""MusicXML and MIDI files for the fuzzer, and mutations that keep their framing."""

import copy
import random
import re
import struct
from xml.etree import ElementTree

from syntoniq import compile_file
from syntoniq.export.midi import to_midi
from tests.support.importing import (
    CLOSE,
    OPEN,
    at,
    controls,
    direction,
    ending,
    key,
    midi,
    musicxml,
    notes,
    time,
    tune,
)
from tests.support.paths import ROOT

_VALUES = ["", "0", "1", "2", "3", "7", "-1", "-60", "0.001", "1.5", "9999", "9" * 12, "nan", "x"]
_ATTRIBUTES = (
    "<attributes><key><fifths>-3</fifths><mode>minor</mode></key><clef><sign>G</sign></clef>"
    "<transpose><diatonic>-1</diatonic><chromatic>-2</chromatic></transpose></attributes>"
)
_SIGNS = (
    '<wedge type="crescendo"/>',
    "<dynamics><sfp/></dynamics>",
    '<wedge type="stop"/>',
    "<segno/>",
    "<metronome><beat-unit>half</beat-unit><per-minute>40</per-minute></metronome>",
    "<rehearsal>A</rehearsal>",
    "<words>dim.</words>",
    "<words>To Coda</words>",
    "<words>D.S. al Coda</words>",
    "<coda/>",
)


def musicxml_seeds() -> list[bytes]:
    sign = [direction(content) for content in _SIGNS]
    triplet = "{<time-modification><actual-notes>3</actual-notes></time-modification>}"
    dotted = "{<notations><articulations><staccato/></articulations><fermata/></notations>}"
    back = "<backup><duration>120</duration></backup><forward><duration>60</duration></forward>"
    lead = [
        time(2) + _ATTRIBUTES + sign[0] + notes("G_"),
        OPEN + notes("_G +Bb") + sign[1] + notes(f"1/3:C{triplet} 2/3:D#") + sign[2],
        ending(1, notes("2:E") + back + notes("C3", voice=2) + CLOSE),
        ending(2, notes(f"F{dotted} D{{<accidental>quarter-flat</accidental>}}")),
    ]
    jumping = [
        time(6, 8) + sign[3] + sign[4] + notes("3:C"),
        sign[5] + sign[6] + notes("3:D_") + sign[7],
        '<sound tempo="70"/>' + notes("_3:D") + sign[8],
        sign[9] + notes("3:E"),
    ]
    sound = "<midi-instrument><midi-program>5</midi-program><pan>20</pan></midi-instrument>"
    pieces = musicxml(lead, listed=sound), musicxml(jumping), musicxml(lead, jumping)
    return [piece.encode() for piece in pieces]


def midi_seeds() -> list[bytes]:
    conductor = at(0, "time_signature", numerator=3) + at(480, "marker", text="A")
    conductor += at(0, "key_signature", key="F#m")
    for step in range(8):
        conductor += at(100 * step, "set_tempo", tempo=500_000 + 9_000 * step)
    played = controls(0, (101, 0), (100, 0), (6, 12), (64, 127)) + controls(900, (64, 0))
    played += at(0, "sysex", data=[0x7F, 0x7F, 8, 2, 0, 1, 64, 63, 64, 0])
    played += tune(60, 64, 67, 60, step=233) + key(1000, 900, 50, 100)
    for step in range(12):
        played += at(1200 + 20 * step, "pitchwheel", pitch=300 * step)
        played += controls(1100 + 40 * step, (11, 60 + 4 * step))
    ours = [to_midi(compile_file(path).score)[0] for path in (ROOT / "examples").glob("b*.stq")]
    return [midi(conductor, played), midi(conductor + played, kind=0, division=-6360), *ours]


def mutated_musicxml(chance: random.Random, data: bytes, other: bytes) -> bytes:
    try:
        root, spares = ElementTree.fromstring(data), [*ElementTree.fromstring(other).iter()]
    except (ElementTree.ParseError, LookupError, ValueError):
        return data
    for _ in range(chance.choice([1, 1, 2, 3, 8])):
        parent = chance.choice([element for element in root.iter() if len(element)] or [root])
        place, kind = chance.randrange(max(len(parent), 1)), chance.randrange(4)
        if kind == 0:
            del parent[place : place + 1]
        elif kind == 1:
            alike = [child for spare in spares if spare.tag == parent.tag for child in spare]
            parent.insert(place, copy.deepcopy(chance.choice(alike or spares)))
        else:
            element = chance.choice([e for e in root.iter() if e.text or e.attrib] or [root])
            if element.attrib and kind == 2:
                element.set(chance.choice([*element.attrib, "times"]), chance.choice(_VALUES))
            else:
                element.text = chance.choice(_VALUES)
    return ElementTree.tostring(root)


def mutated_midi(chance: random.Random, data: bytes) -> bytes:
    """A data byte stays one, and a status byte too, so that most messages still parse."""
    header, *tracks = map(bytearray, re.split(rb"MTrk....", data, flags=re.S))
    for _ in range(chance.choice([1, 1, 2, 3, 8, 20])):
        if chunk := chance.choice([header, *tracks * 10]):
            place = chance.randrange(len(chunk))
            value = chance.choice([0, 1, 6, 7, 64, 100, 101, 127, chance.randrange(128)])
            chunk[place] = chunk[place] & 0x80 | value
    return bytes(header) + b"".join(struct.pack(">4sI", b"MTrk", len(t)) + t for t in tracks)
