"""Tonedef, an imperative language of notes, chords and phrases: see docs/tonedef.md.

`parser` reads a program, `functions` checks it and turns it into closures, and running those
fills a `ProgramOutput` with phrases.
"""

from syntoniq.programs.budget import Budget, Runaway, room_to_recurse
from syntoniq.programs.mistakes import Mistake
from syntoniq.score.score import Score
from syntoniq.text.diagnostics import Report
from syntoniq.text.source import NOWHERE, Source
from syntoniq.tonedef.functions import check_program
from syntoniq.tonedef.output import ProgramOutput
from syntoniq.tonedef.parser import Parser
from syntoniq.tonedef.pitches import name_of_key


def compile_source(source: Source, report: Report) -> Score | None:
    budget = Budget()
    output = ProgramOutput(report)
    try:
        with room_to_recurse():
            main = check_program(Parser(report).program(), report, budget, output)
            if main is None or report.failed:
                return None
            main()
        return output.record().into_score(source, name_of_key)
    except Mistake as mistake:
        mistake.tell(report)
    except Runaway as runaway:
        runaway.tell(report, NOWHERE)
    return None
