"""The timeline as JSON, for other programs. Rationals are [numerator, denominator]."""

from __future__ import annotations

import json
import math
from collections.abc import Iterable
from functools import cache, partial
from typing import Any

from syntoniq.export.timeline import Event, RepeatEdge, byte_span, events, span_of
from syntoniq.score.score import Dynamic, Instrument, Mark, Note, Score, Segment, Tempo
from syntoniq.text.source import Source, Span
from syntoniq.tuning.scale import Scale


def to_json(score: Score) -> str:
    """One event or scale a line, so that two versions of a piece can be compared with diff."""
    timeline = _Timeline(score)
    encode = json.JSONEncoder(ensure_ascii=False, check_circular=False).encode

    def listed(items: Iterable[Any]) -> str:
        return "[" + ",".join(f"\n    {encode(item)}" for item in items) + "\n  ]"

    members = {
        "events": listed(map(timeline.event, events(score))),
        "scales": listed(map(_scale, score.scales.values())),
        "midi_instruments": encode(
            {
                part or "": {"instrument": program, "bank": bank}
                for part, (program, bank) in score.midi_instruments.items()
            }
        ),
        "csound_instruments": encode(
            {part or "": _instrument(chosen) for part, chosen in score.csound_instruments.items()}
        ),
        "csound_global_instruments": encode(
            [
                {**_instrument(instrument), "tail": tail.as_integer_ratio()}
                for instrument, tail in score.csound_global_instruments
            ]
        ),
        "csound_template": encode(score.csound_template),
        "time_lcm": encode(math.lcm(*timeline.denominators)),
    }
    return "{\n" + ",\n".join(f'  "{name}": {text}' for name, text in members.items()) + "\n}\n"


class _Timeline:
    def __init__(self, score: Score) -> None:
        self._per_beat = score.ticks_per_beat
        self._place = cache(partial(_place, score.source))
        self._text = cache(str)
        self.denominators: set[int] = set()

    def event(self, event: Event) -> dict[str, Any]:
        return {
            "time": self._time(event.start),
            "repeat_depth": event.depth,
            **self._place(span_of(event)),
            "data": self._data(event),
        }

    def _data(self, event: Event) -> dict[str, Any]:
        match event:
            case Note(part=part, number=number, velocity=velocity, segments=segments):
                pitches = list(map(self._segment, segments))
                value = {"text": segments[0].text, "velocity": velocity, "pitches": pitches}
                return {"Note": {"part": part, "note_number": number, "value": value}}
            case Dynamic(text=text, part=part, level=level, ramp=hairpin):
                to = hairpin and {"time": self._time(hairpin[0]), "item": hairpin[1]}
                return {
                    "Dynamic": {"text": text, "part": part, "start_level": level, "end_level": to}
                }
            case Tempo(bpm=bpm, ramp=ramp):
                end = ramp and {"time": self._time(ramp[0]), "item": ramp[1].as_integer_ratio()}
                return {"Tempo": {"bpm": bpm.as_integer_ratio(), "end_bpm": end}}
            case Mark(label=label):
                return {"Mark": {"label": label}}
            case RepeatEdge(label=label, opens=opens):
                return {"RepeatStart" if opens else "RepeatEnd": {"label": label}}

    def _segment(self, segment: Segment) -> dict[str, Any]:
        return {
            "text": segment.text,
            **self._place(segment.span),
            "start_pitch": self._text(segment.pitch),
            "start_time": self._time(segment.start),
            "end_pitch": segment.glide_to and self._text(segment.glide_to),
            "end_time": self._time(segment.end),
        }

    def _time(self, tick: int) -> tuple[int, int]:
        common = math.gcd(tick, self._per_beat)
        self.denominators.add(denominator := self._per_beat // common)
        return tick // common, denominator


def _place(source: Source, span: Span) -> dict[str, Any]:
    file = source.included_at(span.start)
    return {"span": byte_span(source, span)} | ({"file": file.name} if file else {})


def _scale(scale: Scale) -> dict[str, Any]:
    steps = map(scale.step, range(len(scale.degrees)))
    degrees = [{"name": name, "pitch": str(interval)} for interval, name in steps]
    return {"name": scale.name, "cycle": str(scale.cycle), "degrees": degrees}


def _instrument(instrument: Instrument) -> dict[str, Instrument]:
    return {"name" if isinstance(instrument, str) else "number": instrument}
