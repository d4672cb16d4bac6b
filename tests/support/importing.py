"""Writing small MusicXML and MIDI files, and reading what import makes of them."""

import io
import re
from fractions import Fraction
from pathlib import Path

import mido

from syntoniq.importing.convert import import_file

DIVISIONS = 60
OPEN = '<barline location="left"><repeat direction="forward"/></barline>'
CLOSE = '<barline><repeat direction="backward"/></barline>'

_WORD = re.compile(r"(\+?)(_?)(?:([\d/]+):)?([A-Gr])([#b]?)(\d?)(_?)(?:\{(.*)\})?")


def time(beats, unit=4):
    return (
        f"<attributes><time><beats>{beats}</beats><beat-type>{unit}</beat-type></time></attributes>"
    )


def direction(content):
    return f"<direction><direction-type>{content}</direction-type></direction>"


def ending(number, music):
    start, stop = (f'<ending number="{number}" type="{kind}"/>' for kind in ("start", "stop"))
    return f'<barline location="left">{start}</barline> {music} <barline>{stop}</barline>'


def notes(text, voice=1, staff=1):
    """`2:C#5`, `r` for a rest, `+E` in a chord, `C_ _C` tied, `C{<lyric/>}` with more inside."""
    written = []
    for word in text.split():
        chord, back, length, step, sign, octave, on, more = _WORD.fullmatch(word).groups("")
        alter = {"#": 1, "b": -1, "": 0}[sign]
        pitch = f"<step>{step}</step><alter>{alter}</alter><octave>{octave or 4}</octave>"
        written += [
            "<note>" + "<chord/>" * bool(chord),
            "<rest/>" if step == "r" else f"<pitch>{pitch}</pitch>",
            f"<duration>{Fraction(length or 1) * DIVISIONS}</duration>",
            '<tie type="stop"/>' * bool(back) + '<tie type="start"/>' * bool(on),
            f"<voice>{voice}</voice><staff>{staff}</staff>{more}</note>",
        ]
    return "".join(written)


def musicxml(*parts, names=("Lead", "Low"), listed="", head="", first=1):
    """Each part is a list of measures."""
    entries, bodies = "", ""
    for index, (measures, name) in enumerate(zip(parts, names, strict=False)):
        entries += f'<score-part id="P{index}"><part-name>{name}</part-name>{listed}</score-part>'
        start = f"<attributes><divisions>{DIVISIONS}</divisions></attributes>"
        bars = (
            f'<measure number="{number}">{start * (number == first)}{measure}</measure>\n'
            for number, measure in enumerate(measures, first)
        )
        bodies += f'<part id="P{index}">{"".join(bars)}</part>'
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        f"<score-partwise>{head}<part-list>{entries}</part-list>{bodies}</score-partwise>"
    )


def key(start, length, note, velocity=80, channel=0):
    """In ticks, of which a quarter note has 480."""
    return [
        (start, mido.Message("note_on", note=note, velocity=velocity, channel=channel)),
        (start + length, mido.Message("note_off", note=note, channel=channel)),
    ]


def tune(*keys, step=480, length=None, **options):
    return [
        e for n, note in enumerate(keys) for e in key(n * step, length or step, note, **options)
    ]


def at(tick, kind, **values):
    is_meta = kind not in mido.messages.specs.SPEC_BY_TYPE
    return [(tick, (mido.MetaMessage if is_meta else mido.Message)(kind, **values))]


def controls(tick, *pairs, channel=0):
    return [
        (tick, mido.Message("control_change", control=control, value=value, channel=channel))
        for control, value in pairs
    ]


def midi(*tracks, kind=1, division=480):
    """Each track is a list of ticks and messages."""
    file = mido.MidiFile(type=kind, ticks_per_beat=division)
    for events in tracks:
        track, now = file.add_track(), 0
        for tick, message in sorted(events, key=lambda event: event[0]):
            track.append(message.copy(time=tick - now))
            now = tick
    file.save(file=(saved := io.BytesIO()))
    return saved.getvalue()


def imported(content, scale="12-EDO", **options):
    Path("piece").write_bytes(content.encode() if isinstance(content, str) else content)
    return import_file(Path("piece"), Path("piece.stq"), scale, **options)


def names(result):
    """Each note as it is spelled, in the order of playing."""
    texts = (note.segments[0].text for note in result.score.notes)
    return " ".join(re.search(r"[A-Za-z][^:]*", text)[0] for text in texts)


def spans(result):
    beat = result.score.beat
    return " ".join(f"{beat(note.start)}-{beat(note.end)}" for note in result.score.notes)


def lines(result):
    """Without the spaces that align them."""
    return [" ".join(line.split()) for line in result.text.splitlines()]
