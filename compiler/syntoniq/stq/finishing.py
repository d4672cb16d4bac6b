"""Builds the Score once all statements are read: checks the tempos and sorts the events."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cache

from syntoniq.intonation.pure_score import with_pure_chords
from syntoniq.score.chance import by_chance
from syntoniq.score.fermatas import with_fermatas
from syntoniq.score.score import Note, PurityChange, Score, Tempo, TuningChange
from syntoniq.score.strum import strummed
from syntoniq.score.tempo import TempoMap
from syntoniq.stq.expansion import Expansion
from syntoniq.stq.reading import Reading
from syntoniq.stq.reporter import Reporter
from syntoniq.stq.timeline import START, Timeline


def finish(reading: Reading) -> Score | None:
    timeline, reporter, instruments = reading.timeline, reading.reporter, reading.instruments
    _check_ramps(timeline, reporter)
    if reporter.report.failed:
        return None
    loops, per_beat, tempos = reading.blocks.loops, timeline.ticks.per_beat, timeline.tempos
    if loops.endless:
        notes, length = loops.sample(loops.endless)
    else:
        notes, length = loops.written_out(), timeline.now
        if "?" in reporter.text:
            notes = by_chance(notes, per_beat)
        if timeline.strums:
            notes = strummed(notes, timeline.strums.final(), per_beat)
    if timeline.fermatas:
        tempos = [t for t in with_fermatas(tempos, timeline.fermatas) if t.start < length]
    score = Score(
        reporter.report.source,
        per_beat,
        length,
        endless=loops.endless,
        notes=tuple(notes),
        dynamics=tuple(sorted(timeline.dynamics, key=START)),
        tempos=tuple(tempos),
        marks=tuple(timeline.marks),
        repeats=tuple(timeline.repeats),
        bar_length_spans=timeline.bar_length_spans,
        tunings=tuple(map(TuningChange._make, timeline.tunings.final())),
        written_parts=tuple(reading.blocks.parts),
        dropped_parts=tuple(sorted(reading.leftovers.dropped_parts)),
        scales={name: gamut.scale() for name, gamut in reading.scales.known.items()},
        layouts=reading.mappings.layouts(),
        midi_instruments=instruments.midi,
        csound_instruments=instruments.csound,
        csound_fields=instruments.csound_fields,
        csound_global_instruments=tuple(instruments.csound_global),
        csound_template=instruments.template,
        csound_instrument_spans=instruments.csound_spans,
        sounds=instruments.sounds,
        reverb=instruments.reverb,
        concert_a=float(reading.tunings.concert_a or Score.concert_a),
    )
    if lengths := {tick: beats for tick, _, beats in timeline.signatures.final() if beats}:
        score = score.with_meters(timeline.bar_numbers.meters(lengths, score.ticks_per_beat))
    _check_timing(score, reporter)
    if reporter.expansion.starts:
        score = _in_real_file(score, reporter.expansion)
    if timeline.purities and not reporter.report.failed:
        return with_pure_chords(score, list(map(PurityChange._make, timeline.purities.final())))
    return score


def _check_ramps(timeline: Timeline, reporter: Reporter) -> None:
    ramp: Tempo | None = None
    reported = set()
    for tempo in timeline.tempos:
        if ramp and ramp.ramp and tempo.start < ramp.ramp[0]:
            written = tempo.start > ramp.start and not tempo.depth and not ramp.depth
            if (tempo.span, ramp.span) not in reported:
                reported.add((tempo.span, ramp.span))
                beats = timeline.ticks.beats
                lasts = f"this runs from beat {beats(ramp.start)} to {beats(ramp.ramp[0])}"
                say = reporter.error if written else reporter.warning
                verb = "starts inside" if written else "cuts off"
                message = f"this tempo, at beat {beats(tempo.start)}, {verb} a gradual change"
                say("tempo", tempo.span, message, [(ramp.span, lasts)])
            if written:
                continue
        ramp = tempo


def _check_timing(score: Score, reporter: Reporter) -> None:
    """Reports a tempo ramp that is too steep for seconds, which are floats, to measure."""
    if ramps := [tempo for tempo in score.tempos if tempo.ramp]:
        try:
            TempoMap(score)
        except (ValueError, ArithmeticError):
            steepest = max(ramps, key=lambda t: t.bpm / t.ramp[1] if t.ramp else 0)
            reporter.error("limit", steepest.span, "this tempo change is too steep to be timed")


def _in_real_file(score: Score, expansion: Expansion) -> Score:
    real = cache(expansion.real)

    def placed(notes: Iterable[Note]) -> tuple[Note, ...]:
        return tuple(
            note._replace(segments=tuple(s._replace(span=real(s.span)) for s in note.segments))
            for note in notes
        )

    if endless := score.endless:
        layers = (
            replace(layer, heads=tuple(h._replace(span=real(h.span)) for h in layer.heads))
            for layer in endless.layers
        )
        endless = endless._replace(layers=tuple(layers), lead_in=placed(endless.lead_in))
    return replace(
        score,
        endless=endless,
        notes=placed(score.notes),
        dynamics=tuple(event._replace(span=real(event.span)) for event in score.dynamics),
        tempos=tuple(event._replace(span=real(event.span)) for event in score.tempos),
        marks=tuple(event._replace(span=real(event.span)) for event in score.marks),
        bar_length_spans={beats: real(span) for beats, span in score.bar_length_spans.items()},
        repeats=tuple(
            event._replace(start_span=real(event.start_span), end_span=real(event.end_span))
            for event in score.repeats
        ),
    )
