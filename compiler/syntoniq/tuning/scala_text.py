"""What Scala's scales and keyboard maps share: comment lines, and one value to a line."""

import re
from collections.abc import Iterator
from pathlib import Path

from syntoniq.text.diagnostics import Diagnostic, Place, Report, Severity
from syntoniq.text.source import Source, Span

Line = tuple[str, Span]

TUN = "this is an AnaMark tuning (.tun)"

_TUN_SECTION = re.compile(r"^[^\S\n]*+\[(?:scale begin|(?:exact )?tuning)\]", re.I | re.MULTILINE)
_GOES_ON = re.compile(r"[^\s!;#]*?[\d¼-¾²³¹⅐-⅞]|\s*+[-+*/\\:^×÷⁄∕][\s(]*+[-.]?\d")


class ScalaText:
    def __init__(self, path: Path, report: Report) -> None:
        self.source = Source.read(path)
        self._report = report

    @property
    def end(self) -> Span:
        return Span(len(self.source.text.rstrip()), 0)

    def lines(self) -> Iterator[Line]:
        """Every line that is no comment, trimmed."""
        for line in re.finditer(r"^[^\S\n]*(.*)$", self.source.text, re.MULTILINE):
            if not (text := line[1].rstrip()).startswith("!"):
                yield text, Span(line.start(1), line.start(1) + len(text))

    def is_tun(self) -> bool:
        return self.source.path.suffix.lower() == ".tun" or bool(
            _TUN_SECTION.search(self.source.text)
        )

    def complain(
        self, span: Span, message: str, hint: str | None = None, severity: Severity = "error"
    ) -> None:
        place = Place.at(self.source, span)
        self._report.add(Diagnostic(severity, "scala", message, place, hint=hint))


def goes_on(rest: str) -> bool:
    """Whether the text after a value looks like more of the value, and not like a comment.

    Scala ignores that text either way.
    """
    return bool(_GOES_ON.match(rest))
