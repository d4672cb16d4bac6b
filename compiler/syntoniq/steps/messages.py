"""The values in messages and control messages, checked as a head reads them."""

from syntoniq.programs.budget import Budget, Exact, Runaway
from syntoniq.programs.mistakes import Mistake
from syntoniq.programs.played_notes import HIGHEST_KEY, LOWEST_KEY, OUT_OF_RANGE
from syntoniq.score.score import DEFAULT_VELOCITY
from syntoniq.steps.clips import Arguments, Formula, as_number
from syntoniq.text import limits
from syntoniq.text.diagnostics import Report
from syntoniq.text.source import Span

_LOUDEST = 127


class Messages:
    """Evaluates and checks the values in messages. An undefined one is None, and is ignored."""

    def __init__(self, report: Report, budget: Budget) -> None:
        self._report = report
        self._budget = budget
        self._told: set[Span] = set()

    def key(self, formula: Formula, arguments: Arguments) -> Exact | None:
        key = self._number(formula, arguments)
        if key is not None and not LOWEST_KEY <= key <= HIGHEST_KEY:
            raise Runaway(self._budget, OUT_OF_RANGE, formula.span)
        return key

    def velocity(self, formula: Formula | None, arguments: Arguments) -> int:
        if not formula or (value := self._number(formula, arguments)) is None:
            return DEFAULT_VELOCITY
        velocity = (2 * value + 1) // 2
        if 0 <= velocity <= _LOUDEST:
            return velocity
        if self._is_news(formula.span):
            message = f"a velocity is from 0 to {_LOUDEST}, so this one is brought within that"
            self._report.warning("velocity", formula.span, message)
        return max(0, min(velocity, _LOUDEST))

    def setting(self, name: str, formula: Formula, arguments: Arguments) -> Exact | None:
        if (value := self._number(formula, arguments)) is None:
            return None
        if value <= 0:
            raise Mistake("value", formula.span, f"{name} must be above zero")
        if value > limits.LITERAL or value.denominator > value.numerator * limits.LITERAL:
            raise Runaway(self._budget, f"{name} is outside the range 2^-32 to 2^32", formula.span)
        return value

    def tell(self, mistake: Mistake) -> None:
        """Report a mistake once, however often its step is played."""
        self._budget.spend(50)
        if self._is_news(mistake.span):
            mistake.tell(self._report)

    def _number(self, formula: Formula, arguments: Arguments) -> Exact | None:
        value = formula.run(arguments)
        if value is None or type(value) is int:
            return value
        self._budget.spend(35)
        return as_number(value, formula.span)

    def _is_news(self, span: Span) -> bool:
        news = span not in self._told
        self._told.add(span)
        return news
