"""Plays a step-sequence program until the music ends or starts to repeat itself."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable
from typing import Any

from syntoniq.programs import played_notes
from syntoniq.programs.budget import Budget, Exact, Runaway
from syntoniq.programs.mistakes import Mistake
from syntoniq.programs.played_notes import GRAINS, PlayedNotes
from syntoniq.score.score import DEFAULT_VELOCITY
from syntoniq.steps import clips
from syntoniq.steps.clips import Arguments, Clip, Formula, Pattern, as_clip, as_number
from syntoniq.steps.heads import Head, Heads, Lap
from syntoniq.steps.meeting import report_late_meeting
from syntoniq.steps.note_log import NoteLog
from syntoniq.text import limits
from syntoniq.text.diagnostics import GiveUp, Report
from syntoniq.text.source import Span

DEEPEST = 2000
"""The limit on how many sequences may be playing inside one another."""
_SILENCE = Clip(Pattern(), ())
_LOUDEST = 127


class _MessageValues:
    """Evaluates and checks the values in messages. An undefined one is None, and is ignored."""

    def __init__(self, report: Report, budget: Budget) -> None:
        self._report = report
        self._budget = budget
        self._told: set[Span] = set()

    def key(self, formula: Formula, arguments: Arguments) -> Exact | None:
        key = self._number(formula, arguments)
        if key is not None and not played_notes.LOWEST_KEY <= key <= played_notes.HIGHEST_KEY:
            raise Runaway(self._budget, played_notes.OUT_OF_RANGE, formula.span)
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


class Player:
    """Plays a clip by moving the player heads through its steps, and collects the notes.

    The method for each kind of step returns the head to move next, or None if all heads wait.
    """

    def __init__(self, report: Report, budget: Budget) -> None:
        self._report = report
        self._budget = budget
        self._heads = Heads(budget)
        self._log = NoteLog(budget)
        self._values = _MessageValues(report, budget)
        self._at_landmark = True
        """Whether a head reached a flag or the start of a sequence at the current time.

        Every loop passes such a point, so the player checks for repetition only at those times.
        """
        self._turns: dict[Span, set[Clip]] = defaultdict(set)
        """For each jump and each recursion that loops, the sequences that it has led to."""
        self._moving: Head | None = None

    def play(self, opening: Clip) -> PlayedNotes | None:
        left, root = self._budget.left, Head(opening, GRAINS)
        try:
            return self._play(root)
        except Runaway as runaway:
            # After an error, what the program does is no longer what it says.
            if self._report.failed:
                return None
            too_long = self._budget.left < 0 or str(runaway) == played_notes.TOO_LONG
            if too_long and report_late_meeting(root, self._report):
                return None
            self._blame(runaway, left)
            raise

    def _blame(self, runaway: Runaway, left_at_start: int) -> None:
        """Choose the step to report when the program passes a limit.

        It is the step that started the most sequences. A plain loop starts only one.
        """
        counts = Counter({span: len(targets) for span, targets in self._turns.items()})
        for head in list(self._moving.lineage() if self._moving else ())[:0:-1]:
            steps = head.clip.pattern.steps[head.index - 1 : head.index]
            counts.update(step.span for step in steps if not isinstance(step, clips.Together))
        for span, count in counts.most_common(1):
            if count > 1 or not runaway.span:
                runaway.suspect(span, left_at_start)

    def _play(self, root: Head) -> PlayedNotes:
        heads, log = self._heads, self._log
        seen: dict[Hashable, Exact] = {}
        heads.wake(root, 0)
        while True:
            while (time := heads.next_time()) == log.now:
                self._move(heads.take())
            log.end_instant()
            if time is None:
                return log.finish()
            if self._at_landmark:
                first = seen.setdefault((heads.state(log.now), log.state()), log.now)
                if first != log.now:
                    return log.finish(period_start=first)
            log.now, self._at_landmark = time, False

    def _move(self, first: Head) -> None:
        head: Head | None = first
        while head:
            steps = head.clip.pattern.steps
            if head.index == len(steps):
                head = self._leave(head)
                continue
            step, self._moving = steps[head.index], head
            head.index += 1
            self._budget.spend(8 + step.cost)
            try:
                head = _PERFORM[type(step)](self, head, step)
            except Mistake as mistake:
                # Playing on as though the step were empty finds the errors in later ones.
                self._values.tell(mistake)
                assert head
                self._wait(head, step.span)
                return

    def _wait(self, head: Head, span: Span) -> None:
        time = self._log.now + head.step_duration
        self._budget.left -= 18
        if type(time) is not int:
            time = self._budget.exact(time, span)
            self._budget.spend(150 + time.denominator.bit_length())
        if time > played_notes.LONGEST:
            raise Runaway(self._budget, played_notes.TOO_LONG, span)
        self._heads.wake(head, time)

    def _leave(self, head: Head) -> Head | None:
        self._log.release_all(head)
        if not (parent := head.parent):
            return None
        del parent.children[head]
        if parent.children and parent.waits_for_all:
            return None
        self._stop_children(parent)
        return parent

    def _stop_children(self, head: Head, sparing: Head | None = None) -> None:
        """Stop a head's descendants, and discard the flags and speeds they set at the current time.

        The flags and speeds of the head `sparing` and of its ancestors are kept.
        """
        if not head.children:
            return
        for stopped in self._heads.stop_children(head):
            self._log.release_all(stopped)
            if not sparing or sparing.path[: len(stopped.path)] != stopped.path:
                self._log.erase(stopped)

    def _sound(self, head: Head, step: clips.PlayingStep) -> None:
        arguments = head.clip.arguments
        for column, strike in step.messages:
            self._budget.left -= 16
            if not strike:
                self._log.release(head, column)
            elif (key := self._values.key(strike.key, arguments)) is not None:
                velocity = self._values.velocity(strike.velocity, arguments)
                self._log.release(head, column)
                if velocity:
                    self._log.strike(head, column, key, velocity, strike.span)
        if not step.sequences:
            self._wait(head, step.span)
            return
        sequences = [(column, formula.clip(arguments)) for column, formula in step.sequences]
        head.waits_for_all = True
        for column, clip in sequences:
            self._log.release(head, column)
            child = self._enter(head, clip, column)
            child.shares_voices = False
            self._heads.wake(child, self._log.now)
        if step.timed:
            self._wait(self._heads.spawn(head, _SILENCE, -1), step.span)

    def _enter(self, parent: Head, clip: Clip, branch: int | None = None) -> Head:
        self._at_landmark = True
        if parent.depth == DEEPEST:
            raise Runaway(self._budget, f"sequences are nested more than {DEEPEST} deep")
        return self._heads.spawn(parent, clip, branch)

    def _nest(self, head: Head, step: clips.Nest) -> Head:
        clip = step.sequence.clip(head.clip.arguments)
        # A sequence that ends by playing itself is a loop: it starts again on the same head.
        finished: list[Head] = []
        for outer in head.lineage():
            if not outer.at_end or len(outer.children) > 1:
                break
            if outer.clip.pattern is clip.pattern:
                for inner in finished:
                    self._log.hand_over(inner, outer)
                self._heads.stop_children(outer)
                outer.step_duration = head.step_duration
                return self._land(outer, clip, 0, step.span)
            if not outer.shares_voices:
                break
            finished.append(outer)
            self._budget.left -= 4
        return self._enter(head, clip)

    def _together(self, head: Head, step: clips.Together) -> None:
        head.waits_for_all = step.waits_for_all
        self._budget.spend(30 * len(head.clip.arguments))
        for branch, part in enumerate(head.clip.arguments):
            child = self._enter(head, as_clip(part, step.span), branch)
            self._heads.wake(child, self._log.now)

    def _flag(self, head: Head, step: clips.Flag) -> Head:
        self._at_landmark = True
        self._log.flag(head, step.label, step.span)
        return head

    def _jump(self, head: Head, step: clips.Jump) -> Head:
        clip = step.sequence.clip(head.clip.arguments)
        if (index := clip.pattern.flags.get(step.flag) if step.flag else 0) is None:
            raise clips.missing_flag(step.flag, step.span)
        target = next((outer for outer in head.lineage() if outer.clip is clip), None)
        self._budget.spend(head.depth - (target.depth if target else 0))
        if not target:
            # A branch such as `{ [ @ Other # ] }` leaves the sequence that it is written in.
            target = head
            while target.parent and target.is_inline:
                target = target.parent
            self._log.release_all(target)
        self._stop_children(target, sparing=head)
        return self._land(target, clip, index, step.span)

    def _land(self, head: Head, clip: Clip, index: int, span: Span) -> Head:
        self._at_landmark = True
        self._budget.spend(12)
        self._turns[span].add(clip)
        head.clip, head.index = clip, index
        before = head.landings.get(landing := (clip, index, head.step_duration))
        if before == self._log.now:
            message = "this loop takes no time, so it would never end"
            hint = "flags, jumps and control messages take no time: put a note or a rest in it"
            self._report.error("timeless", span, message, hint=hint)
            raise GiveUp
        if before is not None and not head.lap:
            step = (self._moving or head).step_duration
            head.lap = Lap(self._log.now - before, step, span)
        head.landings[landing] = self._log.now
        return head

    def _set_speed(self, head: Head, step: clips.SetSpeed) -> Head:
        if speed := self._values.setting("speed", step.value, head.clip.arguments):
            self._log.speed(head, self._budget.exact(60 * speed, step.span), step.span)
        return head

    def _set_step_duration(self, head: Head, step: clips.SetStepDuration) -> Head:
        if beats := self._values.setting("stepDuration", step.value, head.clip.arguments):
            head.step_duration = self._budget.quotient(
                beats.numerator * GRAINS, beats.denominator, step.span
            )
        return head


_PERFORM: dict[type[clips.Step], Callable[[Player, Head, Any], Head | None]] = {
    clips.PlayingStep: Player._sound,
    clips.Nest: Player._nest,
    clips.Together: Player._together,
    clips.Flag: Player._flag,
    clips.Jump: Player._jump,
    clips.SetSpeed: Player._set_speed,
    clips.SetStepDuration: Player._set_step_duration,
}
