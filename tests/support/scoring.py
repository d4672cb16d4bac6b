"""Compiling scraps of score, and reading the results in a musician's terms."""

import re

from syntoniq import compile_text
from tests.support.paths import ROOT

HEADER = "syntoniq(version=1) "
"""On the first line of the scrap, so that line numbers count from the scrap's start."""

MANUAL = (ROOT / "docs" / "language.md").read_text(encoding="utf-8")
EXAMPLES = [
    text if text.startswith("syntoniq(") else f"{HEADER}\n{text}"
    for text in re.findall(r"```stq\n(.*?)```", MANUAL, re.DOTALL)
]


def compiled(text, path="score.stq"):
    compilation = compile_text(HEADER + text, path)
    assert compilation.score, [d.message for d in compilation.diagnostics]
    return compilation.score


def diagnostics(text, path="score.stq", **options):
    return compile_text(HEADER + text, path, **options).diagnostics


def only_error(text, path="score.stq", **options):
    (error,) = diagnostics(text, path, **options)
    assert error.severity == "error"
    return error


def underlined(place):
    return place.source_line[place.column - 1 :][: place.length]


def times(text):
    """Each note as 'start-end' in beats."""
    score = compiled(text)
    return [f"{score.beat(note.start)}-{score.beat(note.end)}" for note in score.notes]


def pitches(text):
    """Each note's first pitch, over a base of 100 Hz."""
    score = compiled(f"set_base_pitch(absolute=100) {text}")
    return [str(note.segments[0].pitch) for note in score.notes]


def music(score):
    """All of a Score that does not depend on where its text stands."""
    return (
        score.ticks_per_beat,
        score.length,
        [(*n[:5], [(*s[:4], s.text) for s in n.segments], n.depth) for n in score.notes],
        [event._replace(span=None) for event in (*score.dynamics, *score.tempos, *score.marks)],
        [repeat[:4] for repeat in score.repeats],
        score.tunings,
        score.scales,
        score.layouts,
    )
