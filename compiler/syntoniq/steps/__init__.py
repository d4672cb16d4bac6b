"""The step-sequence notation, which docs/sequences.md describes.

A *clip* is a sequence with its arguments, and a *head* is a cursor that plays a clip one step at a
time. `parser` reads a program, `declarations` checks it and turns it into clips, and `player` plays
the main clip until it ends or repeats itself.
"""

from syntoniq.programs.budget import Budget, Exact, Runaway, room_to_recurse
from syntoniq.programs.mistakes import Mistake
from syntoniq.score.score import Score
from syntoniq.steps.declarations import Declarations
from syntoniq.steps.parser import Parser
from syntoniq.steps.player import Player
from syntoniq.text.diagnostics import Report
from syntoniq.text.source import NOWHERE, Source


def compile_source(source: Source, report: Report) -> Score | None:
    budget = Budget()
    try:
        with room_to_recurse():
            opening = Declarations(Parser(report).program(), report, budget).opening()
            played_notes = opening and Player(report, budget).play(opening)
        return played_notes.into_score(source, _name_of_key) if played_notes else None
    except Mistake as mistake:
        mistake.tell(report)
    except Runaway as runaway:
        runaway.tell(report, NOWHERE)
    return None


def _name_of_key(key: Exact) -> str:
    return f"p:{float(key):g}"
