"""The Syntoniq language, by Jay Berkenbilt.

A score's text passes through `macros` and `includes`, then `parser` and `binding`. `reading`
carries out the statements in order, and `finishing` makes the Score. `directives` declares every
directive of the language.
"""

from syntoniq.score.score import Score
from syntoniq.stq.finishing import finish
from syntoniq.stq.reading import Reading
from syntoniq.text.diagnostics import Report
from syntoniq.text.source import Source


def compile_source(source: Source, report: Report) -> Score | None:
    """Compiles Syntoniq text into a Score.

    The text is read through `report`, which must be the report made for `source`.
    """
    return finish(Reading(report))
