"""Numbers as every notation writes them."""

import re
from fractions import Fraction

from syntoniq.text import limits
from syntoniq.text.diagnostics import LiteralError, shortened

NUMBER = re.compile(r"([0-9]+)(?:\.([0-9]+))?(?:/([0-9]+))?")


def whole_number(digits: str) -> int:
    """ASCII digits as a number within the limit on literals."""
    significant = digits.lstrip("0") or "0"
    if len(significant) > 10 or int(significant) > limits.LITERAL:
        message = f"{shortened(digits)} is too large: the limit is {limits.LITERAL} (32 bits)"
        raise LiteralError(message, code="limit")
    return int(significant)


def parse_number(text: str) -> Fraction:
    """Parses `3`, `1.5`, `3/2` or `1.5/12`, but no negative number. Raises `LiteralError`."""
    match = NUMBER.fullmatch(text)
    if not match:
        raise LiteralError(f"'{shortened(text)}' is not a number", _number_hint(text))
    whole, decimals, divisor = match.groups("")
    if len(decimals) > 3:
        raise LiteralError(
            f"'{shortened(text)}' has more than three decimal places",
            "round it, or write it exactly as a ratio such as 1/3",
        )
    bottom = whole_number(divisor) if divisor else 1
    if not bottom:
        raise LiteralError(f"'{shortened(text)}' divides by zero")
    if not decimals:
        return Fraction(whole_number(whole), bottom)
    return Fraction(whole_number(whole) * 1000 + int(decimals.ljust(3, "0")), bottom * 1000)


def _number_hint(text: str) -> str:
    if text.startswith("-"):
        return "it cannot be negative"
    if NUMBER.fullmatch(bare := text.removeprefix("+").removesuffix("%")):
        return f"write {shortened(bare)}"
    if text.startswith("."):
        return f"write 0{shortened(text)}"
    if re.fullmatch(r"[0-9]+,[0-9]+", text):
        return "write a decimal with a point, not a comma"
    return "a number looks like 3, 1.5 or 3/2"


def counted(number: float, noun: str) -> str:
    return f"{number:.10g} {noun}{'' if number == 1 else 's'}"
