"""The timeline as JSON, for other programs. Rationals are [numerator, denominator]."""

from __future__ import annotations

import json
import math
from functools import cache
from typing import Any

from syntoniq.export.timeline import Event, RepeatEdge, byte_span, events
from syntoniq.score.score import Dynamic, Instrument, Mark, Note, Score, Tempo
from syntoniq.text.source import Span
from syntoniq.tuning.pitch import Pitch
from syntoniq.tuning.scale import Scale

_encode = json.JSONEncoder(ensure_ascii=False, check_circular=False).encode


def to_json(score: Score) -> str:
    """Write the score as JSON, one event or scale a line, so that diff can compare versions."""
    timeline = _Timeline(score)
    lists = {
        "events": map(timeline.event, events(score)),
        "scales": (_encode(_scale(scale)) for scale in score.scales.values()),
    }
    # It is all joined at once, since each copy of a large score's text is tens of megabytes.
    pieces = ["{"]
    for name, lines in lists.items():
        pieces.append(f'\n  "{name}": [')
        for index, line in enumerate(lines):
            pieces += (",\n    " if index else "\n    ", line)
        pieces.append("\n  ],")
    members = {
        "midi_instruments": _encode(
            {
                part or "": {"instrument": program, "bank": bank}
                for part, (program, bank) in score.midi_instruments.items()
            }
        ),
        "csound_instruments": _encode(
            {part or "": _instrument(chosen) for part, chosen in score.csound_instruments.items()}
        ),
        "csound_global_instruments": _encode(
            [
                {**_instrument(instrument), "tail": tail.as_integer_ratio()}
                for instrument, tail in score.csound_global_instruments
            ]
        ),
        "csound_template": _encode(score.csound_template),
        "time_lcm": _encode(math.lcm(*timeline.denominators)),
    }
    rest = ",".join(f'\n  "{name}": {text}' for name, text in members.items())
    return "".join([*pieces, rest, "\n}\n"])


class _Timeline:
    """Encodes a score's events as JSON, and caches the text of values that recur."""

    def __init__(self, score: Score) -> None:
        self._source, self._per_beat = score.source, score.ticks_per_beat
        self._string = cache(_encode)
        self._time = cache(lambda tick: "[{}, {}]".format(*self._beats(tick)))
        self._pitches: dict[int, str] = {}  # notes share their Pitch objects, whose ids are quick
        self.denominators: set[int] = set()

    def event(self, event: Event) -> str:
        if isinstance(event, Note):
            return self._note(event)
        return (
            f'{{"time": {self._time(event.start)}, "repeat_depth": {event.depth}, '
            f'{self._place(event.span)}, "data": {_encode(self._data(event))}}}'
        )

    def _note(self, note: Note) -> str:
        time, string, pitch = self._time, self._string, self._pitch
        tick, _, part, number, attributes, segments, depth = note
        places, pitches = [], []
        for start, end, first, last, span, text in segments:
            places.append(place := self._place(span))
            pitches.append(
                f'{{"text": {string(text)}, {place}, '
                f'"start_pitch": {pitch(first)}, "start_time": {time(start)}, '
                f'"end_pitch": {pitch(last) if last else "null"}, "end_time": {time(end)}}}'
            )
        return (
            f'{{"time": {time(tick)}, "repeat_depth": {depth}, {places[0]}, '
            f'"data": {{"Note": {{"part": {string(part)}, "note_number": {number}, '
            f'"value": {{"text": {string(segments[0].text)}, "velocity": {attributes.velocity}, '
            f'"pitches": [{", ".join(pitches)}]}}}}}}}}'
        )

    def _data(self, event: Dynamic | Tempo | Mark | RepeatEdge) -> dict[str, Any]:
        match event:
            case Dynamic(text=text, part=part, level=level, ramp=hairpin):
                to = hairpin and {"time": self._beats(hairpin[0]), "item": hairpin[1]}
                return {
                    "Dynamic": {"text": text, "part": part, "start_level": level, "end_level": to}
                }
            case Tempo(bpm=bpm, ramp=ramp):
                end = ramp and {"time": self._beats(ramp[0]), "item": ramp[1].as_integer_ratio()}
                return {"Tempo": {"bpm": bpm.as_integer_ratio(), "end_bpm": end}}
            case Mark(label=label):
                return {"Mark": {"label": label}}
            case RepeatEdge(label=label, opens=opens):
                return {"RepeatStart" if opens else "RepeatEnd": {"label": label}}

    def _pitch(self, pitch: Pitch) -> str:
        if (text := self._pitches.get(id(pitch))) is None:
            text = self._pitches[id(pitch)] = _encode(pitch.canonical())
        return text

    def _place(self, span: Span) -> str:
        if self._source.is_plain:
            return f'"span": [{span[0]}, {span[1]}]'
        start, end = byte_span(self._source, span)
        if file := self._source.included_at(span.start):
            return f'"span": [{start}, {end}], "file": {self._string(file.name)}'
        return f'"span": [{start}, {end}]'

    def _beats(self, tick: int) -> tuple[int, int]:
        common = math.gcd(tick, self._per_beat)
        self.denominators.add(denominator := self._per_beat // common)
        return tick // common, denominator


def _scale(scale: Scale) -> dict[str, Any]:
    steps = map(scale.step, range(len(scale.degrees)))
    degrees = [{"name": name, "pitch": interval.canonical()} for interval, name in steps]
    return {"name": scale.name, "cycle": str(scale.cycle), "degrees": degrees}


def _instrument(instrument: Instrument) -> dict[str, Instrument]:
    return {"name" if isinstance(instrument, str) else "number": instrument}
