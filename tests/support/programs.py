"""Compiling Tonedef programs and step sequences, and reading what they play."""

from fractions import Fraction
from itertools import pairwise

from syntoniq import compile_text
from syntoniq.tuning.pitch import MIDDLE_C


def tonedef(body, functions=""):
    """A program whose `main` is `body`. That starts on line 1, and `functions` come after it."""
    return compile_text(f"int function main() {{ {body} return 0; }}\n{functions}", "piece.td")


def sequence(text):
    return compile_text(text, "piece.seq")


def score_of(compilation):
    assert compilation.score, [d.message for d in compilation.diagnostics]
    assert_well_formed(compilation.score)
    return compilation.score


def key_of(note):
    return round(60 + (note.segments[0].pitch.cents - MIDDLE_C.cents) / 100, 6)


def notes(compilation):
    """Each note's start in beats, length in beats and MIDI key, sorted."""
    score = score_of(compilation)
    return sorted(
        (score.beat(n.start), Fraction(n.end - n.start, score.ticks_per_beat), key_of(n))
        for n in score.notes
    )


def keys(compilation):
    return [key for _, _, key in notes(compilation)]


def marks(compilation):
    score = score_of(compilation)
    return [(score.beat(mark.start), mark.label) for mark in score.marks]


def length(compilation):
    score = score_of(compilation)
    return score.beat(score.length)


def problems(compilation):
    """The line and code of each diagnostic."""
    return [(d.place.line, d.code) for d in compilation.diagnostics]


def only_error(compilation):
    assert compilation.score is None
    [diagnostic] = compilation.diagnostics
    return diagnostic


def assert_well_formed(score):
    for events in (score.notes, score.marks, score.tempos):
        assert all(a.start <= b.start for a, b in pairwise(events))
        assert all(0 <= event.start <= score.length for event in events)
    free_from = {}
    for note in score.notes:
        assert free_from.get(note.number, 0) <= note.start < note.end <= score.length
        free_from[note.number] = note.end
    assert score.tempos[0].start == score.tunings[0].start == 0
    assert score.tunings[0].tuning.scale in score.scales
    assert score.period_start is None or 0 <= score.period_start < score.length
