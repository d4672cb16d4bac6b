"""Explains a program that passes a limit only because its loops take too long to meet again."""

from fractions import Fraction
from math import gcd, lcm

from syntoniq.programs.played_notes import GRAINS
from syntoniq.steps.heads import Head, Lap
from syntoniq.text.diagnostics import Report

_MOST_LISTED = 8
_LARGEST_SHOWN = 10**15


def report_late_meeting(root: Head, report: Report) -> bool:
    """Reports when the loops meet, if all that still plays is loops. Returns whether it is."""
    laps: list[Lap] = []
    heads = [root]
    while heads:
        if (head := heads.pop()).lap:
            laps.append(head.lap)
        elif head.children:
            heads += reversed(head.children)
        else:
            return False
    if len({lap.length for lap in laps}) < 2:
        return False
    step = laps[0].step_duration
    in_steps = all(lap.step_duration == step and not lap.length % step for lap in laps)
    unit, units = (step, "steps") if in_steps else (GRAINS, "beats")
    lengths = list(dict.fromkeys(Fraction(lap.length, unit) for lap in laps))
    meeting = Fraction(lcm(*(n.numerator for n in lengths)), gcd(*(n.denominator for n in lengths)))
    *others, last = map(_shown, lengths)
    if len(others) >= _MOST_LISTED:
        others, last = others[:_MOST_LISTED], "more"
    message = (
        f"loops of {', '.join(others)} and {last} {units} meet only after "
        f"{_shown(meeting)} {units}, which is too long to work out"
    )
    hint = "give them lengths with common factors, or write them as loop lines in a .stq score"
    report.error("limit", laps[0].span, message, hint=hint)
    return True


def _shown(number: Fraction) -> str:
    if number > _LARGEST_SHOWN:
        return f"over {_LARGEST_SHOWN:,}"
    return f"{number.numerator:,}" if number.denominator == 1 else str(number)
