"""Numbers as every notation writes them."""

from syntoniq.text import limits
from syntoniq.text.diagnostics import LiteralError, shortened


def whole_number(digits: str) -> int:
    """ASCII digits as a number within the limit on literals."""
    significant = digits.lstrip("0") or "0"
    if len(significant) > 10 or int(significant) > limits.LITERAL:
        message = f"{shortened(digits)} is too large: the limit is {limits.LITERAL} (32 bits)"
        raise LiteralError(message, code="limit")
    return int(significant)
